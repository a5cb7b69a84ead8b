//! The instruction table. Encoding, decoding, printing, parsing, the verifier's operand checks and
//! the tables in `docs/bytecode.md` all follow from it.
//!
//! Opcodes and operands are part of the file format: rows may be added, but never changed or
//! removed. Opcodes 0x00 to 0x0F of [`Op`] are reserved for control flow.
//!
//! A row is an opcode, a variant, a mnemonic, an [`EffectClass`] and the operands. A register
//! operand has a role of the form `[access type]`, and a cell operand one of the form `[access]`.
//! All the `Any` registers of an instruction, and its global if it has one, must have one type.

use std::num::NonZeroU64;

use super::declare::instructions;
use super::effects::EffectClass;
use super::operand::{
    Bits, Cell, FunctionId, Global, NameId, NumeralId, Reach, Register, Stride, TallyId, WeightsId,
    WrittenSide,
};
use super::operand_access::OperandMut;
use crate::adic::{Mark, Operator, Small, Unary};
use crate::arrows::{ArrowId, CellType, Effect, Sentinel, Side};
use crate::integers::Divisor;
use crate::tree::{Levels, Node, Parent, ParentUse};

instructions! {
    /// An instruction that falls through to the next. The IR is made of the same ones.
    pub enum Op (max_written_registers = 1) {
        /// Runs `function` in a new frame. Counts as a step.
        0x10 Call "call" Call { function: FunctionId }
        /// `to = value`
        0x11 Const "const" Pure { to: Register [Write Int], value: i64 }
        /// `to = from`
        0x12 Copy "copy" Pure { to: Register [Write Any], from: Register [Read Any] }
        /// Resets `to` to the zero of its type, which is how registers start.
        0x13 Clear "clear" Pure { to: Register [Write Any] }
        /// `to = global`. Branches become shared.
        0x14 Get "get" ReadOnly { to: Register [Write Any], global: Global }
        /// `to = global`, and the global becomes zero.
        0x15 Take "take" Impure { to: Register [Write Any], global: Global }
        /// `global = from`
        0x16 Put "put" Impure { global: Global, from: Register [Read Any] }
        /// If `flag` is 0, fails with the error that variable `name` is not bound.
        0x17 Require "require" Fallible { flag: Register [Read Int], name: NameId }
        /// `to = if_zero` if `key` is 0, and `to = otherwise` if not.
        0x18 Select "select" Pure { to: Register [Write Int], key: Register [Read Int], if_zero: Register [Read Int], otherwise: Register [Read Int] }

        /// `to` = the cell's value, modulo 2^64.
        0x20 Load "load" ReadOnly { to: Register [Write Int], cell: Cell [Read] }
        /// `cell = from`
        0x21 Store "store" Impure { cell: Cell [Write], from: Register [Read Int] }
        /// `cell = value`
        0x22 Set "set" Impure { cell: Cell [Write], value: Bits }
        /// `cell += amount`
        0x23 Add "add" Impure { cell: Cell [Update], amount: Bits }
        /// `cell = source * factor + amount`
        0x24 Assign "assign" Impure { cell: Cell [Write], source: Cell [Read], factor: Bits, amount: Bits }
        /// `cell += source * factor`
        0x25 AddScaled "add_scaled" Impure { cell: Cell [Update], source: Cell [Read], factor: Bits }
        /// `cell += left * right * factor`
        0x26 AddProduct "add_product" Impure { cell: Cell [Update], left: Cell [Read], right: Cell [Read], factor: Bits }
        /// Adds cell number `location`, or the last cell if there is no such cell.
        0x27 AddLocated "add_located" Tape { cell: Cell [Update], location: u64 }
        /// Raises the cell to a power; 0^0 is 1.
        0x28 Power "power" Impure { cell: Cell [Update], exponent: u64 }
        /// Divides the cell's value, rounding toward zero.
        0x29 Divide "divide" Impure { cell: Cell [Update], divisor: NonZeroU64 }
        /// Replaces the cell by the remainder of that division, which has the cell's sign.
        0x2A Remainder "remainder" Impure { cell: Cell [Update], divisor: NonZeroU64 }
        /// `cell += times * amount`
        0x2B AddTimes "add_times" Impure { cell: Cell [Update], times: Register [Read Int], amount: Bits }
        /// `iterations = min(iterations, cell * factor + amount)`, unsigned, with the sum wrapped to the cell type.
        0x2C Limit "limit" Impure { iterations: Register [Update Int], cell: Cell [Read], factor: Bits, amount: Bits }

        /// Moves the pointer right, or left if `by` is negative, stopping at either end.
        0x30 Move "move" Tape { by: i64 }
        /// Moves by `stride` until the current cell holds `until`, wrapped. May loop for ever.
        0x31 Scan "scan" Tape { stride: Stride, until: Bits }
        /// Makes the tape this many cells long, but at least 64.
        0x32 Resize "resize" Tape { cells: u64 }
        /// Gives every cell a new type, and wraps its value to it.
        0x33 Retype "retype" Tape { to: CellType }
        /// From now on, a `move` or `scan` that would pass an end of the tape is an error.
        0x34 Fence "fence" Tape {}

        /// Reads a byte or a UTF-8 character, as the cell type says; 0 at the end of input.
        0x38 ReadCharacter "read_character" Impure { to: Register [Write Int] }
        /// Reads a decimal integer, modulo 2^64; 0 at the end of input.
        0x39 ReadInteger "read_integer" Impure { to: Register [Write Int] }
        /// Writes `from` modulo 256 or as a UTF-8 character, as the cell type says.
        0x3A WriteCharacter "write_character" Impure { from: Register [Read Int] }
        /// Writes in decimal the value that `from` would have in a cell.
        0x3B WriteInteger "write_integer" Impure { from: Register [Read Int] }
        /// Reads a byte. At the end of input, `to` keeps its value.
        0x3C ReadByte "read_byte" Impure { to: Register [Update Int] }
        /// Writes `from` modulo 256.
        0x3D WriteByte "write_byte" Impure { from: Register [Read Int] }

        /// Advances the dispatcher past launches whose outcome is known at compile time.
        0x40 Count "count" Dispatcher { launches: u32 }
        /// As `count`, by `launches` times the unsigned value of the cell `iterations`.
        0x41 CountIterations "count_passes" Dispatcher { iterations: Cell [Read], launches: u32 }
        /// `to` = the side that the seed gives the latest launch.
        0x42 RandomSide "random_side" Dispatcher { to: Register [Write Side] }
        /// Destroys those of the next `reach` launches, but at most 16, that come from opposite `side`.
        0x43 Dash "dash" Dispatcher { side: Side, reach: u8 }
        /// As `dash`, for the next ten launches and with the side in a register.
        0x44 DashFrom "dash_from" Dispatcher { side: Register [Read Side] }
        /// Sets the speed of arrows in a battle. Otherwise it does nothing.
        0x45 SetSpeed "set_speed" Impure { pixels: u64 }
        /// Sets how many arrows a battle shows at once. Otherwise it does nothing.
        0x46 SetVisible "set_visible" Impure { arrows: u64 }

        /// `to = from * factor + amount`
        0x50 Linear "linear" Pure { to: Register [Write Int], from: Register [Read Int], factor: i64, amount: i64 }
        /// `to = left + right * factor`
        0x51 Sum "sum" Pure { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int], factor: i64 }
        /// `to = left * right`
        0x52 Product "product" Pure { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int] }
        /// `to = left / right`, rounded toward zero, or 0 if `right` is 0.
        0x53 Quotient "quotient" Pure { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int] }
        /// `to` = the remainder of `quotient`, which is `left` if `right` is 0.
        0x54 Modulo "modulo" Pure { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int] }
        /// `to = from / divisor`, rounded toward zero.
        0x55 QuotientBy "quotient_by" Pure { to: Register [Write Int], from: Register [Read Int], divisor: Divisor }
        /// `to` = the remainder of `quotient_by`.
        0x56 ModuloBy "modulo_by" Pure { to: Register [Write Int], from: Register [Read Int], divisor: Divisor }
        /// `to` = 0 if `from` is 0, and 1 if not.
        0x57 Truth "truth" Pure { to: Register [Write Int], from: Register [Read Int] }
        /// `to = amount` plus the weights of the set bits of `from`'s magnitude, or minus them if `from` is negative.
        0x58 Weigh "weigh" Pure { to: Register [Write Int], from: Register [Read Int], weights: WeightsId, amount: i64 }
        /// `to` = 1 if `left` is less than `right`, and 0 if not.
        0x59 Less "less" Pure { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int] }

        /// `to` = that many levels of zeros, but at most 19. A negative number is an error.
        0x60 Sprout "sprout" Impure { to: Register [Write Branches], levels: Register [Read Int] }
        /// As `sprout`, for a constant number of levels.
        0x61 Blank "blank" Pure { to: Register [Write Branches], levels: Levels }
        /// `to` = the node at `path`, or `root` if that is 0. A path that leads nowhere is an error.
        0x62 Lookup "lookup" Fallible { to: Register [Write Int], root: Register [Read Int], tree: Register [Read Branches], path: Register [Read Int] }
        /// As `lookup`, for a constant path other than 0.
        0x63 LookupAt "lookup_at" Fallible { to: Register [Write Int], tree: Register [Read Branches], node: Node }
        /// `to = tree`, with `value` at `path` unless that is 0. Unless it is shared, `tree` may change too.
        0x64 Update "update" Impure { to: Register [Write Branches], tree: Register [Read Branches], path: Register [Read Int], value: Register [Read Int] }
        /// As `update`, for a constant path other than 0.
        0x65 UpdateAt "update_at" Impure { to: Register [Write Branches], tree: Register [Read Branches], node: Node, value: Register [Read Int] }
        /// Makes `tree` shared: no update of it, or of a later copy of it, can change it.
        0x66 Share "share" Impure { tree: Register [Update Branches] }
        /// `to` = the root of one parent.
        0x68 ParentRoot "parent_root" Pure { to: Register [Write Int], of: Register [Read Parents], which: Parent }
        /// `to` = the branches of one parent, shared.
        0x69 ParentBranches "parent_branches" Pure { to: Register [Write Branches], of: Register [Read Parents], which: Parent }
        /// `to` = the parents of one parent.
        0x6A ParentParents "parent_parents" Pure { to: Register [Write Parents], of: Register [Read Parents], which: Parent }
        /// `to = of`, with one parent replaced by the tree of `root`, `branches` and `parents`.
        0x6B Adopt "adopt" Impure { to: Register [Write Parents], of: Register [Read Parents], which: Parent, root: Register [Read Int], branches: Register [Read Branches], parents: Register [Read Parents] }
        /// Fails unless `key` is 0 to 2 for reading a parent, or 3 or 4 for setting one.
        0x6C CheckKey "check_key" Fallible { key: Register [Read Int], usage: ParentUse }

        /// Writes `from` in decimal, and a line feed.
        0x70 WriteLine "write_line" Impure { from: Register [Read Int] }
        /// Queues a bit. Eight make a byte of output, the first bit highest.
        0x71 WriteBit "write_bit" Impure { bit: bool }
        /// Queues a sound. A number outside 0 to 57 is an error.
        0x72 Play "play" Impure { sound: Register [Read Int] }
        /// Advances the program's clock, unless the time is negative.
        0x73 Wait "wait" Impure { milliseconds: Register [Read Int] }
        /// `to` = twelve levels, with the next picture's pixels on the last.
        0x74 ReadPicture "read_picture" Impure { to: Register [Write Branches] }

        /// `to = value`
        0x80 Small "small" Pure { to: Register [Write Adic], value: Small }
        /// `to` = the value of a numeral.
        0x81 Numeral "numeral" Fallible { to: Register [Write Adic], numeral: NumeralId }
        /// `to = left operator right`
        0x82 Operate "operate" Fallible { to: Register [Write Adic], left: Register [Read Adic], operator: Operator, right: Register [Read Adic] }
        /// As `operate`, with a constant on the right.
        0x83 OperateBy "operate_by" Fallible { to: Register [Write Adic], left: Register [Read Adic], operator: Operator, right: Small }
        /// `to` = the unary operator applied to `from`.
        0x84 Apply "apply" Fallible { to: Register [Write Adic], unary: Unary, from: Register [Read Adic] }
        /// Reads the next line that is not blank, as a number.
        0x85 ReadNumber "read_number" Impure { to: Register [Write Adic] }
        /// Writes a number, and a line feed.
        0x86 WriteNumber "write_number" Impure { from: Register [Read Adic] }

        /// `to` = how many items `list` has: 1 if it is a number, and -1 if it is endless.
        0x88 Length "length" Pure { to: Register [Write Int], list: Register [Read Adic] }
        /// `to` = one item. Position -1 - n gives a formula for every member of an endless fork nested in n others.
        0x89 Item "item" Impure { to: Register [Write Adic], list: Register [Read Adic], position: Register [Read Int] }
        /// `to` = an empty, unfinished list.
        0x8A Begin "begin" Impure { to: Register [Write Adic] }
        /// `to` = the unfinished `list`, and then all the items of `more`. `list` may change too.
        0x8B Append "append" Impure { to: Register [Write Adic], list: Register [Read Adic], more: Register [Read Adic] }
        /// `to` = the unfinished `list`, with an endless fork opened or closed at its end, or finished. `list` may change too.
        0x8C Mark "mark" Impure { to: Register [Write Adic], list: Register [Read Adic], mark: Mark }
        /// `to` = a formula for `from`, so that operations on it wait until a member is demanded.
        0x8D Defer "defer" Impure { to: Register [Write Adic], from: Register [Read Adic] }
        /// Fails if `value` is a formula.
        0x8E CheckArgument "check_argument" Impure { value: Register [Read Adic] }
        /// Fails with the error that a condition cannot be decided.
        0x8F GiveUp "give_up" Impure {}

        /// `to` = a table of the tuples of digits that a digitwise call on these arguments needs.
        0x90 Tabulate "tabulate" Impure { to: Register [Write Adic], arguments: Register [Read Adic] }
        /// `to` = one digit of the first tuple that has no result yet.
        0x91 Digit "digit" Impure { to: Register [Write Adic], table: Register [Read Adic], index: u32 }
        /// Records the last digits of the items of `result` as the result of that first tuple.
        0x92 Record "record" Impure { table: Register [Read Adic], result: Register [Read Adic] }
        /// `to` = the number or the list that a filled table describes.
        0x93 Assemble "assemble" Impure { to: Register [Write Adic], table: Register [Read Adic] }

        /// Adds 1 to a counter. Only code compiled for a profile has tally instructions, and other runs ignore them.
        0xF0 Tally "tally" Profile { tally: TallyId }
        /// Adds `cell * factor + amount`, wrapped and unsigned, to a counter.
        0xF1 TallyCell "tally_cell" Profile { tally: TallyId, cell: Cell [Read], factor: Bits, amount: Bits }
        /// Adds `times` such terms, each `increment` more than the previous one before wrapping.
        0xF2 TallySeries "tally_series" Profile { tally: TallyId, times: Register [Read Int], cell: Cell [Read], factor: Bits, amount: Bits, increment: Bits }
        /// Records a cell's position on the tape, for `tally_travel`.
        0xF3 TallyFrom "tally_from" Profile { cell: Cell [Read] }
        /// Adds the number of moves by `stride` from the recorded position to this cell.
        0xF4 TallyTravel "tally_travel" Profile { tally: TallyId, cell: Cell [Read], stride: Stride }
        /// Adds 1 to a counter if whether `key` is 0 agrees with `is_zero`.
        0xF5 TallyIf "tally_if" Profile { tally: TallyId, key: Register [Read Int], is_zero: bool }
    }
}

