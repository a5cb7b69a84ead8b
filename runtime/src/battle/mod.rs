//! The UPL battle.
//!
//! The VM runs ahead of the player, far enough to fill the screen with arrows. Its host, in `host`,
//! passes each launch to the `rules`, and defers an arrow's side effects until the arrow meets the
//! shield. `renderer` draws the game's state, and a [`Screen`] shows it: a window or a film.

mod art;
mod assets;
mod canvas;
mod dialogue;
mod dimensions;
mod film;
mod host;
mod io;
mod particles;
mod renderer;
mod rules;
mod screen;
mod window;

pub use self::assets::BattleAssets;
pub use self::canvas::Canvas;
pub(crate) use self::dimensions::FRAMES_PER_SECOND;
pub use self::film::{Film, FilmFormat};
pub use self::host::run_battle;
pub use self::io::BattleIo;
pub use self::rules::Player;
pub use self::screen::{Key, Screen};
pub use self::window::Window;
