//! Lowers the HIR to IR. Each file becomes a function.
//!
//! A tree is split into three registers (root, branches and parents), and a variable has a fourth
//! that says whether it is bound. Reading or setting a root therefore needs no instruction, and the
//! parts of a tree that a program does not use are dead code. A shared variable is four globals.

mod debugging;
mod parents;
mod variables;

use auph_vm::bytecode::{FunctionId, NameId, Op, Pools, Register, Test, Type};
use auph_vm::debug::VariableId;
use auph_vm::profile::Event;
use auph_vm::source::Span;
use auph_vm::tree::{Levels, Node};
use hashbrown::HashMap;

use self::variables::{SharedVariables, Variable};
use super::ast::{Command, Operator};
use super::hir::{Program, Script, StackOp};
use crate::front_end::instrumentation::Instrumenter;
use crate::ir::{self, BlockId, Builder, Function, Terminator};

pub(super) fn lower(program: &Program, mut instrumenter: Instrumenter<'_>) -> ir::Program {
    let shared = SharedVariables::of(program);
    debugging::declare_shared(program, &shared, &mut instrumenter);
    let functions = program.scripts.iter().enumerate().map(|(index, script)| {
        instrumenter.begin_function(index);
        Lowerer::function(script, program, &shared, &mut instrumenter)
    });
    let functions = functions.collect();
    let names = program.names.list.clone();
    let pools = Pools { globals: shared.types(), names, ..Pools::default() };
    let mut program = ir::Program { functions, inlined: Vec::new(), pools };
    // That would renumber the globals which the debugger has been told of.
    if !instrumenter.is_for_debugger() {
        program.drop_unused_pools();
    }
    program
}

#[derive(Clone, Copy)]
struct Tree {
    root: Register,
    branches: Register,
    parents: Register,
}

#[derive(Clone, Copy)]
enum Value {
    /// An integer that has not been materialised in a register.
    Constant(i64),
    Integer(Register),
    Tree(Tree),
}

struct Lowerer<'a, 'l> {
    program: &'a Program,
    instrumenter: &'a mut Instrumenter<'l>,
    shared: &'a SharedVariables,
    out: Builder,
    stack: Vec<Value>,
    private: HashMap<NameId, Variable>,
    /// The private variables that a debugger has been told of.
    declared: HashMap<NameId, VariableId>,
    /// For each private variable, the last block in which it is known to be bound.
    bound_in: HashMap<NameId, BlockId>,
    /// For each `@` that is open, the start of its body and the block after its `_`.
    open_blocks: Vec<(BlockId, BlockId)>,
}

impl<'a, 'l> Lowerer<'a, 'l> {
    fn function(
        script: &Script,
        program: &'a Program,
        shared: &'a SharedVariables,
        instrumenter: &'a mut Instrumenter<'l>,
    ) -> Function {
        let first = script.stack_ops.first().map_or(script.end, |&(_, span)| span);
        let mut lowerer = Self {
            program,
            instrumenter,
            shared,
            out: Builder::new(script.name.clone(), first),
            stack: Vec::new(),
            private: HashMap::new(),
            declared: HashMap::new(),
            bound_in: HashMap::new(),
            open_blocks: Vec::new(),
        };
        // The entry block is reserved for initialising private variables as unbound.
        lowerer.out.label();
        script.statements().for_each(|(stack_ops, span)| lowerer.statement(stack_ops, span));
        lowerer.out.origin.span = script.end;
        lowerer.out.emit_optional(lowerer.instrumenter.end_of_function(script.end));
        lowerer.out.end_block(Terminator::Return, BlockId::ENTRY);
        lowerer.out.function
    }

    fn statement(&mut self, stack_ops: &[(StackOp, Span)], statement: Span) {
        self.out.emit_optional(self.instrumenter.tally(statement, || Event::Began));
        let write = match stack_ops.last() {
            Some(&(StackOp::Assign(name) | StackOp::Delete(name), _)) => {
                Some((debugging::write_position(stack_ops), name))
            }
            _ => None,
        };
        for (index, (stack_op, span)) in stack_ops.iter().enumerate() {
            if let Some((_, name)) = write.filter(|&(position, _)| position == index) {
                self.out.origin.span = statement;
                self.announce_write(name);
            }
            self.out.origin.span = *span;
            if index + 1 == stack_ops.len() {
                self.keep_variables(stack_ops);
            }
            if let Some(library) = stack_op.callee() {
                let name = &self.program.scripts[library.index()].name;
                let called = self.instrumenter.tally(*span, || Event::Called(name.as_str().into()));
                self.out.emit_optional(called);
            }
            self.lower_op(stack_op);
        }
    }

    fn lower_op(&mut self, stack_op: &StackOp) {
        let value = match *stack_op {
            StackOp::Constant(value) => Value::Constant(value),
            StackOp::Read(name) => Value::Tree(self.read(name)),
            StackOp::Picture => Value::Tree(self.new_tree(|to| Op::ReadPicture { to })),
            StackOp::Arithmetic(operator) => Value::Integer(self.arithmetic(operator)),
            StackOp::NewTree => Value::Tree(self.blank_tree()),
            StackOp::Lookup => Value::Integer(self.lookup()),
            StackOp::Update => Value::Tree(self.update()),
            StackOp::ReadParent => Value::Tree(self.read_parent()),
            StackOp::SetParent => Value::Tree(self.set_parent()),
            StackOp::Call(ref call) => Value::Tree(self.call(call)),
            StackOp::ParentKey => return,
            StackOp::Assign(name) => {
                let tree = self.pop_tree();
                return self.bind(name, tree);
            }
            StackOp::Delete(name) => return self.unbind(name),
            StackOp::WriteBit(bit) => {
                self.pop();
                return self.out.emit(Op::WriteBit { bit });
            }
            StackOp::Command(command) => return self.command(command),
            StackOp::Run(function) => return self.run(function),
        };
        self.stack.push(value);
    }

