//! Infers the cell type at each instruction, so that its handler can be specialised for that type.
//!
//! It is a forward data-flow analysis over jumps, calls and returns. The result is not stored in
//! the file, because a file cannot be trusted.

use crate::arrows::CellType;
use crate::bytecode::{Code, FunctionId, Instruction, Op};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inferred {
    Unreached,
    Always(CellType),
    Varies,
}

impl Inferred {
    pub(super) fn known(self) -> Option<CellType> {
        match self {
            Self::Always(cell_type) => Some(cell_type),
            Self::Unreached | Self::Varies => None,
        }
    }

    /// Joins `other` in, and says whether that changed anything.
    fn join(&mut self, other: Self) -> bool {
        let before = *self;
        *self = match (before, other) {
            (known, Self::Unreached) | (Self::Unreached, known) => known,
            _ if before == other => before,
            _ => Self::Varies,
        };
        *self != before
    }
}

/// A function's index and an address in it.
type Point = (usize, usize);

/// For each function, the type before each instruction.
pub(super) fn infer(code: &Code) -> Vec<Vec<Inferred>> {
    let functions = &code.functions;
    let unreached = |length| vec![Inferred::Unreached; length];
    let mut types: Vec<_> = functions.iter().map(|f| unreached(f.instructions.len())).collect();
    let mut on_return = unreached(functions.len());
    let return_points = return_points(code);

    let start = (FunctionId::ENTRY.index(), 0);
    let mut worklist = vec![(start, Inferred::Always(CellType::INITIAL))];
    while let Some(((function, address), arriving)) = worklist.pop() {
        if !types[function][address].join(arriving) {
            continue;
        }
        let here = types[function][address];
        let next = (function, address + 1);
        match functions[function].instructions[address] {
            Instruction::Op(Op::Retype { to }) => worklist.push((next, Inferred::Always(to))),
            Instruction::Op(Op::Call { function }) => worklist.push(((function.index(), 0), here)),
            Instruction::Op(_) => worklist.push((next, here)),
            Instruction::Jump(target) => worklist.push(((function, target.index()), here)),
            Instruction::Branch { target, .. } => {
                worklist.extend([((function, target.index()), here), (next, here)]);
            }
            Instruction::Return if on_return[function].join(here) => {
                let points = return_points[function].iter();
                worklist.extend(points.map(|&point| (point, on_return[function])));
            }
            Instruction::Return => {}
        }
    }
    types
}

/// For each function, the points that it may return to.
fn return_points(code: &Code) -> Vec<Vec<Point>> {
    let mut points = vec![Vec::new(); code.functions.len()];
    for (caller, function) in code.functions.iter().enumerate() {
        for (address, instruction) in function.instructions.iter().enumerate() {
            if let Instruction::Op(Op::Call { function: callee }) = instruction {
                points[callee.index()].push((caller, address + 1));
            }
        }
    }
    points
}
