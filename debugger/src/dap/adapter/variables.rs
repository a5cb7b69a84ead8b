//! The call stack and the values of a stopped run, as the editor's trees of variables.

use auph_vm::adic::Length;
use auph_vm::debuggee::FrameView;
use auph_vm::language::DataModel;
use serde_json::{Value as Json, json};

use super::Adapter;
use crate::dap::requests::Filter;
use crate::places::Place;
use crate::values::{self, Parts};

/// What a request gets that does not page.
const MAX_FRAMES: usize = 1000;
const MAX_MEMBERS: u64 = 10_000;
/// An editor needs a length for an endless list.
const ENDLESS_MEMBERS: u64 = 1000;

/// What a `variablesReference` stands for. A frame's id is its level plus one.
struct Container {
    level: usize,
    contents: Contents,
    /// The children that the editor has been given, by their labels.
    shown: Vec<(String, Place)>,
}

#[derive(Clone)]
enum Contents {
    Scope(Vec<Place>),
    Value(Place),
}

/// The ids that the editor has been given since the run stopped.
#[derive(Default)]
pub(super) struct Handles {
    containers: Vec<Container>,
    watchable: Vec<(String, Place, usize)>,
    data_ids: u64,
}

impl Handles {
    pub(super) fn forget(&mut self) {
        self.containers.clear();
        self.watchable.clear();
    }

    fn add(&mut self, level: usize, contents: Contents) -> usize {
        self.containers.push(Container { level, contents, shown: Vec::new() });
        self.containers.len()
    }

    fn get(&mut self, reference: usize) -> Result<&mut Container, String> {
        let container = reference.checked_sub(1).and_then(|index| self.containers.get_mut(index));
        container.ok_or_else(|| format!("there is no variablesReference {reference} at this stop"))
    }

    /// The place of a `dataId`, and the level of its frame.
    pub(super) fn watchable(&self, data_id: &str) -> Option<(Place, usize)> {
        let found = self.watchable.iter().find(|(id, ..)| id == data_id);
        found.map(|(_, place, level)| (place.clone(), *level))
    }
}

