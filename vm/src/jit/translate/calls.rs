//! Calls and returns, which use the processor's own stack.
//!
//! Frames are materialised lazily. A caller stores neither its registers nor a frame link, unless
//! the callee side-exits. Then each caller in turn fills in its frame, as if it had been interpreted.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, ExtFuncData, ExternalName, Inst, InstBuilder, Signature, UserExternalName, Value,
};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Address, FunctionId, Instruction, Op};
use crate::machine::Machine;
use crate::machine::osr::{ExitReason, SIDE_EXIT};
use crate::machine::stack::{FrameLink, words_cleared};

/// That of a [`CompiledFn`](crate::machine::osr::CompiledFn), but for its last parameter. On AArch64
/// `SystemV` is the standard convention, and Apple's is the same for these parameters.
pub(super) fn compiled_signature() -> Signature {
    let mut signature = Signature::new(CallConv::SystemV);
    signature.params = [I64, I64, I64, I32].map(AbiParam::new).into();
    signature.returns = [I64, I64].map(AbiParam::new).into();
    signature
}

impl Translator<'_> {
    /// The tape's pointer, which is part of the calling convention. This code never moves it.
    pub(super) fn pointer(&mut self) -> Value {
        self.word(0)
    }

    /// If the group ends with a call, side-exits unless that can be made.
    pub(super) fn prepare_call(&mut self, members: &[Instruction]) {
        if let Some(&Instruction::Op(Op::Call { function })) = members.last() {
            let fuel = self.builder.use_var(self.fuel);
            let has_fuel = self.compare(fuel, IntCC::SignedGreaterThan, 0);
            self.require(has_fuel);
            self.check_callee(function);
        }
    }

    /// Side-exits unless the function has code, and both stacks have room for it.
    fn check_callee(&mut self, function: FunctionId) {
        if self.facts.callable.contains(&function) {
            return;
        }
        self.facts.callable.push(function);
        let exit = self.side_exit(self.here, ExitReason::SlowPath);

        let callee_words = words_cleared(self.job.module.registers[function.index()]);
        let frames_end = self.in_frame(self.plan.registers + 1 + callee_words);
        let stack_end = self.load_field(I64, offset_of!(Machine, stack_end));
        self.jump_if(Condition(frames_end, IntCC::UnsignedGreaterThan, stack_end), exit);

        let top = self.builder.ins().get_stack_pointer(I64);
        let floor = self.load_field(I64, offset_of!(Machine, jit.stack_floor));
        self.jump_if(Condition(top, IntCC::UnsignedLessThan, floor), exit);

        if let Some(code) = self.code_of(function) {
            let is_missing = self.is_zero(code);
            self.jump_if(is_missing, exit);
        }
    }

    /// `None` if it is the one being compiled.
    fn code_of(&mut self, function: FunctionId) -> Option<Value> {
        (function != self.job.key.function || !self.is_callable).then(|| {
            let slot =
                self.address(self.job.callees[function.index()].as_ptr().expose_provenance());
            self.load(I64, slot, 0)
        })
    }

    fn emit_call(&mut self, function: FunctionId, arguments: &[Value]) -> Inst {
        let signature = self.builder.import_signature(compiled_signature());
        if let Some(code) = self.code_of(function) {
            return self.builder.ins().call_indirect(signature, code, arguments);
        }
        let name = ExternalName::user(
            self.builder.func.declare_imported_user_function(UserExternalName::default()),
        );
        let itself = self.builder.import_function(ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        });
        self.builder.ins().call(itself, arguments)
    }

    pub(super) fn call(&mut self, function: FunctionId, next: Address) {
        self.commit_registers();
        let link = FrameLink::new(self.plan.offset(next), self.plan.registers);
        let frame = self.in_frame(link.frame_words());
        let (pointer, fuel) = (self.pointer(), self.builder.use_var(self.fuel));
        let arguments = [frame, pointer, self.plus(fuel, -1), self.constant(I32, 0)];
        let call = self.emit_call(function, &arguments);
        let &[fuel, _pointer] = self.builder.inst_results(call) else {
            unreachable!("compiled code has two results")
        };
        self.builder.def_var(self.fuel, fuel);

        let (unwind, returned) = (self.cold_block(), self.builder.create_block());
        let has_exited = self.compare(fuel, IntCC::Equal, SIDE_EXIT);
        self.branch_on(has_exited, unwind, returned);
        self.builder.seal_block(unwind);
        self.builder.seal_block(returned);
        self.enter(unwind);
        self.save_registers(next);
        let link = self.word(link.to_bits() as i64);
        let link_at = self.in_frame(self.plan.registers);
        self.store(link, link_at, 0);
        self.return_side_exit();
        self.enter(returned);
    }

    pub(super) fn emit_return(&mut self) {
        self.commit_registers();
        let results = [self.builder.use_var(self.fuel), self.pointer()];
        self.builder.ins().return_(&results);
        self.is_reachable = false;
    }
}
