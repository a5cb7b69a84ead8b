//! Shows a battle in a window. The windowing libraries are loaded dynamically, when one is opened.

use std::sync::mpsc::{self, Receiver, Sender};

use auph_vm::arrows::Side;
use auph_vm::host::Halt;
use minifb::{InputCallback, WindowOptions};

use super::canvas::Canvas;
use super::dimensions::{FRAMES_PER_SECOND, HEIGHT, WIDTH};
use super::screen::{Key, Screen};

pub struct Window {
    window: minifb::Window,
    keys: Receiver<Key>,
}

/// Receives keys as events, so that a key pressed and released within one frame is not lost.
struct Keyboard(Sender<Key>);

impl InputCallback for Keyboard {
    fn add_char(&mut self, code: u32) {
        let _ = char::from_u32(code).map(|character| self.0.send(Key::Character(character)));
    }

    fn set_key_state(&mut self, key: minifb::Key, is_down: bool) {
        let key = match key {
            _ if !is_down => return,
            minifb::Key::Up => Key::Arrow(Side::North),
            minifb::Key::Right => Key::Arrow(Side::East),
            minifb::Key::Down => Key::Arrow(Side::South),
            minifb::Key::Left => Key::Arrow(Side::West),
            minifb::Key::Enter | minifb::Key::NumPadEnter => Key::Enter,
            minifb::Key::Backspace => Key::Backspace,
            minifb::Key::PageUp => Key::PageUp,
            minifb::Key::PageDown => Key::PageDown,
            minifb::Key::Escape => Key::Quit,
            _ => return,
        };
        let _ = self.0.send(key);
    }
}

impl Window {
    /// The error is the windowing system's message.
    pub fn open(title: &str) -> Result<Self, String> {
        let mut window = minifb::Window::new(title, WIDTH, HEIGHT, WindowOptions::default())
            .map_err(|error| match error {
                minifb::Error::WindowCreate(cause) => cause,
                other => other.to_string(),
            })?;
        let (sender, keys) = mpsc::channel();
        window.set_input_callback(Box::new(Keyboard(sender)));
        window.set_target_fps(FRAMES_PER_SECOND as usize);
        Ok(Self { window, keys })
    }
}

impl Screen for Window {
    fn is_live(&self) -> bool {
        true
    }

    fn wants_frame(&mut self, _: bool) -> Result<bool, Halt> {
        Ok(true)
    }

    /// Also blocks until the next frame is due.
    fn show(&mut self, canvas: &Canvas) -> Result<(), Halt> {
        let shown = self.window.update_with_buffer(&canvas.0, WIDTH, HEIGHT);
        shown.map_err(|error| Halt::Io(format!("cannot draw in the window: {error}")))
    }

    fn keys(&mut self) -> Vec<Key> {
        self.keys.try_iter().chain((!self.window.is_open()).then_some(Key::Quit)).collect()
    }
}
