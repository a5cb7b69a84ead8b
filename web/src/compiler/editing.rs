//! What the editor asks as the program is typed.

use auph_compiler::Analysis;
use auph_compiler::ide::{self, Cursor, Description, Index};
use auph_runtime::audio;
use auph_vm::language::Language;
use auph_vm::source::FileId;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::source::decode;
use crate::boundary::{answer, from_js};
use crate::offsets::{Offsets, Range};
use crate::program::Source;
use crate::report::{Diagnostic, Files};
use crate::text_file::TextFile;

#[derive(Serialize)]
struct Analysed {
    diagnostics: Vec<Diagnostic>,
    tokens: Vec<Vec<Token>>,
}

#[derive(Serialize)]
struct Token {
    from: usize,
    to: usize,
    kind: &'static str,
}

#[derive(Serialize)]
struct Hover {
    from: usize,
    to: usize,
    code: Option<String>,
    text: String,
    comment: Option<String>,
}

#[wasm_bindgen]
pub fn analyse(source: JsValue) -> JsValue {
    answer(|| {
        let source: Source = from_js(source)?;
        let (language, Analysis { files, diagnostics, .. }) =
            (source.language()?, source.analyse()?);
        Ok(Analysed {
            diagnostics: Files::new(&files, &source.files).diagnostics(&diagnostics),
            tokens: source.files.iter().map(|file| tokens(language, file)).collect(),
        })
    })
}

fn tokens(language: Language, file: &TextFile) -> Vec<Token> {
    let text = file.normalized();
    let offsets = Offsets::new(&file.text, &text);
    let convert = |token: ide::Token| {
        let Range { from, to } = offsets.range(token.span);
        Token { from, to, kind: token.kind.name() }
    };
    ide::classify(language, &text).into_iter().map(convert).collect()
}

#[wasm_bindgen]
pub fn hover(source: JsValue, name: &str, offset: u32) -> JsValue {
    answer(|| {
        let source: Source = from_js(source)?;
        let (language, _, mut libraries) = source.parts()?;
        let Some(position) = source.files.iter().position(|file| file.name == name) else {
            return Ok(None);
        };
        let files: Vec<_> = source.files.iter().map(decode).collect();
        let offsets =
            Offsets::new(&source.files[position].text, files[position].text().unwrap_or_default());
        let cursor = Cursor { file: FileId(position as u32), offset: offsets.to_compiler(offset) };
        let hover = Index::new(language, files, &mut libraries, audio::name).hover(cursor);
        Ok(hover.map(|ide::Hover { span, description: Description { code, text, comment } }| {
            let Range { from, to } = offsets.range(span);
            Hover { from, to, code, text, comment }
        }))
    })
}
