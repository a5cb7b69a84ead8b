//! A reference evaluator for Auphics: a tree is a map from paths, and every update copies it.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use auph_vm::host::Halt;
use auph_vm::tree::{Levels, ParentUse, PathError};

use super::model::{Integer, Name, Program, Statement, Tree};
use crate::support::counts::{Counts, SiteCounts};
use crate::support::in_process::test_picture;

#[derive(Debug)]
pub(super) enum Abort {
    Halted(Halt),
    OutOfBudget,
}

#[derive(Clone, Default)]
struct Value {
    levels: usize,
    nodes: Rc<BTreeMap<i64, i64>>,
    parents: [Option<Rc<Value>>; 2],
}

type Variables = HashMap<Name, Value>;

/// What the program prints, how it ends, and the counts in each file.
pub(super) fn evaluate(
    program: &Program,
    budget: u64,
) -> (Vec<u8>, Result<(), Abort>, Vec<Counts>) {
    let mut run = Run {
        program,
        budget,
        shared: Variables::new(),
        output: String::new(),
        counter: SiteCounts::default(),
    };
    let end = run.file(0);
    let counts = program.files.iter().map(|file| counts(file, &run.counter)).collect();
    (run.output.into_bytes(), end, counts)
}

fn counts(statements: &[Statement], counter: &SiteCounts) -> Counts {
    let of = |statement: &Statement| match statement {
        Statement::Block(_, body, _) => {
            [vec![counter.of(statement)], counts(body, counter), vec![counter.of(body)]].concat()
        }
        _ => vec![counter.of(statement)],
    };
    statements.iter().flat_map(of).collect()
}

struct Run<'a> {
    program: &'a Program,
    budget: u64,
    shared: Variables,
    output: String,
    counter: SiteCounts,
}

