//! The I/O buffers between the program and its host, and the parsing of characters and numbers.
//!
//! The `try_` methods never call the host, so the engines can use them as fast paths.

use crate::host::{Halt, Host};

const OUTPUT_BYTES: usize = 1 << 14;

/// How much of a word that is no integer goes into the message.
const QUOTED_BYTES: usize = 40;

const BYTE_ORDER_MARK: char = '\u{feff}';

pub(crate) struct IoBuffers {
    output: Box<[u8; OUTPUT_BYTES]>,
    written: usize,
    /// The bits that do not make a byte yet, after a leading 1.
    bits: u16,
    input: Vec<u8>,
    consumed: usize,
    input_ended: bool,
    /// Whether the host has been asked for input.
    has_read: bool,
    /// What has been read of the next line.
    line: String,
    is_line_complete: bool,
}

/// What the buffers hold once the output has been flushed, between two instructions.
pub(crate) struct IoState {
    bits: u16,
    unread: Box<[u8]>,
    input_ended: bool,
    has_read: bool,
}

impl IoState {
    pub(crate) fn bytes(&self) -> usize {
        self.unread.len()
    }
}

impl IoBuffers {
    pub(crate) fn new() -> Self {
        Self {
            output: Box::new([0; OUTPUT_BYTES]),
            written: 0,
            bits: 1,
            input: Vec::new(),
            consumed: 0,
            input_ended: false,
            has_read: false,
            line: String::new(),
            is_line_complete: false,
        }
    }

    pub(crate) fn state(&self) -> IoState {
        let Self { bits, input_ended, has_read, .. } = *self;
        IoState { bits, unread: self.input[self.consumed..].into(), input_ended, has_read }
    }

    pub(crate) fn restore(&mut self, state: &IoState) {
        let IoState { bits, input_ended, has_read, .. } = *state;
        *self = Self { bits, input: state.unread.to_vec(), input_ended, has_read, ..Self::new() };
    }

    /// Writes a byte if that can be done without the host.
    #[inline(always)]
    pub(crate) fn try_write(&mut self, byte: u8) -> bool {
        let Some(slot) = self.output.get_mut(self.written) else {
            return false;
        };
        *slot = byte;
        self.written += 1;
        true
    }

    /// Queues a bit if that can be done without the host.
    #[inline(always)]
    pub(crate) fn try_write_bit(&mut self, bit: bool) -> bool {
        match self.bits << 1 | u16::from(bit) {
            bits @ ..0x100 => self.bits = bits,
            byte if self.try_write(byte as u8) => self.bits = 1,
            _ => return false,
        }
        true
    }

    /// Writes a number and a line feed if that can be done without the host.
    #[inline(never)]
    pub(crate) fn try_write_line(&mut self, value: i64) -> bool {
        let mut digits = itoa::Buffer::new();
        let digits = digits.format(value).as_bytes();
        let Some(room) = self.output[self.written..].get_mut(..=digits.len()) else {
            return false;
        };
        room[..digits.len()].copy_from_slice(digits);
        room[digits.len()] = b'\n';
        self.written += room.len();
        true
    }

    /// Reads a byte of at most `highest` if that can be done without the host.
    #[inline(always)]
    pub(crate) fn try_read(&mut self, highest: u8) -> Option<u8> {
        let byte = *self.input.get(self.consumed).filter(|&&byte| byte <= highest)?;
        self.consumed += 1;
        Some(byte)
    }

    #[inline]
    pub(crate) fn write(&mut self, mut bytes: &[u8], host: &mut dyn Host) -> Result<(), Halt> {
        loop {
            let room = &mut self.output[self.written..];
            let (now, later) = bytes.split_at(bytes.len().min(room.len()));
            room[..now.len()].copy_from_slice(now);
            self.written += now.len();
            if later.is_empty() {
                return Ok(());
            }
            self.flush(host)?;
            bytes = later;
        }
    }

    /// Writes UTF-8, with U+FFFD for a value that is no character.
    pub(crate) fn write_character(&mut self, value: u64, host: &mut dyn Host) -> Result<(), Halt> {
        let character = u32::try_from(value).ok().and_then(char::from_u32);
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        self.write(character.encode_utf8(&mut [0; 4]).as_bytes(), host)
    }

    pub(crate) fn write_integer(&mut self, value: i128, host: &mut dyn Host) -> Result<(), Halt> {
        self.write(itoa::Buffer::new().format(value).as_bytes(), host)
    }

    /// Gives the host all output so far.
    pub(crate) fn flush(&mut self, host: &mut dyn Host) -> Result<(), Halt> {
        match std::mem::take(&mut self.written) {
            0 => Ok(()),
            length => host.write(&self.output[..length]),
        }
    }

    fn peek(&mut self, host: &mut dyn Host) -> Result<Option<u8>, Halt> {
        if self.consumed == self.input.len() && !self.input_ended {
            self.flush(host)?;
            host.poll()?;
            self.input = host.read()?;
            (self.consumed, self.has_read) = (0, true);
            self.input_ended = self.input.is_empty();
        }
        Ok(self.input.get(self.consumed).copied())
    }

