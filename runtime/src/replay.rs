//! Lets a run be abandoned, and started again with other code, without the user noticing.
//!
//! Programs are deterministic. A second run that is given the input which the first has read writes
//! the same output, so the part that is out already can be dropped.

use std::collections::VecDeque;
use std::time::Duration;

use auph_vm::host::{Halt, Host, Picture, Sound};

/// The host of the first run. It ends that run with [`Halt::Dismissed`] once `is_superseded` says
/// so, and before any effect that cannot be replayed.
pub struct Recorder<'a, F> {
    replay: Replay<'a>,
    is_superseded: F,
    failure: Option<Halt>,
}

/// The host of the second run.
pub struct Replay<'a> {
    host: &'a mut dyn Host,
    /// What the first run has read, and the second not yet.
    input: VecDeque<Vec<u8>>,
    /// How many bytes the first run has written, and the second not yet.
    bytes_ahead: usize,
}

impl<'a, F> Recorder<'a, F> {
    pub fn new(host: &'a mut dyn Host, is_superseded: F) -> Self {
        let replay = Replay { host, input: VecDeque::new(), bytes_ahead: 0 };
        Self { replay, is_superseded, failure: None }
    }

    /// Fails if the real host has, as on Ctrl-C. There must then be no second run.
    pub fn into_replay(self) -> Result<Replay<'a>, Halt> {
        self.failure.map_or(Ok(self.replay), Err)
    }

    fn forward<T>(
        &mut self,
        call: impl FnOnce(&mut dyn Host) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        call(self.replay.host).inspect_err(|halt| _ = self.failure.get_or_insert(halt.clone()))
    }
}

impl<F: FnMut() -> bool> Host for Recorder<'_, F> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.replay.bytes_ahead += bytes.len();
        self.forward(|host| host.write(bytes))
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        let chunk = self.forward(|host| host.read())?;
        self.replay.input.push_back(chunk.clone());
        Ok(chunk)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.forward(|host| host.poll())?;
        if (self.is_superseded)() { Err(Halt::Dismissed) } else { Ok(()) }
    }

    fn play(&mut self, _: Sound) -> Result<(), Halt> {
        Err(Halt::Dismissed)
    }

    fn wait(&mut self, _: Duration) -> Result<(), Halt> {
        Err(Halt::Dismissed)
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        Err(Halt::Dismissed)
    }
}

impl Host for Replay<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let (repeated, new) = bytes.split_at(self.bytes_ahead.min(bytes.len()));
        self.bytes_ahead -= repeated.len();
        if new.is_empty() { Ok(()) } else { self.host.write(new) }
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        self.input.pop_front().map_or_else(|| self.host.read(), Ok)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.host.poll()
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.host.play(sound)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.host.wait(time)
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        self.host.read_picture()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte of input at a time, and has room for four bytes of output.
    struct Streams {
        input: VecDeque<u8>,
        output: Vec<u8>,
    }

    impl Streams {
        fn new() -> Self {
            Self { input: (*b"ab").into(), output: Vec::new() }
        }
    }

    impl Host for Streams {
        fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
            self.output.extend(bytes);
            if self.output.len() > 4 { Err(Halt::OutputClosed) } else { Ok(()) }
        }

        fn read(&mut self) -> Result<Vec<u8>, Halt> {
            Ok(Vec::from_iter(self.input.pop_front()))
        }

        fn poll(&mut self) -> Result<(), Halt> {
            Ok(())
        }

        fn play(&mut self, _: Sound) -> Result<(), Halt> {
            self.write(b"!")
        }

        fn wait(&mut self, _: Duration) -> Result<(), Halt> {
            self.write(b"~")
        }

        fn read_picture(&mut self) -> Result<Picture, Halt> {
            Err(Halt::NoImageLeft)
        }
    }

    #[test]
    fn the_second_run_reads_the_same_and_every_effect_happens_once() {
        let mut streams = Streams::new();
        let mut first = Recorder::new(&mut streams, || false);
        assert_eq!((first.read(), first.write(b"12")), (Ok(b"a".to_vec()), Ok(())));
        assert_eq!(first.wait(Duration::ZERO), Err(Halt::Dismissed));

        let mut second = first.into_replay().unwrap();
        assert_eq!([(); 3].map(|()| second.read().unwrap()), [&b"a"[..], b"b", b""]);
        assert_eq!((second.write(b"1"), second.write(b"23")), (Ok(()), Ok(())));
        assert_eq!(second.wait(Duration::ZERO), Ok(()));
        assert_eq!(streams.output, b"123~");
    }

    #[test]
    fn there_is_no_second_run_after_the_host_has_failed() {
        let mut streams = Streams::new();
        let mut first = Recorder::new(&mut streams, || true);
        assert_eq!(first.poll(), Err(Halt::Dismissed));
        assert_eq!(first.write(b"12345"), Err(Halt::OutputClosed));
        assert_eq!(first.into_replay().err(), Some(Halt::OutputClosed));
    }
}
