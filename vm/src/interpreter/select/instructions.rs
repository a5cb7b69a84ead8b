//! The micro-op for each instruction.
//!
//! The matches are exhaustive, so a new row of the instruction table does not compile until it has
//! an arm here. The simplest arm is `unfused(MyMicroOp { .. })`.

#![deny(clippy::wildcard_enum_match_arm)]

use super::classes::{
    Basic, CellBranch, CellWrite, Guard, Heavy, Jump, Light, NumberBranch, NumberOp, Selected,
    TapeOp, Terminator, UnfusedCondition, on_tape, unfused,
};
use super::specialise::{
    comparable_bits, divide_cell, modulo_by, operate, operate_by, quotient_by, remainder_of_cell,
};
use crate::adic::{Mark, Unary, Value};
use crate::arrows::CellType;
use crate::bytecode::{Address, Instruction, Op, Register, Test, Type};
use crate::interpreter::emitter::Emitter;
use crate::interpreter::micro_ops::cells::{
    AddLocated, AddProduct, AddTimes, Limit, Load, Power, Store,
};
use crate::interpreter::micro_ops::comparisons::{Below, Equal, InRange, Is, IsLess};
use crate::interpreter::micro_ops::globals::{Get, GetShared, Put, Require, Take};
use crate::interpreter::micro_ops::integers::{
    AddImmediate, Less, Linear, Modulo, Product, Quotient, Select, Sum, Truth, Weigh,
};
use crate::interpreter::micro_ops::io::{
    ReadByte, ReadCharacter, WriteBit, WriteByte, WriteCharacter, WriteLine,
};
use crate::interpreter::micro_ops::launches::{Count, CountIterations, Dash, DashFrom, RandomSide};
use crate::interpreter::micro_ops::moves::FarMove;
use crate::interpreter::micro_ops::nodes::{Indexed, Lookup, NodeOperand, Update, UpdateCopy};
use crate::interpreter::micro_ops::numbers::{
    Append, Apply, CheckArgument, Finish, Item, Length, Numeral, OperateBy, Scale,
};
use crate::interpreter::micro_ops::tallies::{
    Checkpoint, StopPoint, TallyCell, TallyFrom, TallyIf, TallySeries, TallyTravel,
};
use crate::interpreter::micro_ops::trees::{Adopt, Blank, CheckKey, ParentField, Share, Sprout};
use crate::interpreter::threaded_code::Mode;
use crate::machine::Exit;
use crate::tree::Field;

/// `cell_type` is that at the instruction, if it is always the same.
pub(super) fn select(
    instruction: Instruction,
    cell_type: Option<CellType>,
    out: &Emitter<'_>,
) -> Selected {
    match instruction {
        Instruction::Op(op) => select_op(op, cell_type, out),
        Instruction::Branch { test, when, target } => {
            select_branch(test, when, target, cell_type, out)
        }
        Instruction::Jump(target) => Selected::Terminator(Terminator::Jump(Jump::Always, target)),
        Instruction::Return => Selected::Terminator(Terminator::Return),
    }
}

