//! The main loop, the life cycle, and the tables of requests and notifications.

use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, TryRecvError};
use std::thread;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    LogMessageParams, MessageType,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::capabilities::{ClientCapabilities, file_watch_registration, initialize_result};
use crate::diagnostics::Diagnostics;
use crate::error::{RequestResult, error};
use crate::features::{
    Context, completion, hover, navigation, quick_fixes, rename, semantic_tokens, symbols,
};
use crate::transport;
use crate::uris::{DocumentKey, mend_uris};
use crate::workspace::Workspace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Orderly,
    /// The client sent `exit` with no `shutdown` before it. The protocol asks for status 1.
    WithoutShutdown,
}

/// Serves one client, until it sends `exit` or closes `input`. Auphics libraries are looked for in
/// `lib_dirs` first.
pub fn serve(
    mut input: impl BufRead + Send + 'static,
    mut output: impl Write,
    lib_dirs: &[PathBuf],
) -> io::Result<Ending> {
    // A thread reads ahead, so that a burst of changes is checked only once.
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        while let Some(incoming) = transport::read(&mut input).transpose() {
            let has_failed = incoming.is_err();
            if sender.send(incoming).is_err() || has_failed {
                return;
            }
        }
    })?;

    let mut server = Server::new(lib_dirs, &mut output);
    loop {
        let incoming = match receiver.try_recv() {
            Ok(incoming) => incoming,
            Err(TryRecvError::Empty | TryRecvError::Disconnected) => {
                server.publish_diagnostics()?;
                let Ok(incoming) = receiver.recv() else { return Ok(Ending::Orderly) };
                incoming
            }
        };
        match incoming? {
            Ok(Message::Request(request)) => server.on_request(request)?,
            Ok(Message::Notification(it)) if it.method == notification::Exit::METHOD => {
                let is_orderly = server.phase == Phase::ShutDown;
                return Ok(if is_orderly { Ending::Orderly } else { Ending::WithoutShutdown });
            }
            Ok(Message::Notification(notification)) => server.on_notification(notification)?,
            Ok(Message::Response(_)) => {}
            Err(malformed) => malformed.write_reply(&mut server.output)?,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialized,
    Running,
    ShutDown,
}

struct Server<'a> {
    output: &'a mut dyn Write,
    phase: Phase,
    client: ClientCapabilities,
    workspace: Workspace,
    diagnostics: Diagnostics,
}

impl<'a> Server<'a> {
    fn new(lib_dirs: &[PathBuf], output: &'a mut dyn Write) -> Self {
        Self {
            output,
            phase: Phase::Uninitialized,
            client: ClientCapabilities::default(),
            workspace: Workspace::new(lib_dirs),
            diagnostics: Diagnostics::default(),
        }
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }

    /// For a failure that has no request to reply to.
    fn log_error(&mut self, message: String) -> io::Result<()> {
        let entry = LogMessageParams { typ: MessageType::ERROR, message };
        self.send(Notification::new(notification::LogMessage::METHOD.to_owned(), entry))
    }

    fn publish_diagnostics(&mut self) -> io::Result<()> {
        while self.diagnostics.is_stale() {
            match contained(|| Ok(self.diagnostics.refresh_one(&self.workspace))) {
                Ok(updates) => updates.into_iter().try_for_each(|update| {
                    let method = notification::PublishDiagnostics::METHOD.to_owned();
                    self.send(Notification::new(method, update))
                })?,
                Err(error) => self.log_error(error.message)?,
            }
        }
        Ok(())
    }

    fn on_request(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        self.publish_diagnostics()?;
        let response_result = contained(|| self.reply(&method, params));
        self.send(Response { id, response_result })
    }

    fn reply(&mut self, method: &str, params: Value) -> RequestResult<Value> {
        match (self.phase, method) {
            (Phase::Uninitialized, request::Initialize::METHOD) => {
                (self.phase, self.client) = (Phase::Running, ClientCapabilities::of(&params));
                Ok(initialize_result())
            }
            (Phase::Uninitialized, _) => {
                Err(error(ErrorCode::ServerNotInitialized, "`initialize` must come first"))
            }
            (Phase::Running, request::Initialize::METHOD) => {
                Err(error(ErrorCode::InvalidRequest, "the server is initialized already"))
            }
            (Phase::Running, request::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Running, _) => {
                let Self { workspace, diagnostics, client, .. } = &*self;
                dispatch(&Context { workspace, diagnostics, client: *client }, method, params)
            }
            (Phase::ShutDown, _) => {
                Err(error(ErrorCode::InvalidRequest, "the server has shut down"))
            }
        }
    }

