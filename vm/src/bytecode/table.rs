//! The one table of instructions. Encoding, decoding, listing, the verifier's register checks and
//! the table in `docs/bytecode.md` all follow from it.
//!
//! Files hold these numbers for ever: rows may be added, but never changed or removed.
//!
//! After a register come how the instruction uses it and its type; after a cell, how it is used.
//! Registers of type `Any` must all have one type, and so must the instruction's global.

use std::num::NonZeroU64;

use super::declare::instructions;
use super::operand::{
    Bits, Cell, FunctionId, Global, NameId, NumeralId, Reach, Register, Stride, TallyId, WeightsId,
    WrittenSide,
};
use crate::adic::{Mark, Operator, Small, Unary};
use crate::arrows::{ArrowId, CellType, Effect, Sentinel, Side};
use crate::integers::Divisor;
use crate::tree::{Levels, Node, Parent, ParentUse};

instructions! {
    /// An instruction after which the run goes straight on. The IR is made of the same ones.
    pub enum Op {
        /// Runs `function` in a new frame. This is a step.
        0x10 Call "call" { function: FunctionId }
        /// `to = value`
        0x11 Const "const" { to: Register [Write Int], value: i64 }
        /// `to = from`
        0x12 Copy "copy" { to: Register [Write Any], from: Register [Read Any] }
        /// Makes `to` zero, as registers start: 0, no branches, or the first parents.
        0x13 Clear "clear" { to: Register [Write Any] }
        /// `to = global`. Branches become shared.
        0x14 Get "get" { to: Register [Write Any], global: Global }
        /// `to = global`, and the global becomes zero.
        0x15 Take "take" { to: Register [Write Any], global: Global }
        /// `global = from`
        0x16 Put "put" { global: Global, from: Register [Read Any] }
        /// If `flag` is 0, ends the run with the error that variable `name` is not bound.
        0x17 Require "require" { flag: Register [Read Int], name: NameId }
        /// `to = if_zero` if `key` is 0, and `to = otherwise` if not.
        0x18 Select "select" { to: Register [Write Int], key: Register [Read Int], if_zero: Register [Read Int], otherwise: Register [Read Int] }

        /// `to` = the cell's value, modulo 2^64.
        0x20 Load "load" { to: Register [Write Int], cell: Cell [Read] }
        /// `cell = from`
        0x21 Store "store" { cell: Cell [Write], from: Register [Read Int] }
        /// `cell = value`
        0x22 Set "set" { cell: Cell [Write], value: Bits }
        /// `cell += amount`
        0x23 Add "add" { cell: Cell [Update], amount: Bits }
        /// `cell = source * factor + amount`
        0x24 Assign "assign" { cell: Cell [Write], source: Cell [Read], factor: Bits, amount: Bits }
        /// `cell += source * factor`
        0x25 AddScaled "add_scaled" { cell: Cell [Update], source: Cell [Read], factor: Bits }
        /// `cell += left * right * factor`
        0x26 AddProduct "add_product" { cell: Cell [Update], left: Cell [Read], right: Cell [Read], factor: Bits }
        /// Adds cell number `location`, or the last cell if there is no such cell.
        0x27 AddLocated "add_located" { cell: Cell [Update], location: u64 }
        /// Raises the cell to a power; 0^0 is 1.
        0x28 Power "power" { cell: Cell [Update], exponent: u64 }
        /// Divides the cell's value, rounding toward zero.
        0x29 Divide "divide" { cell: Cell [Update], divisor: NonZeroU64 }
        /// Leaves the remainder, with the sign of the cell.
        0x2A Remainder "remainder" { cell: Cell [Update], divisor: NonZeroU64 }
        /// `cell += times * amount`
        0x2B AddTimes "add_times" { cell: Cell [Update], times: Register [Read Int], amount: Bits }
        /// Lowers `passes` to `cell * factor + amount`, wrapped, if that is less. Neither has a sign.
        0x2C Limit "limit" { passes: Register [Update Int], cell: Cell [Read], factor: Bits, amount: Bits }

        /// Moves the pointer right, or left if `by` is negative, stopping at either end.
        0x30 Move "move" { by: i64 }
        /// Moves by `stride` until the current cell holds `until`, wrapped; if need be, for ever.
        0x31 Scan "scan" { stride: Stride, until: Bits }
        /// Makes memory this many cells long, but at least 64.
        0x32 Resize "resize" { cells: u64 }
        /// Gives every cell a new type, and wraps its value to it.
        0x33 Retype "retype" { to: CellType }

        /// Reads a byte or a UTF-8 character, as the cell type says; 0 at the end of input.
        0x38 ReadCharacter "read_character" { to: Register [Write Int] }
        /// Reads a decimal integer, modulo 2^64; 0 at the end of input.
        0x39 ReadInteger "read_integer" { to: Register [Write Int] }
        /// Writes `from` modulo 256 or as a UTF-8 character, as the cell type says.
        0x3A WriteCharacter "write_character" { from: Register [Read Int] }
        /// Writes in decimal the value that `from` would have in a cell.
        0x3B WriteInteger "write_integer" { from: Register [Read Int] }

        /// Tells the dispatcher of launches whose fate the compiler has settled.
        0x40 Count "count" { launches: u32 }
        /// Likewise, of `launches` for each of `passes`, which is read without a sign.
        0x41 CountPasses "count_passes" { passes: Cell [Read], launches: u32 }
        /// `to` = the side that the seed gives the latest launch.
        0x42 RandomSide "random_side" { to: Register [Write Side] }
        /// Destroys those of the next `reach` launches that come from opposite `side`.
        0x43 Dash "dash" { side: Side, reach: u8 }
        /// Likewise for the next ten launches, with the side in a register.
        0x44 DashFrom "dash_from" { side: Register [Read Side] }
        /// Sets the speed of arrows in a battle. Otherwise it does nothing.
        0x45 SetSpeed "set_speed" { pixels: u64 }
        /// Sets how many arrows a battle shows at once. Otherwise it does nothing.
        0x46 SetVisible "set_visible" { arrows: u64 }

        /// `to = from * factor + amount`
        0x50 Linear "linear" { to: Register [Write Int], from: Register [Read Int], factor: i64, amount: i64 }
        /// `to = left + right * factor`
        0x51 Sum "sum" { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int], factor: i64 }
        /// `to = left * right`
        0x52 Product "product" { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int] }
        /// `to = left / right`, rounded toward zero, or 0 if `right` is 0.
        0x53 Quotient "quotient" { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int] }
        /// `to` = what that quotient leaves over.
        0x54 Modulo "modulo" { to: Register [Write Int], left: Register [Read Int], right: Register [Read Int] }
        /// The quotient by a constant.
        0x55 QuotientBy "quotient_by" { to: Register [Write Int], from: Register [Read Int], divisor: Divisor }
        /// What the quotient by a constant leaves over.
        0x56 ModuloBy "modulo_by" { to: Register [Write Int], from: Register [Read Int], divisor: Divisor }
        /// `to` = 0 if `from` is 0, and 1 if not.
        0x57 Truth "truth" { to: Register [Write Int], from: Register [Read Int] }
        /// `to = amount` plus the weights of the bits of `from`'s magnitude, or minus them if it is negative.
        0x58 Weigh "weigh" { to: Register [Write Int], from: Register [Read Int], weights: WeightsId, amount: i64 }

        /// `to` = that many levels of zeros, but at most 19. A negative number is an error.
        0x60 Sprout "sprout" { to: Register [Write Branches], levels: Register [Read Int] }
        /// Likewise, for a constant.
        0x61 Blank "blank" { to: Register [Write Branches], levels: Levels }
        /// `to` = the node at `path`, or `root` if that is 0. A path that leads nowhere is an error.
        0x62 Lookup "lookup" { to: Register [Write Int], root: Register [Read Int], tree: Register [Read Branches], path: Register [Read Int] }
        /// Likewise, for a constant path other than 0.
        0x63 LookupAt "lookup_at" { to: Register [Write Int], tree: Register [Read Branches], node: Node }
        /// `to = tree`, with `value` at `path` unless that is 0. Unless it is shared, `tree` may change too.
        0x64 Update "update" { to: Register [Write Branches], tree: Register [Read Branches], path: Register [Read Int], value: Register [Read Int] }
        /// Likewise, for a constant path other than 0.
        0x65 UpdateAt "update_at" { to: Register [Write Branches], tree: Register [Read Branches], node: Node, value: Register [Read Int] }
        /// Makes `tree` shared: no update of it, or of a later copy of it, can change it.
        0x66 Share "share" { tree: Register [Update Branches] }
        /// `to` = the root of one parent.
        0x68 ParentRoot "parent_root" { to: Register [Write Int], of: Register [Read Parents], which: Parent }
        /// `to` = the branches of one parent, shared.
        0x69 ParentBranches "parent_branches" { to: Register [Write Branches], of: Register [Read Parents], which: Parent }
        /// `to` = the parents of one parent.
        0x6A ParentParents "parent_parents" { to: Register [Write Parents], of: Register [Read Parents], which: Parent }
        /// `to = of`, with one parent replaced by the tree of `root`, `branches` and `parents`.
        0x6B Adopt "adopt" { to: Register [Write Parents], of: Register [Read Parents], which: Parent, root: Register [Read Int], branches: Register [Read Branches], parents: Register [Read Parents] }
        /// Ends the run with an error unless `key` is 0 to 2 for reading a parent, or 3 or 4 for setting one.
        0x6C CheckKey "check_key" { key: Register [Read Int], usage: ParentUse }

        /// Writes `from` in decimal, and a line feed.
        0x70 WriteLine "write_line" { from: Register [Read Int] }
        /// Queues a bit. Eight make a byte of output, the first bit highest.
        0x71 WriteBit "write_bit" { bit: bool }
        /// Queues a sound. A number outside 0 to 57 is an error.
        0x72 Play "play" { sound: Register [Read Int] }
        /// Moves the program's clock on, unless the time is negative.
        0x73 Wait "wait" { milliseconds: Register [Read Int] }
        /// `to` = twelve levels, with the next picture's pixels on the last.
        0x74 ReadPicture "read_picture" { to: Register [Write Branches] }

        /// `to = value`
        0x80 Small "small" { to: Register [Write Adic], value: Small }
        /// `to` = the value of a numeral.
        0x81 Numeral "numeral" { to: Register [Write Adic], numeral: NumeralId }
        /// `to = left operator right`
        0x82 Operate "operate" { to: Register [Write Adic], left: Register [Read Adic], operator: Operator, right: Register [Read Adic] }
        /// Likewise, with a constant on the right.
        0x83 OperateBy "operate_by" { to: Register [Write Adic], left: Register [Read Adic], operator: Operator, right: Small }
        /// `to = unary`, with `from` as x.
        0x84 Apply "apply" { to: Register [Write Adic], unary: Unary, from: Register [Read Adic] }
        /// Reads the next line that is not blank, as a number.
        0x85 ReadNumber "read_number" { to: Register [Write Adic] }
        /// Writes a number, and a line feed.
        0x86 WriteNumber "write_number" { from: Register [Read Adic] }

        /// `to` = how many items `list` has: 1 if it is a number, and -1 if it is endless.
        0x88 Length "length" { to: Register [Write Int], list: Register [Read Adic] }
        /// `to` = one item. Position -1 - n gives a formula for all the members of the fork that n open ones enclose.
        0x89 Item "item" { to: Register [Write Adic], list: Register [Read Adic], position: Register [Read Int] }
        /// Begins a list.
        0x8A Begin "begin" { to: Register [Write Adic] }
        /// `to` = the unfinished `list`, and then all the items of `more`. `list` may change too.
        0x8B Append "append" { to: Register [Write Adic], list: Register [Read Adic], more: Register [Read Adic] }
        /// Likewise, but opens or closes an endless fork there, or finishes the list.
        0x8C Mark "mark" { to: Register [Write Adic], list: Register [Read Adic], mark: Mark }
        /// `to` = a formula for `from`, so that operations on it wait until a member is demanded.
        0x8D Defer "defer" { to: Register [Write Adic], from: Register [Read Adic] }
        /// Ends the run with an error if `value` is a formula.
        0x8E CheckArgument "check_argument" { value: Register [Read Adic] }
        /// Ends the run with the error that a condition cannot be decided.
        0x8F GiveUp "give_up" {}

        /// `to` = a table of the tuples of digits that a digitwise call on these arguments needs.
        0x90 Tabulate "tabulate" { to: Register [Write Adic], arguments: Register [Read Adic] }
        /// `to` = one digit of the first tuple that has no result yet.
        0x91 Digit "digit" { to: Register [Write Adic], table: Register [Read Adic], index: u32 }
        /// Gives that tuple the last digits of the items of `result`.
        0x92 Record "record" { table: Register [Read Adic], result: Register [Read Adic] }
        /// `to` = the number or the list that a filled table describes.
        0x93 Assemble "assemble" { to: Register [Write Adic], table: Register [Read Adic] }

        /// Counts one, for a profile. No file needs this row or the four after it, and `auph run` ignores them.
        0xF0 Tally "tally" { tally: TallyId }
        /// Counts `cell * factor + amount`, wrapped and without a sign.
        0xF1 TallyCell "tally_cell" { tally: TallyId, cell: Cell [Read], factor: Bits, amount: Bits }
        /// Counts `times` such numbers, each `step` more than the last before it is wrapped.
        0xF2 TallySeries "tally_series" { tally: TallyId, times: Register [Read Int], cell: Cell [Read], factor: Bits, amount: Bits, step: Bits }
        /// Notes where a cell is.
        0xF3 TallyFrom "tally_from" { cell: Cell [Read] }
        /// Counts the moves by `stride` from there to this cell.
        0xF4 TallyTravel "tally_travel" { tally: TallyId, cell: Cell [Read], stride: Stride }
    }
}

