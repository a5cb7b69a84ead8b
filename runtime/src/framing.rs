//! The framing that the language server's and the debug adapter's protocols share: a
//! `Content-Length` header, a blank line, and so many bytes of JSON.

use std::io::{self, BufRead, Read, Write};

const LENGTH_HEADER: &str = "content-length:";

pub struct Headers {
    /// `None` if it is missing, or is no number.
    pub content_length: Option<u64>,
}

/// Reads up to a message's body. `None` at the end of the input. A line longer than
/// `max_line_bytes` is read as several.
pub fn read_headers(input: &mut impl BufRead, max_line_bytes: u64) -> io::Result<Option<Headers>> {
    let (mut content_length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(max_line_bytes).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_headers {
            return Ok(Some(Headers { content_length }));
        }
        // After a wrong length, the rest of that message stands before the next header.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            content_length = number.trim().parse().ok();
        }
        has_headers |= !line.is_empty();
    }
}

pub fn write_message(output: &mut impl Write, body: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}
