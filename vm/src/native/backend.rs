//! Cranelift, and the memory that its code runs from.

use std::mem;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_frontend::FunctionBuilderContext;
use memmap2::{Mmap, MmapMut};

use super::job::{Job, Key};
use super::translate::{Translated, translate};
use crate::interpreter::shared::Routine;

/// One region as machine code.
pub(super) struct Compiled {
    pub(super) key: Key,
    pub(super) translated: Translated,
    memory: Mmap,
}

impl Compiled {
    /// Good for as long as `self` lives.
    pub(super) fn routine(&self) -> Routine {
        // SAFETY: the memory is executable, and starts with a function of this signature.
        unsafe { mem::transmute::<*const u8, Routine>(self.memory.as_ptr()) }
    }

    pub(super) fn bytes(&self) -> usize {
        self.memory.len()
    }
}

pub(super) struct Backend {
    /// Without Cranelift's optimiser, and with it.
    plain: OwnedTargetIsa,
    optimising: OwnedTargetIsa,
    context: Context,
    builder: FunctionBuilderContext,
}

impl Backend {
    /// `None` if Cranelift does not know this processor.
    pub(super) fn new() -> Option<Self> {
        let (plain, optimising) = (target("none")?, target("speed")?);
        Some(Self {
            plain,
            optimising,
            context: Context::new(),
            builder: FunctionBuilderContext::new(),
        })
    }

    /// `None` if the system forbids executable memory, or has no more.
    pub(super) fn compile(&mut self, job: &Job) -> Option<Compiled> {
        self.context.clear();
        let isa =
            if job.plan.region(job.key.region).is_plain { &self.plain } else { &self.optimising };
        let config = isa.frontend_config();
        let translated = translate(job, &mut self.context.func, &mut self.builder, config);
        let code = self.context.compile(&**isa, &mut ControlPlane::default());
        debug_assert!(
            code.is_ok(),
            "{:?}",
            code.as_ref().map(|_| ()).map_err(|error| &error.inner)
        );
        // A relocation would be a call to a library, which nothing here has linked.
        let code = code.ok().filter(|code| code.buffer.relocs().is_empty())?.code_buffer();

        // The pages are writable, and then executable, but never both.
        let mut memory = MmapMut::map_anon(code.len()).ok()?;
        memory.copy_from_slice(code);
        Some(Compiled { key: job.key, translated, memory: memory.make_exec().ok()? })
    }
}

fn target(optimisation: &str) -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", optimisation),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    cranelift_native::builder().ok()?.finish(Flags::new(flags)).ok()
}
