//! Compiles on another thread while the run continues, or on this one for `--engine native`.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::backend::Backend;
use super::executable::Compiled;
use super::job::Job;

/// `None` means that no machine code can be made.
pub(super) type Outcome = Option<Compiled>;

pub(super) enum Worker {
    Synchronous {
        backend: Option<Box<Backend>>,
        done: VecDeque<Outcome>,
    },
    /// The thread ends when it finds either channel closed.
    Background {
        jobs: Sender<Job>,
        done: Receiver<Outcome>,
    },
}

impl Worker {
    pub(super) fn synchronous() -> Self {
        Self::Synchronous { backend: Backend::new().map(Box::new), done: VecDeque::new() }
    }

    pub(super) fn background() -> Self {
        let ((jobs, queue), (outcomes, done)) = (mpsc::channel::<Job>(), mpsc::channel());
        let migrate = migration_off_this_core();
        let work = move || {
            migrate();
            let mut backend = Backend::new();
            queue.iter().try_for_each(|job| {
                outcomes.send(backend.as_mut().and_then(|it| it.compile(&job))).ok()
            })
        };
        match thread::Builder::new().name("compiler".to_owned()).spawn(work) {
            Ok(_) => Self::Background { jobs, done },
            Err(_) => Self::synchronous(),
        }
    }

    pub(super) fn submit(&mut self, job: Job) {
        match self {
            Self::Synchronous { backend, done } => {
                done.push_back(backend.as_mut().and_then(|it| it.compile(&job)));
            }
            // If the thread has died, the interpreter runs everything.
            Self::Background { jobs, .. } => drop(jobs.send(job)),
        }
    }

    pub(super) fn take_result(&mut self) -> Option<Outcome> {
        match self {
            Self::Synchronous { done, .. } => done.pop_front(),
            Self::Background { done, .. } => done.try_recv().ok(),
        }
    }
}

/// Linux often starts a thread on its parent's core, and leaves it there for longer than a short
/// run lasts. The result moves the thread that calls it to another core, and then unpins it.
#[cfg(target_os = "linux")]
fn migration_off_this_core() -> impl FnOnce() {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    let busy = sched_getcpu();
    move || {
        if let (Ok(all), true) = (sched_getaffinity(None), busy < CpuSet::MAX_CPU) {
            let mut others = all;
            others.unset(busy);
            let _ = sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &all));
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn migration_off_this_core() -> impl FnOnce() {
    || {}
}
