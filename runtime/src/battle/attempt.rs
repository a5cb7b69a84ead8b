//! One attempt at a battle: the game, its dialogue and its picture, a frame at a time.
//!
//! Nothing here waits. Whoever runs the program runs frames until the attempt is ready for what the
//! program does next.

use auph_vm::arrows::{Event, Side};
use auph_vm::host::Halt;

use super::assets::BattleAssets;
use super::canvas::Canvas;
use super::dialogue::Dialogue;
use super::dimensions::FRAMES_PER_SECOND;
use super::io::BattleIo;
use super::renderer::Renderer;
use super::rules::{Action, Game, GameEvent, Phase, Player};
use super::screen::{END_OF_INPUT, Key};

/// How long the final screen is shown when no player is there to dismiss it.
pub const ENDING_FRAMES: u32 = 2 * FRAMES_PER_SECOND;

/// How the player has asked to end the attempt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Request {
    Restart,
    Quit,
}

pub struct Attempt<'a> {
    game: Game,
    dialogue: Dialogue,
    renderer: Renderer,
    player: Player,
    assets: &'a mut BattleAssets,
    /// A line that has been entered in the dialogue box.
    typed: Option<Vec<u8>>,
    request: Option<Request>,
}

impl<'a> Attempt<'a> {
    pub fn new(player: Player, assets: &'a mut BattleAssets) -> Self {
        Self {
            game: Game::new(player),
            dialogue: Dialogue::default(),
            renderer: Renderer::new(),
            player,
            assets,
            typed: None,
            request: None,
        }
    }

    pub fn phase(&self) -> Phase {
        self.game.phase
    }

    pub fn is_over(&self) -> bool {
        self.game.is_over()
    }

    /// How many arrows the shield has stopped.
    pub fn blocked(&self) -> u64 {
        self.game.blocked
    }

    pub fn request(&self) -> Option<Request> {
        self.request
    }

    /// Only a launch may have to wait, until the game has room for another arrow.
    pub fn is_ready_for(&self, event: Event) -> bool {
        !matches!(event, Event::Launch(_)) || self.game.wants_arrows()
    }

    /// Whether all that the program has done has been played. It cannot read or end before that.
    pub fn is_clear(&self) -> bool {
        self.game.is_clear()
    }

    pub fn accept(&mut self, event: Event, io: &mut dyn BattleIo) -> Result<(), Halt> {
        match event {
            Event::Launch(launch) => {
                self.assets.warnings_for(launch).try_for_each(|warning| io.warn(&warning))?;
                self.game.launch(launch);
            }
            Event::Dash(side) => self.game.dash(side),
            Event::SetSpeed(pixels) => self.game.defer(Action::SetSpeed(pixels)),
            Event::SetVisible(arrows) => self.game.defer(Action::SetVisible(arrows)),
            Event::Stalled => {}
        }
        Ok(())
    }

    /// The output appears when the latest arrow meets the shield.
    pub fn write(&mut self, bytes: Vec<u8>) {
        self.game.defer(Action::Write(bytes));
    }

    pub fn win(&mut self, io: &mut dyn BattleIo) -> Result<(), Halt> {
        self.game.phase = Phase::Won;
        io.play(&self.assets.victory)
    }

    /// Lets the player type in the dialogue box.
    pub fn ask(&mut self) {
        self.dialogue.ask();
    }

    pub fn is_asking(&self) -> bool {
        self.dialogue.is_asking()
    }

    pub fn stop_asking(&mut self) {
        self.dialogue.stop_asking();
    }

    /// What the player has entered. It is empty if the player has ended the input.
    pub fn take_typed(&mut self) -> Option<Vec<u8>> {
        self.typed.take()
    }

    /// Runs one frame.
    pub fn advance(&mut self, keys: Vec<Key>, io: &mut dyn BattleIo) -> Result<(), Halt> {
        keys.into_iter().for_each(|key| self.handle_key(key));
        let mut events = Vec::new();
        self.game.tick(&mut events);
        events.into_iter().try_for_each(|event| self.handle_event(event, io))?;
        self.renderer.advance(&self.game);
        Ok(())
    }

    pub fn draw(&mut self) -> &Canvas {
        self.renderer.draw(&self.game, &self.dialogue, self.assets, self.player)
    }

    fn handle_event(&mut self, event: GameEvent, io: &mut dyn BattleIo) -> Result<(), Halt> {
        self.renderer.on_event(&event);
        match event {
            GameEvent::Blocked(arrow) => {
                self.assets.sound(arrow.launch.arrow).map_or(Ok(()), |sound| io.play(sound))
            }
            GameEvent::Broke(_) => io.play(&self.assets.shatter),
            GameEvent::Wrote(bytes) => {
                self.dialogue.write(&bytes);
                io.write(&bytes)
            }
            GameEvent::Hit => io.play(&self.assets.hit),
        }
    }

    fn handle_key(&mut self, key: Key) {
        let is_typing = self.dialogue.is_asking();
        match key {
            Key::Quit => self.request = Some(Request::Quit),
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
            'r' => self.request = Some(Request::Restart),
            'q' => self.request = Some(Request::Quit),
            _ => {}
        }
    }
}