impl Adapter<'_> {
    fn frame(&self, level: usize) -> Result<FrameView<'_>, String> {
        self.check_stopped()?;
        self.session.debuggee().frames().nth(level).ok_or("there is no such frame".to_owned())
    }

    fn level_of(frame_id: Option<usize>) -> Result<usize, String> {
        frame_id.unwrap_or(1).checked_sub(1).ok_or("there is no such frame".to_owned())
    }

    pub(super) fn stack_trace(
        &self,
        start: Option<usize>,
        count: Option<usize>,
    ) -> Result<Json, String> {
        self.check_stopped()?;
        let frames = || self.session.debuggee().frames();
        let describe = |(level, frame): (usize, FrameView<'_>)| {
            let mut described = self.sources.range(frame.span);
            described["id"] = (level + 1).into();
            described["name"] = frame.name.into();
            described["source"] = self.sources.describe(frame.span.file);
            described
        };
        let count = count.filter(|&count| count > 0).unwrap_or(MAX_FRAMES);
        let wanted = frames().enumerate().skip(start.unwrap_or(0)).take(count);
        Ok(json!({
            "stackFrames": wanted.map(describe).collect::<Vec<_>>(),
            "totalFrames": frames().count(),
        }))
    }

    pub(super) fn scopes(&mut self, frame_id: usize) -> Result<Json, String> {
        let (program, level) = (self.session.program(), Self::level_of(Some(frame_id))?);
        let names = match program.module().language.info().data_model {
            DataModel::Tape => ["Locals", "Memory"],
            DataModel::Trees => ["Locals", "Shared"],
            DataModel::Adic => ["Parameters", "Globals"],
        };
        let scopes = names.into_iter().zip(Place::all(program, self.frame(level)?.function));
        let scopes = scopes.filter(|(_, places)| !places.is_empty()).map(|(name, places)| {
            let reference = self.handles.add(level, Contents::Scope(places));
            json!({ "name": name, "variablesReference": reference, "expensive": false })
        });
        Ok(json!({ "scopes": scopes.collect::<Vec<_>>() }))
    }

    /// The value's summary, and the fields that a variable and the result of `evaluate` share.
    fn describe(
        &mut self,
        place: &Place,
        level: usize,
    ) -> Result<Result<(String, Json), values::ReadError>, String> {
        let (frame, tape) = (self.frame(level)?, self.session.debuggee().tape());
        let read = values::read(place, frame, tape);
        let read = read.map(|value| (value.summary(self.session.style()), value.parts()));
        Ok(read.map(|(summary, parts)| {
            let mut fields = json!({ "variablesReference": 0 });
            if parts != Parts::None {
                fields["variablesReference"] =
                    self.handles.add(level, Contents::Value(place.clone())).into();
            }
            match parts {
                // The protocol's counts are signed 32-bit numbers.
                Parts::Indexed(Length::Finite(length)) => {
                    fields["indexedVariables"] = length.min(i32::MAX as u64).into()
                }
                Parts::Indexed(Length::Endless) => {
                    fields["indexedVariables"] = ENDLESS_MEMBERS.into()
                }
                Parts::None | Parts::Named => {}
            }
            (summary, fields)
        }))
    }

    pub(super) fn variables(
        &mut self,
        reference: usize,
        filter: Option<Filter>,
        start: Option<u64>,
        count: Option<u64>,
    ) -> Result<Json, String> {
        self.check_stopped()?;
        let &mut Container { level, ref contents, .. } = self.handles.get(reference)?;
        let info = self.session.program().info();
        let (children, kind) = match contents.clone() {
            Contents::Scope(places) => {
                (places.into_iter().map(|place| (place.name(info), place)).collect(), Filter::Named)
            }
            Contents::Value(place) => {
                let value =
                    values::read(&place, self.frame(level)?, self.session.debuggee().tape());
                let value = value.map_err(|error| error.to_string())?;
                let most = if value.parts() == Parts::Indexed(Length::Endless) {
                    ENDLESS_MEMBERS
                } else {
                    MAX_MEMBERS
                };
                let count = count.filter(|&count| count > 0).map_or(most, |count| count.min(most));
                let start = start.unwrap_or(0);
                let kind = if let Parts::Indexed(_) = value.parts() {
                    Filter::Indexed
                } else {
                    Filter::Named
                };
                (value.open(&place, start..start.saturating_add(count)), kind)
            }
        };
        let mut variables = Vec::new();
        for (name, place) in children.iter().filter(|_| filter.is_none_or(|it| it == kind)) {
            let (summary, mut variable) = self
                .describe(place, level)?
                .unwrap_or_else(|error| (format!("<{error}>"), json!({ "variablesReference": 0 })));
            variable["name"] = name.as_str().into();
            variable["value"] = summary.into();
            variable["evaluateName"] = place.name(info).into();
            variables.push(variable);
        }
        self.handles.get(reference)?.shown.extend(children);
        Ok(json!({ "variables": variables }))
    }

    fn place(&self, text: &str, level: usize) -> Result<Place, String> {
        let (function, tape) = (self.frame(level)?.function, self.session.debuggee().tape());
        Place::parse(text, self.session.program(), function, tape).map_err(|it| it.to_string())
    }

    pub(super) fn evaluate(&mut self, text: &str, frame_id: Option<usize>) -> Result<Json, String> {
        let level = Self::level_of(frame_id)?;
        let place = self.place(text, level)?;
        let name = place.name(self.session.program().info());
        let (summary, mut result) =
            self.describe(&place, level)?.map_err(|it| format!("{name} is {it}"))?;
        result["result"] = summary.into();
        Ok(result)
    }

    /// `name` is the label of a child of the container, or else the name of a place.
    pub(super) fn data_breakpoint_info(
        &mut self,
        name: &str,
        reference: Option<usize>,
        frame_id: Option<usize>,
    ) -> Result<Json, String> {
        let (mut level, mut shown) = (Self::level_of(frame_id)?, None);
        if let Some(reference @ 1..) = reference {
            let container = self.handles.get(reference)?;
            level = container.level;
            shown = container.shown.iter().find(|(label, _)| label == name).map(|it| it.1.clone());
        }
        let place = shown.map_or_else(|| self.place(name, level), Ok);
        let place =
            place.and_then(|it| it.check_watchable().map(|()| it).map_err(|it| it.to_string()));
        Ok(match place {
            Ok(place) => {
                self.handles.data_ids += 1;
                let description = place.name(self.session.program().info());
                let data_id = format!("{description} #{}", self.handles.data_ids);
                self.handles.watchable.push((data_id.clone(), place, level));
                json!({ "dataId": data_id, "description": description, "accessTypes": ["write"] })
            }
            Err(reason) => json!({ "dataId": null, "description": reason }),
        })
    }
}
