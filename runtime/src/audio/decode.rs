//! Decodes the start of a WAV or Ogg Vorbis file to mono at our sample rate.

use std::io::{BufRead, Seek};
use std::iter;
use std::num::NonZero;

use hound::{SampleFormat, WavReader};
use lewton::VorbisError;
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{HeaderReadError, read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;
use ogg::PacketReader;
use rodio::conversions::SampleRateConverter;

use super::clip::SAMPLE_RATE;
use super::codebooks;

#[derive(Debug, thiserror::Error)]
pub(super) enum DecodeError {
    #[error(transparent)]
    Unreadable(#[from] std::io::Error),
    #[error("it is neither WAV nor Ogg")]
    UnknownFormat,
    #[error("it is damaged, or a WAV of other than integer or 32-bit floating-point samples ({0})")]
    Wav(#[from] hound::Error),
    #[error("it is damaged, or an Ogg of other than Vorbis ({0})")]
    Ogg(VorbisError),
    #[error("it has {0} samples a second, which is not from 1,000 to 768,000")]
    Rate(u32),
}

/// Decodes about the first `seconds` of a file. The format is detected from its content.
pub(super) fn decode(mut file: impl BufRead + Seek, seconds: f32) -> Result<Vec<f32>, DecodeError> {
    let (layout, samples) = match file.fill_buf()? {
        [b'R', b'I', b'F', b'F', ..] => decode_wav(file, seconds)?,
        [b'O', b'g', b'g', b'S', ..] => decode_vorbis(file, seconds)?,
        _ => return Err(DecodeError::UnknownFormat),
    };

    let mono = samples.chunks_exact(layout.channels).map(mean);
    // The converter overflows on a high rate that is coprime with ours, so round the rate down.
    let rate = if layout.rate > SAMPLE_RATE { layout.rate / 100 * 100 } else { layout.rate };
    let [from, to] =
        [rate, SAMPLE_RATE].map(|rate| NonZero::new(rate).expect("rates have been checked"));
    Ok(SampleRateConverter::new(mono, from, to, NonZero::<u16>::MIN).collect())
}

#[derive(Clone, Copy)]
struct Layout {
    channels: usize,
    rate: u32,
}

impl Layout {
    fn new(channels: usize, rate: u32) -> Result<Self, DecodeError> {
        match rate {
            1_000..=768_000 => Ok(Self { channels: channels.max(1), rate }),
            _ => Err(DecodeError::Rate(rate)),
        }
    }

    fn samples_in(self, seconds: f32) -> usize {
        (self.rate as f32 * seconds) as usize * self.channels
    }
}

fn decode_wav(file: impl BufRead, seconds: f32) -> Result<(Layout, Vec<f32>), DecodeError> {
    let reader = WavReader::new(file)?;
    let spec = reader.spec();
    let layout = Layout::new(spec.channels.into(), spec.sample_rate)?;
    let unit = 0.5_f32.powi(i32::from(spec.bits_per_sample) - 1);
    let samples: Box<dyn Iterator<Item = _>> = match spec.sample_format {
        SampleFormat::Float => Box::new(reader.into_samples::<f32>()),
        SampleFormat::Int => {
            Box::new(reader.into_samples::<i32>().map(|sample| Ok(sample? as f32 * unit)))
        }
    };
    Ok((layout, samples.take(layout.samples_in(seconds)).collect::<Result<_, _>>()?))
}

/// Mixes down to mono while decoding. This avoids lewton's own reader, which trusts the sizes in
/// the headers.
fn decode_vorbis(
    file: impl BufRead + Seek,
    seconds: f32,
) -> Result<(Layout, Vec<f32>), DecodeError> {
    let mut reader = PacketReader::new(file);
    let first = reader.read_packet_expected().map_err(ogg_error)?;
    let (ident, serial) =
        (read_header_ident(&first.data).map_err(ogg_error)?, first.stream_serial());
    let layout = Layout::new(1, ident.audio_sample_rate)?;
    let all = iter::from_fn(|| reader.read_packet().transpose());
    let mut packets = all
        .filter(|packet| packet.as_ref().map_or(true, |packet| packet.stream_serial() == serial));

    // The setup header follows the comment header.
    let setup = packets
        .nth(1)
        .transpose()
        .map_err(ogg_error)?
        .filter(|setup| codebooks::within_limits(&setup.data));
    let setup = setup.ok_or(HeaderReadError::HeaderBadFormat).map_err(ogg_error)?;
    let block_sizes = (ident.blocksize_0, ident.blocksize_1);
    let setup =
        read_header_setup(&setup.data, ident.audio_channels, block_sizes).map_err(ogg_error)?;

    let (mut samples, mut window) = (Vec::new(), PreviousWindowRight::new());
    while samples.len() < layout.samples_in(seconds)
        && let Some(packet) = packets.next().transpose().map_err(ogg_error)?
    {
        let InterleavedSamples { samples: frames, channel_count } =
            read_audio_packet_generic(&ident, &setup, &packet.data, &mut window)
                .map_err(ogg_error)?;
        samples.extend(frames.chunks_exact(channel_count.max(1)).map(mean));
        if packet.last_in_stream() {
            samples.truncate(usize::try_from(packet.absgp_page()).unwrap_or(usize::MAX));
        }
    }
    Ok((layout, samples))
}

fn mean(frame: &[f32]) -> f32 {
    frame.iter().sum::<f32>() / frame.len() as f32
}

fn ogg_error(error: impl Into<VorbisError>) -> DecodeError {
    DecodeError::Ogg(error.into())
}
