//! Checks the word-sized fast paths against the general code, at the edges of each representation.

use std::ops::ControlFlow;

use dashu_int::IBig;

use super::Calculator;
use crate::adic::exact::{Exact, Real};
use crate::adic::heap::Heap;
use crate::adic::notation::Notation;
use crate::adic::operators::{Operator, RingOp, Unary};
use crate::adic::value::Value;

fn with_calculator(test: impl FnOnce(&mut Calculator<'_>, &[Value])) {
    let (mut heap, mut poll) = (Heap::default(), || ControlFlow::Continue(()));
    let calculator = &mut Calculator::new(&mut heap, 1 << 30, 64, &mut poll);
    let values = edges(calculator);
    test(calculator, &values);
}

/// Integers, fractions and Gaussian integers whose parts are at the limits of an immediate, a
/// small integer, a word and two words, or are multiples of five.
fn edges(calculator: &mut Calculator<'_>) -> Vec<Value> {
    let twos = [25, 29, 62, 63, 127].map(|bits| IBig::ONE << bits);
    let fives = [1, 2, 13, 26, 27, 54].map(|digits| IBig::from(5).pow(digits));
    let magnitudes = twos.iter().chain(&fives).flat_map(|edge| [edge - 1, edge.clone(), edge + 1]);
    let magnitudes: Vec<_> =
        [1, 2, 3, 9, 15, 50].map(IBig::from).into_iter().chain(magnitudes).collect();
    let integers: Vec<_> = magnitudes.iter().flat_map(|it| [it.clone(), -it]).collect();

    let mut numbers = vec![Exact::Integer(IBig::ZERO)];
    for (index, integer) in integers.iter().enumerate() {
        let (cx, real) = (&mut calculator.cx, Exact::Integer(integer.clone()));
        for other in [&integers[index % 7], &integers[(3 * index + 1) % integers.len()]] {
            let fractions = [cx.fraction(integer, other), cx.fraction(other, integer)];
            let fractions = fractions.into_iter().flatten().filter(|it| it.is_adic_integer());
            numbers.extend(fractions.map(Exact::from));
            let imaginary = cx.times_i(&Exact::Integer(other.clone())).unwrap();
            let gaussian = cx.ring(RingOp::Add, &real, &imaginary).unwrap();
            numbers.push(if index % 2 == 0 { cx.times_i(&gaussian).unwrap() } else { gaussian });
        }
        numbers.push(real);
    }
    let mut distinct: Vec<Exact> = Vec::new();
    for number in numbers {
        if !distinct.contains(&number) {
            distinct.push(number);
        }
    }
    distinct.into_iter().map(|number| calculator.store(number)).collect()
}

fn exact(calculator: &Calculator<'_>, value: Value) -> Exact {
    Exact::clone(&calculator.exact(value).expect("it is exact"))
}

#[test]
fn binary_operators_agree_with_the_general_code() {
    use Operator::{Add, And, Divide, Multiply, Or, Power, Remainder, Subtract};
    with_calculator(|calculator, values| {
        for (&left, &right) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
            assert_eq!(calculator.are_equal(left, right), Ok(left == right));
            for operator in [Add, Subtract, Multiply, Divide, Remainder, Power, And, Or] {
                if let Some(fast) = calculator.objects.try_operate(operator, left, right) {
                    let general = calculator.operate_general(operator, left, right).unwrap();
                    let [x, y] = [left, right].map(|it| exact(calculator, it));
                    assert_eq!(
                        exact(calculator, fast),
                        exact(calculator, general),
                        "{x:?} {operator} {y:?}"
                    );
                    assert_eq!(calculator.are_equal(fast, general), Ok(true));
                }
            }
        }
    });
}

#[test]
fn unary_operators_agree_with_the_general_code() {
    with_calculator(|calculator, values| {
        for &value in values {
            let (x, cx) = (exact(calculator, value), &mut calculator.cx);
            let is_unit =
                cx.exact_residue(&x, 1).map(|last| Exact::Integer((!last.is_zero()).into()));
            let expected = [
                (Unary::Negate, cx.negate(&x)),
                (Unary::TimesI, cx.times_i(&x)),
                (Unary::TimesE, cx.times_real(Real::E, &x)),
                (Unary::TimesPi, cx.times_real(Real::Pi, &x)),
                (Unary::ComplexAbsolute, cx.absolute(&x)),
                (Unary::AdicAbsolute, is_unit),
            ];
            for (unary, expected) in expected {
                let result = calculator.apply(unary, value).map(|it| exact(calculator, it));
                assert_eq!(result, expected, "{unary} of {x:?}");
            }
        }
    });
}

