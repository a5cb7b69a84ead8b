//! Shows a battle in a window. The windowing libraries are loaded dynamically, when one is opened.

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod linux;

use std::sync::mpsc::{self, Receiver, Sender};

use auph_vm::arrows::Side;
use auph_vm::host::Halt;
use minifb::{InputCallback, WindowOptions};

use super::canvas::Canvas;
use super::dimensions::{FRAMES_PER_SECOND, HEIGHT, WIDTH};
use super::screen::{END_OF_INPUT, Key, Screen};

pub struct Window {
    window: minifb::Window,
    keys: Receiver<Key>,
}

/// Receives keys as events, so that a key pressed and released within one frame is not lost.
struct Keyboard {
    keys: Sender<Key>,
    is_control_down: bool,
}

impl InputCallback for Keyboard {
    fn add_char(&mut self, code: u32) {
        let character = match char::from_u32(code) {
            // Wayland gives the letter, where X11 gives the control character.
            Some('d' | 'D') if self.is_control_down => END_OF_INPUT,
            Some(character) => character,
            None => return,
        };
        let _ = self.keys.send(Key::Character(character));
    }

    fn set_key_state(&mut self, key: minifb::Key, is_down: bool) {
        let key = match key {
            minifb::Key::LeftCtrl | minifb::Key::RightCtrl => {
                return self.is_control_down = is_down;
            }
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
        let _ = self.keys.send(key);
    }
}

impl Window {
    /// Call it before the process starts any thread.
    pub fn prepare() {
        #[cfg(target_os = "linux")]
        linux::prepare();
    }

    /// The error is the windowing system's message.
    pub fn open(title: &str) -> Result<Self, String> {
        // If a Wayland compositor draws no frames, asking for one makes minifb write to our output.
        let borderless = cfg_select! {
            target_os = "linux" => !linux::has_display(),
            _ => false,
        };
        let options = WindowOptions { borderless, ..WindowOptions::default() };
        let mut window =
            minifb::Window::new(title, WIDTH, HEIGHT, options).map_err(|error| match error {
                minifb::Error::WindowCreate(cause) => cause,
                other => other.to_string(),
            })?;
        let (sender, keys) = mpsc::channel();
        window.set_input_callback(Box::new(Keyboard { keys: sender, is_control_down: false }));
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
