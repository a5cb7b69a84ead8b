//! A battle's keys, frames, sounds and streams in a worker.

use std::collections::BTreeSet;

use auph_runtime::audio::SoundEffect;
use auph_runtime::battle::{Attempt, BattleIo, Key, Phase};
use auph_vm::arrows::Side;
use auph_vm::host::Halt;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::boundary::{from_js, to_js};
use crate::streams::Streams;

#[wasm_bindgen]
extern "C" {
    /// See `page/src/engine/worker/battle.ts`.
    pub type BattlePort;

    #[wasm_bindgen(method)]
    fn restart(this: &BattlePort);

    /// Waits until a frame is due, and gives the keys that have been pressed.
    #[wasm_bindgen(method, js_name = nextFrame)]
    async fn next_frame(this: &BattlePort) -> JsValue;

    /// Whether the game has caught up with the clock, so that this frame will be seen.
    #[wasm_bindgen(method, getter, js_name = isFrameShown)]
    fn is_frame_shown(this: &BattlePort) -> bool;

    #[wasm_bindgen(method)]
    fn show(this: &BattlePort, rgba: Vec<u8>, state: JsValue);

    /// The samples come only with the first play of each name.
    #[wasm_bindgen(method)]
    fn play(this: &BattlePort, name: &str, samples: Option<Vec<f32>>);
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum PageKey {
    North,
    East,
    South,
    West,
    Enter,
    Backspace,
    PageUp,
    PageDown,
    Quit,
    Character(String),
}

impl PageKey {
    fn keys(self) -> Vec<Key> {
        vec![match self {
            Self::North => Key::Arrow(Side::North),
            Self::East => Key::Arrow(Side::East),
            Self::South => Key::Arrow(Side::South),
            Self::West => Key::Arrow(Side::West),
            Self::Enter => Key::Enter,
            Self::Backspace => Key::Backspace,
            Self::PageUp => Key::PageUp,
            Self::PageDown => Key::PageDown,
            Self::Quit => Key::Quit,
            Self::Character(text) => return text.chars().map(Key::Character).collect(),
        }]
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct State {
    phase: &'static str,
    blocked: f64,
    wants_input: bool,
}

impl State {
    fn of(attempt: &Attempt<'_>) -> Self {
        let phase = match attempt.phase() {
            Phase::Ready(_) => "ready",
            Phase::Fighting => "fighting",
            Phase::Paused => "paused",
            Phase::Won => "won",
            Phase::Hit => "hit",
        };
        Self { phase, blocked: attempt.blocked() as f64, wants_input: attempt.is_asking() }
    }
}

pub(super) struct PageScreen {
    streams: Streams,
    port: BattlePort,
    /// The sounds whose samples the page has.
    sent: BTreeSet<String>,
}

impl PageScreen {
    pub(super) fn new(streams: Streams, port: BattlePort) -> Self {
        Self { streams, port, sent: BTreeSet::new() }
    }

    pub(super) fn restart(&self) {
        self.port.restart();
    }

    /// Fails if the player has asked to end the attempt.
    pub(super) async fn show_frame(&mut self, attempt: &mut Attempt<'_>) -> Result<(), Halt> {
        let keys: Vec<PageKey> = from_js(self.port.next_frame().await).unwrap_or_default();
        attempt.advance(keys.into_iter().flat_map(PageKey::keys).collect(), self)?;
        if self.port.is_frame_shown() {
            self.port.show(attempt.draw().to_rgba(), to_js(&State::of(attempt)));
        }
        self.end_frame()?;
        attempt.request().map_or(Ok(()), |_| Err(Halt::Dismissed))
    }
}

impl BattleIo for PageScreen {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.streams.write(bytes)
    }

    fn try_read(&mut self, _: bool) -> Result<Option<Vec<u8>>, Halt> {
        Ok(self.streams.port.read())
    }

    fn end_frame(&mut self) -> Result<(), Halt> {
        if self.streams.port.is_stopped() { Err(Halt::Interrupted) } else { Ok(()) }
    }

    fn play(&mut self, effect: &SoundEffect) -> Result<(), Halt> {
        let is_new = self.sent.insert(effect.name().to_owned());
        self.port.play(effect.name(), is_new.then(|| effect.samples().to_vec()));
        Ok(())
    }

    fn warn(&mut self, text: &str) -> Result<(), Halt> {
        self.streams.warn(text.to_owned());
        Ok(())
    }
}