fn select_op(op: Op, cell_type: Option<CellType>, out: &Emitter<'_>) -> Selected {
    use Selected::{Heavy as heavy, Light as light, Number as number, Tape as tape};
    let field = |to, of, field| basic(Basic::ParentField(ParentField { to, of, field }));
    let write = |write| tape(TapeOp::Write(write));
    let is_battle = out.mode() == Mode::Battle;
    match op {
        // Registers and globals.
        Op::Call { function } => Selected::Terminator(Terminator::Call(function)),
        Op::Const { to, value } => constant(to, value),
        Op::Clear { to } => constant(to, 0),
        Op::Copy { to, from } => basic(Basic::AddImmediate(AddImmediate { to, from, amount: 0 })),
        Op::Get { to, global } => match out.type_of(global) == Type::Branches {
            true => unfused(GetShared { to, global }),
            false => light(Light::Get(Get { to, global })),
        },
        Op::Take { to, global } => unfused(Take { to, global }),
        Op::Put { global, from } => light(Light::Put(Put { global, from })),
        Op::Require { flag, .. } => unfused(Require(flag)),
        Op::Select { to, key, if_zero, otherwise } => {
            heavy(Heavy::Select(Select { to, key, if_zero, otherwise }))
        }

        // Cells.
        Op::Load { to, cell } => on_tape(cell_type, Load { to, cell }),
        Op::Store { cell, from } => on_tape(cell_type, Store { cell, from }),
        Op::Set { cell, value } => write(CellWrite::Set { cell, value }),
        Op::Add { cell, amount } => write(CellWrite::Add { cell, amount }),
        Op::Assign { cell, source, factor, amount } => {
            write(CellWrite::Assign { cell, source, factor, amount })
        }
        Op::AddScaled { cell, source, factor } => {
            write(CellWrite::AddScaled { cell, source, factor })
        }
        Op::AddProduct { cell, left, right, factor } => {
            on_tape(cell_type, AddProduct { cell, left, right, factor: factor.0 })
        }
        Op::AddLocated { cell, location } => on_tape(cell_type, AddLocated { cell, location }),
        Op::Power { cell, exponent } => on_tape(cell_type, Power { cell, exponent }),
        Op::Divide { cell, divisor } => divide_cell(cell, divisor, cell_type),
        Op::Remainder { cell, divisor } => remainder_of_cell(cell, divisor, cell_type),
        Op::AddTimes { cell, times, amount } => {
            on_tape(cell_type, AddTimes { cell, times, amount: amount.0 })
        }
        Op::Limit { iterations, cell, factor, amount } => {
            on_tape(cell_type, Limit { iterations, cell, factor: factor.0, amount: amount.0 })
        }

        // The pointer and the tape.
        Op::Move { by } => match i16::try_from(by) {
            Ok(by) => tape(TapeOp::Move(by)),
            Err(_) => on_tape(cell_type, FarMove(by)),
        },
        Op::Scan { stride, until } => tape(TapeOp::Scan(stride, until)),
        Op::Resize { .. } | Op::Retype { .. } | Op::Fence {} => slow_path(),

        // I/O.
        Op::ReadCharacter { to } => unfused(ReadCharacter(to)),
        Op::WriteCharacter { from } => unfused(WriteCharacter(from)),
        Op::ReadByte { to } => unfused(ReadByte(to)),
        Op::WriteByte { from } => unfused(WriteByte(from)),
        Op::WriteLine { from } => unfused(WriteLine(from)),
        Op::WriteBit { bit } => unfused(WriteBit(bit)),
        Op::ReadInteger { .. }
        | Op::WriteInteger { .. }
        | Op::Play { .. }
        | Op::Wait { .. }
        | Op::ReadPicture { .. } => slow_path(),

        // The arrow dispatcher.
        Op::Dash { .. } | Op::DashFrom { .. } | Op::SetSpeed { .. } | Op::SetVisible { .. }
            if is_battle =>
        {
            slow_path()
        }
        Op::Count { launches } => unfused(Count(launches)),
        Op::CountIterations { iterations, launches } => {
            on_tape(cell_type, CountIterations { iterations, launches })
        }
        Op::RandomSide { to } => unfused(RandomSide(to)),
        Op::Dash { side, reach } => unfused(Dash { side, reach }),
        Op::DashFrom { side } => unfused(DashFrom(side)),
        Op::SetSpeed { .. } | Op::SetVisible { .. } => unfused(()),

        // Integers.
        Op::Linear { to, from, factor: 1, amount } => {
            basic(Basic::AddImmediate(AddImmediate { to, from, amount }))
        }
        Op::Linear { to, from, factor, amount } => {
            basic(Basic::Linear(Linear { to, from, factor, amount }))
        }
        Op::Sum { to, left, right, factor } => basic(Basic::Sum(Sum { to, left, right, factor })),
        Op::Product { to, left, right } => light(Light::Product(Product { to, left, right })),
        Op::Quotient { to, left, right } => heavy(Heavy::Quotient(Quotient { to, left, right })),
        Op::Modulo { to, left, right } => heavy(Heavy::Modulo(Modulo { to, left, right })),
        Op::QuotientBy { to, from, divisor } => quotient_by(to, from, divisor),
        Op::ModuloBy { to, from, divisor } => modulo_by(to, from, divisor),
        Op::Truth { to, from } => heavy(Heavy::Truth(Truth { to, from })),
        Op::Less { to, left, right } => unfused(Less { to, left, right }),
        Op::Weigh { to, from, weights, amount } => {
            let weigh = Weigh { to, from, table: out.weight_table(weights), amount };
            Selected::Weigh(Indexed::new(weigh, out.weights(weights)))
        }

        // Trees.
        Op::Sprout { to, levels } => unfused(Sprout { to, levels }),
        Op::Blank { to, levels } => unfused(Blank { to, levels }),
        Op::Lookup { to, root, tree, path } => {
            heavy(Heavy::Lookup(Lookup { to, root, tree, at: path }))
        }
        Op::LookupAt { to, tree, node } => {
            heavy(Heavy::LookupAt(Lookup { to, root: to, tree, at: node }))
        }
        Op::Update { to, tree, path, value } => match to == tree {
            true => heavy(Heavy::Update(Update { tree, root: value, value, at: path })),
            false => unfused(UpdateCopy { to, tree, value, at: NodeOperand::Path(path) }),
        },
        Op::UpdateAt { to, tree, node, value } => match to == tree {
            true => heavy(Heavy::UpdateAt(Update { tree, root: value, value, at: node })),
            false => unfused(UpdateCopy { to, tree, value, at: NodeOperand::Constant(node) }),
        },
        Op::Share { tree } => unfused(Share(tree)),
        Op::ParentRoot { to, of, which } => field(to, of, Field::root(which)),
        Op::ParentBranches { to, of, which } => field(to, of, Field::branches(which)),
        Op::ParentParents { to, of, which } => field(to, of, Field::parents(which)),
        Op::Adopt { to, of, which, root, branches, parents } => {
            heavy(Heavy::Adopt(Adopt { to, of, which, root, branches, parents }))
        }
        Op::CheckKey { key, usage } => unfused(CheckKey { key, usage }),

        // Asic's numbers and lists.
        Op::Small { to, value } => constant(to, Value::of(value).0 as i64),
        Op::Begin { to } => constant(to, Value::NOTHING.0 as i64),
        Op::Numeral { to, numeral } => unfused(Numeral { to, numeral }),
        Op::Operate { to, left, operator, right } => number(operate(to, left, operator, right)),
        Op::OperateBy { to, left, operator, right } => {
            let generic = NumberOp::OperateBy(OperateBy { to, left, operator, right });
            number(operate_by(to, left, operator, right).unwrap_or(generic))
        }
        Op::Apply { to, unary: Unary::Negate, from } => {
            number(NumberOp::Scale(Scale { to, left: from, factor: -1 }))
        }
        Op::Apply { to, unary, from } => unfused(Apply { to, unary, from }),
        Op::Length { to, list } => unfused(Length { to, list }),
        Op::Item { to, list, position } => number(NumberOp::Item(Item { to, list, position })),
        Op::Append { to, list, more } => number(NumberOp::Append(Append { to, list, more })),
        Op::Mark { to, list, mark: Mark::Finish } => number(NumberOp::Finish(Finish { to, list })),
        Op::CheckArgument { value } => unfused(CheckArgument(value)),
        Op::ReadNumber { .. }
        | Op::WriteNumber { .. }
        | Op::Mark { .. }
        | Op::Defer { .. }
        | Op::GiveUp {}
        | Op::Tabulate { .. }
        | Op::Digit { .. }
        | Op::Record { .. }
        | Op::Assemble { .. } => slow_path(),

        // Profile counters.
        Op::Tally { tally } if out.mode() == Mode::Debug => unfused(StopPoint(tally)),
        Op::Tally { tally } => Selected::Checkpoint(Checkpoint(tally)),
        Op::TallyIf { tally, key, is_zero } => unfused(TallyIf { tally, key, is_zero }),
        Op::TallyCell { tally, cell, factor, amount } => {
            tape(TapeOp::Tally(TallyCell { tally, cell, factor: factor.0, amount: amount.0 }))
        }
        Op::TallySeries { tally, times, cell, factor, amount, increment } => {
            let first = TallyCell { tally, cell, factor: factor.0, amount: amount.0 };
            on_tape(cell_type, TallySeries { first, times, increment: increment.0 })
        }
        Op::TallyFrom { cell } => on_tape(cell_type, TallyFrom(cell)),
        Op::TallyTravel { tally, cell, stride } => {
            on_tape(cell_type, TallyTravel { tally, cell, stride: stride.unsigned_abs() })
        }
    }
}

