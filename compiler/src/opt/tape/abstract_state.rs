//! What is known of memory at one point of a program, and how each operation changes that.

use auph_vm::arrows::{CellType, MIN_CELLS, Sentinel, power};
use auph_vm::bytecode::{Bits, Cell, Op, Reach, Test};

use super::cell_values::{CellValue, CellValues};
use super::pointer_regions::FARTHEST_CELL;
use super::program_summary::ProgramSummary;

/// No machine has this many cells. Past it, positions are not followed, so they cannot overflow.
const LONGEST_TAPE: u64 = 1 << 60;

#[derive(Clone)]
pub(super) struct AbstractState<'a> {
    pub(super) summary: &'a ProgramSummary,
    cell_type: Option<CellType>,
    /// The index of the last cell.
    last: Option<i64>,
    /// The index of the current cell.
    position: Option<i64>,
    /// The cells that a guard has shown to exist.
    room: Reach,
    values: CellValues,
}

impl<'a> AbstractState<'a> {
    pub(super) fn at_function_entry(summary: &'a ProgramSummary) -> Self {
        let (room, values) = Default::default();
        Self {
            summary,
            cell_type: summary.only_cell_type(),
            last: None,
            position: None,
            room,
            values,
        }
    }

    pub(super) fn at_program_entry(summary: &'a ProgramSummary) -> Self {
        Self {
            cell_type: Some(CellType::INITIAL),
            last: Some(MIN_CELLS as i64 - 1),
            position: Some(0),
            values: CellValues::all_zero(),
            ..Self::at_function_entry(summary)
        }
    }

    /// Keeps only what `other` knows too, and says whether anything was lost. Round a loop, room
    /// that shrinks is dropped at once, rather than a cell at a time.
    pub(super) fn merge(&mut self, other: &Self, is_back_edge: bool) -> bool {
        let narrow = |ours: u16, theirs: u16| match theirs < ours && is_back_edge {
            true => 0,
            false => ours.min(theirs),
        };
        let room = Reach {
            left: narrow(self.room.left, other.room.left),
            right: narrow(self.room.right, other.room.right),
        };
        let cell_type = self.cell_type.filter(|_| self.cell_type == other.cell_type);
        let last = self.last.filter(|_| self.last == other.last);
        let position = self.position.filter(|_| self.position == other.position);
        let mut values = self.values.common(&other.values, cell_type.is_some());
        if position.is_none() {
            values.forget_others();
        }
        let changed = (cell_type, last, position, room, &values)
            != (self.cell_type, self.last, self.position, self.room, &self.values);
        *self = Self { summary: self.summary, cell_type, last, position, room, values };
        changed
    }

    /// The answer to a test, if it is known.
    pub(super) fn decide(&self, test: Test) -> Option<bool> {
        match test {
            Test::CellIs { cell, stop } => match (self.values.get(cell.0.into()), self.cell_type) {
                (_, Some(cell_type)) if !cell_type.holds(stop) => Some(false),
                (CellValue::Is(bits), Some(cell_type)) => {
                    Some(cell_type.value(bits) == stop.value())
                }
                (CellValue::Is(bits), None) => self.summary.compare(bits, stop),
                (CellValue::NonZero, _) if stop == Sentinel::ZERO => Some(false),
                _ => None,
            },
            Test::Within { reach } => {
                let (left, right) = (-i64::from(reach.left), i64::from(reach.right));
                if self.exists(left) && self.exists(right) {
                    return Some(true);
                }
                let position = self.position?;
                let is_short =
                    position + left < 0 || self.last.is_some_and(|last| position + right > last);
                is_short.then_some(false)
            }
            _ => None,
        }
    }

    /// Takes in what a test's answer shows.
    pub(super) fn assume(&mut self, test: Test, answer: bool) {
        match (test, answer) {
            (Test::CellIs { cell, stop }, true) => self.set(cell, Some(stop.bits())),
            (Test::CellIs { cell, stop: Sentinel::ZERO }, false) if self.bits(cell).is_none() => {
                self.values.set(cell.0.into(), CellValue::NonZero);
            }
            (Test::Within { reach }, true) => {
                self.room.left = self.room.left.max(reach.left);
                self.room.right = self.room.right.max(reach.right);
            }
            _ => {}
        }
    }

    /// Steps over an operation, and gives the simplest that does the same here, if any is needed.
    pub(super) fn apply(&mut self, mut op: Op) -> Option<Op> {
        while let Some(simpler) = self.simpler(op) {
            op = simpler;
        }
        if self.is_idle(op) {
            return None;
        }
        match op {
            Op::Set { cell, value } => self.set(cell, Some(value.0)),
            Op::Move { by } => return self.travel(by),
            Op::Scan { until, .. } => {
                self.lose_pointer();
                self.set(Cell::CURRENT, Some(until.0));
            }
            Op::Resize { cells } => self.resize(cells),
            Op::Retype { to } => self.retype(to),
            Op::Call { .. } if self.summary.calls_reshape => {
                *self = Self::at_function_entry(self.summary)
            }
            Op::Call { .. } => self.lose_pointer(),
            _ => op.cells(|cell, access| {
                if access.writes() {
                    self.set(cell, None);
                }
            }),
        }
        Some(op)
    }

