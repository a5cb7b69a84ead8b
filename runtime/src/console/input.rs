//! Standard input, read on its own thread so that waiting for it can time out.

use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{mem, thread};

const CHUNK_BYTES: usize = 1 << 16;

/// The thread reads only on request, so it does not consume typing that the program never asks for.
pub(super) struct Input {
    requests: Sender<()>,
    chunks: Receiver<io::Result<Vec<u8>>>,
    is_requested: bool,
}

impl Input {
    pub(super) fn start() -> io::Result<Self> {
        let (requests, incoming) = mpsc::channel();
        let (sender, chunks) = mpsc::channel();
        thread::Builder::new()
            .spawn(move || incoming.iter().try_for_each(|()| sender.send(read_chunk())))?;
        Ok(Self { requests, chunks, is_requested: false })
    }

    /// The next chunk, which is empty at the end of input, or `None` if none arrives in time.
    pub(super) fn recv_timeout(&mut self, timeout: Duration) -> Option<io::Result<Vec<u8>>> {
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
                return Ok(chunk);
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
