//! The commands for breakpoints and watchpoints.

use std::num::NonZeroU64;

use auph_vm::source::Span;

use super::Debugger;
use super::error::{Error, number};
use crate::session::{Breakpoint, BreakpointId, HitCondition};

impl Debugger<'_> {
    pub(super) fn place_of(&self, span: Span) -> String {
        self.file(span.file).place(span.start)
    }

    fn breakpoint(&self, id: BreakpointId) -> Result<&Breakpoint, Error> {
        self.session.breakpoints().iter().find(|it| it.id == id).ok_or(Error::NoBreakpoint(id))
    }

    fn describe(&self, breakpoint: &Breakpoint) -> String {
        let first = self.session.program().info().point(breakpoint.points[0]);
        let mut text = format!("Breakpoint {} at {}", breakpoint.id, self.place_of(first.span));
        match breakpoint.points.len() - 1 {
            0 => {}
            1 => text += " and 1 more place",
            more => text += &format!(" and {more} more places"),
        }
        if breakpoint.condition != HitCondition::ALWAYS {
            text += &format!(", {}", breakpoint.condition);
        }
        text
    }

    pub(super) fn set_breakpoint(&mut self, arguments: &str) -> Result<BreakpointId, Error> {
        let words: Vec<_> = arguments.split_whitespace().collect();
        // A function may be named `hit` or `if`, so a lone word is always a place.
        let keyword = words.iter().rposition(|&word| matches!(word, "hit" | "if"));
        let (location, condition) = match keyword.filter(|&index| index + 1 < words.len()) {
            Some(index) if words[index] == "if" => return Err(Error::Condition),
            Some(index) => (&words[..index], words[index + 1..].concat().parse()?),
            None => (&words[..], HitCondition::ALWAYS),
        };
        let found = self.find_sites(&location.join(" "))?;
        let id = self.session.add_breakpoint(found.points, condition);
        self.say(self.describe(self.breakpoint(id)?))?;
        Ok(id)
    }

    pub(super) fn watch(&mut self, what: &str) -> Result<(), Error> {
        let place = self.place(what)?;
        let name = place.name(self.session.program().info());
        let id = self.session.add_watchpoint(place, self.level)?;
        Ok(self.say(format!("Watchpoint {id} on {name}"))?)
    }

    pub(super) fn ignore(&mut self, arguments: &str) -> Result<(), Error> {
        let (id, count) = arguments.split_once(char::is_whitespace).unwrap_or((arguments, "1"));
        let (id, count): (_, u64) = (BreakpointId(number(id)?), number(count.trim())?);
        let passed = self.breakpoint(id)?.hits(self.session.debuggee()).saturating_add(count);
        self.session.set_condition(id, HitCondition::From(NonZeroU64::MIN.saturating_add(passed)));
        Ok(self.say(self.describe(self.breakpoint(id)?))?)
    }

    pub(super) fn delete(&mut self, arguments: &str) -> Result<(), Error> {
        let breakpoints = self.session.breakpoints().iter().map(|it| it.id);
        let all = breakpoints.chain(self.session.watchpoints().iter().map(|it| it.id));
        let ids: Vec<_> = match arguments {
            "" => all.collect(),
            _ => {
                let ids = arguments.split_whitespace().map(|word| number(word).map(BreakpointId));
                ids.collect::<Result<_, _>>()?
            }
        };
        let remove = |id| self.session.remove(id).then_some(()).ok_or(Error::NoBreakpoint(id));
        ids.into_iter().try_for_each(remove)
    }

    pub(super) fn list_breakpoints(&self) -> Result<(), Error> {
        let (session, mut lines) = (&self.session, Vec::new());
        for breakpoint in session.breakpoints() {
            let hits = breakpoint.hits(session.debuggee());
            lines.push((
                breakpoint.id,
                format!("{}; hits so far: {hits}", self.describe(breakpoint)),
            ));
        }
        for watchpoint in session.watchpoints() {
            let name = watchpoint.place.name(session.program().info());
            lines.push((watchpoint.id, format!("Watchpoint {} on {name}", watchpoint.id)));
        }
        lines.sort_unstable();
        if lines.is_empty() {
            self.say("There are no breakpoints or watchpoints.")?;
        }
        Ok(lines.iter().try_for_each(|(_, line)| self.say(line))?)
    }
}
