//! An editor with a temporary folder of files.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::client::Client;
use super::text::{mark, position_of, with_edits};

const CURSOR: char = '‸';

pub(crate) struct Editor {
    pub(crate) client: Client,
    folder: TempDir,
    /// Each file's text as the editor sees it, whether or not it is open.
    pub(crate) texts: BTreeMap<String, String>,
    /// The file that has the cursor, and the offset there.
    pub(crate) cursor: (String, usize),
}

impl Editor {
    /// Saves the files, and opens the one that has the cursor, or else the first.
    pub(crate) fn new(files: &[(impl AsRef<str>, impl AsRef<str>)]) -> Self {
        let capabilities = json!({
            "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } },
            "workspace": { "workspaceEdit": { "resourceOperations": ["rename"] } },
        });
        Self::with_capabilities(files, capabilities)
    }

    pub(crate) fn with_file(name: &str, text: &str) -> Self {
        Self::new(&[(name, text)])
    }

    /// The subfolder `shared` is given to the server as a `--lib-dir`.
    pub(crate) fn with_capabilities(
        files: &[(impl AsRef<str>, impl AsRef<str>)],
        capabilities: Value,
    ) -> Self {
        let folder = TempDir::with_prefix("a folder é").unwrap();
        let mut client = Client::start(vec![folder.path().join("shared")]);
        client.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        client.notify("initialized", json!({}));

        let cursor = (files[0].0.as_ref().to_owned(), 0);
        let mut editor = Self { client, folder, texts: BTreeMap::new(), cursor };
        for (name, text) in files.iter().map(|(name, text)| (name.as_ref(), text.as_ref())) {
            editor.save(name, &text.replace(CURSOR, ""));
            if let Some(offset) = text.find(CURSOR) {
                editor.cursor = (name.to_owned(), offset);
            }
        }
        editor.open(&editor.cursor.0.clone());
        editor
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        let path = self.path(name).display().to_string().replace('\\', "/");
        format!(
            "file:///{}",
            path.trim_start_matches('/').replace(' ', "%20").replace('é', "%c3%a9")
        )
    }

    /// The inverse of [`Self::uri`].
    pub(crate) fn name_of(&self, uri: &str) -> String {
        let decoded = |uri: &str| percent_decode_str(uri).decode_utf8().unwrap().into_owned();
        decoded(uri).trim_start_matches(&decoded(&self.uri(""))).to_owned()
    }

    pub(crate) fn save(&mut self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
        self.texts.insert(name.to_owned(), text.to_owned());
    }

    pub(crate) fn open(&mut self, name: &str) {
        let item = json!({ "uri": self.uri(name), "languageId": "", "version": 1, "text": self.texts[name] });
        self.client.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub(crate) fn close(&mut self, name: &str) {
        let document = json!({ "uri": self.uri(name) });
        self.client.notify("textDocument/didClose", json!({ "textDocument": document }));
    }

    pub(crate) fn send_changes(&mut self, name: &str, changes: Value) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.client.notify("textDocument/didChange", params);
    }

    /// Changes an open file, and does not save it.
    pub(crate) fn replace(&mut self, name: &str, text: &str) {
        self.texts.insert(name.to_owned(), text.to_owned());
        self.send_changes(name, json!([{ "text": text }]));
    }

    pub(crate) fn text(&self) -> &str {
        &self.texts[&self.cursor.0]
    }

    /// Sends a `textDocument` request about the cursor. `params` are added to the usual ones.
    pub(crate) fn try_ask(&mut self, request: &str, params: Value) -> Result<Value, Value> {
        let position = position_of(self.text(), self.cursor.1);
        let mut all = json!({
            "textDocument": { "uri": self.uri(&self.cursor.0) },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 },
        });
        all.as_object_mut().unwrap().extend(params.as_object().unwrap().clone());
        self.client.request(&format!("textDocument/{request}"), all)
    }

    pub(crate) fn ask(&mut self, request: &str) -> Value {
        self.try_ask(request, json!({})).unwrap()
    }

    /// The reply to a request that gives a list or null.
    pub(crate) fn ask_list(&mut self, request: &str) -> Vec<Value> {
        self.ask(request).as_array().cloned().unwrap_or_default()
    }

    /// The diagnostics that were last published for a file.
    pub(crate) fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        // The server publishes before it replies to any request.
        self.client.request("flush", Value::Null).unwrap_err();
        assert!(
            self.client.received.iter().all(|message| message["method"] != "window/logMessage")
        );
        let mut published = self.client.received.iter().map(|message| &message["params"]);
        let last =
            published.rfind(|it| it["uri"].as_str().is_some_and(|uri| self.name_of(uri) == name));
        last.map(|it| it["diagnostics"].as_array().unwrap().clone()).unwrap_or_default()
    }

    /// The first line of each diagnostic.
    pub(crate) fn messages(&mut self, name: &str) -> Vec<String> {
        let first_line =
            |it: &Value| it["message"].as_str().unwrap().lines().next().unwrap().to_owned();
        self.diagnostics(name).iter().map(first_line).collect()
    }

    /// The texts of the files that hold the locations, marked, in order of name.
    pub(crate) fn marked(&self, locations: &[Value]) -> Vec<String> {
        let mut ranges: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for location in locations {
            let name =
                location["uri"].as_str().map_or(self.cursor.0.clone(), |uri| self.name_of(uri));
            ranges.entry(name).or_default().push(&location["range"]);
        }
        ranges.into_iter().map(|(name, ranges)| mark(&self.texts[&name], ranges)).collect()
    }

    /// The files as a workspace edit would leave them.
    pub(crate) fn edited(&self, edit: &Value) -> BTreeMap<String, String> {
        let mut texts = self.texts.clone();
        let name_of = |uri: &Value| self.name_of(uri.as_str().unwrap());
        let apply = |texts: &mut BTreeMap<_, String>, name: String, edits: &Value| {
            texts.insert(name.clone(), with_edits(&texts[&name], edits.as_array().unwrap()));
        };
        for (uri, edits) in edit["changes"].as_object().into_iter().flatten() {
            apply(&mut texts, self.name_of(uri), edits);
        }
        for change in edit["documentChanges"].as_array().into_iter().flatten() {
            if change["kind"] == "rename" {
                let text = texts.remove(&name_of(&change["oldUri"])).unwrap();
                texts.insert(name_of(&change["newUri"]), text);
            } else {
                apply(&mut texts, name_of(&change["textDocument"]["uri"]), &change["edits"]);
            }
        }
        texts
    }
}