    fn run(&mut self, function: FunctionId) {
        self.out.emit(Op::Call { function });
    }

    fn command(&mut self, command: Command) {
        let op = match command {
            Command::Play => Op::Play { sound: self.pop_integer() },
            Command::Wait => Op::Wait { milliseconds: self.pop_integer() },
            Command::Print => Op::WriteLine { from: self.pop_integer() },
            Command::Open => {
                let (body, after) = (self.out.new_block(), self.out.new_block());
                self.open_blocks.push((body, after));
                let terminator = self.pop_condition(body, after);
                return self.out.end_block(terminator, body);
            }
            Command::Close => {
                let (body, after) = self.open_blocks.pop().expect("the checker has paired them");
                let terminator = self.pop_condition(body, after);
                return self.out.end_block(terminator, after);
            }
        };
        self.out.emit(op);
    }

    fn pop_condition(&mut self, body: BlockId, after: BlockId) -> Terminator {
        match self.pop() {
            Value::Constant(value) => Terminator::Jump(if value == 0 { after } else { body }),
            value => {
                let test = Test::IsZero { value: self.in_register(value) };
                Terminator::Branch { test, yes: after, no: body }
            }
        }
    }

    fn arithmetic(&mut self, operator: Operator) -> Register {
        let (right, left) = (self.pop(), self.pop_integer());
        let linear = match (operator, right.constant()) {
            (Operator::Add, Some(amount)) => Some((1, amount)),
            (Operator::Subtract, Some(amount)) => Some((1, amount.wrapping_neg())),
            (Operator::Multiply, Some(factor)) => Some((factor, 0)),
            _ => None,
        };
        if let Some((factor, amount)) = linear {
            return self.out.emit_value(Type::Int, |to| Op::Linear {
                to,
                from: left,
                factor,
                amount,
            });
        }
        let right = self.in_register(right);
        self.out.emit_value(Type::Int, |to| match operator {
            Operator::Add => Op::Sum { to, left, right, factor: 1 },
            Operator::Subtract => Op::Sum { to, left, right, factor: -1 },
            Operator::Multiply => Op::Product { to, left, right },
            Operator::Divide => Op::Quotient { to, left, right },
            Operator::Remainder => Op::Modulo { to, left, right },
        })
    }

    fn blank_tree(&mut self) -> Tree {
        let count = self.pop();
        match count.constant().and_then(Levels::new) {
            Some(Levels::NONE) => self.new_tree(|to| Op::Clear { to }),
            Some(levels) => self.new_tree(|to| Op::Blank { to, levels }),
            None => {
                let levels = self.in_register(count);
                self.new_tree(|to| Op::Sprout { to, levels })
            }
        }
    }

    fn new_tree(&mut self, branches: impl FnOnce(Register) -> Op) -> Tree {
        Tree {
            branches: self.out.emit_value(Type::Branches, branches),
            root: self.out.emit_value(Type::Int, |to| Op::Clear { to }),
            parents: self.out.emit_value(Type::Parents, |to| Op::Clear { to }),
        }
    }

    fn lookup(&mut self) -> Register {
        let (path, Tree { root, branches: tree, .. }) = (self.pop(), self.pop_tree());
        match path.constant().and_then(Node::at) {
            Some(Node::ROOT) => root,
            Some(node) => self.out.emit_value(Type::Int, |to| Op::LookupAt { to, tree, node }),
            None => {
                let path = self.in_register(path);
                self.out.emit_value(Type::Int, |to| Op::Lookup { to, root, tree, path })
            }
        }
    }

    fn update(&mut self) -> Tree {
        let (value, path, old) = (self.pop_integer(), self.pop(), self.pop_tree());
        let tree = old.branches;
        match path.constant().and_then(Node::at) {
            Some(Node::ROOT) => Tree { root: value, ..old },
            Some(node) => {
                let update = |to| Op::UpdateAt { to, tree, node, value };
                Tree { branches: self.out.emit_value(Type::Branches, update), ..old }
            }
            None => {
                let path = self.in_register(path);
                let select = |to| Op::Select { to, key: path, if_zero: value, otherwise: old.root };
                Tree {
                    branches: self.out.emit_value(Type::Branches, |to| Op::Update {
                        to,
                        tree,
                        path,
                        value,
                    }),
                    root: self.out.emit_value(Type::Int, select),
                    ..old
                }
            }
        }
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("each operation has its operands")
    }

    fn pop_integer(&mut self) -> Register {
        let value = self.pop();
        self.in_register(value)
    }

    fn pop_tree(&mut self) -> Tree {
        match self.pop() {
            Value::Tree(tree) => tree,
            _ => unreachable!("the checker requires a tree here"),
        }
    }

    fn in_register(&mut self, integer: Value) -> Register {
        match integer {
            Value::Constant(value) => self.out.emit_value(Type::Int, |to| Op::Const { to, value }),
            Value::Integer(register) => register,
            Value::Tree(_) => unreachable!("the checker requires an integer here"),
        }
    }
}

impl Value {
    fn constant(self) -> Option<i64> {
        match self {
            Self::Constant(value) => Some(value),
            _ => None,
        }
    }
}
