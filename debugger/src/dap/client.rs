//! The connection to the editor.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{Receiver, TryRecvError};

use serde_json::Value;

use super::events::{Category, Event};
use super::requests::{Envelope, Request};
use super::transport::{Incoming, Outbox};

pub(super) struct Client {
    incoming: Receiver<Incoming>,
    /// What has come while the program ran.
    queue: VecDeque<Incoming>,
    outbox: Outbox,
    /// What the editor calls the first line, and the first column.
    pub(super) first_line: usize,
    pub(super) first_column: usize,
}

/// Which requests end a motion early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Interruption {
    Any,
    Urgent,
}

impl Client {
    pub(super) fn new(incoming: Receiver<Incoming>, outbox: Outbox) -> Self {
        Self { incoming, queue: VecDeque::new(), outbox, first_line: 1, first_column: 1 }
    }

    /// Waits for a request, and answers those that cannot be read. `None` if the editor has gone.
    pub(super) fn next_request(&mut self) -> io::Result<Option<(Envelope, Request)>> {
        while let Some(message) = self.queue.pop_front().or_else(|| self.incoming.recv().ok()) {
            if let Some(request) = self.read(message)? {
                return Ok(Some(request));
            }
        }
        Ok(None)
    }

    /// Likewise, but only of those that have come already.
    pub(super) fn queued_request(&mut self) -> io::Result<Option<(Envelope, Request)>> {
        while let Some(message) = self.queue.pop_front() {
            if let Some(request) = self.read(message)? {
                return Ok(Some(request));
            }
        }
        Ok(None)
    }

    fn read(&mut self, message: Incoming) -> io::Result<Option<(Envelope, Request)>> {
        let (request, envelope) = match message {
            Ok(envelope) => (envelope.read(), envelope),
            Err(error) => (Err(error.to_string()), Envelope::default()),
        };
        match request {
            Ok(request) => Ok(Some((envelope, request))),
            Err(reason) => self.respond(&envelope, Err(reason)).map(|()| None),
        }
    }

    /// Takes in what has come. Returns whether the editor is still there.
    pub(super) fn receive(&mut self) -> bool {
        loop {
            match self.incoming.try_recv() {
                Ok(message) => self.queue.push_back(message),
                Err(error) => return error == TryRecvError::Empty,
            }
        }
    }

    pub(super) fn wants(&mut self, interruption: Interruption) -> bool {
        let is_wanted = |message: &Incoming| {
            interruption == Interruption::Any || message.as_ref().is_ok_and(Envelope::is_urgent)
        };
        !self.receive() || self.queue.iter().any(is_wanted)
    }

    pub(super) fn respond(
        &mut self,
        to: &Envelope,
        outcome: Result<Value, String>,
    ) -> io::Result<()> {
        self.outbox.respond(to, outcome)
    }

    pub(super) fn send(&mut self, event: Event) -> io::Result<()> {
        self.outbox.event(event)
    }

    pub(super) fn output(&mut self, category: Category, output: String) -> io::Result<()> {
        if output.is_empty() { Ok(()) } else { self.send(Event::Output { category, output }) }
    }
}
