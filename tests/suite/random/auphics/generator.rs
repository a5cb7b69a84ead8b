//! Generates programs that mostly run to their end, and that use the idioms the optimiser looks
//! for.
//!
//! Each variable is meant to hold a tree of a minimum depth, and paths are generated to fit.
//! Occasionally a choice is "wild", and ignores those constraints.

use fastrand::Rng;

use super::model::{Integer, Name, Program, Statement, Tree};

/// Each with the levels that it is meant to have.
const VARIABLES: [(&str, Depth); 13] = [
    ("a", Depth::None),
    ("b", Depth::None),
    ("c", Depth::None),
    ("s", Depth::Shallow),
    ("t", Depth::Deep),
    ("u", Depth::Deep),
    ("libcomix", Depth::None),
    ("libcomit", Depth::Deep),
    ("libcomox", Depth::None),
    ("libcomot", Depth::Deep),
    ("libcomgn", Depth::None),
    ("libcomgs", Depth::Shallow),
    ("libcomgt", Depth::Deep),
];
/// Counts down with each call that may recurse.
const FUEL: &str = "libcomgfuel";
const CONSTANTS: [i64; 12] = [0, 0, 1, 1, -1, 2, 3, 8, 10, -7, 1 << 40, i64::MIN];

/// The number of levels in `Deep` differs from program to program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    None,
    Shallow,
    Deep,
}

pub(super) fn program(seed: u64, size: usize) -> Program {
    let mut rng = Rng::with_seed(seed);
    let (file_count, deep) = (rng.usize(1..5), rng.u32(3..=19));
    let wildness = [u32::MAX, u32::MAX, 2000, 150][rng.usize(..4)];
    let mut generator = Generator { rng, deep, wildness, file_count, file: 0, loops: 0 };
    Program { files: (0..file_count).map(|file| generator.file(file, size)).collect() }
}

struct Generator {
    rng: Rng,
    deep: u32,
    /// One choice in this many is wild.
    wildness: u32,
    file_count: usize,
    file: usize,
    /// How many loops are open.
    loops: usize,
}

fn variable(name: &str) -> Tree {
    Tree::Variable(name.to_owned())
}

fn count_down(name: &str) -> Statement {
    Statement::Assign(name.to_owned(), Tree::boxed(variable(name).at(0).with('-', 1)))
}

impl Generator {
    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn is_wild(&mut self) -> bool {
        self.one_in(self.wildness)
    }

    fn levels(&self, depth: Depth) -> u32 {
        [0, 2, self.deep][depth as usize]
    }

    fn file(&mut self, file: usize, size: usize) -> Vec<Statement> {
        self.file = file;
        let mut statements = Vec::new();
        if file == 0 {
            statements.push(Statement::Assign(FUEL.to_owned(), Tree::boxed(12)));
        }
        for (name, depth) in VARIABLES {
            let is_needed = !name.starts_with("libcom") || file == 0;
            if is_needed && !self.one_in(self.wildness / 20) {
                let tree = Tree::New(i64::from(self.levels(depth)).into());
                let start = Tree::Update(Box::new(tree), 0.into(), self.constant());
                statements.push(Statement::Assign(name.to_owned(), start));
            }
        }
        statements.extend(self.statements(if file == 0 { size } else { size / 2 }));
        for _ in 0..if file == 0 { 6 } else { 1 } {
            statements.push(Statement::Print(self.lookup(1)));
        }
        statements
    }

    fn statements(&mut self, size: usize) -> Vec<Statement> {
        (0..self.rng.usize(size / 2..=size)).flat_map(|_| self.statement(size)).collect()
    }

    fn statement(&mut self, size: usize) -> Vec<Statement> {
        let (name, depth) = VARIABLES[self.rng.usize(..VARIABLES.len())];
        let assign = |tree| Statement::Assign(name.to_owned(), tree);
        vec![match self.rng.u32(..20) {
            _ if self.one_in(self.wildness / 10) => Statement::Delete(name.to_owned()),
            0..4 => assign(self.tree(depth, 3)),
            4..6 => assign(self.named(depth)),
            6..10 => {
                assign(Tree::Update(Box::new(variable(name)), self.path(depth), self.integer(2)))
            }
            10..13 => Statement::Print(self.integer(3)),
            13..15 => Statement::Block(self.condition(), self.statements(size / 2), 0.into()),
            15..17 if self.loops < 3 => return self.counted_loop(size),
            17 if self.file_count > 1 => {
                let library = self.rng.usize(1..self.file_count);
                let call = match self.rng.bool() {
                    true => Statement::Run(library),
                    false => assign(self.call(library, depth, 2)),
                };
                Statement::Block(variable(FUEL).at(0), vec![count_down(FUEL), call], 0.into())
            }
            18 if self.rng.bool() => Statement::Wait(self.integer(1)),
            18 => Statement::Play(self.integer(1).with('%', 29).with('+', 28)),
            _ => Statement::Print(self.lookup(2)),
        }]
    }

    fn counted_loop(&mut self, size: usize) -> Vec<Statement> {
        let counter = ["i", "j", "k"][self.loops];
        let start = Statement::Assign(counter.to_owned(), Tree::boxed(self.rng.i64(1..7)));
        self.loops += 1;
        let mut body = self.statements(size * 2 / 3);
        body.insert(self.rng.usize(..=body.len()), count_down(counter));
        self.loops -= 1;
        let first = if self.rng.bool() { self.condition() } else { 1.into() };
        vec![start, Statement::Block(first, body, variable(counter).at(0))]
    }

