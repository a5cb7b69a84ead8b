//! Audio for Auphics and for battles: the sounds, their timing, and the sinks that receive them.

mod built_in;
mod clip;
mod decode;
mod effect;
mod mastering;
mod names;
mod synthesis;
mod timeline;

#[cfg(feature = "system")]
mod library;
#[cfg(feature = "system")]
mod mixer;
#[cfg(feature = "system")]
mod sinks;
#[cfg(feature = "system")]
mod speakers;
#[cfg(feature = "system")]
mod wav;

pub use self::built_in::built_in;
pub use self::clip::{Clip, SAMPLE_RATE};
pub use self::effect::SoundEffect;
#[cfg(feature = "system")]
pub use self::library::Library;
pub use self::names::{caption, name};
#[cfg(feature = "system")]
pub use self::sinks::{Audio, Destination, export};
pub use self::timeline::{Timeline, Timestamp};
