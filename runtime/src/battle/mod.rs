//! The UPL battle.
//!
//! The machine runs ahead of the player, far enough to fill the screen with arrows. `stage` is its
//! host: it hands each launch to the `rules`, and holds back all that an arrow does until the arrow
//! meets the shield. `scene` draws the state, and a [`Screen`] shows it: a window, or a film.

mod art;
mod assets;
mod canvas;
mod dialogue;
mod film;
mod rules;
mod scene;
mod sparks;
mod stage;
mod window;

use auph_vm::arrows::Side;
use auph_vm::host::Halt;

pub use self::assets::Props;
pub use self::canvas::Canvas;
pub use self::film::{Film, FilmFormat};
pub use self::rules::Player;
pub use self::stage::fight;
pub use self::window::Window;
use crate::audio::Effect;

pub(crate) const FRAMES_PER_SECOND: u32 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Arrow(Side),
    Character(char),
    Enter,
    Backspace,
    PageUp,
    PageDown,
    /// Escape, or the closing of the window.
    Quit,
}

/// Where frames go, and keys come from.
pub trait Screen {
    /// Whether someone is watching as it happens, and so can type.
    fn is_live(&self) -> bool;

    /// Starts a frame, and says whether it is to be drawn.
    fn wants_frame(&mut self, is_over: bool) -> Result<bool, Halt>;

    fn show(&mut self, canvas: &Canvas) -> Result<(), Halt>;

    /// Those that have been pressed since it was last asked.
    fn keys(&mut self) -> Vec<Key>;
}

/// The rest of the world, as a battle sees it.
pub trait Surroundings {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt>;

    /// The next piece of standard input, which is empty at its end. `None` if it has not come, at
    /// once or, if `is_patient`, soon.
    fn offered_input(&mut self, is_patient: bool) -> Result<Option<Vec<u8>>, Halt>;

    fn play(&mut self, effect: &Effect) -> Result<(), Halt>;

    fn warn(&mut self, text: &str) -> Result<(), Halt>;

    /// Called once for each frame. It may end the battle.
    fn pass_frame(&mut self) -> Result<(), Halt>;
}