instructions! {
    /// The condition of a branch.
    pub enum Test (max_written_registers = 0) {
        /// The cell's value is exactly `sentinel`.
        0x00 CellIs "cell_is" ReadOnly { cell: Cell [Read], sentinel: Sentinel }
        /// All cells within `reach` of the pointer exist.
        0x01 Within "within" ReadOnly { reach: Reach }
        /// The dispatcher launches an arrow, and no dash destroys it.
        0x02 Launch "launch" Dispatcher { arrow: ArrowId, side: WrittenSide, effect: Effect }
        /// `value` is 0.
        0x03 IsZero "is_zero" Pure { value: Register [Read Int] }
        /// `value` is `constant`.
        0x04 Is "is" Pure { value: Register [Read Int], constant: i64 }
        /// `left` is `right`.
        0x05 Equal "equal" Pure { left: Register [Read Int], right: Register [Read Int] }
        /// The quotient of `left` and `right` is 0.
        0x06 Below "below" Pure { left: Register [Read Int], right: Register [Read Int] }
        /// The quotient of `value` and a constant is 0.
        0x07 BelowBy "below_by" Pure { value: Register [Read Int], divisor: Divisor }
        /// `value` has none of the bits of `mask`.
        0x08 Masked "masked" Pure { value: Register [Read Int], mask: u64 }
        /// The two numbers compare equal.
        0x09 Same "same" ReadOnly { left: Register [Read Adic], right: Register [Read Adic] }
        /// `value` compares equal to `constant`.
        0x0A SameAs "same_as" ReadOnly { value: Register [Read Adic], constant: Small }
        /// `list` is endless, and unchanged since a digitwise call made it.
        0x0B IsAsMade "is_as_made" ReadOnly { list: Register [Read Adic] }
        /// `list`, for which `is_as_made` holds, has `value` as a member.
        0x0C HasMember "has_member" ReadOnly { list: Register [Read Adic], value: Register [Read Adic] }
        /// Every tuple of the table has its result.
        0x0D IsFilled "is_filled" ReadOnly { table: Register [Read Adic] }
        /// `left` is less than `right`.
        0x0E IsLess "is_less" Pure { left: Register [Read Int], right: Register [Read Int] }
    }
}

