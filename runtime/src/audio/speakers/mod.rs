//! Plays the timeline in real time.
//!
//! The device gets one continuous stream, silence included, slightly ahead of time. Sounds are
//! therefore spaced exactly as in a WAV file, however late the program's thread is scheduled.

#[cfg(any(feature = "alsa", target_os = "macos", windows))]
mod built_in;
#[cfg(not(any(feature = "alsa", target_os = "macos", windows)))]
mod player;

use std::time::{Duration, Instant};

use auph_vm::host::Halt;

#[cfg(any(feature = "alsa", target_os = "macos", windows))]
use self::built_in::Device;
#[cfg(not(any(feature = "alsa", target_os = "macos", windows)))]
use self::player::Device;
use super::clip::{CLIP_SAMPLES, Clip, SAMPLE_RATE};
use super::timeline::Timestamp;
use crate::terminal::Terminal;

/// The stream starts with this much silence, so the program can be this late without an underrun.
const LEAD_IN: Duration = Duration::from_millis(150);
/// Playing a sound blocks while more than this is queued.
const MAX_QUEUED: Duration = Duration::from_secs(3);
/// Silence is sent only this far ahead, so that a long wait can be interrupted.
const SILENCE_AHEAD: Duration = Duration::from_millis(200);
/// How long a device may take to start or to finish.
const DEVICE_TIMEOUT: Duration = Duration::from_secs(3);
const CLIP_DURATION: Duration = Duration::from_secs((CLIP_SAMPLES / SAMPLE_RATE as usize) as u64);

pub(super) enum PlaybackError {
    Halted(Halt),
    DeviceLost,
}

impl From<Halt> for PlaybackError {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

enum Chunk {
    Sound(Clip),
    /// A whole number of milliseconds.
    Silence(Duration),
}

pub(super) struct Speakers {
    device: Device,
    /// The start of the timeline in real time. It moves forward after an underrun.
    origin: Instant,
    /// How much of the timeline has been sent to the device.
    sent: Duration,
}

impl Speakers {
    /// `None` if there is no sound device.
    pub(super) fn open(terminal: &mut Terminal) -> Result<Option<Self>, Halt> {
        let device =
            Device::open(terminal)?.filter(|device| device.send(Chunk::Silence(LEAD_IN)).is_ok());
        Ok(device.map(|device| Self { device, origin: Instant::now(), sent: Duration::ZERO }))
    }

    /// Queues a sound after all that has been sent.
    pub(super) fn play(
        &mut self,
        clip: &Clip,
        terminal: &mut Terminal,
    ) -> Result<(), PlaybackError> {
        while self.queued() > MAX_QUEUED {
            terminal.sleep(self.queued().saturating_sub(MAX_QUEUED))?;
        }
        self.recover_from_underrun()?;
        self.device.send(Chunk::Sound(clip.clone()))?;
        self.sent += CLIP_DURATION;
        Ok(())
    }

    /// Sends the audio that is due by now. `mix` produces the requested number of samples.
    pub(super) fn stream(&mut self, mix: impl FnOnce(usize) -> Clip) -> Result<(), PlaybackError> {
        self.recover_from_underrun()?;
        let due = Duration::from_millis(
            self.origin.elapsed().saturating_sub(self.sent).as_millis() as u64,
        );
        if !due.is_zero() {
            self.device.send(Chunk::Sound(mix(samples_in(due))))?;
            self.sent += due;
        }
        Ok(())
    }

    pub(super) fn wait_until(
        &mut self,
        clock: Timestamp,
        terminal: &mut Terminal,
    ) -> Result<(), PlaybackError> {
        let milliseconds =
            |count: u128| Duration::from_millis(count.try_into().unwrap_or(u64::MAX));
        let clock = milliseconds(clock.0);
        loop {
            self.recover_from_underrun()?;
            let now = self.origin.elapsed();
            let horizon = clock.min(milliseconds((now + SILENCE_AHEAD).as_millis()));
            if horizon > self.sent {
                self.device.send(Chunk::Silence(horizon - self.sent))?;
                self.sent = horizon;
            }
            if now >= clock {
                return Ok(());
            }
            terminal.sleep(clock - now)?;
        }
    }

    pub(super) fn drain(self, terminal: &mut Terminal) -> Result<(), Halt> {
        let deadline = Instant::now() + self.queued() + DEVICE_TIMEOUT;
        self.device.drain(deadline, terminal)
    }

    fn queued(&self) -> Duration {
        self.sent.saturating_sub(self.origin.elapsed())
    }

    /// Restarts the stream if it ran dry while the program was computing or reading.
    fn recover_from_underrun(&mut self) -> Result<(), PlaybackError> {
        let lateness = self.origin.elapsed().saturating_sub(self.sent);
        if lateness > LEAD_IN {
            self.origin += lateness;
            self.device.send(Chunk::Silence(LEAD_IN))?;
        }
        Ok(())
    }
}

fn samples_in(silence: Duration) -> usize {
    silence.as_millis() as usize * (SAMPLE_RATE / 1000) as usize
}
