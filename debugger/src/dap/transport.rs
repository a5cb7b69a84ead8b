//! Reads the protocol's requests, and writes its responses and events.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use auph_runtime::framing::{read_headers, write_message};
use serde::Serialize;
use serde_json::{Value, json};

use super::requests::Envelope;

const MAX_HEADER_BYTES: u64 = 1 << 12;
/// A launch request holds all of the program's input.
const MAX_BODY_BYTES: u64 = 1 << 28;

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

/// `None` at the end of the input.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let Some(headers) = read_headers(input, MAX_HEADER_BYTES)? else { return Ok(None) };
    let Some(length) = headers.content_length else { return Ok(Some(Err(BadMessage::NoLength))) };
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
        write_message(&mut self.output, &message.to_string())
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
