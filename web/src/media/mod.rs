//! The module that the page loads on demand: archives, pictures, sounds and the battle.

mod battle;
mod screen;

use auph_runtime::bundle::{self, Assets};
use auph_runtime::{audio, pictures, text};
use auph_vm::host::Sound;
use auph_vm::language::Language;
use serde_bytes::ByteBuf;
use wasm_bindgen::prelude::*;

use crate::boundary::{JOB_BYTES, answer, from_js};
use crate::program::{BinaryFile, Source};
use crate::report::Report;
use crate::text_file::TextFile;

#[wasm_bindgen]
pub fn pack(source: JsValue) -> JsValue {
    answer(|| {
        let archive = bundle::pack(&from_js::<Source>(source)?.bundle()?);
        archive
            .map(ByteBuf::from)
            .map_err(|error| Report::of_message(format!("cannot zip the program: {error}")))
    })
}

#[wasm_bindgen]
pub fn unpack(file: JsValue) -> JsValue {
    answer(|| {
        let BinaryFile { name, bytes } = from_js(file)?;
        let bundle = bundle::read_zip(&bytes, Assets::Read)
            .map_err(|error| Report::of_unopened(&name, error))?;
        let files = [("Head", &bundle.head), ("Quiver", &bundle.quiver)]
            .map(|(name, bytes)| TextFile::opened(name, &text::transcode(bytes)));
        Ok(Source::new(Language::Upl, files.into(), &bundle.assets))
    })
}

#[wasm_bindgen]
pub fn transcode(bytes: &[u8]) -> String {
    text::transcode(bytes).into_owned()
}

/// Answers with the greys, or with the cause alone.
#[wasm_bindgen(js_name = readPicture)]
pub fn read_picture(bytes: &[u8]) -> JsValue {
    // Converting the pixels can take as much memory again.
    answer(|| match pictures::read(bytes, JOB_BYTES / 2) {
        Ok(picture) => Ok(ByteBuf::from(picture.0.as_flattened())),
        Err(error) => Err(Report::of_message(error.to_string())),
    })
}

#[wasm_bindgen(js_name = sampleRate)]
pub fn sample_rate() -> u32 {
    audio::SAMPLE_RATE
}

/// Empty if there is no such sound.
#[wasm_bindgen(js_name = soundSamples)]
pub fn sound_samples(number: u8) -> Vec<f32> {
    Sound::new(number.into()).map_or(Vec::new(), |sound| audio::built_in(sound).samples().collect())
}
