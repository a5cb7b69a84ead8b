//! Standard output and standard error, buffered together so that their order is kept.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::mem;
use std::time::{Duration, Instant};

use auph_vm::host::Halt;

use super::blocking::Blocking;
use super::escapes::stderr_takes_escapes;
use super::text_filter::TextFilter;
use crate::deadline::Deadline;

const BUFFER_BYTES: usize = 1 << 16;

/// Work that ends sooner shows no progress line.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    Stdout,
    Stderr,
}

pub(super) struct Output {
    /// Holds bytes for `stream` only. Switching streams flushes it.
    buffer: Vec<u8>,
    stream: Stream,
    stdout_filter: Option<TextFilter>,
    pub(super) flushed_at: Instant,
    pub(super) deadline: Deadline,
    /// Whether a write has timed out. Later output is dropped, as it would block behind that write.
    is_stalled: bool,
    /// Whether the last thing that the program printed lacks a line feed.
    is_mid_line: bool,
    next_progress: Instant,
    shows_progress: bool,
}

impl Output {
    pub(super) fn new() -> Self {
        Self {
            buffer: Vec::new(),
            stream: Stream::Stdout,
            stdout_filter: TextFilter::for_stdout(),
            flushed_at: Instant::now(),
            deadline: Deadline::default(),
            is_stalled: false,
            is_mid_line: false,
            next_progress: Instant::now() + PROGRESS_DELAY,
            shows_progress: false,
        }
    }

    pub(super) fn write(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), Halt> {
        if stream != self.stream {
            self.flush()?;
            self.stream = stream;
        }
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Result<(), Halt> {
        let Some(&last) = self.buffer.last() else { return Ok(()) };
        self.clear_progress()?;
        let mut bytes = mem::take(&mut self.buffer);
        if self.stream == Stream::Stdout {
            self.is_mid_line = last != b'\n';
            if let Some(filter) = &mut self.stdout_filter {
                bytes = filter.apply(&bytes).into_bytes();
            }
        }
        let sent = self.send(self.stream, bytes);
        self.flushed_at = Instant::now();
        sent
    }

    /// Shows a temporary progress line, at a limited rate and only on a terminal.
    pub(super) fn show_progress(&mut self, line: impl FnOnce() -> String) -> Result<(), Halt> {
        if Instant::now() < self.next_progress {
            return Ok(());
        }
        self.next_progress = Instant::now() + PROGRESS_INTERVAL;
        self.flush()?;
        if !stderr_takes_escapes() || self.is_mid_line && io::stdout().is_terminal() {
            return Ok(());
        }
        self.shows_progress = true;
        self.send(Stream::Stderr, format!("{CLEAR_LINE}{}", line()).into_bytes())
    }

    pub(super) fn clear_progress(&mut self) -> Result<(), Halt> {
        match mem::take(&mut self.shows_progress) {
            true => self.send(Stream::Stderr, CLEAR_LINE.into()),
            false => Ok(()),
        }
    }

    fn send(&mut self, stream: Stream, bytes: Vec<u8>) -> Result<(), Halt> {
        if self.is_stalled {
            return Ok(());
        }
        let (mut to, name): (Box<dyn Write + Send>, _) = match stream {
            Stream::Stdout => (Box::new(Blocking(io::stdout())), "output"),
            Stream::Stderr => (Box::new(Blocking(io::stderr())), "error"),
        };
        let written = self
            .deadline
            .with_grace()
            .run_until(move || to.write_all(&bytes).and_then(|()| to.flush()));
        self.is_stalled = written.is_none();
        written.ok_or(Halt::TimeLimit)?.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Halt::OutputClosed,
            _ => Halt::Io(format!("cannot write to standard {name}: {error}")),
        })
    }
}