impl Run<'_> {
    fn file(&mut self, number: usize) -> Result<(), Abort> {
        self.statements(&self.program.files[number], &mut Variables::new())
    }

    fn scope<'a>(&'a mut self, name: &str, private: &'a mut Variables) -> &'a mut Variables {
        if name.starts_with("libcom") { &mut self.shared } else { private }
    }

    fn statements(
        &mut self,
        statements: &[Statement],
        private: &mut Variables,
    ) -> Result<(), Abort> {
        self.budget =
            self.budget.checked_sub(statements.len() as u64 + 1).ok_or(Abort::OutOfBudget)?;
        statements.iter().try_for_each(|statement| self.statement(statement, private))
    }

    fn statement(&mut self, statement: &Statement, private: &mut Variables) -> Result<(), Abort> {
        self.counter.began(statement);
        let mut printed = String::new();
        match statement {
            Statement::Assign(name, tree) => {
                let value = self.tree(tree, private)?;
                self.scope(name, private).insert(name.clone(), value);
            }
            Statement::Delete(name) => drop(self.scope(name, private).remove(name)),
            Statement::Print(value) => printed = format!("{}\n", self.integer(value, private)?),
            Statement::Wait(time) => printed = format!("~{};", self.integer(time, private)?.max(0)),
            Statement::Play(sound) => match self.integer(sound, private)? {
                sound @ 0..=57 => printed = format!("!{sound};"),
                other => return Err(Abort::Halted(Halt::NoSuchSound(other))),
            },
            Statement::Run(library) => self.file(*library)?,
            Statement::Block(first, body, again) => {
                let mut condition = first;
                while self.integer(condition, private)? != 0 {
                    self.statements(body, private)?;
                    // The body stands for the `_` after it.
                    self.counter.began(body);
                    condition = again;
                }
            }
        }
        self.output += &printed;
        Ok(())
    }

    fn integer(&mut self, integer: &Integer, private: &mut Variables) -> Result<i64, Abort> {
        Ok(match integer {
            Integer::Constant(value) => *value,
            Integer::Lookup(tree, path) => {
                let (tree, path) = (self.tree(tree, private)?, self.integer(path, private)?);
                check_path(&tree, path)?;
                tree.nodes.get(&path).copied().unwrap_or(0)
            }
            Integer::Operation(left, operator, right) => {
                match (self.integer(left, private)?, operator, self.integer(right, private)?) {
                    (left, '+', right) => left.wrapping_add(right),
                    (left, '-', right) => left.wrapping_sub(right),
                    (left, '*', right) => left.wrapping_mul(right),
                    (_, '/', 0) => 0,
                    (left, '/', right) => left.wrapping_div(right),
                    (left, _, 0) => left,
                    (left, _, right) => left.wrapping_rem(right),
                }
            }
        })
    }

    fn tree(&mut self, tree: &Tree, private: &mut Variables) -> Result<Value, Abort> {
        let bad_key = |key, usage| Err(Abort::Halted(Halt::BadKey(key, usage)));
        match tree {
            Tree::Variable(name) => read(self.scope(name, private), name),
            Tree::Picture => Ok(picture()),
            Tree::New(levels) => match self.integer(levels, private)? {
                levels @ 0.. => Ok(Value { levels: levels.min(19) as usize, ..Value::default() }),
                levels => Err(Abort::Halted(Halt::NegativeLevels(levels))),
            },
            Tree::Update(tree, path, value) => {
                let mut tree = self.tree(tree, private)?;
                let (path, value) = (self.integer(path, private)?, self.integer(value, private)?);
                check_path(&tree, path)?;
                Rc::make_mut(&mut tree.nodes).insert(path, value);
                Ok(tree)
            }
            Tree::Parent(tree, key) => {
                match (self.tree(tree, private)?, self.integer(key, private)?) {
                    (tree, 0) => Ok(tree),
                    (tree, key @ 1..=2) => {
                        Ok(tree.parents[key as usize - 1].as_deref().cloned().unwrap_or_default())
                    }
                    (_, key) => bad_key(key, ParentUse::Reading),
                }
            }
            Tree::Adopt(tree, key, parent) => {
                let (mut tree, key) = (self.tree(tree, private)?, self.integer(key, private)?);
                let parent = self.tree(parent, private)?;
                match key {
                    3 | 4 => tree.parents[key as usize - 3] = Some(Rc::new(parent)),
                    _ => return bad_key(key, ParentUse::Setting),
                }
                Ok(tree)
            }
            Tree::Call { inputs, library, output } => {
                let mut bindings = Variables::new();
                for (tree, name) in inputs {
                    bindings.insert(format!("libcomi{name}"), self.tree(tree, private)?);
                }
                self.call(bindings, *library, format!("libcomo{output}"))
            }
        }
    }

    fn call(&mut self, bindings: Variables, library: usize, output: Name) -> Result<Value, Abort> {
        let before = self.shared.clone();
        self.shared.extend(bindings.clone());
        self.file(library)?;
        let result = read(&self.shared, &output)?;
        let is_put_back = |name: &Name| bindings.contains_key(name) || *name == output;
        self.shared.retain(|name, _| before.contains_key(name));
        self.shared.extend(before.into_iter().filter(|(name, _)| is_put_back(name)));
        Ok(result)
    }
}

fn read(variables: &Variables, name: &Name) -> Result<Value, Abort> {
    variables.get(name).cloned().ok_or_else(|| Abort::Halted(Halt::Unbound(name.clone())))
}

fn check_path(tree: &Value, path: i64) -> Result<(), Abort> {
    let digits = path.to_string();
    let error = match path {
        0 => return Ok(()),
        ..0 => PathError::Negative,
        _ if digits.contains(|digit| digit != '1' && digit != '2') => PathError::BadDigit,
        _ if digits.len() > tree.levels => {
            PathError::TooDeep(Levels::new(tree.levels as i64).unwrap())
        }
        _ => return Ok(()),
    };
    Err(Abort::Halted(Halt::BadPath(path, error)))
}

fn picture() -> Value {
    let path =
        |index: usize| format!("{index:012b}").replace('1', "2").replace('0', "1").parse().unwrap();
    let pixels = test_picture().0.into_iter().flatten().enumerate();
    let nodes = pixels.map(|(index, grey)| (path(index), grey.into())).collect();
    Value { levels: 12, nodes: Rc::new(nodes), ..Value::default() }
}
