//! What the server offers, and what the client understands.

use auph_compiler::ide::TokenKind;
use auph_vm::language::Language;
use lsp_types::SemanticTokenType;
use serde_json::{Value, json};

/// Punctuation and invalid text are left to the editor's own colours, and to diagnostics.
pub(crate) const TOKEN_TYPES: [(TokenKind, SemanticTokenType); 9] = [
    (TokenKind::Comment, SemanticTokenType::COMMENT),
    (TokenKind::Keyword, SemanticTokenType::KEYWORD),
    (TokenKind::Operator, SemanticTokenType::OPERATOR),
    (TokenKind::Number, SemanticTokenType::NUMBER),
    (TokenKind::Constant, SemanticTokenType::ENUM_MEMBER),
    (TokenKind::Variable, SemanticTokenType::VARIABLE),
    (TokenKind::Parameter, SemanticTokenType::PARAMETER),
    (TokenKind::Function, SemanticTokenType::FUNCTION),
    (TokenKind::Library, SemanticTokenType::NAMESPACE),
];

/// The characters after which completion opens by itself.
pub(crate) fn completion_triggers(language: Language) -> &'static [&'static str] {
    match language {
        Language::Asic => &["#"],
        Language::Auphics => &["|", "~", ".", "#", "!", "^"],
        Language::Brainfuck => &[],
        Language::Upl => &[":"],
    }
}

pub(crate) fn initialize_result() -> Value {
    const INCREMENTAL_SYNC: u8 = 2;
    let mut triggers: Vec<_> =
        Language::ALL.iter().flat_map(|&it| completion_triggers(it)).collect();
    triggers.sort();
    triggers.dedup();
    let legend = json!({ "tokenTypes": TOKEN_TYPES.map(|(_, it)| it), "tokenModifiers": [] });
    json!({
        "serverInfo": { "name": "auph", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL_SYNC, "save": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "completionProvider": { "triggerCharacters": triggers },
            "definitionProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "foldingRangeProvider": true,
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": { "prepareProvider": true },
            "semanticTokensProvider": { "legend": legend, "full": true, "range": true },
            "workspaceSymbolProvider": true,
        },
    })
}

/// Asks to be told when a file that a program may depend on changes outside the editor.
pub(crate) fn file_watch_registration() -> Value {
    let patterns =
        ["**/*.auph", "**/{Head,head,Quiver,quiver}", "**/{Head,head,Quiver,quiver}.txt"];
    json!({ "registrations": [{
        "id": "files",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": { "watchers": patterns.map(|it| json!({ "globPattern": it })) },
    }] })
}

#[derive(Clone, Copy, Default)]
pub(crate) struct ClientCapabilities {
    pub(crate) has_markdown: bool,
    pub(crate) has_symbol_trees: bool,
    pub(crate) renames_files: bool,
    pub(crate) watches_files: bool,
}

impl ClientCapabilities {
    /// Reads the few that matter from the parameters of `initialize`, so that an oddity in any
    /// other does no harm.
    pub(crate) fn of(parameters: &Value) -> Self {
        let get = |path: &str| parameters.pointer(&format!("/capabilities/{path}"));
        let is_set = |path| get(path) == Some(&Value::Bool(true));
        let lists = |path, item: &str| Some(get(path)?.as_array()?.iter().any(|it| it == item));
        Self {
            has_markdown: lists("textDocument/hover/contentFormat", "markdown").unwrap_or(true),
            has_symbol_trees: is_set(
                "textDocument/documentSymbol/hierarchicalDocumentSymbolSupport",
            ),
            renames_files: lists("workspace/workspaceEdit/resourceOperations", "rename")
                == Some(true),
            watches_files: is_set("workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }
}
