//! The language server inside auph.
