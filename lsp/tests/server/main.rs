//! Drives the server through its streams, as an editor does.
//!
//! In a fixture, `‸` marks the cursor. In an expected text, `«` and `»` mark the ranges of a reply.

mod completion;
mod diagnostics;
mod hover;
mod mutations;
mod navigation;
mod protocol;
mod quick_fixes;
mod rename;
mod support;
mod symbols;
