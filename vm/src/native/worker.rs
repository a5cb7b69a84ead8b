//! Compiles on another thread, so that the run goes on meanwhile; or on this one, for tests.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::backend::{Backend, Compiled};
use super::job::Job;

/// `None` means that no machine code can be had.
pub(super) type Outcome = Option<Compiled>;

pub(super) enum Worker {
    Here {
        backend: Option<Box<Backend>>,
        done: VecDeque<Outcome>,
    },
    /// The thread ends when it finds either channel closed.
    Away {
        jobs: Sender<Job>,
        done: Receiver<Outcome>,
    },
}

impl Worker {
    pub(super) fn here() -> Self {
        Self::Here { backend: Backend::new().map(Box::new), done: VecDeque::new() }
    }

    pub(super) fn away() -> Self {
        let ((jobs, waiting), (outcomes, done)) = (mpsc::channel::<Job>(), mpsc::channel());
        let step_aside = way_off_this_core();
        let work = move || {
            step_aside();
            let mut backend = Backend::new();
            waiting.iter().try_for_each(|job| {
                outcomes.send(backend.as_mut().and_then(|it| it.compile(&job))).ok()
            })
        };
        match thread::Builder::new().name("compiler".to_owned()).spawn(work) {
            Ok(_) => Self::Away { jobs, done },
            Err(_) => Self::here(),
        }
    }

    pub(super) fn give(&mut self, job: Job) {
        match self {
            Self::Here { backend, done } => {
                done.push_back(backend.as_mut().and_then(|it| it.compile(&job)));
            }
            // If the thread has died, the interpreter simply keeps the run.
            Self::Away { jobs, .. } => drop(jobs.send(job)),
        }
    }

    pub(super) fn take(&mut self) -> Option<Outcome> {
        match self {
            Self::Here { done, .. } => done.pop_front(),
            Self::Away { done, .. } => done.try_recv().ok(),
        }
    }
}

/// Linux often starts a thread on its parent's core, and leaves it there for longer than a short
/// run lasts. The result moves the thread that calls it to another core, and then lets it go free.
#[cfg(target_os = "linux")]
fn way_off_this_core() -> impl FnOnce() {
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
fn way_off_this_core() -> impl FnOnce() {
    || {}
}
