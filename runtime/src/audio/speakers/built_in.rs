//! Playback on the system's sound device, through rodio.

use std::num::NonZero;
use std::time::{Duration, Instant};

use auph_vm::host::Halt;
use rodio::buffer::SamplesBuffer;
use rodio::{DeviceSinkBuilder, MixerDeviceSink, Player};

use super::{Chunk, LEAD_IN, PlaybackError, samples_in};
use crate::audio::clip::{Clip, SAMPLE_RATE};
use crate::terminal::Terminal;

/// Far more than are ever due at once, so a device with this backlog has stopped.
const MAX_PENDING_CHUNKS: usize = 4096;

pub(super) struct Device {
    player: Player,
    /// The device stays open for as long as this lives.
    _sink: MixerDeviceSink,
}

impl Device {
    pub(super) fn open(_: &mut Terminal) -> Result<Option<Self>, Halt> {
        Ok(DeviceSinkBuilder::open_default_sink().ok().map(|mut sink| {
            sink.log_on_drop(false);
            Self { player: Player::connect_new(sink.mixer()), _sink: sink }
        }))
    }

    pub(super) fn send(&self, chunk: Chunk) -> Result<(), PlaybackError> {
        let samples = match chunk {
            _ if self.player.len() > MAX_PENDING_CHUNKS => return Err(PlaybackError::DeviceLost),
            Chunk::Silence(time) => vec![0.0; samples_in(time)],
            Chunk::Sound(Clip(bytes)) => {
                let samples = bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair));
                samples.map(|sample| f32::from(sample) / 32768.0).collect()
            }
        };
        let rate = const { NonZero::new(SAMPLE_RATE).unwrap() };
        self.player.append(SamplesBuffer::new(NonZero::<u16>::MIN, rate, samples));
        Ok(())
    }

    pub(super) fn drain(self, deadline: Instant, terminal: &mut Terminal) -> Result<(), Halt> {
        // The device buffers samples, so push the last sound out with silence.
        let _ = self.send(Chunk::Silence(LEAD_IN));
        while !self.player.empty() && Instant::now() < deadline {
            terminal.sleep(Duration::from_millis(10))?;
        }
        Ok(())
    }
}
