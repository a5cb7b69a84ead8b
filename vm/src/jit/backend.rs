//! Runs Cranelift, and maps its output as executable memory.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_codegen::{Context, FinalizedMachReloc, FinalizedRelocTarget};
use cranelift_frontend::FunctionBuilderContext;

use super::arch::link_to_start;
use super::executable::{Compiled, EntryPoints, MachineCode};
use super::job::Job;
use super::pc_map::PcMap;
use super::system::NEEDS_STACK_PROBES;
use super::translate::translate;
use crate::bytecode::Address;

pub(super) struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
    builder: FunctionBuilderContext,
}

impl Backend {
    /// `None` if Cranelift does not know this processor.
    pub(super) fn new() -> Option<Self> {
        let mut flags = settings::builder();
        for (name, value) in [
            // The code has been optimised already. Cranelift's optimiser would double the time to compile,
            // and it rematerialises sums where they are used, which keeps more values alive.
            ("opt_level", "none"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("unwind_info", "false"),
            ("enable_probestack", if NEEDS_STACK_PROBES { "true" } else { "false" }),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let isa = cranelift_native::builder().ok()?.finish(Flags::new(flags)).ok()?;
        Some(Self { isa, context: Context::new(), builder: FunctionBuilderContext::new() })
    }

    /// `None` if the system forbids executable memory, or has no more.
    pub(super) fn compile(&mut self, job: &Job) -> Option<Compiled> {
        self.context.clear();
        let config = self.isa.frontend_config();
        let translated = translate(job, &mut self.context.func, &mut self.builder, config);
        let code = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(
            code.is_ok(),
            "{:?}",
            code.as_ref().map(|_| ()).map_err(|error| &error.inner)
        );
        let code = code.ok()?;

        let mut bytes = code.code_buffer().to_vec();
        code.buffer.relocs().iter().try_for_each(|relocation| link(relocation, &mut bytes))?;
        let osr = translated.entries.into_iter().zip(1..).collect();
        let entries = EntryPoints { osr, call: translated.is_callable.then_some(0) };
        let located = code.buffer.get_srclocs_sorted().iter().filter(|it| !it.loc.is_default());
        let starts = located.map(|it| (it.start, Address(it.loc.bits()))).collect();
        let pc_map = PcMap::new(starts, &job.plan.instructions);
        Compiled::map(job.key, MachineCode { bytes, entries, pc_map })
    }
}

/// Resolves a recursive call. Any other relocation would be for a library call, which is unsupported.
fn link(relocation: &FinalizedMachReloc, code: &mut [u8]) -> Option<()> {
    let is_own =
        matches!(relocation.target, FinalizedRelocTarget::ExternalName(ExternalName::User(_)));
    if is_own { link_to_start(relocation, code) } else { None }
}
