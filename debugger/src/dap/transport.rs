//! The protocol's framing: a `Content-Length` header, a blank line, and so many bytes of JSON.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use serde::Serialize;
use serde_json::{Value, json};

use super::requests::Envelope;

const MAX_HEADER_BYTES: u64 = 1 << 12;
/// A launch request holds all of the program's input.
const MAX_BODY_BYTES: u64 = 1 << 28;
const LENGTH_HEADER: &str = "content-length:";

#[derive(Debug, thiserror::Error)]
pub(super) enum BadMessage {
    #[error("a message has no valid Content-Length header")]
    NoLength,
    #[error("a message is longer than {MAX_BODY_BYTES} bytes")]
    TooLong,
    #[error("a message is not a request in JSON: {0}")]
    Json(#[from] serde_json::Error),
}

pub(super) type Incoming = Result<Envelope, BadMessage>;

/// Reads on a thread, so that a request can interrupt the program. The channel closes at the end of
/// the input.
pub(super) fn listen(mut input: impl BufRead + Send + 'static) -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        while let Ok(Some(message)) = read_message(&mut input)
            && sender.send(message).is_ok()
        {}
    })?;
    Ok(receiver)
}

/// `None` at the end of the input. A header is found anywhere in a line, because the body of a
/// message with a bad length runs into the next.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        } else if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse::<u64>().ok();
        }
        has_headers |= !line.is_empty();
    }
    let Some(length) = length else { return Ok(Some(Err(BadMessage::NoLength))) };
    if length > MAX_BODY_BYTES {
        return Ok(Some(Err(BadMessage::TooLong)));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(Some(serde_json::from_slice(&body).map_err(BadMessage::from)))
}

/// Sends messages, and numbers them.
pub(super) struct Outbox {
    output: Box<dyn Write>,
    last_seq: u64,
}

impl Outbox {
    pub(super) fn new(output: impl Write + 'static) -> Self {
        Self { output: Box::new(output), last_seq: 0 }
    }

    fn send(&mut self, mut message: Value) -> io::Result<()> {
        self.last_seq += 1;
        message["seq"] = self.last_seq.into();
        let body = message.to_string();
        self.output
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
        self.output.flush()
    }

    pub(super) fn event(&mut self, event: impl Serialize) -> io::Result<()> {
        let mut message = serde_json::to_value(event)?;
        message["type"] = "event".into();
        self.send(message)
    }

    pub(super) fn respond(
        &mut self,
        request: &Envelope,
        outcome: Result<Value, String>,
    ) -> io::Result<()> {
        let mut message = json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": outcome.is_ok(),
        });
        match outcome {
            Ok(Value::Null) => {}
            Ok(body) => message["body"] = body,
            Err(reason) => {
                message["body"] = json!({ "error": { "id": 1, "format": reason } });
                message["message"] = reason.into();
            }
        }
        self.send(message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn commands(mut input: &[u8]) -> Vec<Option<String>> {
        let messages = std::iter::from_fn(|| read_message(&mut input).unwrap());
        messages.map(|message| message.ok().map(|request| request.command)).collect()
    }

    #[test]
    fn a_bad_message_does_not_lose_the_next() {
        let good = "Content-Length: 25\r\n\r\n{\"seq\":1,\"command\":\"ask\"}";
        let bad = [
            "Content-Length: 3\r\n\r\n{]}",
            "Content-Length: 2\r\n\r\n[]",
            "Content-Length: many\r\n\r\n{}",
            "Content-Length: 99999999999\r\n\r\n{}",
            "Other: 1\r\n\r\n{}",
        ];
        for bad in bad {
            let expected = [None, Some("ask".to_owned())];
            assert_eq!(commands(format!("{bad}{good}").as_bytes()), expected, "{bad}");
        }
    }
}
