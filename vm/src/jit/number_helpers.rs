//! The helpers for Asic's numbers and lists, through which machine code does its slow operations
//! with no side exit.
//!
//! They may allocate and poll the host. They return [`FAILED`] when a collection is due, and the
//! driver then runs the instruction. On an error they also leave the reason in the machine.

use std::panic::{self, AssertUnwindSafe};

use super::helpers::FAILED;
use crate::adic::{Mark, Operator, SmallTable, Unary, Value};
use crate::bytecode::NumeralId;
use crate::host::Halt;
use crate::machine::abi::jit_abi;
use crate::machine::osr::HelperFailure;
use crate::machine::{Machine, NumberCall};

/// Helpers use no fuel, so they poll the host after this many calls.
const CALLS_PER_POLL: i32 = 1 << 15;

/// The address of a helper.
type Helper = *const ();

/// Two results, which are returned in registers.
#[repr(C)]
pub(super) struct Pair(u64, u64);

impl Pair {
    fn of(items: Option<&[Value]>) -> Self {
        let items = items.unwrap_or_default();
        Self(items.as_ptr().expose_provenance() as u64, items.len() as u64)
    }
}

/// Like a helper, but with the call as an argument.
///
/// # Safety
/// The machine's invariants must hold, as they do whenever machine code runs.
#[inline(never)]
unsafe fn call(machine: &mut Machine, call: NumberCall, first: u64, second: u64) -> u64 {
    if machine.numbers.wants_collection() {
        return FAILED;
    }
    // SAFETY: the environment is valid while machine code runs, and nothing else uses it meanwhile.
    let env = unsafe { &mut *machine.jit.environment };
    let work = || {
        if machine.jit.calls_left < 0 {
            machine.jit.calls_left = CALLS_PER_POLL;
            machine.io.flush(env.host)?;
            env.host.poll()?;
        }
        machine.call_number(call, [Value(first), Value(second)], env)
    };
    machine.jit.failure = match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(result)) => return result.0,
        // The driver collects and tries again.
        Ok(Err(Halt::MemoryLimit)) => None,
        Ok(Err(halt)) => Some(HelperFailure::Halt(halt)),
        Err(payload) => Some(HelperFailure::Panic(payload)),
    };
    FAILED
}

/// The address of a helper for one call. `$fast` may give the result with no set-up.
macro_rules! helper {
    ($call:expr) => {
        helper!($call, |_, _, _| None)
    };
    ($call:expr, |$objects:pat_param, $first:pat_param, $second:pat_param| $fast:expr) => {{
        jit_abi! {
            unsafe fn helper(machine: &mut Machine, first: u64, second: u64) -> u64 {
                machine.jit.calls_left -= 1;
                let is_ready = machine.jit.calls_left >= 0 && !machine.numbers.wants_collection();
                let ($objects, $first, $second) =
                    (&mut machine.numbers.objects, Value(first), Value(second));
                let fast: Option<Value> = if is_ready { $fast } else { None };
                // SAFETY: only machine code calls this.
                fast.map_or_else(|| unsafe { call(machine, $call, first, second) }, |result| result.0)
            }
        }
        helper as Helper
    }};
}

/// Each operator has a helper of its own, in which the word-sized arithmetic is specialised.
macro_rules! operators {
    ($operator:expr; $($name:ident),*) => {
        match $operator {
            $(Operator::$name => helper!(NumberCall::Operate(Operator::$name), |objects, left, right| {
                objects.try_operate(Operator::$name, left, right)
            }),)*
        }
    };
}

macro_rules! unaries {
    ($unary:expr; $($name:ident),*) => {
        match $unary {
            $(Unary::$name => helper!(NumberCall::Apply(Unary::$name), |objects, from, _| {
                objects.try_apply(Unary::$name, from)
            }),)*
        }
    };
}

