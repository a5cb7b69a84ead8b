//! Profiles: the timer and the clock for a run, and the reports on it.

mod callgrind;
mod clock;
mod comparison;
mod costs;
mod html;
mod json;
mod names;
pub mod perf_map;
mod stacks;
mod summary;
mod table;
mod text;
#[allow(unsafe_code)]
mod timer;

pub use self::clock::{Clock, TimedHost};
pub use self::comparison::SavedProfile;
pub use self::summary::{ProfiledRun, Summary};
pub use self::timer::Timer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Html,
    Json,
    Folded,
    Speedscope,
    Callgrind,
}

impl Summary<'_> {
    pub fn report(&self, format: Format) -> String {
        match format {
            Format::Text => text::Text(self).to_string(),
            Format::Html => html::page(self),
            Format::Json => json::report(self),
            Format::Folded => stacks::folded(self),
            Format::Speedscope => stacks::speedscope(self),
            Format::Callgrind => callgrind::Callgrind(self).to_string(),
        }
    }
}
