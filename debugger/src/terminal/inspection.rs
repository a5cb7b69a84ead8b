//! The commands that look at a stopped run: its values, its calls and its source.

use auph_vm::debuggee::FrameView;
use auph_vm::host::Halt;
use auph_vm::source::{Span, printable};

use super::error::{Error, number_or};
use super::locations::Location;
use super::{Debugger, listing};
use crate::places::Place;
use crate::values::{self, ReadError, Value};

/// On each side of the current line.
const CONTEXT_LINES: usize = 2;
const LISTED_LINES: usize = 11;
const LISTED_FRAMES: usize = 20;
const DEFINITION_CHARACTERS: usize = 32;

impl Debugger<'_> {
    /// The chosen frame.
    pub(super) fn frame(&self) -> FrameView<'_> {
        let frames = self.session.debuggee().frames().take(self.level + 1);
        frames.last().expect("a run stops only within its main function")
    }

    pub(super) fn place(&self, text: &str) -> Result<Place, Error> {
        let tape = self.session.debuggee().tape();
        Ok(Place::parse(text, self.session.program(), self.frame().function, tape)?)
    }

    fn value(&self, place: &Place) -> Result<(String, Value<'_>), Error> {
        let name = place.name(self.session.program().info());
        match values::read(place, self.frame(), self.session.debuggee().tape()) {
            Ok(value) => Ok((name, value)),
            Err(error) => Err(Error::Read(name, error)),
        }
    }

    fn say_summary(&self, place: Result<Place, Error>) -> Result<(), Halt> {
        match place.and_then(|place| self.value(&place)) {
            Ok((name, value)) => {
                self.say(format!("{name} = {}", value.summary(self.session.style())))
            }
            Err(error) => self.say(error.to_string()),
        }
    }

    fn say_all(&self, places: Vec<Place>, kind: &str) -> Result<(), Error> {
        if places.is_empty() {
            self.say(format!("There are no {kind} here."))?;
        }
        let mut unbound = Vec::new();
        for place in places {
            match self.value(&place) {
                Err(Error::Read(name, ReadError::Unbound)) => unbound.push(name),
                _ => self.say_summary(Ok(place))?,
            }
        }
        if !unbound.is_empty() {
            self.say(format!("Not bound: {}", unbound.join(", ")))?;
        }
        Ok(())
    }

    pub(super) fn print(&self, what: &str) -> Result<(), Error> {
        if what.is_empty() {
            let all = Place::all(self.session.program(), self.frame().function);
            return self.say_all(all.concat(), "variables");
        }
        let (name, value) = self.value(&self.place(what)?)?;
        Ok(self.say(format!("{name} = {}", value.details(self.session.style()).join("\n  ")))?)
    }

    pub(super) fn info(&self, topic: &str) -> Result<(), Error> {
        let [locals, globals] = Place::all(self.session.program(), self.frame().function);
        let is_topic = |names: &[&str]| names.iter().any(|name| name.starts_with(topic));
        if is_topic(&["breakpoints", "watchpoints"]) {
            self.list_breakpoints()
        } else if is_topic(&["locals", "args"]) {
            self.say_all(locals, "locals")
        } else if is_topic(&["globals", "variables"]) {
            self.say_all(globals, "globals")
        } else {
            Err(Error::NoTopic)
        }
    }

    /// It is kept by its name, which means the variable of whichever call the run stops in.
    pub(super) fn display(&mut self, what: &str) -> Result<(), Error> {
        self.say_summary(Ok(self.place(what)?))?;
        self.displayed.push(what.to_owned());
        Ok(())
    }

    pub(super) fn undisplay(&mut self, what: &str) -> Result<(), Error> {
        if !what.is_empty() && !self.displayed.iter().any(|name| name == what) {
            return Err(Error::NotDisplayed(printable(what)));
        }
        self.displayed.retain(|name| !what.is_empty() && name != what);
        Ok(())
    }

    /// It leaves out the variables that this call cannot see.
    pub(super) fn show_displayed(&self) -> Result<(), Halt> {
        let names = self.always_displayed().iter().copied();
        let places =
            names.chain(self.displayed.iter().map(String::as_str)).map(|it| self.place(it));
        places.filter(Result::is_ok).try_for_each(|place| self.say_summary(place))
    }

    /// Asic's parameters are few, and tell the calls of a recursion apart.
    fn call_text(&self, frame: FrameView<'_>) -> String {
        let (program, tape) = (self.session.program(), self.session.debuggee().tape());
        let [locals, _] = Place::all(program, frame.function);
        let argument = |place: &Place| match values::read(place, frame, tape) {
            Ok(Value::Number(number)) => Some(values::brief(number, self.session.style())),
            _ => None,
        };
        let arguments: Vec<_> = locals.iter().filter_map(argument).collect();
        let call =
            if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(" ")) };
        format!("{}{call} at {}", printable(frame.name), self.place_of(frame.span))
    }

    /// A UPL call is only a number, so its definition is shown with it.
    fn fired_arrow(&self) -> String {
        let arrow = self.session.point().and_then(|point| point.arrow).filter(|_| self.level == 0);
        let Some((_, span)) = arrow else { return String::new() };
        let definition = self.file(span.file).text().and_then(|text| text.get(span.range()));
        let mut characters =
            definition.unwrap_or_default().chars().filter(|it| !it.is_whitespace());
        let start: String = characters.by_ref().take(DEFINITION_CHARACTERS).collect();
        // A loop's definition spans only its head.
        let is_whole = characters.next().is_none() && start.ends_with(']');
        format!(", firing {}{}", printable(&start), if is_whole { "" } else { " …]" })
    }

    pub(super) fn show_frame(&self) -> Result<(), Halt> {
        let frame = self.frame();
        let position = match (self.level, self.session.is_before_site()) {
            (0, true) => format!("Step {}:", self.session.time()),
            (0, false) => format!("After step {}:", self.session.time().saturating_sub(1)),
            (level, _) => format!("#{level}"),
        };
        self.say(format!("{position} {}{}", self.call_text(frame), self.fired_arrow()))?;
        let file = self.file(frame.span.file);
        let line = file.position(frame.span.start).line;
        let numbers = line.saturating_sub(CONTEXT_LINES)..=line + CONTEXT_LINES;
        listing::lines(file, numbers, Some(frame.span)).iter().try_for_each(|line| self.say(line))
    }

    pub(super) fn backtrace(&self, count: &str) -> Result<(), Error> {
        let mut frames = self.session.debuggee().frames().enumerate();
        let count = number_or(count, LISTED_FRAMES)?;
        let say = |(level, frame)| self.say(format!("#{level} {}", self.call_text(frame)));
        frames.by_ref().take(count).try_for_each(say)?;
        if let Some((level, outermost)) = frames.last() {
            if level > count {
                self.say(format!("… {} more …", level - count))?;
            }
            say((level, outermost))?;
        }
        Ok(())
    }

    pub(super) fn select_frame(&mut self, level: Option<usize>) -> Result<(), Error> {
        let exists = |&level: &usize| self.session.debuggee().frames().nth(level).is_some();
        (self.level, self.next_listed) = (level.filter(exists).ok_or(Error::NoFrame)?, None);
        Ok(self.show_frame()?)
    }

    pub(super) fn list(&mut self, location: &str) -> Result<(), Error> {
        let here = self.frame().span;
        let around = |file, line: usize| (file, line.saturating_sub(LISTED_LINES / 2).max(1), line);
        let line_of = |span: Span| self.file(span.file).position(span.start).line;
        let (id, first, wanted) = match (location, self.next_listed) {
            ("", Some((file, line))) => (file, line, line),
            ("", None) => around(here.file, line_of(here)),
            _ => match self.location(location)? {
                Location::Line { file, line, .. } => around(file, line),
                Location::Name(name) => {
                    let span = self.find_sites(name)?.span;
                    around(span.file, line_of(span))
                }
            },
        };
        let file = self.file(id);
        if wanted > listing::line_count(file).max(1) {
            return Err(Error::NoLine(printable(file.name()), wanted));
        }
        let current = (here.file == id && !self.session.has_ended()).then_some(here);
        let lines = listing::lines(file, first..=first + LISTED_LINES - 1, current);
        lines.iter().try_for_each(|line| self.say(line))?;
        self.next_listed = Some((id, first + LISTED_LINES));
        Ok(())
    }
}
