//! Streams the timeline to a WAV file. Silence is written by seeking, so it takes no time.

use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use auph_vm::host::Halt;

use super::clip::{Clip, SAMPLE_RATE};
use super::timeline::Timestamp;
use crate::files::{AtomicFile, unwritable};

const HEADER_BYTES: u32 = 44;
const SAMPLE_BYTES: u16 = 2;
/// The format allows twice as much, but many readers treat its sizes as signed.
const MAX_FILE_BYTES: u32 = i32::MAX as u32;

pub(super) struct WavWriter {
    atomic_file: AtomicFile,
    path: PathBuf,
    /// The logical length of the file, including silence that has not been seeked over yet.
    file_bytes: u32,
}

impl WavWriter {
    pub(super) fn start(path: &Path) -> Result<Self, Halt> {
        let atomic_file = AtomicFile::create(path).map_err(|error| unwritable(path, &error))?;
        Ok(Self { atomic_file, path: path.to_owned(), file_bytes: HEADER_BYTES })
    }

    /// Appends a clip.
    pub(super) fn add(&mut self, Clip(bytes): &Clip) -> Result<(), Halt> {
        let size = checked_size(u128::from(self.file_bytes) + bytes.len() as u128)?;
        let mut file = self.atomic_file.file();
        let written =
            file.seek(SeekFrom::Start(self.file_bytes.into())).and_then(|_| file.write_all(bytes));
        written.map_err(|error| unwritable(&self.path, &error))?;
        self.file_bytes = size;
        Ok(())
    }

    pub(super) fn pad_to(&mut self, end: Timestamp) -> Result<(), Halt> {
        let samples = end.0 * u128::from(SAMPLE_RATE / 1000);
        self.file_bytes =
            checked_size(u128::from(HEADER_BYTES) + samples * u128::from(SAMPLE_BYTES))?;
        Ok(())
    }

    /// A progress line. It omits the file's name, because a line that wraps cannot be erased.
    pub(super) fn progress(&self) -> String {
        let seconds = self.file_bytes / u32::from(SAMPLE_BYTES) / SAMPLE_RATE;
        let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        format!(
            "Recorded {hours}:{minutes:02}:{seconds:02} of sound ({} MiB)",
            self.file_bytes >> 20
        )
    }

    /// Writes the header, and replaces any earlier file at the path.
    pub(super) fn finish(self) -> Result<(), Halt> {
        let mut file = self.atomic_file.file();
        file.set_len(self.file_bytes.into())
            .and_then(|()| file.rewind())
            .and_then(|()| file.write_all(&header(self.file_bytes)))
            .and_then(|()| self.atomic_file.commit())
            .map_err(|error| unwritable(&self.path, &error))
    }
}

fn checked_size(bytes: u128) -> Result<u32, Halt> {
    u32::try_from(bytes).ok().filter(|&bytes| bytes <= MAX_FILE_BYTES).ok_or(Halt::RecordingFull)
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
        &SAMPLE_RATE.to_le_bytes(),
        &(SAMPLE_RATE * u32::from(SAMPLE_BYTES)).to_le_bytes(),
        &SAMPLE_BYTES.to_le_bytes(),
        &(8 * SAMPLE_BYTES).to_le_bytes(),
        b"data",
        &(file_bytes - HEADER_BYTES).to_le_bytes(),
    ]
    .concat()
}
