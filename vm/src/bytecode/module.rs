//! A compiled program: everything that a `.auphc` file holds.

use std::num::NonZeroU32;

use super::instruction::Instruction;
use super::operand::Type;
use crate::adic::Numeral;
use crate::arrows::ArrowId;
use crate::dialect::Dialect;
use crate::integers::Weights;
use crate::language::Language;
use crate::source::{SourceFile, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    pub language: Language,
    /// The code has it built in. It is kept for compiling the embedded source again.
    pub dialect: Dialect,
    /// Whether the source has both dashes and unwritten sides, so that the seed may matter.
    pub uses_seed: bool,
    pub code: Code,
    /// Beside optimised UPL code, the same program with every launch left to the dispatcher.
    /// Optimised code has lost the single arrows, and a battle needs them.
    pub general_code: Option<Code>,
    pub files: Vec<SourceFile>,
    pub assets: Vec<Asset>,
}

impl Module {
    /// A module in the default dialect, with no assets, no general code and no use of the seed.
    pub fn new(language: Language, code: Code, files: Vec<SourceFile>) -> Self {
        Self {
            language,
            dialect: Dialect::default(),
            uses_seed: false,
            code,
            general_code: None,
            files,
            assets: Vec::new(),
        }
    }
}

/// Functions that call one another. The run starts with the first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Code {
    pub functions: Vec<Function>,
    pub inlined: Vec<InlinedCall>,
    pub pools: Pools,
}

/// The constant pools and the globals, which instructions refer to by index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pools {
    /// The type of each global.
    pub globals: Vec<Type>,
    /// Names of variables, for messages.
    pub names: Vec<String>,
    pub weights: Vec<Weights>,
    pub numerals: Vec<Numeral>,
}

impl Pools {
    /// The limit on `weights`, because an engine expands each list into 16 KiB of lookup tables.
    pub const MAX_WEIGHTS: usize = 1024;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// Shown in call stacks. A compiler-generated function has no name, and is left out of them.
    pub name: String,
    pub registers: Vec<Type>,
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub origins: Vec<Origin>,
}

/// An instruction's source location.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    pub span: Span,
    /// The inlined call that `span` lies in, if it is not in the function itself.
    pub inside: Option<InlinedId>,
}

/// An index into [`Code::inlined`]. It is stored plus one, so that an `Option` of it is no larger:
/// every instruction has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InlinedId(NonZeroU32);

impl InlinedId {
    /// An index that is too large becomes the largest, which the verifier rejects.
    pub fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index.try_into().unwrap_or(u32::MAX)))
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A call that has no frame at run time, but still shows in call stacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InlinedCall {
    pub callee: String,
    pub call: Origin,
}

/// A texture or a sound from a UPL archive, byte for byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Asset {
    pub kind: AssetKind,
    pub arrow: ArrowId,
    pub bytes: Box<[u8]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AssetKind {
    ArrowTexture,
    DashTexture,
    Sound,
}
