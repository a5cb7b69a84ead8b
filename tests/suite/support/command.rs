//! Runs the `auph` command as a subprocess, in a temporary folder.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::{env, fs};

use tempfile::TempDir;

/// A variable that may hold the full path of an emulator, which then runs the command.
const EMULATOR: &str = "AUPH_TEST_EMULATOR";

/// A temporary folder in which a test writes files and runs `auph`.
pub(crate) struct TestDir(TempDir);

#[derive(Debug)]
pub(crate) struct Outcome {
    /// `None` if a signal other than Ctrl-C's ended the process.
    pub(crate) status: Option<i32>,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

/// A shell starts background jobs with SIGINT ignored, and auph would inherit that and leave it so.
/// A handler is not inherited, and this one does what the default does.
#[cfg(unix)]
fn stop_ignoring_ctrl_c() {
    use std::sync::{Arc, Once};

    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        let always = Arc::new(true.into());
        signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always)
            .unwrap();
    });
}

impl TestDir {
    pub(crate) fn new() -> Self {
        #[cfg(unix)]
        stop_ignoring_ctrl_c();
        Self(TempDir::new().unwrap())
    }

    /// With a UPL program in the folder `main`.
    pub(crate) fn with_upl(head: impl AsRef<[u8]>, quiver: impl AsRef<[u8]>) -> Self {
        let dir = Self::new();
        dir.write("main/Head", head);
        dir.write("main/Quiver", quiver);
        dir
    }

    /// With an Auphics program in `main.auph`.
    pub(crate) fn with_auphics(source: impl AsRef<[u8]>) -> Self {
        let dir = Self::new();
        dir.write("main.auph", source);
        dir
    }

    /// With an Asic program in `main.asic`.
    pub(crate) fn with_asic(source: impl AsRef<[u8]>) -> Self {
        let dir = Self::new();
        dir.write("main.asic", source);
        dir
    }

    /// Copies a folder, and all that is in it, to the folder `name`.
    pub(crate) fn copy_in(&self, folder: &Path, name: &str) {
        for path in super::entries(folder) {
            let name = format!("{name}/{}", path.file_name().unwrap().display());
            match path.is_dir() {
                true => self.copy_in(&path, &name),
                false => self.write(&name, fs::read(path).unwrap()),
            }
        }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Runs a command line whose words have no spaces in them, with no input.
    pub(crate) fn auph(&self, line: &str) -> Outcome {
        self.auph_with_input(line, b"")
    }

    pub(crate) fn auph_with_input(&self, line: &str, input: &[u8]) -> Outcome {
        finish(self.start(line.split_whitespace(), input_from(input)))
    }

    pub(crate) fn auph_with_args(&self, words: &[&str], input: &[u8]) -> Outcome {
        finish(self.start(words.iter().copied(), input_from(input)))
    }

    /// Runs a line in the shell, with `auph` as the command under test.
    #[cfg(unix)]
    pub(crate) fn shell(&self, line: &str) -> Outcome {
        let script = format!("auph() {{ ${EMULATOR} \"$AUPH\" \"$@\"; }}\n{line}");
        let mut command = Command::new("/bin/sh");
        command.args(["-c", &script]).current_dir(self.0.path()).env("PATH", self.path("bin"));
        command
            .env("AUPH", env!("CARGO_BIN_EXE_auph"))
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .stdin(Stdio::null());
        finish(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Starts a command line, and waits until it has printed `first`.
    #[cfg(unix)]
    pub(crate) fn start_and_read(&self, line: &str, first: &str) -> Child {
        let mut child = self.start(line.split_whitespace(), input_from(b""));
        let mut printed = vec![0; first.len()];
        std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut printed).unwrap();
        assert_eq!(printed, first.as_bytes());
        child
    }

    pub(crate) fn start<'a>(
        &self,
        words: impl IntoIterator<Item = &'a str>,
        input: Stdio,
    ) -> Child {
        let mut programs =
            env::var_os(EMULATOR).into_iter().chain([env!("CARGO_BIN_EXE_auph").into()]);
        let mut command = Command::new(programs.next().unwrap());
        command.args(programs);
        // It can find only the programs that the test has put in `bin`.
        command.args(words).current_dir(self.0.path()).env("PATH", self.path("bin"));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command.stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }
}

/// Uses a file rather than a pipe, so that no amount of input can block the test.
pub(crate) fn input_from(bytes: &[u8]) -> Stdio {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.rewind().unwrap();
    file.into()
}

/// Presses Ctrl-C.
#[cfg(unix)]
pub(crate) fn interrupt(child: Child) -> Outcome {
    let script = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    finish(child)
}

/// As a shell reports it. On Unix the command must end by SIGINT, and never exit with its status.
fn status_of(status: ExitStatus) -> Option<i32> {
    #[cfg(unix)]
    if std::os::unix::process::ExitStatusExt::signal(&status) == Some(2) {
        return Some(130);
    }
    status.code().filter(|&code| cfg!(windows) || code != 130)
}

pub(crate) fn finish(child: Child) -> Outcome {
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).expect("messages are UTF-8");
    Outcome { status: status_of(output.status), stdout: output.stdout, stderr }
}

impl Outcome {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub(crate) fn printed(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        str::from_utf8(&self.stdout).unwrap()
    }

    /// The start in milliseconds and the number of each sound that has a caption.
    pub(crate) fn sounds(&self) -> Vec<(u64, u8)> {
        let sound = |caption: &str| {
            let words: Vec<_> = caption.split(' ').collect();
            (words[0].replace('.', "").parse().unwrap(), words[1].parse().unwrap())
        };
        self.stderr.lines().filter_map(|line| line.strip_prefix("♪ ")).map(sound).collect()
    }

    #[track_caller]
    pub(crate) fn assert_fails(&self, status: i32, words: &str) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(words), "no `{words}` in:\n{}", self.stderr);
    }
}
