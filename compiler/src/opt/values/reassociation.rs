//! Reassociation: flattens each tree of integer sums into terms, combines like terms, and rebuilds
//! it with the fewest operations.
//!
//! Terms that are bit fields of one number, such as `i / 4 % 2`, add up to a weight for each of its
//! bits. That is how Auphics programs turn an index into a path, and it becomes one `weigh`.

use std::mem;

use auph_vm::bytecode::{Op, Pools, Register, Type, WeightsId};
use auph_vm::integers::Weights;
use hashbrown::HashMap;

use super::renaming::rename_definition;
use crate::ir::{Function, SsaFunction, SsaProgram, Statement};

/// With fewer bit fields than this, `weigh` is no faster than the arithmetic.
const MIN_FIELDS: usize = 3;

/// Adds lists to a program's pool of weights, each only once.
struct WeightsPool<'a> {
    lists: &'a mut Vec<Weights>,
    ids: HashMap<Weights, WeightsId>,
}

impl WeightsPool<'_> {
    /// `None` if the pool is full.
    fn add(&mut self, weights: Weights) -> Option<WeightsId> {
        (self.lists.len() < Pools::MAX_WEIGHTS).then(|| {
            *self.ids.entry(weights).or_insert_with_key(|weights| {
                self.lists.push(weights.clone());
                WeightsId(self.lists.len() as u32 - 1)
            })
        })
    }
}

/// The bits `low..high` of a number's magnitude, with its sign.
#[derive(Clone, Copy)]
struct BitField {
    of: Register,
    low: u32,
    high: u32,
}

/// A value and its factor.
type Term = (Register, i64);

pub(super) fn reassociate(program: &mut SsaProgram) {
    let mut pool = WeightsPool { lists: &mut program.pools.weights, ids: HashMap::new() };
    program.functions.iter_mut().for_each(|ssa| reassociate_function(ssa, &mut pool));
}

fn reassociate_function(ssa: &mut SsaFunction, pool: &mut WeightsPool<'_>) {
    let fields = bit_fields(ssa);
    let uses = ssa.use_counts();
    for id in ssa.function.block_ids() {
        let statements = mem::take(&mut ssa.function[id].statements);
        // A sum whose only use is another sum in the same block is flattened into that one.
        let sums = statements.iter().filter(|statement| is_sum(statement.op));
        let by_result: HashMap<_, _> = sums.clone().map(|sum| (sum.written(), sum.op)).collect();
        let mut inner_sums = HashMap::new();
        for sum in sums {
            sum.reads(|read| {
                let inner = by_result.get(&Some(read)).filter(|_| uses[read.index()] == 1);
                inner_sums.extend(inner.map(|&op| (read, op)));
            });
        }

        for statement in statements {
            let ops = match statement.written() {
                Some(to) if inner_sums.contains_key(&to) => Vec::new(),
                Some(to) if is_sum(statement.op) => {
                    let mut sum = Sum::of(statement.op, &inner_sums);
                    sum.weigh_fields(&fields, pool, &mut ssa.function);
                    sum.build(to, &mut ssa.function)
                }
                _ => vec![statement.op],
            };
            ssa.function[id]
                .statements
                .extend(ops.into_iter().map(|op| Statement { op, ..statement }));
        }
    }
}

fn is_sum(op: Op) -> bool {
    matches!(op, Op::Linear { .. } | Op::Sum { .. })
}

/// Each register as a bit field of another, or else as all the bits of itself.
fn bit_fields(ssa: &SsaFunction) -> Vec<BitField> {
    let registers = (0..ssa.function.registers.len() as u32).map(Register);
    let mut fields: Vec<_> = registers.map(|of| BitField { of, low: 0, high: u64::BITS }).collect();
    for statement in ssa.dominators.preorder.iter().flat_map(|&id| &ssa.function[id].statements) {
        if let Op::QuotientBy { to, from, divisor } | Op::ModuloBy { to, from, divisor } =
            statement.op
            && let Some(shift) = divisor.shift()
        {
            let whole = fields[from.index()];
            let cut = whole.high.min(whole.low + shift);
            fields[to.index()] = match statement.op {
                Op::QuotientBy { .. } => BitField { low: cut, ..whole },
                _ => BitField { high: cut, ..whole },
            };
        }
    }
    fields
}

#[derive(Default)]
struct Sum {
    /// Each value appears once, in source order.
    terms: Vec<Term>,
    amount: i64,
    /// The operations emitted so far.
    ops: Vec<Op>,
}

impl Sum {
    fn of(whole: Op, inner_sums: &HashMap<Register, Op>) -> Self {
        let (mut sum, mut indices) = (Self::default(), HashMap::new());
        let mut worklist = Vec::new();
        sum.expand(whole, 1, &mut worklist);
        while let Some((value, factor)) = worklist.pop() {
            if let Some(&inner) = inner_sums.get(&value) {
                sum.expand(inner, factor, &mut worklist);
                continue;
            }
            let index = *indices.entry(value).or_insert_with(|| {
                sum.terms.push((value, 0));
                sum.terms.len() - 1
            });
            sum.terms[index].1 = sum.terms[index].1.wrapping_add(factor);
        }
        sum.terms.retain(|&(_, factor)| factor != 0);
        sum
    }

