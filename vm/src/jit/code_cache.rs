//! The JIT's interface: it plans functions, queues regions for compiling, and owns their code.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use hashbrown::HashMap;

use super::backend::Compiled;
use super::feedback::{Feedback, Observed};
use super::job::{Addresses, CallTable, CodeKey, Job, ModuleInfo, Speculation};
use super::plan::Plan;
use super::worker::Worker;
use crate::arrows::TapeShape;
use crate::bytecode::{Address, Code, FunctionId, Verified};
use crate::machine::osr::OsrEntry;
use crate::machine::{CodeMap, Location};

/// Code is compiled again for each shape of tape, but for no more than this many.
const MAX_SHAPES: usize = 16;
const MAX_CODE_BYTES: u64 = 256 << 20;

pub(crate) struct Jit<'a> {
    code: &'a Code,
    addresses: Addresses,
    in_background: bool,
    plans: Vec<Option<Arc<Plan>>>,
    feedback: HashMap<FunctionId, Arc<Feedback>>,
    has_wide_items: bool,
    // These three are made on first use, so that a short run pays for none.
    module: Option<Arc<ModuleInfo>>,
    call_tables: HashMap<TapeShape, CallTable>,
    worker: Option<Worker>,
    /// Kept to the end of the run, even when no entry leads to it any more.
    compiled: Vec<Compiled>,
    bytes_left: usize,
}

impl<'a> Jit<'a> {
    pub(crate) fn new(
        module: &'a Verified,
        addresses: Addresses,
        max_bytes: u64,
        in_background: bool,
    ) -> Self {
        Self {
            code: &module.code,
            addresses,
            in_background,
            plans: vec![None; module.code.functions.len()],
            feedback: HashMap::new(),
            has_wide_items: false,
            module: None,
            call_tables: HashMap::new(),
            worker: None,
            compiled: Vec::new(),
            bytes_left: max_bytes.min(MAX_CODE_BYTES) as usize,
        }
    }

    pub(crate) fn compiled_regions(&self) -> usize {
        self.compiled.len()
    }

    pub(crate) fn record_feedback(&mut self, location: Location, observed: Observed) {
        let feedback = self.feedback.entry(location.function).or_default();
        Arc::make_mut(feedback).record(location.address, observed);
    }

    pub(crate) fn record_wide_items(&mut self) {
        self.has_wide_items = true;
    }

    /// It changes whenever the function's feedback does.
    pub(crate) fn feedback_version(&self, function: FunctionId) -> u32 {
        let own = self.feedback.get(&function).map_or(0, |feedback| feedback.version);
        own + u32::from(self.has_wide_items)
    }

    pub(crate) fn has_plan(&self, function: FunctionId) -> bool {
        self.plans[function.index()].is_some()
    }

    pub(crate) fn plan(&mut self, id: FunctionId, map: &CodeMap) -> Arc<Plan> {
        let new = || Arc::new(Plan::new(id, &self.code.functions[id.index()], map.handlers(id)));
        self.plans[id.index()].get_or_insert_with(new).clone()
    }

    /// Plans every function, and returns every location at which machine code could be entered.
    pub(crate) fn all_entries(&mut self, map: &CodeMap) -> Vec<Location> {
        let mut entries = Vec::new();
        for function in (0..self.plans.len() as u32).map(FunctionId) {
            entries.extend(
                self.plan(function, map).entries().map(|address| Location { function, address }),
            );
        }
        entries
    }

    /// `None` if the function has no plan yet, or the location is in no region.
    pub(crate) fn key(&self, location: Location, shape: TapeShape) -> Option<CodeKey> {
        let Location { function, address } = location;
        let region = self.plans[function.index()].as_ref()?.owner(address)?;
        Some(CodeKey { function, region, shape })
    }

    /// Queues a region for compiling. Returns `false` if there is no room for more code.
    pub(crate) fn submit(&mut self, key: CodeKey, speculation: Speculation) -> bool {
        let is_new_shape = !self.call_tables.contains_key(&key.shape);
        if self.bytes_left == 0 || is_new_shape && self.call_tables.len() == MAX_SHAPES {
            return false;
        }
        let plan = self.plans[key.function.index()].clone().expect("a key comes from a plan");
        let describe = || Arc::new(ModuleInfo::of(self.code, self.addresses));
        let module = self.module.get_or_insert_with(describe).clone();
        let no_code = || self.code.functions.iter().map(|_| AtomicUsize::new(0)).collect();
        let callees = self.call_tables.entry(key.shape).or_insert_with(no_code).clone();
        let start = if self.in_background { Worker::background } else { Worker::synchronous };
        self.worker.get_or_insert_with(start).submit(Job {
            key,
            speculation,
            plan,
            feedback: self.feedback.get(&key.function).cloned().unwrap_or_default(),
            has_wide_items: self.has_wide_items,
            module,
            callees,
        });
        true
    }

    /// A region that has been compiled, and its entries. They are valid for as long as `self` is.
    pub(crate) fn take_finished(&mut self) -> Option<(CodeKey, Vec<OsrEntry>)> {
        let compiled = loop {
            match self.worker.as_mut()?.take_result()? {
                Some(compiled) => break compiled,
                None => self.bytes_left = 0,
            }
        };
        let (key, code) = (compiled.key, compiled.function());
        let entries = (1..).zip(&compiled.translated.entries);
        let entries =
            entries.map(|(index, &at)| OsrEntry { at, shape: key.shape, code, index }).collect();
        if compiled.translated.is_callable {
            self.set_callee(key, code as usize);
        }
        self.bytes_left = self.bytes_left.saturating_sub(compiled.bytes());
        self.compiled.push(compiled);
        Some((key, entries))
    }

    /// Stops other machine code from calling this region.
    pub(crate) fn unlink(&mut self, key: CodeKey) {
        let start = Location { function: key.function, address: Address(0) };
        if self.key(start, key.shape) == Some(key) {
            self.set_callee(key, 0);
        }
    }

    fn set_callee(&self, key: CodeKey, address: usize) {
        if let Some(table) = self.call_tables.get(&key.shape) {
            table[key.function.index()].store(address, Ordering::Relaxed);
        }
    }
}
