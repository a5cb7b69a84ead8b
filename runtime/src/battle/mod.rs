//! The UPL battle.
//!
//! The VM runs ahead of the player, far enough to fill the screen with arrows. An [`Attempt`]
//! passes each launch to the `rules`, and defers an arrow's side effects until the arrow meets the
//! shield. `renderer` draws the game's state. [`run_battle`] shows that on a [`Screen`], a window or
//! a film; a web page, which cannot block, runs an attempt's frames itself.

mod art;
mod assets;
mod attempt;
mod canvas;
mod dialogue;
mod dimensions;
#[cfg(feature = "system")]
mod film;
mod host;
mod io;
mod particles;
mod renderer;
mod rules;
mod screen;
#[cfg(feature = "system")]
mod window;

pub use self::assets::BattleAssets;
pub use self::attempt::{Attempt, ENDING_FRAMES, Request};
pub use self::canvas::Canvas;
pub use self::dimensions::{FRAMES_PER_SECOND, HEIGHT, WIDTH};
#[cfg(feature = "system")]
pub use self::film::{Film, FilmFormat};
pub use self::host::run_battle;
pub use self::io::BattleIo;
pub use self::rules::{Phase, Player};
pub use self::screen::{Key, Screen};
#[cfg(feature = "system")]
pub use self::window::Window;
