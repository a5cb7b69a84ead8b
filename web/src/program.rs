//! A program as the page holds it.

use std::num::NonZeroU64;

use auph_runtime::bundle::{self, Assets, Bundle};
use auph_vm::bytecode::{self, Asset, Verified};
use auph_vm::dialect::{self, CellWidth};
use auph_vm::language::Language;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::options::whole_number;
use crate::report::Report;
use crate::text_file::TextFile;

#[derive(Deserialize, Serialize)]
pub(crate) struct BinaryFile {
    pub(crate) name: String,
    pub(crate) bytes: ByteBuf,
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Source {
    pub(crate) language: String,
    pub(crate) files: Vec<TextFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) assets: Option<Vec<BinaryFile>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) dialect: Option<Dialect>,
}

impl Source {
    pub(crate) fn new(language: Language, files: Vec<TextFile>, assets: &[Asset]) -> Self {
        let file = |Asset { kind, arrow, bytes }: &Asset| BinaryFile {
            name: bundle::asset_name(*kind, *arrow),
            bytes: bytes.to_vec().into(),
        };
        let assets = (!assets.is_empty()).then(|| assets.iter().map(file).collect());
        Self { language: language.info().name.to_owned(), files, assets, dialect: None }
    }

    pub(crate) fn language(&self) -> Result<Language, Report> {
        Language::from_name(&self.language)
            .ok_or_else(|| Report::of_message(format!("no language is called {}", self.language)))
    }

    /// A UPL program's files, as an archive of them would be read.
    pub(crate) fn bundle(&self) -> Result<Bundle, Report> {
        let texts = self.files.iter().map(|file| (&*file.name, file.text.as_bytes()));
        let assets = self.assets.iter().flatten().map(|file| (&*file.name, &**file.bytes));
        bundle::read_files(&texts.chain(assets).collect::<Vec<_>>(), Assets::Read)
            .map_err(|error| Report::of_unopened("the program", error))
    }
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Compiled {
    pub(crate) language: String,
    pub(crate) bytecode: ByteBuf,
}

impl Compiled {
    pub(crate) fn load(&self, name: &str) -> Result<Verified, Report> {
        bytecode::load(&self.bytecode).map_err(|error| Report::of_unopened(name, error))
    }
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Dialect {
    cell_bits: Option<u8>,
    end_of_input: Option<EndOfInput>,
    cells: Option<f64>,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
enum EndOfInput {
    Unchanged,
    Zero,
    MinusOne,
}

impl From<dialect::Dialect> for Dialect {
    fn from(dialect::Dialect { cell_width, end_of_input, cells }: dialect::Dialect) -> Self {
        let end_of_input = match end_of_input {
            dialect::EndOfInput::Unchanged => EndOfInput::Unchanged,
            dialect::EndOfInput::Zero => EndOfInput::Zero,
            dialect::EndOfInput::MinusOne => EndOfInput::MinusOne,
        };
        Self {
            cell_bits: Some(cell_width.bits()),
            end_of_input: Some(end_of_input),
            cells: Some(cells.get() as f64),
        }
    }
}

impl TryFrom<Dialect> for dialect::Dialect {
    type Error = Report;

    fn try_from(Dialect { cell_bits, end_of_input, cells }: Dialect) -> Result<Self, Report> {
        let default = Self::default();
        let cell_width = match cell_bits {
            None => default.cell_width,
            Some(8) => CellWidth::Bits8,
            Some(16) => CellWidth::Bits16,
            Some(32) => CellWidth::Bits32,
            Some(64) => CellWidth::Bits64,
            Some(_) => return Err(Report::of_message("a cell has 8, 16, 32 or 64 bits")),
        };
        let end_of_input = match end_of_input {
            None => default.end_of_input,
            Some(EndOfInput::Unchanged) => dialect::EndOfInput::Unchanged,
            Some(EndOfInput::Zero) => dialect::EndOfInput::Zero,
            Some(EndOfInput::MinusOne) => dialect::EndOfInput::MinusOne,
        };
        let cells = whole_number("the number of cells", cells, 1)?.and_then(NonZeroU64::new);
        Ok(Self { cell_width, end_of_input, cells: cells.unwrap_or(default.cells) })
    }
}
