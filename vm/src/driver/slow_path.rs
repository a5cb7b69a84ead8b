//! Runs an instruction that its handler has left to the driver, or builds the error that it found.
//!
//! The matches are exhaustive, so a new instruction does not compile until it says here whether it
//! has a slow path.

#![deny(clippy::wildcard_enum_match_arm)]

use super::Driver;
use super::decode_cache::Decoded;
use crate::adic::{NumberError, Value};
use crate::arrows::{DASH_REACH, Event, Side};
use crate::bytecode::{Instruction, Op, Register, Test};
use crate::host::Halt;
use crate::machine::{CodeOffset, Location, NumberCall};
use crate::tree::{Branches, Collection, PathError};

impl Driver<'_> {
    /// Runs the instruction at `pc`, and moves past it.
    pub(super) fn run_slow_path(&mut self) -> Result<(), Halt> {
        let machine = self.interpreter.machine();
        let decoded = self.decode_cache.get(machine.pc, &self.module.code, &machine.code_map);
        let before = machine.read_meter();
        let next = self.execute(decoded);
        self.machine_mut().charge_since(before, decoded.pc);
        self.machine_mut().pc = next?;
        self.slow_paths_left -= 1;
        if self.slow_paths_left == 0 { self.poll() } else { Ok(()) }
    }

    pub(super) fn trap_error(&mut self) -> Halt {
        let location = self.faulting_instruction().expect("only functions trap");
        let Instruction::Op(op) = location.instruction(&self.module.code) else {
            unreachable!("only operations trap")
        };
        self.execute_op(op).expect_err("the handler has found an error")
    }

    /// Returns where the interpreter resumes.
    fn execute(&mut self, decoded: Decoded) -> Result<CodeOffset, Halt> {
        let Decoded { pc, location, instruction, next, .. } = decoded;
        match instruction {
            Instruction::Op(Op::ReadPicture { .. }) if self.machine().trees.is_full() => {
                self.collect_trees(Collection::Minor).map(|()| pc)
            }
            Instruction::Op(op) => self.execute_op(op).map(|()| next),
            Instruction::Branch { test, when, target } => {
                if self.evaluate(test)? != when {
                    return Ok(next);
                }
                self.spend_steps(u64::from(target <= location.address))?;
                self.sampler.iter_mut().for_each(|sampler| sampler.note_taken(location));
                Ok(self.machine().code_map.handler(Location { address: target, ..location }))
            }
            Instruction::Jump(_) | Instruction::Return => unreachable!("they have no slow path"),
        }
    }

    fn execute_op(&mut self, op: Op) -> Result<(), Halt> {
        match op {
            // The tape.
            Op::Resize { cells } => self.reshape_tape(|tape, limit| tape.resize(cells, limit)),
            Op::Retype { to } => self.reshape_tape(|tape, limit| tape.retype(to, limit)),
            Op::Fence {} => {
                self.machine_mut().tape.fence();
                Ok(())
            }

            // I/O.
            Op::ReadCharacter { to } => self.read_character(to),
            Op::ReadInteger { to } => self.read_integer(to),
            Op::WriteCharacter { from } => self.write_character(from),
            Op::WriteInteger { from } => self.write_integer(from),
            Op::ReadByte { to } => self.read_byte(to),
            Op::WriteByte { from } => self.write_byte(from),
            Op::Play { sound } => self.play_sound(sound),
            Op::Wait { milliseconds } => self.wait(milliseconds),
            Op::ReadPicture { to } => self.read_picture(to),

            // The events of a battle.
            Op::SetSpeed { pixels } => self.report(Event::SetSpeed(pixels)),
            Op::SetVisible { arrows } => self.report(Event::SetVisible(arrows)),
            Op::Dash { side, reach } => self.dash(side, reach),
            Op::DashFrom { side } => {
                let side = Side::from_bits(*self.register(side));
                self.dash(side, DASH_REACH)
            }

            // Asic's numbers and lists.
            Op::Numeral { to, numeral } => self.assign(to, NumberCall::Numeral(numeral), []),
            Op::Operate { to, left, operator, right } => {
                self.assign(to, NumberCall::Operate(operator), [left, right])
            }
            Op::OperateBy { to, left, operator, right } => {
                let operands = [Value(*self.register(left)), Value::of(right)];
                *self.register(to) =
                    self.calculate_values(NumberCall::Operate(operator), operands)?.0;
                Ok(())
            }
            Op::Apply { to, unary, from } => self.assign(to, NumberCall::Apply(unary), [from]),
            Op::ReadNumber { to } => self.assign(to, NumberCall::Read, []),
            Op::WriteNumber { from } => self.calculate(NumberCall::Write, [from]).map(drop),
            Op::Item { to, list, position } => self.assign(to, NumberCall::Item, [list, position]),
            Op::Append { to, list, more } => self.assign(to, NumberCall::Append, [list, more]),
            Op::Mark { to, list, mark } => self.assign(to, NumberCall::Mark(mark), [list]),
            Op::Defer { to, from } => self.assign(to, NumberCall::Defer, [from]),
            Op::CheckArgument { value } => {
                self.calculate(NumberCall::CheckArgument, [value]).map(drop)
            }
            Op::Tabulate { to, arguments } => self.assign(to, NumberCall::Tabulate, [arguments]),
            Op::Digit { to, table, index } => self.assign(to, NumberCall::Digit(index), [table]),
            Op::Record { table, result } => {
                self.calculate(NumberCall::Record, [table, result]).map(drop)
            }
            Op::Assemble { to, table } => self.assign(to, NumberCall::Assemble, [table]),
            Op::GiveUp {} => Err(NumberError::Undecided.into()),

            // Traps. The handler has found the error, so only the message is left to build.
            Op::Require { name, .. } => {
                Err(Halt::Unbound(self.module.code.pools.names[name.0 as usize].clone()))
            }
            Op::Sprout { levels, .. } => Err(Halt::NegativeLevels(self.integer(levels))),
            Op::CheckKey { key, usage } => Err(Halt::BadKey(self.integer(key), usage)),
            Op::Lookup { tree, path, .. } | Op::Update { tree, path, .. } => {
                let path = self.integer(path);
                // SAFETY: the verifier proved that the register holds branches.
                Err(unsafe { self.path_error(tree, path) })
            }
            Op::LookupAt { tree, node, .. } | Op::UpdateAt { tree, node, .. } => {
                // SAFETY: the verifier proved that the register holds branches.
                Err(unsafe { self.path_error(tree, node.path()) })
            }

            // The handlers of these never exit with `SlowPath` or `Trap`.
            Op::Call { .. }
            | Op::Const { .. }
            | Op::Copy { .. }
            | Op::Clear { .. }
            | Op::Get { .. }
            | Op::Take { .. }
            | Op::Put { .. }
            | Op::Select { .. }
            | Op::Load { .. }
            | Op::Store { .. }
            | Op::Set { .. }
            | Op::Add { .. }
            | Op::Assign { .. }
            | Op::AddScaled { .. }
            | Op::AddProduct { .. }
            | Op::AddLocated { .. }
            | Op::Power { .. }
            | Op::Divide { .. }
            | Op::Remainder { .. }
            | Op::AddTimes { .. }
            | Op::Limit { .. }
            | Op::Move { .. }
            | Op::Scan { .. }
            | Op::Count { .. }
            | Op::CountIterations { .. }
            | Op::RandomSide { .. }
            | Op::Linear { .. }
            | Op::Sum { .. }
            | Op::Product { .. }
            | Op::Quotient { .. }
            | Op::Modulo { .. }
            | Op::QuotientBy { .. }
            | Op::ModuloBy { .. }
            | Op::Truth { .. }
            | Op::Less { .. }
            | Op::Weigh { .. }
            | Op::Blank { .. }
            | Op::Share { .. }
            | Op::ParentRoot { .. }
            | Op::ParentBranches { .. }
            | Op::ParentParents { .. }
            | Op::Adopt { .. }
            | Op::WriteLine { .. }
            | Op::WriteBit { .. }
            | Op::Small { .. }
            | Op::Length { .. }
            | Op::Begin { .. }
            | Op::Tally { .. }
            | Op::TallyIf { .. }
            | Op::TallyCell { .. }
            | Op::TallySeries { .. }
            | Op::TallyFrom { .. }
            | Op::TallyTravel { .. } => unreachable!("{op} has no slow path"),
        }
    }

    fn evaluate(&mut self, test: Test) -> Result<bool, Halt> {
        let flag = match test {
            Test::Launch { arrow, side, effect } => return self.launch(arrow, side.0, effect),
            Test::Same { left, right } => self.calculate(NumberCall::Same, [left, right]),
            Test::SameAs { value, constant } => {
                let operands = [Value(*self.register(value)), Value::of(constant)];
                self.calculate_values(NumberCall::Same, operands)
            }
            Test::IsAsMade { list } => self.calculate(NumberCall::IsAsMade, [list]),
            Test::HasMember { list, value } => self.calculate(NumberCall::HasMember, [list, value]),
            Test::IsFilled { table } => self.calculate(NumberCall::IsFilled, [table]),

            Test::CellIs { .. }
            | Test::Within { .. }
            | Test::IsZero { .. }
            | Test::Is { .. }
            | Test::Equal { .. }
            | Test::IsLess { .. }
            | Test::Below { .. }
            | Test::BelowBy { .. }
            | Test::Masked { .. } => unreachable!("{test} has no slow path"),
        };
        Ok(flag?.0 != 0)
    }

    fn integer(&mut self, register: Register) -> i64 {
        *self.register(register) as i64
    }

    /// # Safety
    /// `tree` must be a register of branches.
    unsafe fn path_error(&mut self, tree: Register, path: i64) -> Halt {
        // SAFETY: the caller guarantees the type, and nothing is collected meanwhile.
        let levels = unsafe { Branches::from_bits(*self.register(tree)) }.levels();
        Halt::BadPath(path, PathError::of(path, levels))
    }
}
