//! Recognises Asic's floor division, `(x - (x % y)) ÷ y`, and makes it one operation.
//!
//! That saves a division, and of two long numbers with a short quotient only the top words are
//! read. The operation takes the place of the `%`, which is the only one of the three that can fail.

use auph_vm::adic::{Operator, Small};
use auph_vm::bytecode::{Op, Register};
use hashbrown::HashMap;

use crate::ir::{SsaFunction, Statement};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operand {
    Register(Register),
    Constant(Small),
}

pub(super) fn recognize(ssa: &mut SsaFunction) {
    let uses = ssa.use_counts();
    for block in &mut ssa.function.blocks {
        recognize_in(&mut block.statements, &uses);
    }
}

fn recognize_in(statements: &mut [Statement], uses: &[u32]) {
    // The index of each difference and remainder so far that has only one use.
    let mut definitions = HashMap::new();
    for index in 0..statements.len() {
        let (Op::Operate { to, operator, .. } | Op::OperateBy { to, operator, .. }) =
            statements[index].op
        else {
            continue;
        };
        if matches!(operator, Operator::Subtract | Operator::Remainder) && uses[to.index()] == 1 {
            definitions.insert(to, index);
        }
        let Some(formula) = find_formula(statements, index, &definitions) else { continue };
        let [first, rest @ ..] = formula;
        if let Op::Operate { to: from, operator, .. } | Op::OperateBy { to: from, operator, .. } =
            &mut statements[first].op
        {
            *operator = Operator::FloorDivide;
            let from = *from;
            for index in rest {
                let to = statements[index].written().expect("an operation has a result");
                statements[index].op = Op::Copy { to, from };
            }
        }
    }
}

/// The indices of the `%`, the `-` and the `÷`, if the last is at `division`.
fn find_formula(
    statements: &[Statement],
    division: usize,
    definitions: &HashMap<Register, usize>,
) -> Option<[usize; 3]> {
    let (multiple, divisor) = operands(statements[division].op, Operator::Divide)?;
    let subtraction = *definitions.get(&multiple)?;
    let (dividend, Operand::Register(rest)) =
        operands(statements[subtraction].op, Operator::Subtract)?
    else {
        return None;
    };
    let remainder = *definitions.get(&rest)?;
    (operands(statements[remainder].op, Operator::Remainder)? == (dividend, divisor)).then_some([
        remainder,
        subtraction,
        division,
    ])
}

fn operands(op: Op, wanted: Operator) -> Option<(Register, Operand)> {
    let (left, operator, right) = match op {
        Op::Operate { left, operator, right, .. } => (left, operator, Operand::Register(right)),
        Op::OperateBy { left, operator, right, .. } => (left, operator, Operand::Constant(right)),
        _ => return None,
    };
    (operator == wanted).then_some((left, right))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    const FORMULA: &str = "operate r2, r0, %, r1
        operate r3, r0, -, r2
        operate r4, r3, ÷, r1";

    fn function(body: &str) -> String {
        format!(
            "f0: main, r0-r4 adic
            b0:
              read_number r0
              read_number r1
              {body}
              write_number r4
              return"
        )
    }

    #[test]
    fn makes_the_formula_one_operation() {
        assert_rewrites(
            each_ssa_function(recognize),
            &function(FORMULA),
            &function("operate r2, r0, \\, r1 \n copy r3, r2 \n copy r4, r2"),
        );
    }

    #[test]
    fn takes_a_constant_divisor() {
        assert_rewrites(
            each_ssa_function(recognize),
            &function(
                "operate_by r2, r0, %, 7 \n operate r3, r0, -, r2 \n operate_by r4, r3, ÷, 7",
            ),
            &function("operate_by r2, r0, \\, 7 \n copy r3, r2 \n copy r4, r2"),
        );
    }

    #[test]
    fn leaves_another_formula_and_one_whose_parts_are_used() {
        for (part, changed) in [
            ("r0, %, r1", "r1, %, r1"),
            ("r0, -, r2", "r0, +, r2"),
            ("r3, ÷, r1", "r3, ÷, r0"),
            ("r3, ÷, r1", "r3, ÷, r1 \n write_number r2"),
            ("r3, ÷, r1", "r3, ÷, r1 \n write_number r3"),
        ] {
            let text = function(&FORMULA.replace(part, changed));
            assert_unchanged(each_ssa_function(recognize), &text);
        }
    }
}
