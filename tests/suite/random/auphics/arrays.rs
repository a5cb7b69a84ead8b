//! Generates programs that use trees as arrays, and so take them through every change of
//! representation: bursts of updates make them flat, and copies, parents and collections make them
//! pages again.

use fastrand::Rng;

use super::model::{Integer, Program, Statement, Tree};

const ARRAYS: [&str; 4] = ["t", "u", "libcomgt", "libcomit"];
/// A list whose items are arrays.
const LIST: &str = "libcomglist";
/// Counts down with each call.
const FUEL: &str = "libcomgfuel";

pub(super) fn program(seed: u64, size: usize) -> Program {
    let mut rng = Rng::with_seed(seed);
    let levels = rng.u32(4..=12);
    let mut generator = Generator { rng, levels };
    let mut main = vec![assign(FUEL, Tree::boxed(3)), assign(LIST, Tree::boxed(0))];
    main.extend(ARRAYS.map(|name| assign(name, generator.blank())));
    main.extend([3, 4].map(|key| adopt(key, generator.blank())));
    main.extend(generator.statements(size + 4));
    main.extend(ARRAYS.into_iter().flat_map(|name| generator.print_hash(name)));

    let mut library = vec![assign("t", variable("libcomit")), assign("u", generator.blank())];
    library.extend(generator.statements(size / 2));
    library.push(assign("libcomot", variable("t")));
    Program { files: vec![main, library] }
}

struct Generator {
    rng: Rng,
    levels: u32,
}

fn variable(name: &str) -> Tree {
    Tree::Variable(name.to_owned())
}

fn assign(name: &str, tree: Tree) -> Statement {
    Statement::Assign(name.to_owned(), tree)
}

fn root(name: &str) -> Integer {
    variable(name).at(0)
}

fn adopt(key: i64, parent: Tree) -> Statement {
    assign(LIST, Tree::Adopt(Box::new(variable(LIST)), key.into(), Box::new(parent)))
}

/// Runs `body` with `i` from `count` down to 1.
fn repeat(count: i64, mut body: Vec<Statement>) -> Vec<Statement> {
    body.push(assign("i", Tree::boxed(root("i").with('-', 1))));
    vec![assign("i", Tree::boxed(count)), Statement::Block(1.into(), body, root("i"))]
}

impl Generator {
    fn blank(&self) -> Tree {
        Tree::New(i64::from(self.levels).into())
    }

    fn array(&mut self) -> &'static str {
        ARRAYS[self.rng.usize(..ARRAYS.len())]
    }

    fn statements(&mut self, count: usize) -> Vec<Statement> {
        (0..count).flat_map(|_| self.statement()).collect()
    }

    fn statement(&mut self) -> Vec<Statement> {
        let (name, other) = (self.array(), variable(self.array()));
        vec![match self.rng.u32(..16) {
            0..5 => return self.burst(name),
            5 => return self.print_hash(name),
            14 | 15 => return self.window(name),
            6 | 7 => assign(name, other),
            8 => assign(name, self.blank()),
            9 => adopt(self.rng.i64(3..=4), other),
            10 => assign(name, Tree::Parent(Box::new(variable(LIST)), self.rng.i64(1..=2).into())),
            11 => {
                let index = self.rng.i64(0..4096).into();
                assign(name, Tree::Update(Box::new(other), self.path(index), 7.into()))
            }
            _ => {
                let inputs = vec![(other, "t".to_owned())];
                let call = Tree::Call { inputs, library: 1, output: "t".to_owned() };
                let spend = assign(FUEL, Tree::boxed(root(FUEL).with('-', 1)));
                Statement::Block(root(FUEL), vec![spend, assign(name, call)], 0.into())
            }
        }]
    }

    /// About as many updates as it takes to flatten the array, at a path that is carried round the
    /// loop. A burst that stays in one page allocates nothing, so no collection interrupts it.
    fn burst(&mut self, name: &str) -> Vec<Statement> {
        let count = self.rng.i64(1..4) * (20 + (1 << self.levels) / 10);
        let index = match self.rng.bool() {
            true => root("i").with('%', 8),
            false => root("i").with('*', self.rng.i64(1..40)),
        };
        let path = self.path(index);
        let value = variable(self.array()).at(path.clone()).with('+', root("i"));
        let update = Tree::Update(Box::new(variable(name)), root("p"), value);
        let start = if self.rng.bool() { 0.into() } else { path.clone() };
        let mut statements = vec![assign("i", Tree::boxed(3)), assign("p", Tree::boxed(start))];
        statements
            .extend(repeat(count, vec![assign(name, update), assign("p", Tree::boxed(path))]));
        statements
    }

    /// Reads neighbours in a loop, by index and by a path that is carried round. If the array is
    /// updated meanwhile, no iteration may reuse what the last has read.
    fn window(&mut self, name: &str) -> Vec<Statement> {
        let mut rng = self.rng.fork();
        let path_of =
            |index: Integer| Generator { rng: self.rng.clone(), levels: self.levels }.path(index);
        let paths = [root("p"), path_of(root("i")), path_of(root("i").with('+', 1))];
        let add = |sum: Integer, path: &Integer| {
            sum.with('*', 31).with('+', variable(name).at(path.clone()))
        };
        let mut body = vec![assign("h", Tree::boxed(paths.iter().fold(root("h"), add)))];
        if rng.bool() {
            let path = paths[rng.usize(..paths.len())].clone();
            body.push(assign(name, Tree::Update(Box::new(variable(name)), path, root("h"))));
        }
        body.push(assign("p", Tree::boxed(paths[1].clone())));
        let mut statements = vec![assign("h", Tree::boxed(0)), assign("p", Tree::boxed(1))];
        statements.extend(repeat(rng.i64(1..40), body));
        statements.push(Statement::Print(root("h")));
        statements
    }

    fn print_hash(&mut self, name: &str) -> Vec<Statement> {
        let index = root("i").with('*', [1, 1, 37][self.rng.usize(..3)]);
        let hash = root("h").with('*', 31).with('+', variable(name).at(self.path(index)));
        let mut statements = vec![assign("h", Tree::boxed(root(name)))];
        statements.extend(repeat(40, vec![assign("h", Tree::boxed(hash))]));
        statements.push(Statement::Print(root("h")));
        statements
    }

    /// The path of an index in the row of leaves, or now and then in a row of inner nodes.
    fn path(&mut self, index: Integer) -> Integer {
        let length =
            if self.rng.u32(..4) == 0 { self.rng.u32(1..self.levels) } else { self.levels };
        let path = (0..length).fold(Integer::from(0), |path, digit| {
            let bit = index.clone().with('/', 1 << digit).with('%', 2);
            path.with('+', bit.with('+', 1).with('*', 10_i64.pow(digit)))
        });
        // Dividing by 1, as a number that is never negative over itself, hides the index.
        let one = || root(FUEL).with('+', 1);
        if self.rng.u32(..3) == 0 { path.with('/', one().with('/', one())) } else { path }
    }
}