fn select_branch(
    test: Test,
    when: bool,
    target: Address,
    cell_type: Option<CellType>,
    out: &Emitter<'_>,
) -> Selected {
    let jump = |jump| Selected::Terminator(Terminator::Jump(jump, target));
    let unfused_branch = |condition| Selected::Branch { condition, when, target };
    match test {
        Test::CellIs { cell, sentinel } => match comparable_bits(sentinel, cell_type) {
            Some(sentinel) => {
                Selected::Tape(TapeOp::Branch(CellBranch { cell, sentinel, when, target }))
            }
            None => unfused_branch(UnfusedCondition::CellIs(cell, sentinel)),
        },
        Test::Within { reach } if when => unfused_branch(UnfusedCondition::Within(reach)),
        Test::Within { reach } => Selected::Tape(TapeOp::Guard(Guard { reach, slow: target })),
        Test::Launch { .. } if out.mode() == Mode::Battle => slow_path(),
        Test::Launch { side, .. } => unfused_branch(UnfusedCondition::Launch(side.0)),
        Test::IsZero { value } => jump(Jump::IfIs(Is { value, constant: 0 }, when)),
        Test::Is { value, constant } => jump(Jump::IfIs(Is { value, constant }, when)),
        Test::Equal { left, right } => jump(Jump::IfEqual(Equal { left, right, when })),
        Test::IsLess { left, right } => {
            unfused_branch(UnfusedCondition::IsLess(IsLess { left, right }))
        }
        Test::Below { left, right } => jump(Jump::IfBelow(Below { left, right, when })),
        Test::BelowBy { value, divisor } => {
            jump(Jump::IfInRange(InRange::below(value, divisor, when)))
        }
        Test::Masked { value, mask } => jump(Jump::IfInRange(InRange::masked(value, mask, when))),
        Test::Same { left, right } => {
            Selected::NumberBranch(NumberBranch::IfSame { left, right, when, target })
        }
        Test::SameAs { value, constant } => {
            Selected::NumberBranch(NumberBranch::IfSameAs { value, constant, when, target })
        }
        Test::IsAsMade { .. } | Test::HasMember { .. } | Test::IsFilled { .. } => slow_path(),
    }
}

/// Always leaves the instruction to `driver/slow_path.rs`.
fn slow_path() -> Selected {
    unfused(Exit::SlowPath)
}

fn basic(basic: Basic) -> Selected {
    Selected::Light(Light::Basic(basic))
}

fn constant(to: Register, bits: i64) -> Selected {
    basic(Basic::Linear(Linear { to, from: to, factor: 0, amount: bits }))
}
