//! The JIT's interface: it plans functions, queues regions for compiling, and owns their code.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use hashbrown::HashMap;

use super::executable::Compiled;
use super::feedback::{Feedback, Observed};
use super::job::{Addresses, CallTable, CodeKey, Job, ModuleInfo, Speculation};
use super::plan::{Plan, RegionId};
use super::tape::{self, SlowPaths};
use super::worker::{Outcome, Worker};
use crate::arrows::TapeShape;
use crate::bytecode::{Address, Code, FunctionId, Verified};
use crate::machine::osr::OsrEntry;
use crate::machine::{CodeMap, Location};
use crate::profile::CodeSymbol;

/// Code is compiled again for each shape of tape, but for no more than this many.
const MAX_SHAPES: usize = 16;
const MAX_CODE_BYTES: u64 = 256 << 20;

/// The compiler that a module goes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tier {
    /// It compiles a whole function at once, on the running thread.
    Tape,
    /// It compiles a region at a time, and takes far longer.
    Cranelift,
}

enum FunctionPlan {
    Whole(SlowPaths),
    Regions(Arc<Plan>),
}

pub(crate) struct Jit<'a> {
    code: &'a Code,
    addresses: Addresses,
    in_background: bool,
    tier: OnceCell<Tier>,
    plans: Vec<Option<FunctionPlan>>,
    feedback: HashMap<FunctionId, Arc<Feedback>>,
    has_wide_items: bool,
    // These three are made on first use, so that a short run pays for none.
    module: Option<Arc<ModuleInfo>>,
    call_tables: HashMap<TapeShape, CallTable>,
    worker: Option<Worker>,
    /// What the tape compiler has made since the driver last asked.
    finished: VecDeque<Outcome>,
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
            tier: OnceCell::new(),
            plans: module.code.functions.iter().map(|_| None).collect(),
            feedback: HashMap::new(),
            has_wide_items: false,
            module: None,
            call_tables: HashMap::new(),
            worker: None,
            finished: VecDeque::new(),
            compiled: Vec::new(),
            bytes_left: max_bytes.min(MAX_CODE_BYTES) as usize,
        }
    }

    pub(crate) fn tier(&self) -> Tier {
        let choose = || if tape::is_tape_code(self.code) { Tier::Tape } else { Tier::Cranelift };
        *self.tier.get_or_init(choose)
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

    /// Does nothing if the function has a plan already.
    pub(crate) fn plan(&mut self, id: FunctionId, map: &CodeMap) {
        let (tier, function) = (self.tier(), &self.code.functions[id.index()]);
        self.plans[id.index()].get_or_insert_with(|| match tier {
            Tier::Tape => FunctionPlan::Whole(SlowPaths::of(&function.instructions)),
            Tier::Cranelift => {
                FunctionPlan::Regions(Arc::new(Plan::new(id, function, map.handlers(id))))
            }
        });
    }

    fn plan_of(&self, function: FunctionId) -> &FunctionPlan {
        self.plans[function.index()].as_ref().expect("the function has been planned")
    }

    /// Plans every function, and returns every location at which machine code could be entered.
    pub(crate) fn all_entries(&mut self, map: &CodeMap) -> Vec<Location> {
        let mut entries = Vec::new();
        for (function, code) in (0..).map(FunctionId).zip(&self.code.functions) {
            self.plan(function, map);
            let addresses = match self.plan_of(function) {
                FunctionPlan::Whole(slow_paths) => {
                    tape::entries(&code.instructions, map.handlers(function), slow_paths)
                }
                FunctionPlan::Regions(plan) => plan.entries().collect(),
            };
            entries.extend(addresses.into_iter().map(|address| Location { function, address }));
        }
        entries
    }

    /// `None` if the function has no plan yet, or the location is in no region.
    pub(crate) fn key(&self, location: Location, shape: TapeShape) -> Option<CodeKey> {
        let Location { function, address } = location;
        let region = match self.plans[function.index()].as_ref()? {
            FunctionPlan::Whole(_) => RegionId::WHOLE_FUNCTION,
            FunctionPlan::Regions(plan) => plan.owner(address)?,
        };
        Some(CodeKey { function, region, shape })
    }

    /// In instructions.
    pub(crate) fn length_of(&self, key: CodeKey) -> usize {
        match self.plan_of(key.function) {
            FunctionPlan::Whole(_) => self.code.functions[key.function.index()].instructions.len(),
            FunctionPlan::Regions(plan) => plan.length_of(key.region),
        }
    }

    /// Whether speculative code leaves out this location, whose function must have a plan.
    pub(crate) fn is_slow(&self, Location { function, address }: Location) -> bool {
        match self.plan_of(function) {
            FunctionPlan::Whole(slow_paths) => slow_paths.contains(address.index()),
            FunctionPlan::Regions(_) => false,
        }
    }

    /// Queues a region for compiling. Returns `false` if there is no room for more code.
    pub(crate) fn submit(&mut self, key: CodeKey, speculation: Speculation, map: &CodeMap) -> bool {
        let is_new_shape = !self.call_tables.contains_key(&key.shape);
        if self.bytes_left == 0 || is_new_shape && self.call_tables.len() == MAX_SHAPES {
            return false;
        }
        let no_code = || self.code.functions.iter().map(|_| AtomicUsize::new(0)).collect();
        let callees = self.call_tables.entry(key.shape).or_insert_with(no_code).clone();
        let counters = self.addresses.counters.map(|it| it.in_function(self.code, key.function));
        let plan = match self.plan_of(key.function) {
            FunctionPlan::Regions(plan) => plan.clone(),
            FunctionPlan::Whole(slow_paths) => {
                let code = tape::compile(&tape::Unit {
                    code: self.code,
                    function: &self.code.functions[key.function.index()],
                    handlers: map.handlers(key.function),
                    slow_paths,
                    shape: key.shape,
                    speculation,
                    callees: &callees,
                    counters,
                });
                self.finished.push_back(code.and_then(|code| Compiled::map(key, code)));
                return true;
            }
        };
        let describe = || Arc::new(ModuleInfo::of(self.code, self.addresses));
        let module = self.module.get_or_insert_with(describe).clone();
        let start = if self.in_background { Worker::background } else { Worker::synchronous };
        self.worker.get_or_insert_with(start).submit(Job {
            key,
            speculation,
            plan,
            feedback: self.feedback.get(&key.function).cloned().unwrap_or_default(),
            has_wide_items: self.has_wide_items,
            module,
            callees,
            counters,
        });
        true
    }

    /// A region that has been compiled, and its entries. They are valid for as long as `self` is.
    pub(crate) fn take_finished(&mut self) -> Option<(CodeKey, Vec<OsrEntry>)> {
        let compiled = loop {
            match self.finished.pop_front().or_else(|| self.worker.as_mut()?.take_result())? {
                Some(compiled) => break compiled,
                None => self.bytes_left = 0,
            }
        };
        let (key, entries) = (compiled.key, compiled.osr_entries());
        if let Some(address) = compiled.call_address() {
            self.set_callee(key, address);
        }
        self.bytes_left = self.bytes_left.saturating_sub(compiled.bytes());
        self.compiled.push(compiled);
        Some((key, entries))
    }

    /// The instruction whose machine code is at that address. Only a profiled run can tell.
    pub(crate) fn locate(&self, program_counter: usize) -> Option<Location> {
        self.compiled.iter().find_map(|compiled| compiled.locate(program_counter))
    }

    pub(crate) fn symbols(&self) -> Vec<CodeSymbol> {
        let symbol = |compiled: &Compiled| {
            let CodeKey { function: id, region, .. } = compiled.key;
            let first = match self.plan_of(id) {
                FunctionPlan::Whole(_) => Address(0),
                FunctionPlan::Regions(plan) => plan.region(region).groups[0],
            };
            let function = &self.code.functions[id.index()];
            CodeSymbol {
                address: compiled.start(),
                bytes: compiled.bytes(),
                function: function.name.clone(),
                span: function.origins[first.index()].span,
            }
        };
        self.compiled.iter().map(symbol).collect()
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
