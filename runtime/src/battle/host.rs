//! The VM's host during a battle. At each launch it runs frames until the game has room for another
//! arrow.

use std::time::Duration;

use auph_vm::arrows::{Event, Side};
use auph_vm::bytecode::Verified;
use auph_vm::host::{Halt, Host, Picture, RunError, Settings, Sound};

use super::assets::BattleAssets;
use super::dialogue::Dialogue;
use super::dimensions::FRAMES_PER_SECOND;
use super::io::BattleIo;
use super::renderer::Renderer;
use super::rules::{Action, Game, GameEvent, Phase, Player};
use super::screen::{END_OF_INPUT, Key, Screen};

/// How long the final screen is shown when no player is there to dismiss it.
const ENDING_FRAMES: u32 = 2 * FRAMES_PER_SECOND;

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
            game: Game::new(player),
            dialogue: Dialogue::default(),
            renderer: Renderer::new(),
            player,
            assets,
            screen,
            io,
            piped: &mut piped,
            replayed: 0,
            typed: None,
            exit_reason: None,
        };
        let result = auph_vm::play(module, settings, &mut host);
        let outcome = host.finish(result);
        match host.exit_reason {
            Some(ExitReason::Restart) => {}
            Some(ExitReason::Quit) => return Ok(()),
            _ => return outcome,
        }
    }
}

/// Why the host has halted the VM.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ExitReason {
    Hit,
    Restart,
    Quit,
    /// The screen or the I/O returned an error, so no more frames are run.
    IoError,
}

struct BattleHost<'a> {
    game: Game,
    dialogue: Dialogue,
    renderer: Renderer,
    player: Player,
    assets: &'a mut BattleAssets,
    screen: &'a mut dyn Screen,
    io: &'a mut dyn BattleIo,
    /// The standard input read so far, and how much of it this attempt has consumed.
    piped: &'a mut Vec<u8>,
    replayed: usize,
    /// A line that has been entered in the window.
    typed: Option<Vec<u8>>,
    exit_reason: Option<ExitReason>,
}

impl BattleHost<'_> {
    /// Plays out the remaining arrows and the final screen. The VM runs ahead, so its error counts
    /// only if the player survives until that arrow.
    fn finish(&mut self, result: Result<(), RunError>) -> Result<(), RunError> {
        let outcome = match self.exit_reason {
            None => self.run_frames_until(Game::is_clear).map_err(RunError::from).and(result),
            Some(_) => result,
        };
        match self.exit_reason {
            Some(ExitReason::Hit) => self.exit_reason = None,
            None if outcome.is_ok() => {
                self.game.phase = Phase::Won;
                self.io.play(&self.assets.victory)?;
            }
            _ => return outcome,
        }
        let waits_for_key = self.player == Player::Human && self.screen.is_live();
        Ok((0..)
            .take_while(|&frame| waits_for_key || frame < ENDING_FRAMES)
            .try_for_each(|_| self.run_frame())?)
    }

    fn run_frames_until(&mut self, is_done: fn(&Game) -> bool) -> Result<(), Halt> {
        while !is_done(&self.game) {
            self.run_frame()?;
        }
        Ok(())
    }

    fn run_frame(&mut self) -> Result<(), Halt> {
        if self.exit_reason.is_none() {
            self.advance().inspect_err(|_| self.exit_reason = Some(ExitReason::IoError))?;
        }
        if self.exit_reason.is_some() { Err(Halt::Dismissed) } else { Ok(()) }
    }

    fn advance(&mut self) -> Result<(), Halt> {
        self.screen.keys().into_iter().for_each(|key| self.handle_key(key));
        let mut events = Vec::new();
        self.game.tick(&mut events);
        events.into_iter().try_for_each(|event| self.handle_event(event))?;
        self.renderer.advance(&self.game);
        if self.screen.wants_frame(self.game.is_over())? {
            self.screen.show(self.renderer.draw(
                &self.game,
                &self.dialogue,
                self.assets,
                self.player,
            ))?;
        }
        self.io.end_frame()
    }

    fn handle_event(&mut self, event: GameEvent) -> Result<(), Halt> {
        self.renderer.on_event(&event);
        match event {
            GameEvent::Blocked(arrow) => {
                self.assets.sound(arrow.launch.arrow).map_or(Ok(()), |sound| self.io.play(sound))
            }
            GameEvent::Broke(_) => self.io.play(&self.assets.shatter),
            GameEvent::Wrote(bytes) => {
                self.dialogue.write(&bytes);
                self.io.write(&bytes)
            }
            GameEvent::Hit => {
                self.exit_reason.get_or_insert(ExitReason::Hit);
                self.io.play(&self.assets.hit)
            }
        }
    }

    fn handle_key(&mut self, key: Key) {
        let is_typing = self.dialogue.is_asking();
        match key {
            Key::Quit => self.exit_reason = Some(ExitReason::Quit),
            Key::Arrow(side) => self.game.turn(side),
            Key::PageUp => self.dialogue.scroll(1),
            Key::PageDown => self.dialogue.scroll(-1),
            Key::Enter if is_typing => {
                self.typed = Some((self.dialogue.take_answer() + "\n").into())
            }
            Key::Character(END_OF_INPUT) if is_typing => {
                self.typed = Some(self.dialogue.take_answer().into())
            }
            Key::Backspace => self.dialogue.erase(),
            Key::Character(character) if is_typing => self.dialogue.type_in(character),
            Key::Character(character) => self.handle_command(character),
            Key::Enter => {}
        }
    }

    fn handle_command(&mut self, letter: char) {
        match letter.to_ascii_lowercase() {
            'w' => self.game.turn(Side::North),
            'a' => self.game.turn(Side::West),
            's' => self.game.turn(Side::South),
            'd' => self.game.turn(Side::East),
            'p' | ' ' => self.game.toggle_pause(),
            'r' => self.exit_reason = Some(ExitReason::Restart),
            'q' => self.exit_reason = Some(ExitReason::Quit),
            _ => {}
        }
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
                let available = self.io.try_read(!self.dialogue.is_asking());
                match available.inspect_err(|_| self.exit_reason = Some(ExitReason::IoError))? {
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
                self.dialogue.ask();
                self.run_frame()?;
            }
            if let Some(line) = self.typed.take() {
                return Ok(line);
            }
        }
    }
}

impl Host for BattleHost<'_> {
    fn on_event(&mut self, event: Event) -> Result<(), Halt> {
        match event {
            Event::Launch(launch) => {
                self.run_frames_until(Game::wants_arrows)?;
                self.assets.warnings_for(launch).try_for_each(|warning| self.io.warn(&warning))?;
                self.game.launch(launch);
            }
            Event::Dash(side) => self.game.dash(side),
            Event::SetSpeed(pixels) => self.game.defer(Action::SetSpeed(pixels)),
            Event::SetVisible(arrows) => self.game.defer(Action::SetVisible(arrows)),
            // A player can quit or restart, but a film would never end.
            Event::Stalled if self.screen.is_live() => {}
            Event::Stalled => return Err(Halt::Stalled),
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.game.defer(Action::Write(bytes.to_vec()));
        Ok(())
    }

    /// The VM cannot run ahead past an input, so all pending arrows are played first.
    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        if self.replayed < self.piped.len() {
            self.replayed = self.piped.len();
            return Ok(self.piped.clone());
        }
        self.run_frames_until(Game::is_clear)?;
        let input = self.next_input();
        self.dialogue.stop_asking();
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