    /// Adds `scale` times the result of `op`, and puts its operands on the worklist.
    fn expand(&mut self, op: Op, scale: i64, worklist: &mut Vec<Term>) {
        match op {
            Op::Linear { from, factor, amount, .. } => {
                self.amount = self.amount.wrapping_add(amount.wrapping_mul(scale));
                worklist.push((from, factor.wrapping_mul(scale)));
            }
            Op::Sum { left, right, factor, .. } => {
                worklist.extend([(right, factor.wrapping_mul(scale)), (left, scale)]);
            }
            _ => unreachable!("{op} is not a sum"),
        }
    }

    /// Replaces each large enough group of bit fields of one number with a `weigh`.
    fn weigh_fields(
        &mut self,
        fields: &[BitField],
        pool: &mut WeightsPool<'_>,
        function: &mut Function,
    ) {
        if self.terms.len() < MIN_FIELDS {
            return;
        }
        let number = |&(value, _): &Term| fields[value.index()].of;
        let mut terms = self.terms.clone();
        terms.sort_by_key(number);
        let (mut weighed, mut results) = (Vec::new(), Vec::new());
        for group in terms.chunk_by(|first, second| number(first) == number(second)) {
            if group.len() >= MIN_FIELDS
                && let Some(weights) = pool.add(weights_of(group, fields))
            {
                let (to, from) = (function.add_register(Type::Int), number(&group[0]));
                self.ops.push(Op::Weigh { to, from, weights, amount: mem::take(&mut self.amount) });
                weighed.push(from);
                results.push((to, 1));
            }
        }
        self.terms.retain(|term| weighed.binary_search(&number(term)).is_err());
        self.terms.extend(results);
    }

    /// The operations that compute the sum into `result`.
    fn build(mut self, result: Register, function: &mut Function) -> Vec<Op> {
        if self.terms.is_empty() {
            return vec![Op::Const { to: result, value: self.amount }];
        }
        let unscaled = self.terms.iter().position(|&(_, factor)| factor == 1);
        let (mut total, factor) = self.terms.remove(unscaled.unwrap_or(0));
        let mut emit = |op: &dyn Fn(Register, Register) -> Op| {
            let to = function.add_register(Type::Int);
            self.ops.push(op(to, mem::replace(&mut total, to)));
        };
        let amount = self.amount;
        if factor != 1 {
            emit(&|to, from| Op::Linear { to, from, factor, amount });
        }
        for &(right, factor) in &self.terms {
            emit(&|to, left| Op::Sum { to, left, right, factor });
        }
        if factor == 1 && amount != 0 {
            emit(&|to, from| Op::Linear { to, from, factor, amount });
        }
        match self.ops.last_mut() {
            Some(last) => rename_definition(last, |_| result),
            None => self.ops.push(Op::Copy { to: result, from: total }),
        }
        self.ops
    }
}

fn weights_of(terms: &[Term], fields: &[BitField]) -> Weights {
    let mut weights = vec![0_i64; u64::BITS as usize];
    for &(value, factor) in terms {
        let BitField { low, high, .. } = fields[value.index()];
        for (power, weight) in weights[low as usize..high as usize].iter_mut().enumerate() {
            *weight = weight.wrapping_add(factor << power);
        }
    }
    while weights.pop_if(|weight| *weight == 0).is_some() {}
    Weights(weights)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn combines_like_terms_and_constants() {
        assert_rewrites(
            reassociate,
            "f0: main, r0-r3 int
             b0:
               read_integer r0
               linear r1, r0, 2, 1
               sum r2, r1, r0, 1
               linear r3, r2, 1, 4
               write_line r3
               return",
            "f0: main, r0-r4 int
             b0:
               read_integer r0
               linear r3, r0, 3, 5
               write_line r3
               return",
        );
    }

    #[test]
    fn cancels_terms() {
        assert_rewrites(
            reassociate,
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               linear r1, r0, 1, 7
               sum r2, r1, r0, -1
               write_line r2
               return",
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               const r2, 7
               write_line r2
               return",
        );
    }

    #[test]
    fn turns_three_bit_fields_into_a_weigh() {
        assert_rewrites(
            reassociate,
            "f0: main, r0-r7 int
             b0:
               read_integer r0
               modulo_by r1, r0, 2
               quotient_by r2, r0, 2
               modulo_by r3, r2, 2
               quotient_by r4, r0, 4
               modulo_by r5, r4, 2
               sum r6, r1, r3, 10
               sum r7, r6, r5, 100
               write_line r7
               return",
            "f0: main, r0-r8 int
             b0:
               read_integer r0
               modulo_by r1, r0, 2
               quotient_by r2, r0, 2
               modulo_by r3, r2, 2
               quotient_by r4, r0, 4
               modulo_by r5, r4, 2
               weigh r7, r0, w0, 0
               write_line r7
               return
             w0: [1, 10, 100]",
        );
    }

    /// Each sum is rebuilt as it was, which leaves unused registers behind.
    #[test]
    fn does_not_flatten_a_sum_that_has_another_use() {
        assert_rewrites(
            reassociate,
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               linear r1, r0, 2, 1
               linear r2, r1, 3, 0
               write_line r1
               write_line r2
               return",
            "f0: main, r0-r4 int
             b0:
               read_integer r0
               linear r1, r0, 2, 1
               linear r2, r1, 3, 0
               write_line r1
               write_line r2
               return",
        );
    }

    #[test]
    fn leaves_adic_arithmetic() {
        assert_unchanged(
            reassociate,
            "f0: main, r0-r2 adic
             b0:
               read_number r0
               operate_by r1, r0, +, 1
               operate_by r2, r1, +, 1
               return",
        );
    }
}
