//! Works out each library's inputs and outputs, and which files really share a variable.
//!
//! To the language, `libcomix` is one variable everywhere. But a call that binds it hides the
//! caller's value, so the inputs `x` of two libraries are usually unrelated. A shared name is one
//! symbol only in those files between which its value can flow.

use std::collections::{BTreeMap, BTreeSet};

use auph_vm::source::FileId;
use hashbrown::HashMap;

use super::script::{Access, CallSite, Script};
use crate::front_end::ide::{IndexedFile, Scope, SymbolKind};

#[derive(Default)]
pub(super) struct Libraries {
    /// By path, such as `a/b`.
    pub(super) files: BTreeMap<String, FileId>,
    /// Indexed by [`FileId`].
    interfaces: Vec<Interface>,
}

/// The shared variables that a file uses, by itself or through the libraries that it calls.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Interface {
    pub(super) used: BTreeSet<String>,
    /// Those that it reads before it has assigned them.
    pub(super) read: BTreeSet<String>,
    pub(super) written: BTreeSet<String>,
    /// Those that it assigns outside any block.
    always_written: BTreeSet<String>,
}

impl Libraries {
    pub(super) fn find(&self, path: &str) -> Option<(FileId, &Interface)> {
        self.files.get(path).map(|&file| (file, self.interface(file)))
    }

    pub(super) fn interface(&self, file: FileId) -> &Interface {
        &self.interfaces[file.0 as usize]
    }

    pub(super) fn link(&mut self, scripts: &[Script], files: &mut [IndexedFile]) {
        self.interfaces = vec![Interface::default(); scripts.len()];
        // Libraries may be recursive, so this iterates to a fixed point. The sets only grow.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (position, script) in scripts.iter().enumerate().rev() {
                let interface = self.grown_interface(script, FileId(position as u32), files);
                has_changed |= interface != self.interfaces[position];
                self.interfaces[position] = interface;
            }
        }
        let groups = self.groups(scripts, files);
        for (script, file) in scripts.iter().zip(files) {
            let mentions = &mut file.index.mentions;
            for call in &script.calls {
                let Some((callee, _)) = self.callee(call) else { continue };
                for port in call.ports() {
                    let mention = mentions.partition_point(|it| it.span.start < port.span.start);
                    mentions[mention].symbol.scope = Scope::File(callee);
                }
            }
            for symbol in mentions.iter_mut().map(|mention| &mut mention.symbol) {
                if let (SymbolKind::SharedVariable, Scope::File(file)) = (symbol.kind, symbol.scope)
                    && let Some(&group) = groups.get(&(symbol.name.clone(), file))
                {
                    symbol.scope = Scope::File(group);
                }
            }
        }
    }

    fn callee(&self, call: &CallSite) -> Option<(FileId, &Interface)> {
        self.find(call.library.as_ref()?)
    }

    fn grown_interface(&self, script: &Script, file: FileId, files: &[IndexedFile]) -> Interface {
        let (mut interface, mut assigned) = (self.interface(file).clone(), BTreeSet::new());
        for access in &script.accesses {
            match access {
                Access::Read(name) => {
                    interface.used.insert(name.clone());
                    interface.read.extend((!assigned.contains(name)).then(|| name.clone()));
                }
                Access::Write { name, is_conditional } => {
                    assigned.insert(name);
                    interface.used.insert(name.clone());
                    interface.written.insert(name.clone());
                    interface.always_written.extend((!is_conditional).then(|| name.clone()));
                }
                Access::Delete(name) => _ = interface.used.insert(name.clone()),
                &Access::Call(call) => {
                    let call = &script.calls[call];
                    let Some((_, callee)) = self.callee(call) else { continue };
                    for name in self.passing_through(call, files) {
                        interface.used.insert(name.clone());
                        if callee.read.contains(name) && !assigned.contains(name) {
                            interface.read.insert(name.clone());
                        }
                        if callee.written.contains(name) && call.is_statement {
                            interface.written.insert(name.clone());
                        }
                    }
                }
            }
        }
        interface
    }

    /// The variables that a call's library shares with its caller. They leave out the inputs that
    /// the call binds, and its output if the library is sure to make that afresh.
    fn passing_through<'a>(
        &'a self,
        call: &'a CallSite,
        files: &'a [IndexedFile],
    ) -> impl Iterator<Item = &'a String> {
        self.callee(call).into_iter().flat_map(move |(file, callee)| {
            let is_fresh = |name: &&String| {
                files[file.0 as usize].is_built_in
                    || callee.always_written.contains(*name) && !callee.read.contains(*name)
            };
            let output = call.output.as_ref().map(|port| &port.variable).filter(is_fresh);
            let is_hidden = move |name: &String| {
                output == Some(name) || call.inputs.iter().any(|input| input.variable == *name)
            };
            callee.used.iter().filter(move |name| !is_hidden(name))
        })
    }

    /// Maps a name in a file to one file that stands for all those which share it.
    fn groups(
        &self,
        scripts: &[Script],
        files: &[IndexedFile],
    ) -> HashMap<(String, FileId), FileId> {
        let mut neighbours: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for (caller, script) in (0..).map(FileId).zip(scripts) {
            for call in &script.calls {
                let Some((callee, _)) = self.callee(call) else { continue };
                for name in self.passing_through(call, files) {
                    neighbours.entry((name, caller)).or_default().insert(callee);
                    neighbours.entry((name, callee)).or_default().insert(caller);
                }
            }
        }
        let mut groups = HashMap::new();
        while let Some(&(name, first)) = neighbours.keys().next() {
            let mut worklist = vec![first];
            while let Some(file) = worklist.pop() {
                groups.insert((name.clone(), file), first);
                worklist.extend(neighbours.remove(&(name, file)).into_iter().flatten());
            }
        }
        groups
    }
}
