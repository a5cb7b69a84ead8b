//! Puts like functions side by side, which takes a fifth off the compressed code.
//!
//! Thousands of handlers differ in a few bytes, but gzip sees only the last 32 KiB.

use std::collections::HashMap;
use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{CodeSectionReader, CustomSectionReader, FunctionSectionReader, Parser};

use crate::functions::{Function, Functions};

/// It also leaves out the names, and all other custom sections.
pub(crate) fn sort_and_strip(module: &[u8], functions: Functions<'_>) -> Result<Vec<u8>, Error> {
    let Functions { imported, mut defined } = functions;
    defined.sort_by_key(|function| (function.path, function.body.as_bytes()));
    let new_indices = defined.iter().map(|function| function.index).zip(imported..).collect();
    let mut sorted = Module::new();
    Reordering { functions: &defined, new_indices }.parse_core_module(
        &mut sorted,
        Parser::new(0),
        module,
    )?;
    Ok(sorted.finish())
}

struct Reordering<'a> {
    functions: &'a [Function<'a>],
    new_indices: HashMap<u32, u32>,
}

impl Reencode for Reordering<'_> {
    type Error = Infallible;

    fn function_index(&mut self, index: u32) -> Result<u32, Error> {
        Ok(self.new_indices.get(&index).copied().unwrap_or(index))
    }

    fn parse_function_section(
        &mut self,
        section: &mut FunctionSection,
        _: FunctionSectionReader<'_>,
    ) -> Result<(), Error> {
        for function in self.functions {
            section.function(function.type_index);
        }
        Ok(())
    }

    fn parse_code_section(
        &mut self,
        section: &mut CodeSection,
        _: CodeSectionReader<'_>,
    ) -> Result<(), Error> {
        let mut bodies = self.functions.iter().map(|function| function.body.clone());
        bodies.try_for_each(|body| self.parse_function_body(section, body))
    }

    fn parse_custom_section(
        &mut self,
        _: &mut Module,
        _: CustomSectionReader<'_>,
    ) -> Result<(), Error> {
        Ok(())
    }
}
