//! Finds the registers whose trees are always equally deep, so that a lookup need not ask.

use crate::bytecode::{Address, Function, Instruction, Op, Register, Type};
use crate::host::Picture;
use crate::interpreter::shared::Liveness;
use crate::tree::Levels;

/// For each register. It takes no account of the order of instructions.
pub(super) fn fixed_levels(function: &Function, liveness: &Liveness) -> Vec<Option<Levels>> {
    let is_tree = |register: Register| function.registers[register.index()] == Type::Branches;
    // What arrives in a register, with `None` for any depth; and where it is passed on to.
    let mut arrivals: Vec<(Register, Option<Levels>)> = Vec::new();
    let mut heirs = vec![Vec::new(); function.registers.len()];
    let read_unset = liveness.at(Address(0)).filter(|&(register, live)| live && is_tree(register));
    arrivals.extend(read_unset.map(|(register, _)| (register, None)));
    for &instruction in &function.instructions {
        let Instruction::Op(op) = instruction else { continue };
        match op {
            Op::Blank { to, levels } => arrivals.push((to, Some(levels))),
            Op::ReadPicture { to } => {
                arrivals.push((to, Levels::new((Picture::SIDE * Picture::SIDE).ilog2().into())));
            }
            Op::Copy { to, from: tree }
            | Op::Update { to, tree, .. }
            | Op::UpdateAt { to, tree, .. } => heirs[tree.index()].push(to),
            Op::Share { .. } => {}
            _ => op.registers(|register, access, _| {
                if access.writes() && is_tree(register) {
                    arrivals.push((register, None));
                }
            }),
        }
    }

    let mut found: Vec<Option<Option<Levels>>> = vec![None; function.registers.len()];
    while let Some((register, arriving)) = arrivals.pop() {
        let before = found[register.index()];
        let after = arriving.filter(|_| before.is_none_or(|before| before == arriving));
        if before != Some(after) {
            found[register.index()] = Some(after);
            arrivals.extend(heirs[register.index()].iter().map(|&heir| (heir, after)));
        }
    }
    found.into_iter().map(|levels| levels.flatten().filter(|&it| it != Levels::NONE)).collect()
}
