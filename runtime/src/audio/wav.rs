//! Writes the timeline to a WAV file as it goes. Silence is skipped over, and so takes no time.

use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use auph_vm::host::Halt;

use super::clip::{Clip, RATE};
use super::timeline::Moment;
use crate::files::{Replacement, unwritable};

const HEADER_BYTES: u32 = 44;
const SAMPLE_BYTES: u16 = 2;
/// The format allows twice as much, but many readers take its sizes to have a sign.
const MOST_BYTES: u32 = i32::MAX as u32;

pub(super) struct Recording {
    replacement: Replacement,
    path: PathBuf,
    /// The size of all that has been written whole.
    file_bytes: u32,
}

impl Recording {
    pub(super) fn start(path: &Path) -> Result<Self, Halt> {
        let replacement = Replacement::of(path).map_err(|error| unwritable(path, &error))?;
        Ok(Self { replacement, path: path.to_owned(), file_bytes: HEADER_BYTES })
    }

    /// The clip goes at the end.
    pub(super) fn add(&mut self, Clip(bytes): &Clip) -> Result<(), Halt> {
        let size = checked_size(u128::from(self.file_bytes) + bytes.len() as u128)?;
        let mut file = self.replacement.file();
        let written =
            file.seek(SeekFrom::Start(self.file_bytes.into())).and_then(|_| file.write_all(bytes));
        written.map_err(|error| unwritable(&self.path, &error))?;
        self.file_bytes = size;
        Ok(())
    }

    pub(super) fn lengthen_to(&mut self, end: Moment) -> Result<(), Halt> {
        let samples = end.0 * u128::from(RATE / 1000);
        self.file_bytes =
            checked_size(u128::from(HEADER_BYTES) + samples * u128::from(SAMPLE_BYTES))?;
        Ok(())
    }

    /// It leaves out the file's name, because a line that wraps cannot be taken back.
    pub(super) fn progress(&self) -> String {
        let seconds = self.file_bytes / u32::from(SAMPLE_BYTES) / RATE;
        let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        format!(
            "Recorded {hours}:{minutes:02}:{seconds:02} of sound ({} MiB)",
            self.file_bytes >> 20
        )
    }

    /// Only now does the file take the place of any earlier one.
    pub(super) fn finish(self) -> Result<(), Halt> {
        let mut file = self.replacement.file();
        file.set_len(self.file_bytes.into())
            .and_then(|()| file.rewind())
            .and_then(|()| file.write_all(&header(self.file_bytes)))
            .and_then(|()| self.replacement.commit())
            .map_err(|error| unwritable(&self.path, &error))
    }
}

fn checked_size(bytes: u128) -> Result<u32, Halt> {
    u32::try_from(bytes).ok().filter(|&bytes| bytes <= MOST_BYTES).ok_or(Halt::RecordingFull)
}

fn header(file_bytes: u32) -> Vec<u8> {
    let (format_bytes, integer_samples, channels) = (16_u32, 1_u16, 1_u16);
    [
        &b"RIFF"[..],
        &(file_bytes - 8).to_le_bytes(),
        b"WAVEfmt ",
        &format_bytes.to_le_bytes(),
        &integer_samples.to_le_bytes(),
        &channels.to_le_bytes(),
        &RATE.to_le_bytes(),
        &(RATE * u32::from(SAMPLE_BYTES)).to_le_bytes(),
        &SAMPLE_BYTES.to_le_bytes(),
        &(8 * SAMPLE_BYTES).to_le_bytes(),
        b"data",
        &(file_bytes - HEADER_BYTES).to_le_bytes(),
    ]
    .concat()
}