    fn read_if(
        &mut self,
        wanted: impl Fn(u8) -> bool,
        host: &mut dyn Host,
    ) -> Result<Option<u8>, Halt> {
        let byte = self.peek(host)?.filter(|&byte| wanted(byte));
        self.consumed += usize::from(byte.is_some());
        Ok(byte)
    }

    pub(crate) fn read_byte(&mut self, host: &mut dyn Host) -> Result<Option<u8>, Halt> {
        self.read_if(|_| true, host)
    }

    /// Reads UTF-8. A byte that cannot continue the character is left for the next read.
    pub(crate) fn read_character(&mut self, host: &mut dyn Host) -> Result<Option<char>, Halt> {
        let mut bytes = [0; 4];
        for length in 1..=bytes.len() {
            let Some(byte) = self.peek(host)? else {
                return Ok((length > 1).then_some(char::REPLACEMENT_CHARACTER));
            };
            bytes[length - 1] = byte;
            match str::from_utf8(&bytes[..length]) {
                Ok(text) => {
                    self.consumed += 1;
                    return Ok(text.chars().next());
                }
                Err(error) if error.error_len().is_none() => self.consumed += 1,
                Err(_) => {
                    self.consumed += usize::from(length == 1);
                    break;
                }
            }
        }
        Ok(Some(char::REPLACEMENT_CHARACTER))
    }

    /// Reads the next line that is not blank, and takes out its white space. The caller gives the
    /// line back with [`Self::return_line`].
    pub(crate) fn read_line(
        &mut self,
        max_bytes: u64,
        host: &mut dyn Host,
    ) -> Result<Option<String>, Halt> {
        while !self.is_line_complete {
            // The limit is tested before a character is consumed, so that a retry loses none.
            if self.line.len() as u64 > max_bytes {
                return Err(Halt::MemoryLimit);
            }
            let rest = &self.input[self.consumed..];
            let plain = rest.iter().position(|byte| !byte.is_ascii_graphic()).unwrap_or(rest.len());
            self.line.push_str(str::from_utf8(&rest[..plain]).expect("it is ASCII"));
            self.consumed += plain;
            match self.read_character(host)? {
                None if self.line.is_empty() => return Ok(None),
                None | Some('\n' | '\r') => self.is_line_complete = !self.line.is_empty(),
                Some(character) if character.is_whitespace() || character == BYTE_ORDER_MARK => {}
                Some(character) => self.line.push(character),
            }
        }
        Ok(Some(std::mem::take(&mut self.line)))
    }

    /// Reuses the line's memory. Unless the line was accepted, the next read gives it again.
    pub(crate) fn return_line(&mut self, mut line: String, is_accepted: bool) {
        if is_accepted {
            line.clear();
            line.shrink_to(OUTPUT_BYTES);
            self.is_line_complete = false;
        }
        self.line = line;
    }

    /// The mark may come in pieces. Its start alone is put back, for the error to quote.
    fn skip_byte_order_mark(&mut self, host: &mut dyn Host) -> Result<(), Halt> {
        let mut bytes = [0; 4];
        let mark = BYTE_ORDER_MARK.encode_utf8(&mut bytes).as_bytes();
        for (index, &wanted) in mark.iter().enumerate() {
            if self.read_if(|byte| byte == wanted, host)?.is_none() {
                self.input.splice(self.consumed..self.consumed, mark[..index].iter().copied());
                break;
            }
        }
        Ok(())
    }

    /// Reads one word as a decimal integer of any length, modulo 2^64.
    pub(crate) fn read_integer(&mut self, host: &mut dyn Host) -> Result<Option<u64>, Halt> {
        let is_space = |byte| matches!(byte, 9..=13 | b' ');
        if !self.has_read {
            self.skip_byte_order_mark(host)?;
        }
        while self.read_if(is_space, host)?.is_some() {}
        if self.peek(host)?.is_none() {
            return Ok(None);
        }

        let sign = self.read_if(|byte| matches!(byte, b'+' | b'-'), host)?;
        let mut quoted = Vec::from_iter(sign);
        let mut value = None;
        while let Some(digit) = self.read_if(|byte| byte.is_ascii_digit(), host)? {
            let tens = value.unwrap_or(0_u64).wrapping_mul(10);
            value = Some(tens.wrapping_add(u64::from(digit - b'0')));
            if quoted.len() < QUOTED_BYTES {
                quoted.push(digit);
            }
        }

        match value {
            Some(value) if self.peek(host)?.is_none_or(is_space) => {
                Ok(Some(if sign == Some(b'-') { value.wrapping_neg() } else { value }))
            }
            _ => {
                if quoted.len() == QUOTED_BYTES {
                    quoted.extend("…".bytes());
                }
                let rest = self.input[self.consumed..].iter().take(QUOTED_BYTES);
                quoted.extend(rest.take_while(|&&byte| !is_space(byte)));
                Err(Halt::NotAnInteger(String::from_utf8_lossy(&quoted).into_owned()))
            }
        }
    }
}
