//! A client of a server that runs on a thread.

use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use std::path::PathBuf;
use std::thread::{self, JoinHandle};

use auph_lsp::{Ending, serve};
use serde_json::{Value, json};

pub(crate) struct Client {
    input: PipeWriter,
    output: BufReader<PipeReader>,
    server: JoinHandle<io::Result<Ending>>,
    /// What the server has sent besides replies.
    pub(crate) received: Vec<Value>,
}

impl Client {
    pub(crate) fn start(lib_dirs: Vec<PathBuf>) -> Self {
        let ((server_input, input), (output, server_output)) =
            (io::pipe().unwrap(), io::pipe().unwrap());
        let server =
            thread::spawn(move || serve(BufReader::new(server_input), server_output, &lib_dirs));
        Self { input, output: BufReader::new(output), server, received: Vec::new() }
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub(crate) fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(
            &[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat(),
        );
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        let message = json!({ "jsonrpc": "2.0", "method": method, "params": params });
        self.send_body(message.to_string().as_bytes());
    }

    pub(crate) fn receive(&mut self) -> Value {
        let mut header = String::new();
        for _ in 0..2 {
            self.output.read_line(&mut header).unwrap();
        }
        let length = header.strip_prefix("Content-Length: ").expect("the server is alive");
        let mut body = vec![0; length.trim().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    /// The result, or the error.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let message = json!({ "jsonrpc": "2.0", "id": method, "method": method, "params": params });
        self.send_body(message.to_string().as_bytes());
        loop {
            let mut message = self.receive();
            if message["id"] == method {
                return message.get_mut("result").map(Value::take).ok_or(message["error"].take());
            }
            self.received.push(message);
        }
    }

    /// Closes the server's input, and waits for it to end.
    pub(crate) fn finish(self) -> Ending {
        drop(self.input);
        self.server.join().unwrap().unwrap()
    }
}
