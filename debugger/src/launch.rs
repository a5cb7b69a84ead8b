//! What the command gives a front end to debug.

use std::path::PathBuf;
use std::time::Duration;

use auph_runtime::console::Console;
use auph_vm::debuggee::Debuggable;
use auph_vm::host::Settings;

pub struct Launch {
    pub program: Debuggable,
    /// For each source file, its path, unless it is built in or in an archive.
    pub paths: Vec<Option<PathBuf>>,
    pub settings: Settings,
    pub console: Console,
    /// How long the program may run without a stop, before it is paused.
    pub timeout: Option<Duration>,
}
