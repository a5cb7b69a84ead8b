//! Decodes Ogg Vorbis. This avoids lewton's own reader, which trusts the sizes in the headers.

use std::fmt::Display;
use std::io::{BufRead, Seek};
use std::iter;

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;
use ogg::{Packet, PacketReader};

use super::{DecodeError, Mono, codebooks};

const OTHER_CODECS: [(&[u8], &str); 4] =
    [(b"OpusHead", "Opus"), (b"\x7FFLAC", "FLAC"), (b"Speex", "Speex"), (b"\x80theora", "Theora")];

pub(super) fn decode(file: impl BufRead + Seek, seconds: f32) -> Result<Mono, DecodeError> {
    let mut reader = PacketReader::new(file);
    let first = find_stream(&mut reader)?;
    let (ident, serial) = (read_header_ident(&first.data).map_err(damaged)?, first.stream_serial());
    let mut sound = Mono::new(ident.audio_sample_rate, seconds)?;
    let all = iter::from_fn(|| reader.read_packet().transpose());
    let mut packets = all
        .filter(|packet| packet.as_ref().map_or(true, |packet| packet.stream_serial() == serial));

    // The setup header follows the comment header.
    let setup = packets.nth(1).transpose().map_err(damaged)?;
    let setup = setup.filter(|setup| codebooks::within_limits(&setup.data));
    let setup = setup.ok_or_else(|| damaged("its setup header is wrong"))?;
    let block_sizes = (ident.blocksize_0, ident.blocksize_1);
    let setup =
        read_header_setup(&setup.data, ident.audio_channels, block_sizes).map_err(damaged)?;

    let mut window = PreviousWindowRight::new();
    while !sound.is_full()
        && let Some(packet) = packets.next().transpose().map_err(damaged)?
    {
        let InterleavedSamples::<f32> { samples, channel_count } =
            read_audio_packet_generic(&ident, &setup, &packet.data, &mut window)
                .map_err(damaged)?;
        samples
            .chunks_exact(channel_count.max(1))
            .for_each(|frame| sound.push(frame.iter().copied()));
        if packet.last_in_stream() {
            sound.samples.truncate(usize::try_from(packet.absgp_page()).unwrap_or(usize::MAX));
            break;
        }
    }
    Ok(sound)
}

/// A file starts with the first packet of each of its streams, and an index or a video may be first.
fn find_stream(reader: &mut PacketReader<impl BufRead + Seek>) -> Result<Packet, DecodeError> {
    let mut codec = "no Vorbis";
    while let Some(packet) = reader.read_packet().map_err(damaged)?.filter(Packet::first_in_stream)
    {
        if packet.data.starts_with(b"\x01vorbis") {
            return Ok(packet);
        }
        let other = OTHER_CODECS.iter().find(|(signature, _)| packet.data.starts_with(signature));
        codec = other.map_or(codec, |(_, name)| name);
    }
    Err(DecodeError::Unsupported(format!("Ogg with {codec} in it")))
}

fn damaged(cause: impl Display) -> DecodeError {
    DecodeError::Damaged(cause.to_string())
}
