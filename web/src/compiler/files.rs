//! Opens, writes and lists the files that the command does.

use std::path::Path;

use auph_runtime::bundle;
use auph_vm::bytecode::{self, Listing, Module};
use auph_vm::language::{Language, SourceLayout};
use auph_vm::source::SourceFile;
use serde::Serialize;
use serde_bytes::ByteBuf;
use wasm_bindgen::prelude::*;

use super::source::{Accepted, Program, optimization};
use crate::boundary::{answer, from_js};
use crate::program::{BinaryFile, Compiled, Source};
use crate::report::Report;
use crate::text_file::TextFile;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Opened {
    Program {
        source: Option<Source>,
        compiled: Option<Compiled>,
    },
    /// The other module must unpack it.
    Archive,
    /// The other module must turn it into UTF-8.
    EncodedText,
}

#[wasm_bindgen]
pub fn compile(source: JsValue, optimizes: bool, strips: bool) -> JsValue {
    answer(|| {
        let source: Source = from_js(source)?;
        let Accepted { checked, files, .. } = source.accept()?;
        let mut module = checked.to_whole_module(files, optimization(optimizes));
        if module.language.info().layout == SourceLayout::Bundle {
            module.assets = source.bundle()?.assets;
        }
        if strips {
            module.files.iter_mut().for_each(SourceFile::strip);
        }
        Ok(ByteBuf::from(bytecode::save(&module)))
    })
}

/// Answers with a report of the warnings, if there are any.
#[wasm_bindgen]
pub fn check(source: JsValue) -> JsValue {
    answer(|| Ok(from_js::<Source>(source)?.accept()?.warnings))
}

#[wasm_bindgen]
pub fn disassemble(program: JsValue, optimizes: bool) -> JsValue {
    answer(|| Ok(Listing(&Program::from_js(program)?.module(optimizes)?.0).to_string()))
}

/// Decides by the file's signature, then by its extension, then by `language`.
#[wasm_bindgen]
pub fn open(file: JsValue, language: Option<String>) -> JsValue {
    answer(|| {
        let BinaryFile { name, bytes } = from_js(file)?;
        let extension = Path::new(&name).extension().unwrap_or_default().to_ascii_lowercase();
        let language = Language::from_extension(&extension.to_string_lossy())
            .or_else(|| Language::from_name(&language?));
        match language {
            _ if bundle::is_zip(&bytes) => Ok(Opened::Archive),
            _ if bytecode::has_magic(&bytes) || extension == "auphc" => open_bytecode(&name, bytes),
            Some(language) if language.info().layout == SourceLayout::Bundle => Ok(Opened::Archive),
            Some(language) if let Ok(text) = str::from_utf8(&bytes) => {
                let source = Source::new(language, vec![TextFile::opened(name, text)], &[]);
                Ok(Opened::Program { source: Some(source), compiled: None })
            }
            Some(_) => Ok(Opened::EncodedText),
            None => Err(Report::of_message(format!("{name} is no kind of program"))),
        }
    })
}

fn open_bytecode(name: &str, bytecode: ByteBuf) -> Result<Opened, Report> {
    let module = bytecode::load(&bytecode).map_err(|error| Report::of_unopened(name, error))?;
    let compiled = Compiled { language: module.language.info().name.to_owned(), bytecode };
    Ok(Opened::Program { source: embedded_source(&module), compiled: Some(compiled) })
}

fn embedded_source(module: &Module) -> Option<Source> {
    let file = |file: &SourceFile| {
        Some(TextFile { name: file.name().to_owned(), text: file.text()?.to_owned() })
    };
    let files: Vec<_> = module.files.iter().map(file).collect::<Option<_>>()?;
    let info = module.language.info();
    let dialect = info.has_dialects.then(|| module.dialect.into());
    (files.len() >= info.layout.file_count())
        .then(|| Source { dialect, ..Source::new(module.language, files, &module.assets) })
}
