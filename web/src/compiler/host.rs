//! The VM's host in a worker. It never blocks: it asks for a pause, or suspends a read.

use std::cell::Cell;
use std::time::Duration;

use auph_runtime::audio::{self, Timeline};
use auph_vm::host::{Halt, Host, Picture, Sound};
use serde::Deserialize;
use serde_bytes::ByteBuf;
use wasm_bindgen::prelude::*;

use crate::boundary::from_js;
use crate::streams::Streams;

#[wasm_bindgen]
extern "C" {
    /// See `page/src/engine/worker/run.ts`.
    pub type RunPort;

    /// Compiling is over.
    #[wasm_bindgen(method)]
    pub(super) fn begin(this: &RunPort);

    /// A `NextPicture`, or nothing if none is ready.
    #[wasm_bindgen(method, js_name = readPicture)]
    fn read_picture(this: &RunPort) -> JsValue;

    #[wasm_bindgen(method)]
    fn play(this: &RunPort, number: u8, name: &str, start_milliseconds: f64);

    #[wasm_bindgen(method)]
    fn wait(this: &RunPort, clock_milliseconds: f64);

    #[wasm_bindgen(method, js_name = wantsPause)]
    fn wants_pause(this: &RunPort) -> bool;

    /// Lets the worker receive messages, and waits for whatever the program must.
    #[wasm_bindgen(method)]
    pub(super) async fn pause(this: &RunPort);
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum NextPicture {
    Greys(ByteBuf),
    Unreadable { name: String, cause: String },
    None,
}

pub(super) struct PageHost<'a> {
    streams: Streams,
    port: &'a RunPort,
    timeline: Timeline,
    wants_pause: &'a Cell<bool>,
}

impl<'a> PageHost<'a> {
    pub(super) fn new(streams: Streams, port: &'a RunPort, wants_pause: &'a Cell<bool>) -> Self {
        Self { streams, port, timeline: Timeline::default(), wants_pause }
    }

    fn check_stop(&self) -> Result<(), Halt> {
        if self.streams.port.is_stopped() { Err(Halt::Interrupted) } else { Ok(()) }
    }
}

impl Host for PageHost<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.streams.write(bytes).and_then(|()| self.poll())
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        self.check_stop()?;
        self.streams.port.read().ok_or(Halt::Suspended)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.wants_pause.set(self.port.wants_pause());
        self.check_stop()
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.port.play(sound.number(), &audio::name(sound), self.timeline.queue().0 as f64);
        self.poll()
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.port.wait(self.timeline.wait(time).0 as f64);
        self.poll()
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        self.check_stop()?;
        match from_js(self.port.read_picture()).ok().flatten().ok_or(Halt::Suspended)? {
            NextPicture::Greys(greys) => {
                let mut picture = Picture([[0; _]; _]);
                picture.0.as_flattened_mut().copy_from_slice(&greys);
                Ok(picture)
            }
            NextPicture::Unreadable { name, cause } => Err(Halt::BadImage { name, cause }),
            NextPicture::None => Err(Halt::NoImageLeft),
        }
    }
}