    fn on_notification(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        match method.as_str() {
            _ if self.phase != Phase::Running => Ok(()),
            notification::Initialized::METHOD if self.client.watches_files => {
                let method = request::RegisterCapability::METHOD.to_owned();
                self.send(Request::new(1.into(), method, file_watch_registration()))
            }
            _ => contained(|| self.synchronize(&method, params))
                .or_else(|error| self.log_error(format!("{method}: {}", error.message))),
        }
    }

    fn synchronize(&mut self, method: &str, params: Value) -> RequestResult<()> {
        let uri = match method {
            notification::DidOpenTextDocument::METHOD => {
                let DidOpenTextDocumentParams { text_document } = parse(params)?;
                let uri = text_document.uri.clone();
                self.workspace.open(text_document);
                uri
            }
            notification::DidChangeTextDocument::METHOD => {
                let DidChangeTextDocumentParams { text_document, content_changes } = parse(params)?;
                self.workspace.change(&text_document, content_changes)?;
                text_document.uri
            }
            notification::DidCloseTextDocument::METHOD => {
                let DidCloseTextDocumentParams { text_document } = parse(params)?;
                self.workspace.close(&text_document.uri);
                text_document.uri
            }
            notification::DidSaveTextDocument::METHOD
            | notification::DidChangeWatchedFiles::METHOD => {
                self.diagnostics.invalidate_all();
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.diagnostics.invalidate(DocumentKey::of(&uri));
        Ok(())
    }
}

fn dispatch(context: &Context<'_>, method: &str, params: Value) -> RequestResult<Value> {
    let call = (context, params);
    match method {
        request::CodeActionRequest::METHOD => handle(call, quick_fixes::code_actions),
        request::Completion::METHOD => handle(call, completion::complete),
        request::DocumentHighlightRequest::METHOD => handle(call, navigation::highlights),
        request::DocumentSymbolRequest::METHOD => handle(call, symbols::in_document),
        request::FoldingRangeRequest::METHOD => handle(call, symbols::folding_ranges),
        request::GotoDefinition::METHOD => handle(call, navigation::definitions),
        request::HoverRequest::METHOD => handle(call, hover::hover),
        request::PrepareRenameRequest::METHOD => handle(call, rename::prepare),
        request::References::METHOD => handle(call, navigation::references),
        request::Rename::METHOD => handle(call, rename::rename),
        request::SemanticTokensFullRequest::METHOD => handle(call, semantic_tokens::full),
        request::SemanticTokensRangeRequest::METHOD => handle(call, semantic_tokens::in_range),
        request::WorkspaceSymbolRequest::METHOD => handle(call, symbols::in_workspace),
        _ => Err(error(ErrorCode::MethodNotFound, format!("there is no request `{method}`"))),
    }
}

fn handle<Params: DeserializeOwned, Reply: Serialize>(
    (context, params): (&Context<'_>, Value),
    handler: fn(&Context<'_>, Params) -> RequestResult<Reply>,
) -> RequestResult<Value> {
    let reply = handler(context, parse(params)?)?;
    serde_json::to_value(reply).map_err(|cause| error(ErrorCode::InternalError, cause))
}

fn parse<Params: DeserializeOwned>(mut params: Value) -> RequestResult<Params> {
    mend_uris(&mut params);
    serde_json::from_value(params)
        .map_err(|cause| error(ErrorCode::InvalidParams, format!("wrong parameters: {cause}")))
}

/// Turns a panic into an error, so that a bug costs one answer and not the session.
fn contained<T>(work: impl FnOnce() -> RequestResult<T>) -> RequestResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(error(ErrorCode::InternalError, "this is a bug in auph; standard error has its place"))
    })
}
