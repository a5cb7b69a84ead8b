//! Infers which registers always hold trees of one depth, so that a lookup need not load it.

use crate::bytecode::{Address, Function, Instruction, Op, Register, Type};
use crate::host::Picture;
use crate::machine::Liveness;
use crate::tree::Levels;

/// For each register. The analysis is flow-insensitive.
pub(super) fn fixed_levels(function: &Function, liveness: &Liveness) -> Vec<Option<Levels>> {
    let is_tree = |register: Register| function.registers[register.index()] == Type::Branches;
    // The depths that flow into a register, with `None` for any; and the registers that it flows to.
    let mut worklist: Vec<(Register, Option<Levels>)> = Vec::new();
    let mut users = vec![Vec::new(); function.registers.len()];
    let read_unset = liveness.at(Address(0)).filter(|&(register, live)| live && is_tree(register));
    worklist.extend(read_unset.map(|(register, _)| (register, None)));
    for &instruction in &function.instructions {
        let Instruction::Op(op) = instruction else { continue };
        match op {
            Op::Blank { to, levels } => worklist.push((to, Some(levels))),
            Op::ReadPicture { to } => {
                worklist.push((to, Levels::new((Picture::SIDE * Picture::SIDE).ilog2().into())));
            }
            Op::Copy { to, from: tree }
            | Op::Update { to, tree, .. }
            | Op::UpdateAt { to, tree, .. } => users[tree.index()].push(to),
            Op::Share { .. } => {}
            _ => op.registers(|register, access, _| {
                if access.writes() && is_tree(register) {
                    worklist.push((register, None));
                }
            }),
        }
    }

    let mut found: Vec<Option<Option<Levels>>> = vec![None; function.registers.len()];
    while let Some((register, arriving)) = worklist.pop() {
        let before = found[register.index()];
        let after = arriving.filter(|_| before.is_none_or(|before| before == arriving));
        if before != Some(after) {
            found[register.index()] = Some(after);
            worklist.extend(users[register.index()].iter().map(|&user| (user, after)));
        }
    }
    found.into_iter().map(|levels| levels.flatten().filter(|&it| it != Levels::NONE)).collect()
}
