//! UPL programs as plain data, independent of the compiler's own types.

use std::fmt::Write;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    /// One of `+ - * ^ / % > < #`, with its amount.
    Symbol(char, u64),
    Resize(u64),
    Retype {
        bits: u32,
        signed: bool,
    },
    Speed(u64),
    Input {
        integer: bool,
    },
    Output {
        integer: bool,
    },
    Loop {
        sentinel: i128,
        body: Vec<Call>,
    },
}

/// How an arrow is fired. Sides count clockwise from north.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct CallStyle {
    pub(super) is_dash: bool,
    pub(super) side: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Call {
    pub(super) arrow: usize,
    pub(super) style: CallStyle,
}

#[derive(Debug, Default)]
pub(super) struct Program {
    pub(super) arrows: Vec<Operation>,
    pub(super) quiver: Vec<Call>,
}

impl Program {
    /// Head and Quiver.
    pub(super) fn source(&self) -> (String, String) {
        let mut head = String::new();
        for (id, operation) in self.arrows.iter().enumerate() {
            let text = match operation {
                Operation::Symbol(symbol, amount) => format!("{symbol}{amount}"),
                Operation::Resize(cells) => format!("!N{cells}"),
                Operation::Retype { bits, signed: true } => format!("!S{bits}"),
                Operation::Retype { bits, signed: false } => format!("!U{bits}"),
                Operation::Speed(pixels) => format!("!s{pixels}"),
                Operation::Input { integer } => format!("I({})", u8::from(*integer)),
                Operation::Output { integer } => format!("O({})", u8::from(*integer)),
                Operation::Loop { sentinel, body } => format!("i({sentinel}){}", calls(body)),
            };
            write!(head, "[{id}:{text}]").unwrap();
        }
        (head, calls(&self.quiver))
    }
}

fn calls(calls: &[Call]) -> String {
    let call = |&Call { arrow, style }: &Call| {
        let side = style.side.map_or("", |side| ["n", "e", "s", "w"][side]);
        format!("[{}:{arrow}{side}]", if style.is_dash { '(' } else { '<' })
    };
    calls.iter().map(call).collect()
}

/// A piece of a program, before its arrows have ids.
#[derive(Clone, Debug)]
pub(super) enum Node {
    Simple(Operation),
    Loop {
        sentinel: i128,
        body: Vec<Node>,
    },
    /// Calls one of the loops that have begun so far, which may be one that it is inside.
    Recall(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Sketch {
    /// Initialises the tape. These calls are never destroyed.
    pub(super) prologue: Vec<Node>,
    pub(super) body: Vec<Node>,
    /// Assigned cyclically to the calls in `body`.
    pub(super) styles: Vec<CallStyle>,
    pub(super) numbers: Vec<i8>,
    pub(super) seed: u64,
}

/// The largest tape of any sketch, apart from the very long ones.
const SHOWN_CELLS: usize = 80;

impl Sketch {
    pub(super) fn input(&self) -> Vec<u8> {
        self.numbers.iter().flat_map(|number| format!("{number} ").into_bytes()).collect()
    }

    /// The program, which ends by showing the pointer and the cells at both ends of memory.
    pub(super) fn program(&self) -> Program {
        let plain = [CallStyle { is_dash: false, side: Some(0) }];
        let mut builder = Builder::default();
        let mut quiver = builder.calls(&self.prologue, &plain);
        quiver.extend(builder.calls(&self.body, &self.styles));

        let symbol = |symbol, amount| Node::Simple(Operation::Symbol(symbol, amount));
        let mut epilogue = vec![symbol('+', 0); 10];
        epilogue.push(symbol('+', 101));
        for (home, onward) in [('<', '>'), ('>', '<')] {
            epilogue.push(symbol(home, u64::MAX));
            for _ in 0..SHOWN_CELLS / 2 {
                epilogue
                    .extend([Node::Simple(Operation::Output { integer: true }), symbol(onward, 1)]);
            }
        }
        quiver.extend(builder.calls(&epilogue, &plain));
        Program { arrows: builder.arrows, quiver }
    }
}

#[derive(Default)]
struct Builder {
    arrows: Vec<Operation>,
    loops: Vec<usize>,
    calls_made: usize,
}

impl Builder {
    fn calls(&mut self, nodes: &[Node], styles: &[CallStyle]) -> Vec<Call> {
        let call = |node| {
            let arrow = self.arrow(node, styles)?;
            self.calls_made += 1;
            Some(Call { arrow, style: styles[self.calls_made % styles.len()] })
        };
        nodes.iter().filter_map(call).collect()
    }

    fn arrow(&mut self, node: &Node, styles: &[CallStyle]) -> Option<usize> {
        let id = self.arrows.len();
        match node {
            Node::Recall(back) => self.loops.iter().rev().cycle().nth(*back).copied(),
            Node::Simple(operation) => {
                self.arrows.iter().position(|known| known == operation).or_else(|| {
                    self.arrows.push(operation.clone());
                    Some(id)
                })
            }
            Node::Loop { sentinel, body } => {
                self.arrows.push(Operation::Loop { sentinel: *sentinel, body: Vec::new() });
                self.loops.push(id);
                self.arrows[id] =
                    Operation::Loop { sentinel: *sentinel, body: self.calls(body, styles) };
                Some(id)
            }
        }
    }
}