    fn condition(&mut self) -> Integer {
        let (left, right) = (self.integer(1), self.integer(1));
        let truth = |value: Integer| value.clone().with('/', value);
        match self.rng.u32(..6) {
            0 => truth(left.with('-', right)),
            1 => Integer::from(1).with('-', truth(left.with('/', right))),
            _ => left.with(['-', '/', '%', '+'][self.rng.usize(..4)], right),
        }
    }

    fn constant(&mut self) -> Integer {
        match self.rng.u32(..8) {
            0 => self.rng.i64(..) >> self.rng.u32(..64),
            1 => 1 << self.rng.u32(..63),
            2 | 3 => self.rng.i64(..i64::MAX) % 20,
            _ => CONSTANTS[self.rng.usize(..CONSTANTS.len())],
        }
        .into()
    }

    fn integer(&mut self, nesting: u32) -> Integer {
        match self.rng.u32(..if nesting == 0 { 5 } else { 14 }) {
            0 | 1 => self.constant(),
            2 if self.loops > 0 => variable(["i", "j", "k"][self.rng.usize(..self.loops)]).at(0),
            2..5 => self.named(Depth::None).at(0),
            5..8 => self.lookup(nesting - 1),
            8 => self.bit_fields(),
            _ => {
                let operator = ['+', '-', '*', '/', '%'][self.rng.usize(..5)];
                self.integer(nesting - 1).with(operator, self.integer(nesting - 1))
            }
        }
    }

    fn bit_fields(&mut self) -> Integer {
        let number = self.integer(0);
        (0..self.rng.u32(2..6)).fold(self.constant(), |sum, _| {
            let field = (0..self.rng.u32(..3)).fold(number.clone(), |field, _| {
                let max = if self.one_in(5) { 63 } else { 5 };
                field.with(['/', '%'][self.rng.usize(..2)], 1 << self.rng.u32(..max))
            });
            sum.with(['+', '-'][self.rng.usize(..2)], field.with('*', self.constant()))
        })
    }

    fn lookup(&mut self, nesting: u32) -> Integer {
        let depth = [Depth::None, Depth::Shallow, Depth::Deep, Depth::Deep][self.rng.usize(..4)];
        self.tree(depth, nesting).at(self.path(depth))
    }

    /// Few paths are used, so that what is written is often read.
    fn path(&mut self, depth: Depth) -> Integer {
        let max = self.levels(depth);
        if self.is_wild() {
            return self.integer(1);
        }
        let length = if self.one_in(4) { self.rng.u32(..=max.min(2)) } else { max };
        let mut first: i64 = (0..length).map(|digit| 10_i64.pow(digit)).sum();
        if length > 3 && self.one_in(3) {
            first += 10_i64.pow(length - 1);
        }
        let index = self.integer(0).with('%', 4).with('+', 4);
        let bit = |index: &Integer, bit: u32| index.clone().with('/', 1 << bit).with('%', 2);
        match self.rng.u32(..5) {
            0 | 1 => (first + i64::from(length > 0 && self.rng.bool())).into(),
            2 => bit(&index, 0).with('*', first),
            _ => (0..length.min(self.rng.u32(1..=4)).min(3)).fold(
                first.into(),
                |path: Integer, digit| {
                    path.with('+', bit(&index, digit).with('*', 10_i64.pow(digit)))
                },
            ),
        }
    }

    fn named(&mut self, depth: Depth) -> Tree {
        loop {
            let (name, has) = VARIABLES[self.rng.usize(..VARIABLES.len())];
            if has == depth || (has > depth && self.one_in(8)) || self.is_wild() {
                return variable(name);
            }
        }
    }

    fn key(&mut self, first: i64, count: i64) -> Integer {
        match self.rng.u32(..4) {
            _ if self.is_wild() => self.integer(0).with('+', 0),
            0 => {
                self.integer(0).with('%', count).with('+', count).with('%', count).with('+', first)
            }
            _ => self.rng.i64(first..first + count).into(),
        }
    }

    fn tree(&mut self, depth: Depth, nesting: u32) -> Tree {
        let inner = |this: &mut Self, depth| Box::new(this.tree(depth, nesting - 1));
        match self.rng.u32(..if nesting == 0 { 6 } else { 18 }) {
            0 if self.is_wild() => Tree::New(self.integer(0)),
            0 if self.deep <= 12 && self.one_in(150) => Tree::Picture,
            0 => Tree::New(i64::from(self.levels(depth)).into()),
            1..6 => self.named(depth),
            6..11 => Tree::Update(inner(self, depth), self.path(depth), self.integer(nesting - 1)),
            11..14 => Tree::Adopt(inner(self, depth), self.key(3, 2), inner(self, Depth::None)),
            14 if depth == Depth::None => Tree::Parent(inner(self, depth), self.key(0, 3)),
            // Setting a parent and reading it back is the only way to know its depth.
            14 | 15 => {
                let key = self.rng.i64(1..=2);
                let child =
                    Tree::Adopt(inner(self, Depth::None), (key + 2).into(), inner(self, depth));
                Tree::Parent(Box::new(child), key.into())
            }
            _ if self.file + 1 < self.file_count => {
                let library = self.rng.usize(self.file + 1..self.file_count);
                self.call(library, depth, nesting - 1)
            }
            _ => self.named(depth),
        }
    }

    fn call(&mut self, library: usize, depth: Depth, nesting: u32) -> Tree {
        let mut inputs: Vec<(Tree, Name)> = Vec::new();
        for (name, depth) in [("x", Depth::None), ("t", Depth::Deep)] {
            if self.rng.bool() {
                inputs.push((self.tree(depth, nesting), name.to_owned()));
            }
        }
        let output = if depth == Depth::None { "x" } else { "t" };
        Tree::Call { inputs, library, output: output.to_owned() }
    }
}
