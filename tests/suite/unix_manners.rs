//! Signals, terminals and streams, as shells and other programs set them up.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::support::command::{TestDir, finish, interrupt};

const ENDLESS: &str = "print 1\nf(#n) = f(#n)\nf(1)\n";

fn auph(dir: &TestDir, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_auph"));
    command.args(line.split(' ')).current_dir(dir.path("")).stderr(Stdio::piped());
    command
}

#[test]
fn an_ignored_ctrl_c_stays_ignored() {
    let dir = TestDir::with_asic(ENDLESS);
    let mut shell = Command::new("/bin/sh");
    shell.args([
        "-c",
        "trap '' INT; exec \"$0\" run main.asic --timeout 1",
        env!("CARGO_BIN_EXE_auph"),
    ]);
    let mut child = shell
        .current_dir(dir.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]).unwrap();
    interrupt(child).assert_fails(4, "time limit");
}

#[test]
fn ctrl_c_ends_a_piped_calculator() {
    let dir = TestDir::new();
    for entries in [ENDLESS, "1\n"] {
        let mut child = dir.start(["repl"], Stdio::piped());
        let mut input = child.stdin.take().unwrap();
        input.write_all(entries.as_bytes()).unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]).unwrap();
        interrupt(child).assert_fails(130, "interrupted");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_calculator_at_a_terminal_writes_only_answers_to_a_file() {
    use rustix::pty::{self, OpenptFlags};

    let dir = TestDir::new();
    for terminal in ["xterm", "dumb"] {
        let controller = pty::openpt(OpenptFlags::RDWR | OpenptFlags::CLOEXEC).unwrap();
        pty::unlockpt(&controller).unwrap();
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let keyboard = pty::ioctl_tiocgptpeer(&controller, flags).unwrap();
        // The new session has this terminal as its own, and not that of whoever runs the tests.
        let mut command = Command::new("setsid");
        command.args(["--ctty", "--wait", env!("CARGO_BIN_EXE_auph"), "repl"]);
        command.env("TERM", terminal).env("XDG_STATE_HOME", dir.path(""));
        command.stdin(keyboard.try_clone().unwrap()).stderr(keyboard).stdout(Stdio::piped());
        let child = command.spawn().unwrap();

        let mut controller = std::fs::File::from(controller);
        for keys in ["1 + 2\n", "\x04"] {
            let mut shown = Vec::new();
            while !shown.ends_with(b"asic> ") || keys == "\x04" && !shown.contains(&b'\n') {
                shown.push(0);
                controller.read_exact(std::slice::from_mut(shown.last_mut().unwrap())).unwrap();
            }
            controller.write_all(keys.as_bytes()).unwrap();
        }
        assert_eq!(child.wait_with_output().unwrap().stdout, b"3\n", "{terminal}");
    }
}

#[test]
fn streams_that_do_not_block_are_waited_for() {
    const BYTES: usize = 255 * 255 * 16;
    let dir = TestDir::new();
    dir.write("main.b", ",[>-[>-[.-]<-]<-]");
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let (input, output) = (OwnedFd::from(theirs.try_clone().unwrap()), OwnedFd::from(theirs));
    let child = auph(&dir, "run main.b").stdin(input).stdout(output).spawn().unwrap();

    // The pauses let the command find no input, and then no room for its output.
    thread::sleep(Duration::from_millis(200));
    ours.write_all(&[16]).unwrap();
    thread::sleep(Duration::from_millis(200));
    assert_eq!(ours.read_to_end(&mut Vec::new()).unwrap(), BYTES);
    finish(child).printed();
}

#[cfg(target_os = "linux")]
#[test]
fn the_window_opens_whatever_input_method_is_named() {
    let dir = TestDir::with_upl("[1:+7][2:O(1)]", "[<:1n][<:2s]");
    let mut server = Command::new("xvfb-run");
    server.args(["-a", env!("CARGO_BIN_EXE_auph"), "play", "main", "--auto", "--audio", "none"]);
    server.current_dir(dir.path("")).env("XMODIFIERS", "@im=absent").env_remove("WAYLAND_DISPLAY");
    match server.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
        Ok(child) => assert_eq!(finish(child).printed(), "7"),
        Err(error) => eprintln!("skipped, for want of xvfb-run: {error}"),
    }
}

#[test]
fn both_servers_wait_on_a_non_blocking_input() {
    use std::io::{BufRead, BufReader};
    use std::os::fd::OwnedFd;
    use std::os::unix::net::UnixStream;

    use auph_runtime::framing::write_message;

    let requests = [
        ("lsp", r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{}}"#),
        ("dap", r#"{"seq":1,"type":"request","command":"threads"}"#),
    ];
    let dir = TestDir::new();
    for (server, request) in requests {
        let (mut editor, input) = UnixStream::pair().unwrap();
        input.set_nonblocking(true).unwrap();
        let mut child = dir.start([server], OwnedFd::from(input).into());
        let mut replies = BufReader::new(child.stdout.take().unwrap());
        // After each reply, the server reads an input that is open and empty.
        for _ in 0..20 {
            write_message(&mut editor, request).unwrap();
            let mut header = String::new();
            replies.read_line(&mut header).unwrap();
            assert!(header.contains("Content-Length: "), "{server} has stopped answering");
            replies.read_line(&mut header).unwrap();
        }
        drop(editor);
        assert!(child.wait().unwrap().success(), "{server}");
    }
}