    /// One step of folding what is known into an operation.
    fn simpler(&self, op: Op) -> Option<Op> {
        let set = |cell, bits| Op::Set { cell, value: Bits(bits) };
        let times = |factor: Bits, cell| Some(Bits(factor.0.wrapping_mul(self.bits(cell)?)));
        Some(match op {
            Op::Add { cell, amount } => set(cell, self.bits(cell)?.wrapping_add(amount.0)),
            Op::Assign { cell, source, factor, amount } => {
                set(cell, times(factor, source)?.0.wrapping_add(amount.0))
            }
            Op::AddScaled { cell, source, factor } => match times(factor, source) {
                Some(amount) => Op::Add { cell, amount },
                None => Op::Assign { cell, source, factor, amount: Bits(self.bits(cell)?) },
            },
            Op::AddProduct { cell, left, right, factor } => match times(factor, left) {
                Some(factor) => Op::AddScaled { cell, source: right, factor },
                None => Op::AddScaled { cell, source: left, factor: times(factor, right)? },
            },
            Op::AddLocated { cell, location } => {
                Op::AddScaled { cell, source: self.locate(location)?, factor: Bits(1) }
            }
            Op::Power { cell, exponent } => set(cell, power(self.bits(cell)?, exponent)),
            Op::Divide { cell, divisor } => {
                set(cell, self.cell_type?.divide(self.bits(cell)?, divisor))
            }
            Op::Remainder { cell, divisor } => {
                set(cell, self.cell_type?.remainder(self.bits(cell)?, divisor))
            }
            Op::Load { to, cell } => {
                Op::Const { to, value: self.cell_type?.extend(self.bits(cell)?) as i64 }
            }
            _ => return None,
        })
    }

    fn is_idle(&self, op: Op) -> bool {
        match op {
            Op::Set { cell, value } => self.bits(cell) == Some(self.wrap(value.0)),
            Op::Add { amount: Bits(bits), .. } | Op::AddScaled { factor: Bits(bits), .. } => {
                self.wrap(bits) == 0
            }
            Op::Move { by } => by == 0,
            Op::Scan { until, .. } => self.bits(Cell::CURRENT) == Some(self.wrap(until.0)),
            Op::Retype { to } => self.cell_type == Some(to),
            Op::SetSpeed { .. } | Op::SetVisible { .. } => true,
            _ => false,
        }
    }

    fn wrap(&self, bits: u64) -> u64 {
        self.cell_type.map_or(bits, |cell_type| cell_type.wrap(bits))
    }

    fn bits(&self, cell: Cell) -> Option<u64> {
        match self.values.get(cell.0.into()) {
            CellValue::Is(bits) => Some(bits),
            CellValue::NonZero | CellValue::Unknown => None,
        }
    }

    fn set(&mut self, cell: Cell, bits: Option<u64>) {
        let value = bits.map_or(CellValue::Unknown, |bits| CellValue::Is(self.wrap(bits)));
        self.values.set(cell.0.into(), value);
    }

    /// Whether there is sure to be a cell at `offset` from the pointer.
    fn exists(&self, offset: i64) -> bool {
        let cells = 0..=self.last.unwrap_or(MIN_CELLS as i64 - 1);
        (-i64::from(self.room.left)..=self.room.right.into()).contains(&offset)
            || self.position.is_some_and(|here| cells.contains(&here.saturating_add(offset)))
    }

    /// The cell that `#` reads, if it is known and near.
    fn locate(&self, location: u64) -> Option<Cell> {
        let index = location.min(self.last.map_or(LONGEST_TAPE, |last| last as u64));
        let offset = index as i64 - self.position?;
        (self.exists(offset) && offset.abs() <= FARTHEST_CELL).then_some(Cell(offset as i16))
    }

    fn lose_pointer(&mut self) {
        (self.position, self.room, self.values) = Default::default();
    }

    fn travel(&mut self, by: i64) -> Option<Op> {
        let by = match self.position {
            Some(here) => here.saturating_add(by).clamp(0, self.last.unwrap_or(i64::MAX)) - here,
            None => by,
        };
        if self.exists(by) {
            let room = |cells: i64| cells.clamp(0, u16::MAX.into()) as u16;
            let Reach { left, right } = self.room;
            self.room =
                Reach { left: room(i64::from(left) + by), right: room(i64::from(right) - by) };
            self.position = self.position.map(|here| here + by);
            self.values.shift(by);
            return (by != 0).then_some(Op::Move { by });
        }
        self.lose_pointer();
        // A move as long as the tape finds the end from anywhere. Written at its longest, it will
        // not be folded into offsets behind a guard that could never hold.
        let length = self.last.unwrap_or(LONGEST_TAPE as i64);
        let (position, by) = match by {
            _ if by <= -length => (Some(0), -i64::MAX),
            _ if by >= length => (self.last, i64::MAX),
            _ => (None, by),
        };
        self.position = position;
        Some(Op::Move { by })
    }

    fn resize(&mut self, cells: u64) {
        let last = (cells <= LONGEST_TAPE).then(|| cells.max(MIN_CELLS) as i64 - 1);
        if self.last.zip(last).is_none_or(|(old, new)| new < old) {
            let position = self.position.zip(last).map(|(here, last)| here.min(last));
            self.lose_pointer();
            self.position = position;
        }
        self.last = last;
    }

    fn retype(&mut self, to: CellType) {
        let from = self.cell_type.replace(to);
        self.values.map(|value| match (value, from) {
            (CellValue::Is(0), _) => value,
            (CellValue::Is(bits), Some(from)) => CellValue::Is(to.wrap(from.extend(bits))),
            _ => CellValue::Unknown,
        });
    }
}