instructions! {
    /// The question that a conditional jump asks.
    pub enum Test {
        /// The cell's value is exactly `stop`.
        0x00 CellIs "cell_is" { cell: Cell [Read], stop: Sentinel }
        /// All cells within `reach` of the pointer exist.
        0x01 Within "within" { reach: Reach }
        /// The dispatcher launches an arrow, and no dash destroys it.
        0x02 Launch "launch" { arrow: ArrowId, side: WrittenSide, effect: Effect }
        /// `value` is 0.
        0x03 IsZero "is_zero" { value: Register [Read Int] }
        /// `value` is `constant`.
        0x04 Is "is" { value: Register [Read Int], constant: i64 }
        /// `left` is `right`.
        0x05 Equal "equal" { left: Register [Read Int], right: Register [Read Int] }
        /// The quotient of `left` and `right` is 0.
        0x06 Below "below" { left: Register [Read Int], right: Register [Read Int] }
        /// The quotient of `value` and a constant is 0.
        0x07 BelowBy "below_by" { value: Register [Read Int], divisor: Divisor }
        /// `value` has none of the bits of `mask`.
        0x08 Masked "masked" { value: Register [Read Int], mask: u64 }
        /// The two numbers compare equal.
        0x09 Same "same" { left: Register [Read Adic], right: Register [Read Adic] }
        /// Likewise, with a constant.
        0x0A SameAs "same_as" { value: Register [Read Adic], constant: Small }
        /// `list` is endless, and as a digitwise call made it.
        0x0B IsAsMade "is_as_made" { list: Register [Read Adic] }
        /// Such a list has `value` as a member.
        0x0C HasMember "has_member" { list: Register [Read Adic], value: Register [Read Adic] }
        /// Every tuple of the table has its result.
        0x0D IsFilled "is_filled" { table: Register [Read Adic] }
    }
}

impl Op {
    /// The tally that the instruction adds to.
    pub fn tally(&mut self) -> Option<&mut TallyId> {
        match self {
            Self::Tally { tally }
            | Self::TallyCell { tally, .. }
            | Self::TallySeries { tally, .. }
            | Self::TallyTravel { tally, .. } => Some(tally),
            _ => None,
        }
    }

    pub fn is_for_profile(mut self) -> bool {
        self.tally().is_some() || matches!(self, Self::TallyFrom { .. })
    }

    /// The global that the instruction reads or writes.
    pub fn global(&mut self) -> Option<&mut Global> {
        match self {
            Self::Get { global, .. } | Self::Take { global, .. } | Self::Put { global, .. } => {
                Some(global)
            }
            _ => None,
        }
    }
}
