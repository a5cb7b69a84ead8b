//! The error replies to requests.

use lsp_server::{ErrorCode, ResponseError};

pub(crate) type RequestResult<T> = Result<T, ResponseError>;

pub(crate) fn error(code: ErrorCode, message: impl ToString) -> ResponseError {
    ResponseError { code: code as i32, message: message.to_string(), data: None }
}

/// For a request that is well formed, but cannot be carried out. Editors show the message.
pub(crate) fn refusal(message: impl ToString) -> ResponseError {
    error(ErrorCode::RequestFailed, message)
}
