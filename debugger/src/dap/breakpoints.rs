//! The editor's breakpoints. It may set them before the launch, so they have ids of their own, and
//! are given to the session when there is one.

use serde_json::{Value, json};

use super::requests::{Conditions, FunctionBreakpoint, Source, SourceBreakpoints};
use super::sources::Sources;
use crate::places::Place;
use crate::session::{BreakpointId, HitCondition, Session};
use crate::sites::{self, Found};

/// A launched program.
pub(super) struct Target<'t, 'a> {
    pub(super) session: &'t mut Session<'a>,
    pub(super) sources: &'t Sources<'a>,
}

enum Kind {
    Line { source: Source, line: usize, column: Option<usize> },
    Function(String),
    Data(Watched),
}

pub(super) struct Watched {
    /// From `dataBreakpointInfo`.
    pub(super) data_id: String,
    /// As seen from the frame of that level. `None` if the id is of an earlier stop.
    pub(super) place: Option<(Place, usize)>,
}

struct Entry {
    id: u64,
    kind: Kind,
    conditions: Conditions,
    installed: Option<BreakpointId>,
}

#[derive(Default)]
pub(super) struct Breakpoints {
    entries: Vec<Entry>,
    last_id: u64,
}

impl Breakpoints {
    pub(super) fn editor_id(&self, installed: BreakpointId) -> Option<u64> {
        self.entries.iter().find(|entry| entry.installed == Some(installed)).map(|entry| entry.id)
    }

    pub(super) fn set_in_source(
        &mut self,
        SourceBreakpoints { source, breakpoints }: SourceBreakpoints,
        target: Option<Target<'_, '_>>,
    ) -> Value {
        let is_replaced =
            |kind: &Kind| matches!(kind, Kind::Line { source: old, .. } if *old == source);
        let wanted = breakpoints.into_iter().map(|it| {
            (Kind::Line { source: source.clone(), line: it.line, column: it.column }, it.conditions)
        });
        self.replace(is_replaced, wanted, target)
    }

    pub(super) fn set_on_functions(
        &mut self,
        breakpoints: Vec<FunctionBreakpoint>,
        target: Option<Target<'_, '_>>,
    ) -> Value {
        let wanted = breakpoints.into_iter().map(|it| (Kind::Function(it.name), it.conditions));
        self.replace(|kind| matches!(kind, Kind::Function(_)), wanted, target)
    }

    /// Those that stay keep their watchpoints, which are tied to the frames that they were set in.
    pub(super) fn set_on_data(
        &mut self,
        wanted: Vec<(Watched, Conditions)>,
        mut target: Target<'_, '_>,
    ) -> Value {
        let is_data = |entry: &mut Entry| matches!(entry.kind, Kind::Data(_));
        let mut old: Vec<_> = self.entries.extract_if(.., is_data).collect();
        let mut replies = Vec::new();
        for (watched, conditions) in wanted {
            let is_same = |entry: &Entry| {
                entry.installed.is_some()
                    && matches!(&entry.kind, Kind::Data(old) if old.data_id == watched.data_id)
            };
            replies.push(match old.iter().position(is_same) {
                Some(index) => {
                    json!({ "id": self.entries.push_mut(old.remove(index)).id, "verified": true })
                }
                None => self.add(Kind::Data(watched), conditions, Some(&mut target)),
            });
        }
        old.iter().filter_map(|entry| entry.installed).for_each(|id| _ = target.session.remove(id));
        json!({ "breakpoints": replies })
    }

    /// Gives the session those that were set before the launch, and returns how each has fared.
    pub(super) fn install_all(&mut self, mut target: Target<'_, '_>) -> Vec<Value> {
        self.entries.iter_mut().map(|entry| entry.install(&mut target)).collect()
    }

    fn replace(
        &mut self,
        is_replaced: impl Fn(&Kind) -> bool,
        wanted: impl Iterator<Item = (Kind, Conditions)>,
        mut target: Option<Target<'_, '_>>,
    ) -> Value {
        for entry in self.entries.extract_if(.., |entry| is_replaced(&entry.kind)) {
            if let (Some(id), Some(target)) = (entry.installed, &mut target) {
                target.session.remove(id);
            }
        }
        let replies = wanted.map(|(kind, conditions)| self.add(kind, conditions, target.as_mut()));
        json!({ "breakpoints": replies.collect::<Vec<_>>() })
    }

    fn add(
        &mut self,
        kind: Kind,
        conditions: Conditions,
        target: Option<&mut Target<'_, '_>>,
    ) -> Value {
        self.last_id += 1;
        let entry =
            self.entries.push_mut(Entry { id: self.last_id, kind, conditions, installed: None });
        match target {
            Some(target) => entry.install(target),
            None => json!({ "id": entry.id, "verified": false, "reason": "pending" }),
        }
    }
}

fn given(text: &Option<String>) -> Option<&str> {
    text.as_deref().filter(|text| !text.trim().is_empty())
}

impl Entry {
    /// Returns the protocol's account of it.
    fn install(&mut self, target: &mut Target<'_, '_>) -> Value {
        let mut reply = self
            .try_install(target)
            .unwrap_or_else(|message| json!({ "reason": "failed", "message": message }));
        reply["id"] = self.id.into();
        reply["verified"] = self.installed.is_some().into();
        reply
    }

    fn try_install(
        &mut self,
        Target { session, sources }: &mut Target<'_, '_>,
    ) -> Result<Value, String> {
        if given(&self.conditions.condition).is_some() {
            return Err("a breakpoint cannot have a condition; use a hit count".to_owned());
        }
        let hits = given(&self.conditions.hit_condition);
        let program = session.program();
        let Found { points, span } = match &self.kind {
            Kind::Line { source, line, column } => {
                let file = sources.find(source).ok_or("this file is not a part of the program")?;
                let line = sources.line_from_editor(*line);
                let column = column.map(|column| sources.column_from_editor(file, line, column));
                sites::at_line(program, file, line, column)
                    .ok_or("there is nothing to stop at from here on")?
            }
            Kind::Function(name) => sites::named(program, name.trim())
                .ok_or("the program calls no function, library or arrow of that name")?,
            Kind::Data(_) if hits.is_some() => {
                return Err("a watchpoint cannot have a hit count".to_owned());
            }
            Kind::Data(Watched { place, .. }) => {
                let (place, level) = place.clone().ok_or("the value was of an earlier stop")?;
                self.installed =
                    Some(session.add_watchpoint(place, level).map_err(|it| it.to_string())?);
                return Ok(json!({}));
            }
        };
        let condition =
            hits.map_or(Ok(HitCondition::ALWAYS), str::parse).map_err(|it| it.to_string())?;
        self.installed = Some(session.add_breakpoint(points, condition));
        let mut reply = sources.range(span);
        reply["source"] = sources.describe(span.file);
        Ok(reply)
    }
}