/// The helper takes the machine and the call's two words. For a numeral or a digit, the second is
/// its index.
pub(super) fn helper_for(number_call: NumberCall) -> Helper {
    match number_call {
        NumberCall::Operate(operator) => {
            operators!(operator; Add, Subtract, Multiply, Divide, Remainder, Power, And, Or, FloorDivide)
        }
        NumberCall::Apply(unary) => {
            unaries!(unary; Negate, TimesI, TimesE, TimesPi, ComplexAbsolute, AdicAbsolute)
        }
        NumberCall::Numeral(_) => numeral as Helper,
        NumberCall::Digit(_) => digit as Helper,
        NumberCall::Read => helper!(NumberCall::Read),
        NumberCall::Write => helper!(NumberCall::Write),
        NumberCall::Item => helper!(NumberCall::Item, |objects, list, position| {
            objects.stored_item(list, position.0 as i64)
        }),
        NumberCall::Append => {
            helper!(NumberCall::Append, |objects, list, more| objects.try_append(list, more))
        }
        NumberCall::Mark(Mark::Open) => helper!(NumberCall::Mark(Mark::Open)),
        NumberCall::Mark(Mark::Close) => helper!(NumberCall::Mark(Mark::Close)),
        NumberCall::Mark(Mark::Finish) => {
            helper!(NumberCall::Mark(Mark::Finish), |objects, list, _| objects.try_finish(list))
        }
        NumberCall::Defer => helper!(NumberCall::Defer),
        NumberCall::CheckArgument => helper!(NumberCall::CheckArgument),
        NumberCall::Tabulate => {
            helper!(NumberCall::Tabulate, |objects, arguments, _| objects.try_tabulate(arguments))
        }
        NumberCall::Record => helper!(NumberCall::Record, |objects, table, result| {
            objects.try_record(table, result).map(|()| Value::ZERO)
        }),
        NumberCall::Assemble => {
            helper!(NumberCall::Assemble, |objects, table, _| objects.try_assemble(table))
        }
        NumberCall::Same => helper!(NumberCall::Same, |objects, left, right| {
            objects.try_equal(left, right).map(|is_equal| Value(is_equal.into()))
        }),
        NumberCall::IsAsMade => helper!(NumberCall::IsAsMade),
        NumberCall::HasMember => helper!(NumberCall::HasMember),
        NumberCall::IsFilled => helper!(NumberCall::IsFilled),
    }
}

jit_abi! {
    /// In a profile, machine code calls what [`helper_for`] gives through this, which charges its costs.
    ///
    /// # Safety
    /// Only machine code may call it.
    pub(super) unsafe fn metered(
        machine: &mut Machine,
        helper: jit_abi!(unsafe fn(&mut Machine, u64, u64) -> u64),
        first: u64,
        second: u64,
    ) -> u64 {
        let before = machine.read_meter();
        // SAFETY: the caller's contract is passed on.
        let result = unsafe { helper(machine, first, second) };
        machine.charge_helper_since(before);
        result
    }

    /// # Safety
    /// Only machine code may call it.
    unsafe fn numeral(machine: &mut Machine, _: u64, index: u64) -> u64 {
        match machine.numbers.numerals.get(index as usize) {
            Some(Some(value)) => value.0,
            // SAFETY: the caller's contract is passed on.
            _ => unsafe { call(machine, NumberCall::Numeral(NumeralId(index as u32)), 0, 0) },
        }
    }

    /// # Safety
    /// Only machine code may call it.
    unsafe fn digit(machine: &mut Machine, table: u64, index: u64) -> u64 {
        // SAFETY: the caller's contract is passed on.
        unsafe { call(machine, NumberCall::Digit(index as u32), table, 0) }
    }
}

/// The operators on small integers that have no inline code. It fails unless the result is small.
pub(super) fn small_operator(operator: Operator) -> Helper {
    macro_rules! small {
        ($($name:ident),*) => {
            match operator {
                $(Operator::$name => {
                    jit_abi! {
                        fn helper(_: &mut Machine, left: u64, right: u64) -> u64 {
                            let smalls = Value(left).small().zip(Value(right).small());
                            let result = smalls.and_then(|(left, right)| left.operate(Operator::$name, right));
                            result.map_or(FAILED, |result| Value::of(result).0)
                        }
                    }
                    helper as Helper
                })*
            }
        };
    }
    small!(Add, Subtract, Multiply, Divide, Remainder, Power, And, Or, FloorDivide)
}

jit_abi! {
    /// It never fails.
    pub(super) fn length(machine: &mut Machine, list: u64) -> u64 {
        machine.numbers.objects.length(Value(list)) as u64
    }

    /// The address and the number of a list's items, or 0 for the number if they are not stored.
    pub(super) fn stored_items(machine: &mut Machine, list: u64) -> Pair {
        Pair::of(machine.numbers.objects.stored_items(Value(list)))
    }

    /// Likewise, but only those before the first that is not narrow.
    pub(super) fn narrow_items(machine: &mut Machine, list: u64) -> Pair {
        Pair::of(machine.numbers.objects.narrow_items(Value(list)))
    }
}

/// The header of a buffer that is full.
pub(super) static FULL_BUFFER: [u64; 2] = [0; 2];

jit_abi! {
    /// The address of the header of an unfinished list's buffer, or else of [`FULL_BUFFER`].
    pub(super) fn open_buffer(machine: &mut Machine, list: u64) -> u64 {
        let header = machine.numbers.objects.open_buffer(Value(list));
        header.map_or(FULL_BUFFER.as_ptr(), |header| header.cast_const().cast()).expose_provenance()
            as u64
    }
}

/// A table that says nothing, and that machine code therefore never writes.
pub(super) static UNKNOWN_TABLE: SmallTable = SmallTable::EMPTY;

jit_abi! {
    /// The address of a small table, or else of [`UNKNOWN_TABLE`].
    pub(super) fn small_table(machine: &mut Machine, table: u64) -> u64 {
        let table = machine.numbers.objects.small_table_address(Value(table));
        table.map_or(&raw const UNKNOWN_TABLE, <*mut _>::cast_const).expose_provenance() as u64
    }
}
