//! Resolves the paths in a crate's modules, to find which file depends on which.

use std::collections::BTreeSet;
use std::fmt;

use super::modules::{Modules, Path, join};

/// A use, in the module `from`, of something that the module `to` defines.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub from: Path,
    pub to: Path,
    from_file: String,
    to_file: String,
    item: String,
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} uses `{}` from {}", self.from_file, self.item, self.to_file)
    }
}

/// Every dependency of one file on another. A re-exported item counts for the file that defines it.
pub(super) fn edges(modules: &Modules) -> BTreeSet<Edge> {
    let mut resolver = Resolver { modules, in_progress: Vec::new() };
    let mut edges = BTreeSet::new();
    for (from, module) in modules {
        // A lone identifier refers to another file only through a glob. Otherwise a `use` names it.
        let mentions =
            module.mentions.iter().filter(|path| path.len() > 1 || !module.globs.is_empty());
        let mentioned = mentions.map(|path| (path, false));
        let imported = module.imports.iter().map(|(_, path)| path).chain(&module.globs);
        for (path, is_import) in imported.map(|path| (path, true)).chain(mentioned) {
            let (to, item) = match resolver.resolve(from, path, Namespace::Items) {
                Some(Target::Item { module, name }) => (module, name),
                Some(Target::Module(module)) if is_import => (module, path.join("::")),
                _ => continue,
            };
            let (from_file, to_file) = (module.file.clone(), modules[&to].file.clone());
            if from_file != to_file {
                edges.insert(Edge { from: from.clone(), to, from_file, to_file, item });
            }
        }
    }
    edges
}

enum Target {
    Module(Path),
    Item { module: Path, name: String },
}

/// Which to prefer when a module and an item have the same name, as in `pub use run::run`.
#[derive(Clone, Copy, PartialEq)]
enum Namespace {
    Modules,
    Items,
}

struct Resolver<'a> {
    modules: &'a Modules,
    /// The lookups under way. Imports can refer to each other, so one must not be started twice.
    in_progress: Vec<(Path, Namespace)>,
}

impl Resolver<'_> {
    /// What `path` means in the module `scope`, or `None` if it is outside the crate.
    fn resolve(&mut self, scope: &Path, path: &[String], last: Namespace) -> Option<Target> {
        let mut module = scope.clone();
        for (index, segment) in path.iter().enumerate() {
            let namespace = if index + 1 == path.len() { last } else { Namespace::Modules };
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => module.truncate(module.len().checked_sub(1)?),
                "self" => {}
                name => match self.look_up(&module, name, namespace) {
                    Some(Target::Module(inner)) => module = inner,
                    Some(item) => return Some(item),
                    None if index == 0 => return None,
                    // A macro generates it, or it is re-exported from another crate.
                    None => return Some(Target::Item { module, name: name.to_owned() }),
                },
            }
        }
        Some(Target::Module(module))
    }

    fn look_up(&mut self, scope: &Path, name: &str, namespace: Namespace) -> Option<Target> {
        let child = join(scope, name);
        let is_module = self.modules.contains_key(&child);
        if is_module && namespace == Namespace::Modules {
            return Some(Target::Module(child));
        }
        if self.modules[scope].items.contains(name) {
            return Some(Target::Item { module: scope.clone(), name: name.to_owned() });
        }
        let lookup = (child.clone(), namespace);
        if self.in_progress.contains(&lookup) {
            return None;
        }
        self.in_progress.push(lookup);
        let imported = self.look_up_import(scope, name, namespace);
        self.in_progress.pop();
        imported.or(is_module.then_some(Target::Module(child)))
    }

    fn look_up_import(&mut self, scope: &Path, name: &str, namespace: Namespace) -> Option<Target> {
        let module = &self.modules[scope];
        if let Some((_, path)) = module.imports.iter().find(|(bound, _)| bound == name) {
            return self.resolve(scope, path, namespace);
        }
        module.globs.iter().find_map(|glob| {
            match self.resolve(scope, glob, Namespace::Modules)? {
                Target::Module(source) => self.look_up(&source, name, namespace),
                Target::Item { .. } => None,
            }
        })
    }
}
