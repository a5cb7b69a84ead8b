//! Shows a battle in a window. The windowing libraries are loaded dynamically, when one is opened.

mod keyboard;
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod linux;

use std::sync::mpsc::{self, Receiver};

use auph_vm::host::Halt;
use minifb::WindowOptions;

use self::keyboard::Keyboard;
use super::canvas::Canvas;
use super::dimensions::{FRAMES_PER_SECOND, HEIGHT, WIDTH};
use super::screen::{Key, Screen};

pub struct Window {
    window: minifb::Window,
    keys: Receiver<Key>,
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
        window.set_input_callback(Box::new(Keyboard::new(sender)));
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
