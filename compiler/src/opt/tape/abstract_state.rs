//! The abstract state of the tape at one program point, and each operation's transfer function.

use auph_vm::arrows::{CellType, MIN_CELLS, Sentinel, power};
use auph_vm::bytecode::{Bits, Cell, Op, Reach, Test};

use super::cell_values::{CellValue, CellValues};
use super::effects::is_opaque_on_tape;
use super::pointer_regions::MAX_CELL_OFFSET;
use super::program_summary::ProgramSummary;

/// Longer than any real tape. Lengths above it are not tracked, so positions cannot overflow.
const MAX_TAPE_LENGTH: u64 = 1 << 60;

/// `None` in a field means unknown.
#[derive(Clone)]
pub(super) struct AbstractState<'a> {
    pub(super) summary: &'a ProgramSummary,
    cell_type: Option<CellType>,
    last_index: Option<i64>,
    /// The index of the current cell.
    position: Option<i64>,
    /// The cells that a guard has shown to exist.
    proven_reach: Reach,
    values: CellValues,
}

impl<'a> AbstractState<'a> {
    pub(super) fn at_function_entry(summary: &'a ProgramSummary) -> Self {
        let (proven_reach, values) = Default::default();
        Self {
            summary,
            cell_type: summary.only_cell_type(),
            last_index: None,
            position: None,
            proven_reach,
            values,
        }
    }

    pub(super) fn at_program_entry(summary: &'a ProgramSummary) -> Self {
        Self {
            cell_type: Some(CellType::INITIAL),
            last_index: Some(MIN_CELLS as i64 - 1),
            position: Some(0),
            values: CellValues::all_zero(),
            ..Self::at_function_entry(summary)
        }
    }

    /// Keeps only what also holds in `other`, and returns whether the state changed. On a back edge
    /// a reach that shrinks is widened straight to zero, so that the fixed point comes quickly.
    pub(super) fn merge(&mut self, other: &Self, is_back_edge: bool) -> bool {
        let narrow = |ours: u16, theirs: u16| match theirs < ours && is_back_edge {
            true => 0,
            false => ours.min(theirs),
        };
        let proven_reach = Reach {
            left: narrow(self.proven_reach.left, other.proven_reach.left),
            right: narrow(self.proven_reach.right, other.proven_reach.right),
        };
        let cell_type = self.cell_type.filter(|_| self.cell_type == other.cell_type);
        let last_index = self.last_index.filter(|_| self.last_index == other.last_index);
        let position = self.position.filter(|_| self.position == other.position);
        let mut changed = (cell_type, last_index, position, proven_reach)
            != (self.cell_type, self.last_index, self.position, self.proven_reach);
        (self.cell_type, self.last_index, self.position, self.proven_reach) =
            (cell_type, last_index, position, proven_reach);
        changed |= self.values.meet(&other.values, cell_type.is_some());
        if position.is_none() && self.values.has_default() {
            self.values.forget_default();
            changed = true;
        }
        changed
    }

    /// The outcome of a test, if it is known.
    pub(super) fn decide(&self, test: Test) -> Option<bool> {
        match test {
            Test::CellIs { cell, sentinel } => {
                match (self.values.get(cell.0.into()), self.cell_type) {
                    (_, Some(cell_type)) if !cell_type.holds(sentinel) => Some(false),
                    (CellValue::Constant(bits), Some(cell_type)) => {
                        Some(cell_type.value(bits) == sentinel.value())
                    }
                    (CellValue::Constant(bits), None) => self.summary.compare(bits, sentinel),
                    (CellValue::NonZero, _) if sentinel == Sentinel::ZERO => Some(false),
                    _ => None,
                }
            }
            Test::Within { reach } => {
                let (left, right) = (-i64::from(reach.left), i64::from(reach.right));
                if self.exists(left) && self.exists(right) {
                    return Some(true);
                }
                let position = self.position?;
                let is_out_of_range = position + left < 0
                    || self.last_index.is_some_and(|last_index| position + right > last_index);
                is_out_of_range.then_some(false)
            }
            _ => None,
        }
    }

    /// Refines the state along the edge on which `test` has this outcome.
    pub(super) fn assume(&mut self, test: Test, outcome: bool) {
        match (test, outcome) {
            (Test::CellIs { cell, sentinel }, true) => self.set(cell, Some(sentinel.bits())),
            (Test::CellIs { cell, sentinel: Sentinel::ZERO }, false)
                if self.bits(cell).is_none() =>
            {
                self.values.set(cell.0.into(), CellValue::NonZero);
            }
            (Test::Within { reach }, true) => {
                self.proven_reach.left = self.proven_reach.left.max(reach.left);
                self.proven_reach.right = self.proven_reach.right.max(reach.right);
            }
            _ => {}
        }
    }

