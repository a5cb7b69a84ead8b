//! Saves and restores all that a debugged run can change.

use std::mem;

use super::Debuggee;
use crate::adic;
use crate::arrows::{Dispatcher, TapeImage};
use crate::bytecode::{TallyId, Type};
use crate::driver::roots::RootSet;
use crate::host::Halt;
use crate::machine::stack::StackImage;
use crate::machine::{CodeOffset, Exit, IoState, Location, Machine};
use crate::tree::{self, Image, ImageWriter};

/// The state of a run. It shares nothing with the run that can change.
pub struct Snapshot {
    pc: CodeOffset,
    point: Option<TallyId>,
    progress: Option<Location>,
    time: u64,
    visits: Box<[u64]>,
    steps_left: Option<u64>,
    tape: TapeImage,
    dispatcher: Dispatcher,
    io: IoState,
    stack: StackImage,
    globals: Box<[u64]>,
    numbers: adic::Heap,
    trees: Image,
    /// What the references to trees are in the image, in the order in which the roots are visited.
    tree_roots: Vec<u64>,
    /// The address of the program, of which the state is only valid.
    program: usize,
}

impl Snapshot {
    pub fn time(&self) -> u64 {
        self.time
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        let words = self.visits.len() + self.globals.len() + self.tree_roots.len();
        let data = self.tape.bytes() + self.numbers.held_bytes() + self.trees.bytes();
        size_of::<Self>() + words * size_of::<u64>() + self.stack.bytes() + self.io.bytes() + data
    }
}

impl Debuggee<'_> {
    /// About what the program's data takes now, not counting cells that are zero.
    pub fn data_bytes(&self) -> u64 {
        let Machine { stack, trees, numbers, .. } = self.driver.machine();
        stack.bytes_in_use(0) + trees.bytes_in_use() + numbers.bytes_in_use()
    }

    /// What [`Self::passes`] was when the snapshot was taken.
    pub fn passes_at(&self, snapshot: &Snapshot, point: TallyId) -> u64 {
        let entries = snapshot.visits[self.program.placement(point).block];
        entries - u64::from(self.program.is_ahead(point, snapshot.progress))
    }

    /// Flushes the output too, so that the host's state matches.
    pub fn snapshot(&mut self) -> Result<Snapshot, Halt> {
        if self.are_trees_lost {
            return Err(Halt::MemoryLimit);
        }
        self.driver.flush()?;
        let (mut writer, mut tree_roots) = (ImageWriter::default(), Vec::new());
        // SAFETY: the roots of the tree types are valid references, and the writer ends next.
        self.visit_tree_roots(|root| tree_roots.push(unsafe { writer.add(*root) }));
        let trees = writer.finish();
        let machine = self.driver.machine();
        let running = machine.code_map.group(machine.pc);
        let functions = &self.program.module.code.functions;
        let registers = running.map_or(0, |(id, _)| functions[id.index()].registers.len());
        Ok(Snapshot {
            pc: machine.pc,
            point: self.point,
            progress: self.progress(),
            time: machine.stops.time,
            visits: machine.stops.blocks.iter().map(|block| block.visits).collect(),
            steps_left: self.driver.steps_left,
            tape: machine.tape.image(),
            dispatcher: machine.dispatcher.clone(),
            io: machine.io.state(),
            stack: machine.stack.image(registers),
            globals: machine.globals.clone(),
            numbers: machine.numbers.copy(),
            trees,
            tree_roots,
            program: std::ptr::from_ref(self.program).addr(),
        })
    }

    /// Output that has not been flushed is dropped. After a failure, only another restore helps.
    ///
    /// # Panics
    /// If the snapshot is of another program.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Halt> {
        assert_eq!(snapshot.program, std::ptr::from_ref(self.program).addr());
        self.inspector.forget();
        let collect_every = self.driver.settings.collect_every;
        let machine = self.driver.machine_mut();
        // What can fail comes first, so that the frames always fit the place in the code.
        self.are_trees_lost = true;
        machine.trees = tree::Heap::new(collect_every);
        let restored = snapshot.trees.restore(&mut machine.trees)?;
        machine.tape.restore(&snapshot.tape)?;
        machine.stack.restore(&snapshot.stack)?;

        (machine.pc, machine.stops.time) = (snapshot.pc, snapshot.time);
        for (block, &visits) in machine.stops.blocks.iter_mut().zip(&snapshot.visits) {
            block.visits = visits;
        }
        machine.dispatcher = snapshot.dispatcher.clone();
        machine.io.restore(&snapshot.io);
        machine.globals.copy_from_slice(&snapshot.globals);
        machine.numbers = snapshot.numbers.copy().with_caches_of(mem::take(&mut machine.numbers));
        let mut roots = snapshot.tree_roots.iter();
        self.visit_tree_roots(|root| *root = roots.next().map_or(0, |&it| restored.root(it)));

        (self.driver.steps_left, self.driver.exit) = (snapshot.steps_left, Exit::Yield);
        (self.point, self.is_near_cells, self.are_trees_lost) = (snapshot.point, true, false);
        Ok(())
    }

    fn visit_tree_roots(&mut self, mut visit: impl FnMut(&mut u64)) {
        let driver = &mut self.driver;
        let machine = driver.interpreter.machine_mut();
        let (mut roots, ..) = RootSet::of(machine, &driver.module.code, &driver.liveness);
        roots.visit_all(Type::is_tree, &mut visit);
    }
}
