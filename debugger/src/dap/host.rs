//! The host of a run under an editor. The standard streams carry the protocol, so output and
//! captions become events.

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;
use std::time::Duration;

use auph_runtime::audio::{self, Timeline};
use auph_runtime::console::Console;
use auph_runtime::deadline::Deadline;
use auph_vm::host::{Halt, Host, Picture, Sound};

use super::client::{Client, Interruption};
use super::events::Category;

pub(super) struct EditorHost {
    client: Rc<RefCell<Client>>,
    /// For the program's input, its pictures and its sound.
    pub(super) console: Console,
    timeline: Timeline,
    /// The start of a character whose end has not been written yet.
    partial: Vec<u8>,
    pub(super) interruption: Interruption,
    pub(super) deadline: Deadline,
}

impl EditorHost {
    pub(super) fn new(client: Rc<RefCell<Client>>, console: Console) -> Self {
        let (timeline, partial, deadline) = Default::default();
        Self { client, console, timeline, partial, interruption: Interruption::Urgent, deadline }
    }

    fn output(&self, category: Category, text: String) -> Result<(), Halt> {
        self.client.borrow_mut().output(category, text).map_err(|_| Halt::OutputClosed)
    }

    /// At the end of the run, a partial character is shown as invalid.
    pub(super) fn finish_output(&mut self) -> Result<(), Halt> {
        let rest = mem::take(&mut self.partial);
        self.output(Category::Stdout, String::from_utf8_lossy(&rest).into_owned())
    }
}

/// How many bytes at the end are the start of a character.
fn partial_length(bytes: &[u8]) -> usize {
    let invalid = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
    let is_partial = str::from_utf8(invalid).is_err_and(|error| error.error_len().is_none());
    if is_partial { invalid.len() } else { 0 }
}

impl Host for EditorHost {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let mut whole = mem::take(&mut self.partial);
        whole.extend(bytes);
        self.partial = whole.split_off(whole.len() - partial_length(&whole));
        self.output(Category::Stdout, String::from_utf8_lossy(&whole).into_owned())
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        self.console.read()
    }

    fn poll(&mut self) -> Result<(), Halt> {
        if self.client.borrow_mut().wants(self.interruption) {
            Err(Halt::Interrupted)
        } else if self.deadline.is_past() {
            Err(Halt::TimeLimit)
        } else {
            Ok(())
        }
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        let caption = audio::caption(self.timeline.queue(), sound);
        self.output(Category::Console, caption)?;
        self.console.play(sound)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.timeline.wait(time);
        self.console.wait(time)
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        self.console.read_picture()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_start_of_a_valid_character_is_held_back() {
        let heart = "a♥".as_bytes();
        assert_eq!([1, 2, 3, 4].map(|length| partial_length(&heart[..length])), [0, 1, 2, 0]);
        assert_eq!(partial_length(b"a\xff"), 0);
    }
}