    /// Applies an operation to the state. Returns its simplest equivalent here, or `None` if it has
    /// no effect.
    pub(super) fn apply(&mut self, mut op: Op) -> Option<Op> {
        while let Some(folded) = self.fold_once(op) {
            op = folded;
        }
        if self.is_no_op(op) {
            return None;
        }
        match op {
            Op::Set { cell, value } => self.set(cell, Some(value.0)),
            Op::Move { by } => return self.move_by(by),
            Op::Scan { until, .. } => {
                self.forget_pointer();
                self.set(Cell::CURRENT, Some(until.0));
            }
            Op::Resize { cells } => self.resize(cells),
            Op::Retype { to } => self.retype(to),
            Op::Call { .. } if self.summary.calls_resize_or_retype => {
                *self = Self::at_function_entry(self.summary)
            }
            Op::Call { .. } => self.forget_pointer(),
            _ if is_opaque_on_tape(op) => *self = Self::at_function_entry(self.summary),
            _ => op.cells(|cell, access| {
                if access.writes() {
                    self.set(cell, None);
                }
            }),
        }
        Some(op)
    }

    /// Folds one known operand into the operation, if there is any.
    fn fold_once(&self, op: Op) -> Option<Op> {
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

    fn is_no_op(&self, op: Op) -> bool {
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
            CellValue::Constant(bits) => Some(bits),
            CellValue::NonZero | CellValue::Unknown => None,
        }
    }

    fn set(&mut self, cell: Cell, bits: Option<u64>) {
        let value = bits.map_or(CellValue::Unknown, |bits| CellValue::Constant(self.wrap(bits)));
        self.values.set(cell.0.into(), value);
    }

    /// Whether a cell is known to exist at `offset` from the pointer.
    fn exists(&self, offset: i64) -> bool {
        let cells = 0..=self.last_index.unwrap_or(MIN_CELLS as i64 - 1);
        (-i64::from(self.proven_reach.left)..=self.proven_reach.right.into()).contains(&offset)
            || self.position.is_some_and(|here| cells.contains(&here.saturating_add(offset)))
    }

    /// The offset of the cell that `add_located` reads, if it is known and within range.
    fn locate(&self, location: u64) -> Option<Cell> {
        let index =
            location.min(self.last_index.map_or(MAX_TAPE_LENGTH, |last_index| last_index as u64));
        let offset = index as i64 - self.position?;
        (self.exists(offset) && offset.abs() <= MAX_CELL_OFFSET).then_some(Cell(offset as i16))
    }

    fn forget_pointer(&mut self) {
        (self.position, self.proven_reach) = Default::default();
        self.values.clear();
    }

    fn move_by(&mut self, by: i64) -> Option<Op> {
        let by = match self.position {
            Some(here) if !self.summary.has_fence => {
                here.saturating_add(by).clamp(0, self.last_index.unwrap_or(i64::MAX)) - here
            }
            _ => by,
        };
        if self.exists(by) {
            let clamp = |cells: i64| cells.clamp(0, u16::MAX.into()) as u16;
            let Reach { left, right } = self.proven_reach;
            self.proven_reach =
                Reach { left: clamp(i64::from(left) + by), right: clamp(i64::from(right) - by) };
            self.position = self.position.map(|here| here + by);
            self.values.shift(by);
            return (by != 0).then_some(Op::Move { by });
        }
        self.forget_pointer();
        // A move of at least the tape's length reaches the end from anywhere. Saturating it keeps
        // offset folding from putting it behind a guard that could never hold.
        let length = self.last_index.unwrap_or(MAX_TAPE_LENGTH as i64);
        let (position, by) = match by {
            _ if by <= -length => (Some(0), -i64::MAX),
            _ if by >= length => (self.last_index, i64::MAX),
            _ => (None, by),
        };
        self.position = position;
        Some(Op::Move { by })
    }

    fn resize(&mut self, cells: u64) {
        let last_index = (cells <= MAX_TAPE_LENGTH).then(|| cells.max(MIN_CELLS) as i64 - 1);
        if self.last_index.zip(last_index).is_none_or(|(old, new)| new < old) {
            let position =
                self.position.zip(last_index).map(|(here, last_index)| here.min(last_index));
            self.forget_pointer();
            self.position = position;
        }
        self.last_index = last_index;
    }

    fn retype(&mut self, to: CellType) {
        let from = self.cell_type.replace(to);
        self.values.map(|value| match (value, from) {
            (CellValue::Constant(0), _) => value,
            (CellValue::Constant(bits), Some(from)) => {
                CellValue::Constant(to.wrap(from.extend(bits)))
            }
            _ => CellValue::Unknown,
        });
    }
}
