//! The debugger inside auph, with its prompt and its debug adapter.
