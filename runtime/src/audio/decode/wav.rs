//! Decodes WAV. Writers fill in its sizes and depths in many ways, of which hound knows too few.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::{DecodeError, Mono};

/// A writer that cannot seek back gives a size of about 2 or 4 GiB, or of zero.
const MIN_UNKNOWN_SIZE: u64 = 0x7FFF_0000;
/// In this format, the true one starts the identifier at `SUBFORMAT_AT`.
const EXTENSIBLE: u64 = 0xFFFE;
const SUBFORMAT_AT: usize = 24;

pub(super) fn is_wav(start: &[u8]) -> bool {
    matches!(start.first_chunk(), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && start.get(8..12) == Some(b"WAVE")
}

#[derive(Clone, Copy)]
enum Encoding {
    /// The lowest `bits` of each sample are its value.
    Integer {
        bits: u32,
    },
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy)]
struct Format {
    encoding: Encoding,
    rate: u32,
    channels: usize,
    sample_bytes: usize,
}

struct Reader<R> {
    file: R,
    length: u64,
    is_big_endian: bool,
}

pub(super) fn decode(mut file: impl BufRead + Seek, seconds: f32) -> Result<Mono, DecodeError> {
    let is_big_endian = file.fill_buf()?.starts_with(b"RIFX");
    let mut reader = Reader { length: file.seek(SeekFrom::End(0))?, file, is_big_endian };
    reader.read_sound(seconds).map_err(|error| match error {
        DecodeError::Unreadable(error) if error.kind() == ErrorKind::UnexpectedEof => {
            DecodeError::Damaged("it has been cut short".to_owned())
        }
        other => other,
    })
}

impl<R: BufRead + Seek> Reader<R> {
    fn number(&self, bytes: &[u8]) -> u64 {
        let append = |high: u64, &byte: &u8| high << 8 | u64::from(byte);
        if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rfold(0, append)
        }
    }

    fn bytes<const COUNT: usize>(&mut self) -> io::Result<[u8; COUNT]> {
        let mut bytes = [0; COUNT];
        self.file.read_exact(&mut bytes).map(|()| bytes)
    }

    /// Moves to the content of the chunk with that name, and returns its size.
    fn find(&mut self, name: &[u8; 4]) -> io::Result<u64> {
        self.file.seek(SeekFrom::Start(12))?;
        loop {
            let header: [u8; 8] = self.bytes()?;
            let size = self.number(&header[4..]);
            if header.starts_with(name) {
                return Ok(size);
            }
            self.file.seek_relative(size as i64)?;
            // A zero should follow a chunk of odd size, but some writers leave it out.
            if size % 2 == 1
                && self.file.fill_buf()?.first().is_some_and(|it| !it.is_ascii_alphabetic())
            {
                self.file.consume(1);
            }
        }
    }

    fn read_format(&mut self) -> Result<Format, DecodeError> {
        let (size, mut chunk) = (self.find(b"fmt ")?, Vec::new());
        self.file.by_ref().take(size.min(40)).read_to_end(&mut chunk)?;
        let field =
            |at: usize, length: usize| chunk.get(at..at + length).map_or(0, |it| self.number(it));
        let (channels, frame_bytes, bits) = (field(2, 2), field(12, 2), field(14, 2) as u32);
        let sample_bytes =
            frame_bytes.checked_div(channels).unwrap_or(0).max(bits.div_ceil(8).into());
        let is_extensible = field(0, 2) == EXTENSIBLE;
        let unsupported = |kind: &str| Err(DecodeError::Unsupported(format!("WAV in {kind}")));
        let encoding = match (field(if is_extensible { SUBFORMAT_AT } else { 0 }, 2), sample_bytes)
        {
            _ if channels == 0 || sample_bytes == 0 => {
                return Err(DecodeError::Damaged("its header has no format".to_owned()));
            }
            // ALSA's recorder puts 24 bits at the bottom of 32. All other spare bits are the lowest.
            (1, 4) if bits == 24 && !is_extensible => Encoding::Integer { bits },
            (1, ..=8) => Encoding::Integer { bits: 8 * sample_bytes as u32 },
            (3, 4 | 8) => Encoding::Float,
            (6, 1) => Encoding::ALaw,
            (7, 1) => Encoding::MuLaw,
            (0x02 | 0x11, _) => return unsupported("ADPCM"),
            (0x31, _) => return unsupported("GSM"),
            (0x50 | 0x55, _) => return unsupported("MP3"),
            (other, _) => return unsupported(&format!("format {other:#x} with {bits} bits")),
        };
        let (channels, sample_bytes) = (channels as usize, sample_bytes as usize);
        Ok(Format { encoding, rate: field(4, 4) as u32, channels, sample_bytes })
    }

    /// Moves to the samples, and returns how many bytes they take.
    fn find_samples(&mut self) -> io::Result<u64> {
        self.file.seek(SeekFrom::Start(4))?;
        let whole_size = self.bytes::<4>().map(|bytes| self.number(&bytes))?;
        let long_size = match &self.bytes::<8>()?[4..] {
            b"ds64" => Some(self.bytes::<20>().map(|chunk| self.number(&chunk[12..]))?),
            _ => None,
        };
        let size = self.find(b"data")?;
        let size = long_size.unwrap_or(size);
        let is_unknown = size >= MIN_UNKNOWN_SIZE || size == 0 && whole_size + 8 != self.length;
        Ok(if is_unknown { self.length - self.file.stream_position()? } else { size })
    }

    fn read_sound(&mut self, seconds: f32) -> Result<Mono, DecodeError> {
        let format = self.read_format()?;
        let mut sound = Mono::new(format.rate, seconds)?;
        let mut frame = vec![0; format.channels * format.sample_bytes];
        let frames = self.find_samples()? / frame.len() as u64;
        for _ in 0..frames.min(sound.max_samples as u64) {
            self.file.read_exact(&mut frame)?;
            let samples = frame.chunks_exact(format.sample_bytes);
            sound.push(samples.map(|bytes| format.level(self.number(bytes))));
        }
        Ok(sound)
    }
}

impl Format {
    /// From -1 to 1.
    fn level(self, sample: u64) -> f32 {
        match (self.encoding, self.sample_bytes) {
            // Only single bytes have no sign.
            (Encoding::Integer { .. }, 1) => sample as f32 / 128.0 - 1.0,
            (Encoding::Integer { bits }, _) => {
                (sample << (64 - bits)) as i64 as f32 / -(i64::MIN as f32)
            }
            (Encoding::Float, 4) => f32::from_bits(sample as u32),
            (Encoding::Float, _) => f64::from_bits(sample) as f32,
            // In G.711, a byte is a sign, an exponent of three bits and a mantissa of four.
            (Encoding::ALaw, _) => {
                let (exponent, mantissa) = ((sample ^ 0x55) >> 4 & 7, (sample ^ 0x55) & 15);
                let magnitude = (2 * mantissa + if exponent == 0 { 1 } else { 33 })
                    << exponent.saturating_sub(1);
                magnitude as f32 / if sample & 0x80 == 0 { -4096.0 } else { 4096.0 }
            }
            (Encoding::MuLaw, _) => {
                let magnitude = ((2 * (!sample & 15) + 33) << (!sample >> 4 & 7)) - 33;
                magnitude as f32 / if sample & 0x80 == 0 { -8192.0 } else { 8192.0 }
            }
        }
    }
}
