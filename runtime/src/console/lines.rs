//! Reads standard input by lines of bounded length.

use auph_vm::host::Halt;

use super::Console;

pub(super) enum Line {
    /// Without its line feed.
    Whole(Vec<u8>),
    /// The rest of it has not been read.
    TooLong,
}

impl Console {
    /// `None` at the end of input.
    pub(super) fn read_line(&mut self, max_bytes: usize) -> Result<Option<Line>, Halt> {
        let mut line = Vec::new();
        loop {
            let end = self.unread.iter().position(|&byte| byte == b'\n');
            line.extend(self.unread.drain(..end.unwrap_or(self.unread.len())));
            if line.len() > max_bytes {
                return Ok(Some(Line::TooLong));
            } else if self.unread.pop_front().is_some() {
                return Ok(Some(Line::Whole(line)));
            }
            self.unread = self.read_stdin()?.into();
            if self.unread.is_empty() {
                return Ok((!line.is_empty()).then_some(Line::Whole(line)));
            }
        }
    }

    /// A line of the program's input, wherever that comes from.
    pub(super) fn read_input_line(&mut self, max_bytes: usize) -> Result<Option<Line>, Halt> {
        let Some(given) = &mut self.given_input else { return self.read_line(max_bytes) };
        let end = given.iter().position(|&byte| byte == b'\n').unwrap_or(given.len());
        let line: Vec<_> = given.drain(..end).collect();
        Ok((given.pop_front().is_some() || !line.is_empty()).then_some(Line::Whole(line)))
    }

    pub(super) fn skip_rest_of_line(&mut self) -> Result<(), Halt> {
        while let Some(Line::TooLong) = self.read_line(0)? {}
        Ok(())
    }
}
