//! The library, as another program would use it.

use std::time::Duration;
use std::{fs, io, thread};

use auph::{Dialect, Engine, Eof, ErrorKind, Host, Notation, Options, Picture, Program};

use crate::support::command::TestDir;
use crate::support::project;

const ENDLESS: &str = "f(#n) = f(#n)\nprint 1\nf(0)";

fn printed(program: &Program, options: &Options) -> String {
    let mut output = Vec::new();
    program.run(options, &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn each_language_compiles_and_runs_on_each_engine() {
    let library = [("auphlib/a/b.auph", "^PRINT <7<;")];
    let programs = [
        Program::asic(b"\xEF\xBB\xBFprint 12\r\n"),
        Program::auphics("||a||b;", &library),
        Program::upl("[1:+7][2:O(1)]", "[<:1][<:2]"),
        Program::brainfuck(",[>+<-]>+++++++[<++++++++>-]<-.", Dialect::default().eof(Eof::Zero)),
    ];
    for program in programs.map(Result::unwrap) {
        for engine in [Engine::Auto, Engine::Interpreter, Engine::Native] {
            let options = Options::default().engine(engine).notation(Notation::Decimal);
            let output = thread::scope(|scope| scope.spawn(|| printed(&program, &options)).join());
            assert_eq!(output.unwrap().trim(), "7");
        }
    }
}

#[test]
fn files_pass_between_the_library_and_the_command() {
    let archive = fs::read(project("tests/archives/7-zip-deflate.zip")).unwrap();
    let dir = TestDir::new();
    dir.write("hello.auphc", Program::load(&archive).unwrap().save());
    assert_eq!(dir.auph("run hello.auphc").printed(), "Hello, world!\n");
    dir.write("hello.upl", archive);
    dir.auph("compile hello.upl -o again.auphc").printed();
    assert_eq!(dir.read("again.auphc"), dir.read("hello.auphc"));
}

#[test]
fn errors_have_a_kind_and_a_location() {
    let refused = Program::asic("print 7").unwrap_err();
    assert_eq!(
        (refused.kind(), refused.to_string().contains("main.asic:1:7")),
        (ErrorKind::Refused, true)
    );
    assert_eq!(Program::load(b"no program").unwrap_err().kind(), ErrorKind::Refused);
    assert!(Program::upl("[0:+1]", "[<:1]").unwrap().warnings().contains("Warning"));

    let program = Program::asic(ENDLESS).unwrap();
    for options in
        [Options::default().max_steps(99), Options::default().timeout(Duration::from_millis(200))]
    {
        let mut output = Vec::new();
        assert_eq!(program.run(&options, &mut output).unwrap_err().kind(), ErrorKind::Limit);
        assert_eq!(output, b"1\n");
    }
}

#[derive(Default)]
struct RecordingHost {
    events: Vec<String>,
    is_closed: bool,
}

impl Host for RecordingHost {
    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        self.is_closed = true;
        Ok(())
    }

    fn play(&mut self, sound: u8) -> io::Result<()> {
        self.events.push(format!("sound {sound}"));
        Ok(())
    }

    fn wait(&mut self, time: Duration) -> io::Result<()> {
        self.events.push(format!("wait {time:?}"));
        Ok(())
    }

    fn picture(&mut self) -> io::Result<Option<Picture>> {
        Ok(Some([[9; 64]; 64]))
    }

    fn poll(&mut self) -> io::Result<()> {
        if self.is_closed { Err(io::Error::other("the studio has closed")) } else { Ok(()) }
    }
}

#[test]
fn a_host_supplies_pictures_receives_sounds_and_can_end_a_run() {
    let (options, mut host) = (Options::default(), RecordingHost::default());
    let program = Program::auphics("!$$[<111111111111<]; WAIT <5<;", &[]).unwrap();
    program.run(&options, &mut host).unwrap();
    assert_eq!(host.events, ["sound 9", "wait 5ms"]);

    let error = Program::asic(ENDLESS).unwrap().run(&options, &mut host).unwrap_err();
    assert_eq!((error.kind(), error.to_string().contains("has closed")), (ErrorKind::Host, true));
}
