//! Reads and writes the protocol's messages.
//!
//! `lsp_server`'s own reader stops for good at the first malformed message. This one reports it,
//! and goes on with the next.

use std::io::{self, BufRead, Read, Write};

use auph_runtime::framing::{read_headers, write_message};
use lsp_server::{ErrorCode, Message, ResponseError};
use serde_json::{Value, from_value, json};

use crate::error::error;

/// A message that cannot be understood.
pub(crate) struct Malformed {
    /// Null if it could not be read.
    id: Value,
    error: ResponseError,
}

pub(crate) type Incoming = Result<Message, Malformed>;

/// `None` at the end of the input.
pub(crate) fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let Some(headers) = read_headers(input, u64::MAX)? else { return Ok(None) };
    let Some(length) = headers.content_length else {
        return Ok(Some(Err(unparsable("the message has no valid Content-Length"))));
    };
    let mut body = Vec::new();
    let has_all = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(has_all.then(|| parse(&body)))
}

fn parse(body: &[u8]) -> Incoming {
    let value: Value = serde_json::from_slice(body)
        .map_err(|cause| unparsable(&format!("the message is not JSON: {cause}")))?;
    let id = value.get("id").cloned();
    let is_response = value.get("result").or(value.get("error")).is_some();
    let message = match &id {
        Some(_) if is_response => from_value(value).map(Message::Response),
        Some(_) => from_value(value).map(Message::Request),
        None => from_value(value).map(Message::Notification),
    };
    message.map_err(|cause| Malformed {
        id: id.filter(|id| !is_response && (id.is_number() || id.is_string())).unwrap_or_default(),
        error: error(ErrorCode::InvalidRequest, format!("the message is no request: {cause}")),
    })
}

fn unparsable(message: &str) -> Malformed {
    Malformed { id: Value::Null, error: error(ErrorCode::ParseError, message) }
}

impl Malformed {
    /// Written here, because `lsp_server`'s responses cannot have a null id.
    pub(crate) fn write_reply(&self, output: &mut impl Write) -> io::Result<()> {
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": self.error }).to_string();
        write_message(output, &body)
    }
}
