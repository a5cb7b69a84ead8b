//! Cardinality inference: a flow-insensitive, whole-program analysis of where lists can occur. Code
//! that meets no list needs no forks, and lowers to plain arithmetic.

use hashbrown::HashMap;

use crate::asic::cardinality::{Cardinalities, Cardinality, Subject, of_call_result};
use crate::asic::hir::{Command, Program, StackOp};

/// An edge of the constraint graph: `target` is computed from some other subject.
struct Dependent {
    target: Subject,
    is_digitwise: bool,
    /// An argument of a call line may fork it, but does not give it a value.
    is_argument: bool,
}

/// Variables keep the cardinalities that earlier entries of a REPL session gave them.
pub(super) fn infer(program: &mut Program) {
    let kept = program
        .cardinalities
        .0
        .iter()
        .filter(|(subject, _)| matches!(subject, Subject::Variable(_)));
    let mut worklist: Vec<_> =
        kept.map(|(&subject, &cardinality)| (subject, cardinality)).collect();
    let mut dependents: HashMap<Subject, Vec<Dependent>> = HashMap::new();
    for (function, body) in program.bodies() {
        for (command, _) in &body.commands {
            let targets = match command {
                Command::Assign(targets, _) => {
                    targets.iter().map(|&it| Subject::of(it, function)).collect()
                }
                Command::Evaluate(_) => Vec::from_iter(function.map(Subject::Result)),
                _ => continue,
            };
            let alternatives = command.expressions();
            let has_value = command.callee().is_none();
            for target in targets {
                worklist.extend(has_value.then_some((target, Cardinality::Number)));
                worklist.extend((alternatives.len() > 1).then_some((target, Cardinality::Finite)));
                let mut stack_ops = alternatives.iter().flatten().peekable();
                while let Some(&(stack_op, _)) = stack_ops.next() {
                    let (source, is_digitwise) = match stack_op {
                        StackOp::Read { variable, .. } => (Subject::of(variable, function), false),
                        StackOp::Call(call) => (Subject::Result(call.function), call.is_digitwise),
                        StackOp::BeginList(_) => {
                            worklist.push((target, Cardinality::Finite));
                            continue;
                        }
                        _ => continue,
                    };
                    let is_argument = !has_value && stack_ops.peek().is_some();
                    dependents.entry(source).or_default().push(Dependent {
                        target,
                        is_digitwise,
                        is_argument,
                    });
                }
            }
        }
    }
    program.cardinalities = propagate(worklist, &dependents);
}

fn propagate(
    mut worklist: Vec<(Subject, Cardinality)>,
    dependents: &HashMap<Subject, Vec<Dependent>>,
) -> Cardinalities {
    let mut cardinalities = Cardinalities::default();
    while let Some((subject, cardinality)) = worklist.pop() {
        if cardinality > cardinalities.of(subject) {
            cardinalities.0.insert(subject, cardinality);
            let dependents = dependents.get(&subject).into_iter().flatten();
            let dependents = dependents
                .filter(|dependent| cardinality > Cardinality::Number || !dependent.is_argument);
            worklist.extend(dependents.map(|dependent| {
                (dependent.target, of_call_result(cardinality, dependent.is_digitwise))
            }));
        }
    }
    cardinalities
}
