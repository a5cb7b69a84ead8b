//! The VM's host during a battle. At each launch it runs frames until the game has room for another
//! arrow.

use std::time::Duration;

use auph_vm::arrows::Event;
use auph_vm::bytecode::Verified;
use auph_vm::host::{Halt, Host, Picture, RunError, Settings, Sound};

use super::assets::BattleAssets;
use super::attempt::{Attempt, ENDING_FRAMES, Request};
use super::io::BattleIo;
use super::rules::{Phase, Player};
use super::screen::Screen;

/// This much of standard input is kept, so that a restart can read it again.
const MAX_REPLAYED_BYTES: usize = 1 << 20;

/// Runs a module's general code as a battle, from the start each time that the player restarts.
/// Being hit and quitting both count as normal ends of the program.
pub fn run_battle(
    module: &Verified,
    settings: Settings,
    player: Player,
    assets: &mut BattleAssets,
    screen: &mut dyn Screen,
    io: &mut dyn BattleIo,
) -> Result<(), RunError> {
    let mut piped = Vec::new();
    loop {
        let mut host = BattleHost {
            attempt: Attempt::new(player, assets),
            player,
            screen,
            io,
            piped: &mut piped,
            replayed: 0,
            has_io_failed: false,
        };
        let result = auph_vm::play(module, settings, &mut host);
        let outcome = host.finish(result);
        match host.attempt.request().filter(|_| !host.has_io_failed) {
            Some(Request::Restart) => {}
            Some(Request::Quit) => return Ok(()),
            None => return outcome,
        }
    }
}

struct BattleHost<'a> {
    attempt: Attempt<'a>,
    player: Player,
    screen: &'a mut dyn Screen,
    io: &'a mut dyn BattleIo,
    /// The standard input read so far, and how much of it this attempt has consumed.
    piped: &'a mut Vec<u8>,
    replayed: usize,
    /// Whether the screen or the I/O has returned an error.
    has_io_failed: bool,
}

impl<'a> BattleHost<'a> {
    /// Plays out the remaining arrows and the final screen. The VM runs ahead, so its error counts
    /// only if the player survives until that arrow.
    fn finish(&mut self, result: Result<(), RunError>) -> Result<(), RunError> {
        let outcome = match self.has_stopped() {
            false => self.run_frames_until(Attempt::is_clear).map_err(RunError::from).and(result),
            true => result,
        };
        if self.has_stopped() {
            return outcome;
        } else if self.attempt.phase() != Phase::Hit {
            outcome?;
            self.attempt.win(self.io)?;
        }
        let waits_for_key = self.player == Player::Human && self.screen.is_live();
        Ok((0..)
            .take_while(|&frame| waits_for_key || frame < ENDING_FRAMES)
            .try_for_each(|_| self.show_frame())?)
    }

    /// Whether no more frames are run.
    fn has_stopped(&self) -> bool {
        self.has_io_failed || self.attempt.request().is_some()
    }

    fn run_frames_until(&mut self, is_done: impl Fn(&Attempt<'a>) -> bool) -> Result<(), Halt> {
        while !is_done(&self.attempt) {
            self.run_frame()?;
        }
        Ok(())
    }

    /// A frame of the fight. A hit ends the program.
    fn run_frame(&mut self) -> Result<(), Halt> {
        if !self.attempt.is_over() {
            self.show_frame()?;
        }
        if self.attempt.is_over() { Err(Halt::Dismissed) } else { Ok(()) }
    }

    fn show_frame(&mut self) -> Result<(), Halt> {
        if !self.has_stopped() {
            self.advance().inspect_err(|_| self.has_io_failed = true)?;
        }
        if self.has_stopped() { Err(Halt::Dismissed) } else { Ok(()) }
    }

    fn advance(&mut self) -> Result<(), Halt> {
        self.attempt.advance(self.screen.keys(), self.io)?;
        if self.screen.wants_frame(self.attempt.is_over())? {
            self.screen.show(self.attempt.draw())?;
        }
        self.io.end_frame()
    }

    /// Whichever comes first: a chunk of standard input, or a line that is typed in the window.
    fn next_input(&mut self) -> Result<Vec<u8>, Halt> {
        let is_live = self.screen.is_live();
        // Standard input is empty when the game is started from a desktop. The player must still be
        // able to type.
        let must_type = is_live && self.player == Player::Human && self.piped.is_empty();
        let mut has_ended = false;
        loop {
            if !has_ended {
                let available = self.io.try_read(!self.attempt.is_asking());
                match available.inspect_err(|_| self.has_io_failed = true)? {
                    Some(chunk) if chunk.is_empty() && must_type => has_ended = true,
                    Some(chunk) => {
                        if self.piped.len() < MAX_REPLAYED_BYTES {
                            self.piped.extend(&chunk);
                        }
                        self.replayed = self.piped.len();
                        return Ok(chunk);
                    }
                    None => {}
                }
            }
            if is_live {
                self.attempt.ask();
                self.run_frame()?;
            }
            if let Some(line) = self.attempt.take_typed() {
                return Ok(line);
            }
        }
    }
}

impl Host for BattleHost<'_> {
    fn on_event(&mut self, event: Event) -> Result<(), Halt> {
        // A player can quit or restart, but a film would never end.
        if matches!(event, Event::Stalled) && !self.screen.is_live() {
            return Err(Halt::Stalled);
        }
        self.run_frames_until(|attempt| attempt.is_ready_for(event))?;
        self.attempt.accept(event, self.io)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.attempt.write(bytes.to_vec());
        Ok(())
    }

    /// The VM cannot run ahead past an input, so all pending arrows are played first.
    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        if self.replayed < self.piped.len() {
            self.replayed = self.piped.len();
            return Ok(self.piped.clone());
        }
        self.run_frames_until(Attempt::is_clear)?;
        let input = self.next_input();
        self.attempt.stop_asking();
        input
    }

    /// Keeps the game running during a loop that launches no arrows.
    fn poll(&mut self) -> Result<(), Halt> {
        self.run_frame()
    }

    fn play(&mut self, _: Sound) -> Result<(), Halt> {
        Ok(())
    }

    fn wait(&mut self, _: Duration) -> Result<(), Halt> {
        Ok(())
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        Err(Halt::NoImageLeft)
    }
}
