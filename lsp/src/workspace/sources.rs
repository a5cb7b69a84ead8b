//! Gathers the files of the program that a document belongs to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use auph_compiler::Loader;
use auph_compiler::ide::index_file;
use auph_compiler::upl::{self, HEAD, QUIVER};
use auph_runtime::libraries::SearchPath;
use auph_vm::language::{Language, SourceLayout};
use auph_vm::source::{FileId, SourceFile};

use super::Workspace;
use super::documents::Document;
use super::folders::{self, entries, is_auphics, library_folder, library_name, upl_role};
use super::loader::WorkspaceLoader;
use crate::uris::{DocumentKey, path_of};

/// How many files a question needs. They differ only in a language that has libraries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    /// What the compiler would read.
    Program,
    /// Also every library that it could call.
    Libraries,
    /// Also the other programs in its folder, which could call them too.
    Folder,
}

pub(crate) struct Sources<'a> {
    pub(crate) language: Language,
    pub(crate) files: Vec<SourceFile>,
    /// The document's own file.
    pub(crate) file: FileId,
    pub(crate) loader: WorkspaceLoader<'a>,
    /// What is wrong with the program's folder.
    pub(crate) warning: Option<String>,
}

impl<'a> Sources<'a> {
    /// `None` if the document is in none of auph's languages.
    pub(crate) fn of(
        workspace: &'a Workspace,
        document: &Document,
        extent: Extent,
    ) -> Option<Self> {
        let (language, path) = (document.language?, path_of(&document.uri));
        // A buffer with no file finds libraries as if it were in the current folder.
        let place =
            path.clone().or_else(|| std::path::absolute("untitled").ok()).unwrap_or_default();
        let search = SearchPath::new(&workspace.lib_dirs, &library_folder(&place));
        let loader = WorkspaceLoader::new(&workspace.documents, search);
        let mut sources =
            Self { language, files: Vec::new(), file: FileId(0), loader, warning: None };
        match language.info().layout {
            SourceLayout::Bundle => sources.add_bundle(workspace, document, path.as_deref()),
            SourceLayout::TextFile => {
                let name = source_name(&place);
                let text = sources.loader.read_document(&name, document);
                sources.files.push(SourceFile::new(name, text));
            }
        }
        if language.info().has_libraries && extent >= Extent::Libraries {
            sources.add_libraries(workspace, &place);
            if extent == Extent::Folder && path.is_some() {
                sources.add_programs(workspace, &place);
            }
        }
        Some(sources)
    }

    fn add_bundle(&mut self, workspace: &Workspace, document: &Document, path: Option<&Path>) {
        let role = path.and_then(upl_role);
        let has_definitions =
            || !index_file(self.language, &document.source_text()).outline.is_empty();
        self.file = role.unwrap_or_else(|| if has_definitions() { HEAD } else { QUIVER });
        let (own_name, other_name, other_role) =
            if self.file == HEAD { ("Head", "Quiver", QUIVER) } else { ("Quiver", "Head", HEAD) };

        let own = self.loader.read_document(own_name, document);
        let other = path.filter(|_| role.is_some()).and_then(|path| {
            let partner =
                siblings(workspace, path).into_iter().find(|it| upl_role(it) == Some(other_role));
            let text = self
                .loader
                .read_path(other_name, &partner.unwrap_or(path.with_file_name(other_name)));
            self.warning = text.is_none().then(|| {
                format!(
                    "a program needs a file named {other_name} beside this one, even if it is empty"
                )
            });
            text
        });
        let other = other.unwrap_or_default();
        let (head, quiver) = if self.file == HEAD { (own, other) } else { (other, own) };
        self.files = upl::source_files(head, quiver);
    }

    fn add_libraries(&mut self, workspace: &Workspace, place: &Path) {
        let given = workspace.lib_dirs.iter().map(|folder| folders::library_folder_in(folder));
        let folders: Vec<_> = given.chain([library_folder(place)]).collect();
        let open =
            open_paths(workspace).filter(|path| folders.iter().any(|it| path.starts_with(it)));
        let saved = folders.iter().flat_map(|folder| folders::library_names(folder));
        let mut names: BTreeSet<_> = saved.chain(open.filter_map(library_name)).collect();
        names.remove(self.files[0].name());
        for name in names {
            let text = self.loader.load(&name);
            self.files.extend(text.map(|text| SourceFile::new(name, text)));
        }
    }

    fn add_programs(&mut self, workspace: &Workspace, place: &Path) {
        for path in siblings(workspace, &library_folder(place)) {
            let name = source_name(&path);
            if path != place && is_auphics(&path) {
                let text = self.loader.read_path(&name, &path);
                self.files.extend(text.map(|text| SourceFile::new(name, text)));
            }
        }
    }
}

/// A library has the name that the compiler asks for it by.
fn source_name(path: &Path) -> String {
    library_name(path).unwrap_or_else(|| path.display().to_string())
}

fn open_paths(workspace: &Workspace) -> impl Iterator<Item = &Path> {
    workspace.documents.keys().filter_map(|key| match key {
        DocumentKey::File(path) => Some(path.as_path()),
        DocumentKey::Other(_) => None,
    })
}

/// What is in the same folder as `path`, with documents that have not been saved yet.
fn siblings(workspace: &Workspace, path: &Path) -> BTreeSet<PathBuf> {
    let open = open_paths(workspace).filter(|open| open.parent() == path.parent());
    path.parent().into_iter().flat_map(entries).chain(open.map(Path::to_owned)).collect()
}