#[test]
fn integers_print_as_their_numerals_and_read_back() {
    with_calculator(|calculator, values| {
        for &value in values {
            let Exact::Integer(integer) = exact(calculator, value) else { continue };
            let numeral = calculator.cx.numeral_of((&integer).into()).unwrap().unwrap();
            for notation in [Notation::Macron, Notation::Quote, Notation::Decimal] {
                let mut expected = Vec::new();
                match notation {
                    Notation::Decimal => expected.extend(integer.to_string().bytes()),
                    _ => numeral.write(notation == Notation::Quote, &mut expected),
                }
                let read = calculator.parse(str::from_utf8(&expected).unwrap(), notation).unwrap();
                assert_eq!(calculator.are_equal(read, value), Ok(true));
                expected.push(b'\n');
                assert_eq!(calculator.format_line(value, notation), Ok(expected));
            }
        }
    });
}

#[test]
fn a_remembered_quotient_does_not_outlive_its_operands() {
    let (mut heap, mut poll) = (Heap::default(), || ControlFlow::Continue(()));
    let big = |calculator: &mut Calculator<'_>, exponent| {
        calculator.store_integer(IBig::from(3).pow(exponent))
    };
    let calculator = &mut Calculator::new(&mut heap, 1 << 30, 64, &mut poll);
    let (x, y) = (big(calculator, 400), big(calculator, 100));
    assert_eq!(calculator.operate(Operator::Remainder, x, y), Ok(Value::ZERO));

    heap.collect(|reach| reach(y));
    let calculator = &mut Calculator::new(&mut heap, 1 << 30, 64, &mut poll);
    assert_eq!(big(calculator, 300), x, "the slot is reused");
    let multiple = calculator.operate(Operator::Subtract, x, Value::ZERO).unwrap();
    let quotient = calculator.operate(Operator::Divide, multiple, y).unwrap();
    assert_eq!(exact(calculator, quotient), Exact::Integer(IBig::from(3).pow(200)));
}

/// Modulo 5^n, a base that ends in 1 has an order that divides 5^n, so an integer exponent will do.
#[test]
fn exp_and_log_agree_with_repeated_squaring() {
    with_calculator(|Calculator { cx, .. }, _| {
        for digits in (1..40).chain([56, 57, 64, 300, 700]) {
            for (base, exponent) in [
                (IBig::from(7).pow(900), IBig::from(3).pow(1200)),
                (IBig::ONE, 9.into()),
                (IBig::from(5).pow(20) + 1, IBig::from(5).pow(11)),
            ] {
                let (base, exponent) = (
                    cx.reduce_owned(base, digits).unwrap(),
                    cx.reduce_owned(exponent, digits).unwrap(),
                );
                assert_eq!(
                    cx.limit_of_powers(&base, &exponent, digits),
                    cx.power_modulo(&base, &exponent, digits)
                );
            }
        }
    });
}

#[test]
fn a_root_raised_to_its_degree_is_the_number() {
    with_calculator(|calculator, values| {
        for (index, &value) in values.iter().enumerate() {
            calculator.digits = [1, 2, 27, 28, 64, 500][index % 6];
            let degree = calculator.store_integer([2, 3, 7, (1_u128 << 64) + 1][index % 4].into());
            let exponent = calculator.operate(Operator::Divide, Value::ONE, degree).unwrap();
            if let Ok(root) = calculator.operate(Operator::Power, value, exponent) {
                let power = calculator.operate(Operator::Power, root, degree).unwrap();
                assert_eq!(calculator.are_equal(power, value), Ok(true));
            } else {
                let has_zeros = calculator.valuation(value) != Ok(Some(0));
                assert!(index % 4 == 0 || has_zeros, "a unit has every root of odd degree");
            }
        }
    });
}
