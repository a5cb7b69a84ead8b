//! Finds the instructions whose effects the tape passes have no rule for.
//!
//! The passes know each existing instruction that reaches beyond its operands. Any other that the
//! instruction table puts in the same class is *opaque*, and they assume the worst of it. A new
//! instruction is therefore optimised correctly before any pass mentions it.

use auph_vm::bytecode::{EffectClass, Op};

/// Whether `op` may move the pointer, change any cell, resize the tape or change the cell type,
/// in a way that the passes do not model.
pub(super) fn is_opaque_on_tape(op: Op) -> bool {
    let is_modelled = matches!(
        op,
        Op::Move { .. }
            | Op::Scan { .. }
            | Op::Resize { .. }
            | Op::Retype { .. }
            | Op::Fence {}
            | Op::AddLocated { .. }
            | Op::Call { .. }
    );
    matches!(op.effects(), EffectClass::Tape | EffectClass::Call) && !is_modelled
}

/// Whether `op` may read or change the dispatcher's state in a way that dash specialisation does
/// not model. That includes `count`, which the pass emits but does not expect in its input.
pub(super) fn is_opaque_on_dispatcher(op: Op) -> bool {
    let is_modelled = matches!(
        op,
        Op::Dash { .. } | Op::DashFrom { .. } | Op::RandomSide { .. } | Op::Call { .. }
    );
    matches!(op.effects(), EffectClass::Dispatcher | EffectClass::Call) && !is_modelled
}
