//! Uses a stream that another process has made non-blocking, as Node.js and ssh do. The mode
//! is shared with that process, so it is not ours to change.

use std::io::{self, ErrorKind, Read, Write};
use std::thread;
use std::time::Duration;

/// How long to wait before trying such a stream again.
pub(crate) const RETRY_INTERVAL: Duration = Duration::from_millis(2);

/// A writer that waits until there is room, or a reader that waits for data.
pub struct Blocking<W>(pub W);

impl<W: Write> Write for Blocking<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        until_ready(|| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        until_ready(|| self.0.flush())
    }
}

impl<R: Read> Read for Blocking<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        until_ready(|| self.0.read(bytes))
    }
}

fn until_ready<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => thread::sleep(RETRY_INTERVAL),
            outcome => return outcome,
        }
    }
}
