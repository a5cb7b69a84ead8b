//! The host of a debugged run. It makes the run repeatable: input is recorded and given again, and
//! output and sounds reach the real host only the first time.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use auph_vm::host::{Halt, Host, Picture, Sound};

/// The run's own buffer is in every checkpoint, so it is given little at a time.
const CHUNK_BYTES: usize = 1 << 12;

/// A pause waits for the next site, but for no more than so many polls.
const POLLS_BEFORE_PAUSE: u32 = 8;

/// Clones share one recording.
#[derive(Clone)]
pub struct Journal {
    host: Rc<RefCell<dyn Host>>,
    recording: Rc<RefCell<Recording>>,
}

/// How far a run has come in each kind of I/O.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    read: usize,
    pictures: usize,
    written: u64,
    /// Sounds and waits.
    audio_events: u64,
}

#[derive(Default)]
struct Recording {
    cursor: Cursor,
    input: Vec<u8>,
    has_input_ended: bool,
    pictures: Vec<Result<Picture, Halt>>,
    /// What the real host has been given.
    written: u64,
    audio_events: u64,
    /// Why the real host wants a pause, and how often it has said so.
    pause: Option<(Halt, u32)>,
}

/// Whether the run can go on from such a halt.
pub(super) fn is_pause(halt: &Halt) -> bool {
    matches!(halt, Halt::Interrupted | Halt::TimeLimit)
}

impl Journal {
    /// The host asks for a pause with [`Halt::Interrupted`] or [`Halt::TimeLimit`]. Its input must
    /// not be interrupted within a word.
    pub fn new(host: Rc<RefCell<dyn Host>>) -> Self {
        Self { host, recording: Rc::default() }
    }

    pub(super) fn cursor(&self) -> Cursor {
        self.recording.borrow().cursor
    }

    pub(super) fn rewind(&self, cursor: Cursor) {
        self.recording.borrow_mut().cursor = cursor;
    }

    pub(super) fn wanted_pause(&self) -> Option<Halt> {
        self.recording.borrow().pause.as_ref().map(|(halt, _)| halt.clone())
    }

    pub(super) fn clear_pause(&self) {
        self.recording.borrow_mut().pause = None;
    }

    /// An event that is cut short by a pause counts as done, so it is not heard twice.
    fn audio_event(
        &self,
        event: impl FnOnce(&mut dyn Host) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let recording = &mut *self.recording.borrow_mut();
        if recording.cursor.audio_events == recording.audio_events {
            recording.audio_events += 1;
            event(&mut *self.host.borrow_mut())?;
        }
        recording.cursor.audio_events += 1;
        Ok(())
    }
}

impl Host for Journal {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let Recording { cursor, written, .. } = &mut *self.recording.borrow_mut();
        let repeated = (*written - cursor.written).min(bytes.len() as u64);
        cursor.written += bytes.len() as u64;
        *written = cursor.written.max(*written);
        match &bytes[repeated as usize..] {
            [] => Ok(()),
            new => self.host.borrow_mut().write(new),
        }
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        let Recording { cursor, input, has_input_ended, .. } = &mut *self.recording.borrow_mut();
        if cursor.read == input.len() && !*has_input_ended {
            let more = self.host.borrow_mut().read()?;
            *has_input_ended = more.is_empty();
            input.extend(more);
        }
        let rest = &input[cursor.read..];
        let chunk = &rest[..rest.len().min(CHUNK_BYTES)];
        cursor.read += chunk.len();
        Ok(chunk.to_vec())
    }

    fn poll(&mut self) -> Result<(), Halt> {
        match self.host.borrow_mut().poll() {
            Err(halt) if is_pause(&halt) => {
                let pause = &mut self.recording.borrow_mut().pause;
                let (_, polls) = pause.get_or_insert((halt.clone(), 0));
                *polls += 1;
                if *polls > POLLS_BEFORE_PAUSE { Err(halt) } else { Ok(()) }
            }
            other => other,
        }
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.audio_event(|host| host.play(sound))
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.audio_event(|host| host.wait(time))
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        let Recording { cursor, pictures, .. } = &mut *self.recording.borrow_mut();
        if cursor.pictures == pictures.len() {
            match self.host.borrow_mut().read_picture() {
                Err(halt) if is_pause(&halt) => return Err(halt),
                picture => pictures.push(picture),
            }
        }
        cursor.pictures += 1;
        pictures[cursor.pictures - 1].clone()
    }
}
