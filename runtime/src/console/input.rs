//! Standard input. A read that would wait is made on a thread, so that waiting can time out.

use std::io::{self, ErrorKind, IsTerminal, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{mem, thread};

use crate::terminal::RETRY_INTERVAL;
use crate::threads::{self, SMALL_STACK_BYTES};

const CHUNK_BYTES: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Input {
    /// Started by the first read that would wait.
    reader: Option<Reader>,
}

impl Input {
    /// The next chunk, which is empty at the end of input, or `None` if none arrives in time.
    pub(super) fn recv_timeout(&mut self, timeout: Duration) -> Option<io::Result<Vec<u8>>> {
        match &mut self.reader {
            Some(reader) => reader.recv_timeout(timeout),
            None if is_ready() => Some(read_chunk()),
            none => match Reader::start() {
                Ok(reader) => none.insert(reader).recv_timeout(timeout),
                Err(error) => Some(Err(error)),
            },
        }
    }
}

/// Whether a read is sure to return at once.
#[cfg(target_os = "linux")]
fn is_ready() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let stdin = io::stdin();
    poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&Timespec::default())) == Ok(1)
}

#[cfg(not(target_os = "linux"))]
fn is_ready() -> bool {
    false
}

/// The thread reads only on request, so it does not consume typing that the program never asks for.
struct Reader {
    requests: Sender<()>,
    chunks: Receiver<io::Result<Vec<u8>>>,
    is_requested: bool,
}

impl Reader {
    fn start() -> io::Result<Self> {
        let (requests, incoming) = mpsc::channel();
        let (sender, chunks) = mpsc::channel();
        let serve = move || incoming.iter().try_for_each(|()| sender.send(read_chunk()));
        threads::spawn(SMALL_STACK_BYTES, serve)?;
        Ok(Self { requests, chunks, is_requested: false })
    }

    fn recv_timeout(&mut self, timeout: Duration) -> Option<io::Result<Vec<u8>>> {
        if !mem::replace(&mut self.is_requested, true) {
            self.requests.send(()).expect("the thread lives as long as its channels");
        }
        self.chunks.recv_timeout(timeout).ok().inspect(|_| self.is_requested = false)
    }
}

fn read_chunk() -> io::Result<Vec<u8>> {
    let mut chunk = vec![0; CHUNK_BYTES];
    loop {
        match io::stdin().read(&mut chunk) {
            Ok(length) => {
                chunk.truncate(length);
                // A Windows console gives CR LF for Enter. Files and pipes are left as they are.
                if cfg!(windows) && io::stdin().is_terminal() && chunk != b"\r" {
                    chunk.retain(|&byte| byte != b'\r');
                }
                return Ok(chunk);
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => thread::sleep(RETRY_INTERVAL),
            Err(error) => return Err(error),
        }
    }
}
