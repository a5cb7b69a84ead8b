//! Playback through a pipe to the sound server's own player program. Unlike a library, this needs
//! no system headers to build.

use std::io::{self, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use auph_vm::host::Halt;

use super::{Chunk, DEVICE_TIMEOUT, PlaybackError, samples_in};
use crate::audio::clip::{Clip, SAMPLE_RATE};
use crate::terminal::Terminal;

/// In order of preference. Each takes raw samples on standard input; older PipeWire has no `--raw`.
const PLAYERS: [&str; 4] = [
    "pacat --playback --raw --format=s16le --channels=1 --latency-msec=100 --client-name=auph",
    "pw-cat --playback --raw --format=s16 --channels=1 -",
    "pw-cat --playback --format=s16 --channels=1 -",
    "aplay --quiet --file-type=raw --format=S16_LE --channels=1 --buffer-time=100000",
];
/// Far more than are ever due at once, so a player with this backlog has hung.
const MAX_PENDING_CHUNKS: usize = 4096;
const EXIT_POLL_INTERVAL: Duration = Duration::from_millis(3);

pub(super) struct Device {
    chunks: SyncSender<Chunk>,
    player: Player,
}

/// A child process that is killed on drop.
struct Player(Child);

impl Drop for Player {
    fn drop(&mut self) {
        // These fail only if the process has already exited.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Device {
    pub(super) fn open(terminal: &mut Terminal) -> Result<Option<Self>, Halt> {
        for line in PLAYERS {
            // A player starts even without a device, so test each one by playing a short silence.
            if let Ok(trial) = Self::start(line)
                && trial.send(Chunk::Silence(Duration::from_millis(1))).is_ok()
                && trial.finish(Instant::now() + DEVICE_TIMEOUT, terminal)?
            {
                return Ok(Self::start(line).ok());
            }
        }
        Ok(None)
    }

    fn start(line: &str) -> io::Result<Self> {
        let (program, options) = line.split_once(' ').unwrap_or((line, ""));
        let mut command = Command::new(program);
        command.arg(format!("--rate={SAMPLE_RATE}")).args(options.split(' '));
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut player = Player(command.spawn()?);
        let pipe = player.0.stdin.take().expect("its input is a pipe");
        // Write from a thread, so that a full pipe cannot block the checks of the run's limits.
        let (chunks, waiting) = mpsc::sync_channel(MAX_PENDING_CHUNKS);
        thread::Builder::new().spawn(move || feed(pipe, &waiting))?;
        Ok(Self { chunks, player })
    }

    pub(super) fn send(&self, chunk: Chunk) -> Result<(), PlaybackError> {
        self.chunks.try_send(chunk).map_err(|_| PlaybackError::DeviceLost)
    }

    pub(super) fn drain(self, deadline: Instant, terminal: &mut Terminal) -> Result<(), Halt> {
        if !self.finish(deadline, terminal)? {
            terminal
                .write_stderr("Note: the sound device stopped before the last sound had ended\n")?;
        }
        Ok(())
    }

    /// Closes the stream, and returns whether the player played all of it.
    fn finish(self, deadline: Instant, terminal: &mut Terminal) -> Result<bool, Halt> {
        let Self { chunks, mut player } = self;
        drop(chunks);
        loop {
            match player.0.try_wait() {
                Ok(None) if Instant::now() < deadline => terminal.sleep(EXIT_POLL_INTERVAL)?,
                // Ctrl-C also kills the player. Poll first, so that it is not reported as a device
                // failure.
                ended => {
                    return terminal
                        .poll()
                        .map(|()| matches!(ended, Ok(Some(status)) if status.success()));
                }
            }
        }
    }
}

fn feed(mut pipe: ChildStdin, chunks: &Receiver<Chunk>) -> io::Result<()> {
    chunks.iter().try_for_each(|chunk| match chunk {
        Chunk::Sound(Clip(bytes)) => pipe.write_all(&bytes),
        Chunk::Silence(time) => pipe.write_all(&vec![0; samples_in(time) * size_of::<i16>()]),
    })
}