impl Op {
    /// Whether the instruction only updates a profile's counters.
    pub fn is_for_profile(self) -> bool {
        self.effects() == EffectClass::Profile
    }

    /// The function that the instruction calls.
    #[inline]
    pub fn callee(self) -> Option<FunctionId> {
        self.find_operand(
            |operand| if let OperandMut::Function(&mut id) = operand { Some(id) } else { None },
        )
    }

    /// The global that the instruction reads or writes.
    #[inline]
    pub fn global(self) -> Option<Global> {
        self.find_operand(
            |operand| if let OperandMut::Global(&mut id) = operand { Some(id) } else { None },
        )
    }

    /// The counter that the instruction adds to.
    pub fn tally(self) -> Option<TallyId> {
        self.find_operand(
            |operand| if let OperandMut::Tally(&mut id) = operand { Some(id) } else { None },
        )
    }

    /// Makes the instruction add to another counter, if it adds to one.
    pub fn set_tally(&mut self, tally: TallyId) {
        self.operands_mut(|operand| {
            if let OperandMut::Tally(id) = operand {
                *id = tally;
            }
        });
    }

    #[inline]
    fn find_operand<T>(mut self, select: impl Fn(OperandMut<'_>) -> Option<T>) -> Option<T> {
        let mut found = None;
        self.operands_mut(|operand| found = select(operand).or(found.take()));
        found
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::{Debug, Display};
    use std::str::FromStr;

    use super::*;
    use crate::bytecode::wire::{Reader, Wire};
    use crate::bytecode::{Access, ParseInstructionError, Row};

    /// Instructions of one row, decoded from operand bytes with a spread of values.
    fn samples<T: Wire>(row: &Row) -> Vec<T> {
        let bytes = [0, 1, 2, 3, 5, 19, 64, 127];
        let pairs = bytes.into_iter().flat_map(|first| bytes.map(|second| [first, second]));
        let decode =
            |pair: [u8; 2]| Reader(&[&[row.opcode], &*pair.repeat(4)].concat()).read().ok();
        let samples: Vec<T> = pairs.filter_map(decode).collect();
        assert!(!samples.is_empty(), "no sample of `{}` decodes", row.mnemonic);
        samples
    }

    fn assert_round_trips<T>(table: &[Row])
    where
        T: Wire + Display + Debug + PartialEq + FromStr<Err = ParseInstructionError>,
    {
        for instruction in table.iter().flat_map(samples::<T>) {
            assert_eq!(instruction.to_string().parse(), Ok(instruction));
        }
    }

    #[test]
    fn every_row_parses_from_its_own_text() {
        assert_round_trips::<Op>(Op::TABLE);
        assert_round_trips::<Test>(Test::TABLE);
    }

    #[test]
    fn parse_errors_name_the_operand() {
        let error = |text: &str| text.parse::<Op>().unwrap_err().to_string();
        assert_eq!(error("frob r0"), "unknown mnemonic `frob`");
        assert_eq!(error("copy r0"), "`copy` takes 2 operand(s), but has 1");
        assert_eq!(error("copy r0, g1"), "operand `from` must be of type Register, but is `g1`");
    }

    #[test]
    fn operands_out_of_range_do_not_parse() {
        let texts = ["add [32768], 1", "scan 0, 0", "retype U65", "blank r0, 20 levels"];
        for text in texts.into_iter().chain(["lookup_at r0, r1, <0<", "modulo_by r0, r1, 1"]) {
            assert!(matches!(text.parse::<Op>(), Err(ParseInstructionError::BadOperand { .. })));
        }
    }

    /// The compiler relies on these, and the table's syntax cannot enforce them.
    #[test]
    fn rows_agree_with_their_effect_classes() {
        for row in Op::TABLE {
            let count = |kind| row.operands.iter().filter(|(_, found)| *found == kind).count();
            let op: Op = samples(row)[0];
            let mut writes_cell = false;
            op.cells(|_, access| writes_cell |= access.writes());
            let has_state = count("Cell") + count("Global") > 0;
            assert!(row.opcode >= 0x10, "{op}");
            assert!(count("Global") + count("FunctionId") <= 1, "{op}");
            assert_eq!(count("FunctionId"), usize::from(row.effects == EffectClass::Call), "{op}");
            assert!(!(row.effects.is_repeatable() && has_state), "{op}");
            assert!(!(row.effects.is_removable() && writes_cell), "{op}");
        }
        for row in Test::TABLE {
            samples::<Test>(row)[0].operands_mut(|operand| {
                let is_read = matches!(
                    operand,
                    OperandMut::Register(_, Access::Read, _) | OperandMut::Cell(_, Access::Read)
                );
                assert!(is_read, "`{}` may only read registers and cells", row.mnemonic);
            });
        }
    }
}
