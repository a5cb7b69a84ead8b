//! The sampling timer, which requests a sample every few milliseconds.
//!
//! On Linux, macOS and Windows it interrupts the running thread, and finds the current instruction
//! in the processor's registers. Elsewhere a sample is attributed to the next jump.

use std::io;
use std::marker::PhantomData;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::sync::{Arc, LazyLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use auph_vm::profile::Ticks;

use crate::threads::{self, SMALL_STACK_BYTES};

cfg_select! {
    all(
        any(target_os = "linux", target_os = "macos"),
        any(target_arch = "x86_64", target_arch = "aarch64"),
    ) => {
        mod signal;
        use self::signal::sample_requester;
    }
    all(windows, target_arch = "x86_64") => {
        mod suspension;
        use self::suspension::sample_requester;
    }
    _ => {
        fn sample_requester() -> io::Result<impl Fn() + Send> {
            Ok(|| TICKS.tick(0, []))
        }
    }
}

/// The interval grows, so that a short run gets many samples and a long one has low overhead.
const MIN_INTERVAL: Duration = Duration::from_millis(1);
const MAX_INTERVAL: Duration = Duration::from_millis(4);
const INTERVAL_GROWTH: Duration = Duration::from_micros(10);

/// A signal handler can reach only statics, so a process can profile only one run at a time.
static TICKS: LazyLock<Arc<Ticks>> = LazyLock::new(Arc::default);

/// Ticks until it is dropped. It is not `Send`, so it cannot outlive the thread that it samples.
pub struct Timer {
    running: Option<(Sender<()>, JoinHandle<()>)>,
    _not_send: PhantomData<*const ()>,
}

impl Timer {
    pub fn start() -> io::Result<(Self, Arc<Ticks>)> {
        let (ticks, request_sample) = (TICKS.clone(), sample_requester()?);
        let (stop, stopped) = mpsc::channel();
        let thread = threads::spawn(SMALL_STACK_BYTES, move || {
            let mut interval = MIN_INTERVAL;
            while wait(interval, &stopped) {
                request_sample();
                interval = MAX_INTERVAL.min(interval + INTERVAL_GROWTH);
            }
        })?;
        Ok((Self { running: Some((stop, thread)), _not_send: PhantomData }, ticks))
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// Returns `false` once the timer has been dropped.
fn wait(interval: Duration, stopped: &Receiver<()>) -> bool {
    // On Windows a timeout is rounded up to 16 ms, and a sleep is not.
    if cfg!(windows) {
        thread::sleep(interval);
        return stopped.try_recv() == Err(TryRecvError::Empty);
    }
    stopped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout)
}
