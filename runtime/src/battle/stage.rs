//! The host of a battle. The machine calls it at each launch, and it runs frames until the game
//! has room for more.

use std::time::Duration;

use auph_vm::arrows::{Event, Side};
use auph_vm::bytecode::Verified;
use auph_vm::host::{Halt, Host, Picture, RunError, Settings, Sound};

use super::dialogue::Dialogue;
use super::rules::{Deed, Game, Happening, Phase, Player};
use super::scene::Scene;
use super::{FRAMES_PER_SECOND, Key, Props, Screen, Surroundings};

/// How long the last screen stays, where nobody is to dismiss it.
const ENDING_FRAMES: u32 = 2 * FRAMES_PER_SECOND;

/// This much of standard input is kept, so that a restart can read it again.
const MOST_REPLAYED_BYTES: usize = 1 << 20;

const END_OF_INPUT: char = '\u{4}';

/// Plays a module's general code, again each time that the player restarts. Being hit, and quitting,
/// are ways for the program to end.
pub fn fight(
    module: &Verified,
    settings: Settings,
    player: Player,
    props: &mut Props,
    screen: &mut dyn Screen,
    world: &mut dyn Surroundings,
) -> Result<(), RunError> {
    let mut piped = Vec::new();
    loop {
        let mut stage = Stage {
            game: Game::new(player),
            dialogue: Dialogue::default(),
            scene: Scene::new(),
            player,
            props,
            screen,
            world,
            piped: &mut piped,
            replayed: 0,
            typed: None,
            cut: None,
        };
        let ran = auph_vm::play(module, settings, &mut stage);
        let ended = stage.finish(ran);
        match stage.cut {
            Some(Cut::Restart) => {}
            Some(Cut::Quit) => return Ok(()),
            _ => return ended,
        }
    }
}

/// Why the stage has ended the run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cut {
    Hit,
    Restart,
    Quit,
    /// The world or the screen did, so nothing more is played.
    Outside,
}

struct Stage<'a> {
    game: Game,
    dialogue: Dialogue,
    scene: Scene,
    player: Player,
    props: &'a mut Props,
    screen: &'a mut dyn Screen,
    world: &'a mut dyn Surroundings,
    piped: &'a mut Vec<u8>,
    replayed: usize,
    /// A line that has been entered in the window.
    typed: Option<Vec<u8>>,
    cut: Option<Cut>,
}

impl Stage<'_> {
    /// An error that the machine has met ahead of the player counts only if its arrow is reached.
    fn finish(&mut self, ran: Result<(), RunError>) -> Result<(), RunError> {
        let ended = match self.cut {
            None => self.frames_until(Game::is_clear).map_err(RunError::from).and(ran),
            Some(_) => ran,
        };
        match self.cut {
            Some(Cut::Hit) => self.cut = None,
            None if ended.is_ok() => {
                self.game.phase = Phase::Won;
                self.world.play(&self.props.victory)?;
            }
            _ => return ended,
        }
        let waits_for_key = self.player == Player::Human && self.screen.is_live();
        Ok((0..)
            .take_while(|&frame| waits_for_key || frame < ENDING_FRAMES)
            .try_for_each(|_| self.frame())?)
    }

    fn frames_until(&mut self, is_done: fn(&Game) -> bool) -> Result<(), Halt> {
        while !is_done(&self.game) {
            self.frame()?;
        }
        Ok(())
    }

    fn frame(&mut self) -> Result<(), Halt> {
        if self.cut.is_none() {
            self.advance().inspect_err(|_| self.cut = Some(Cut::Outside))?;
        }
        if self.cut.is_some() { Err(Halt::Dismissed) } else { Ok(()) }
    }

    fn advance(&mut self) -> Result<(), Halt> {
        self.screen.keys().into_iter().for_each(|key| self.press(key));
        let mut happenings = Vec::new();
        self.game.tick(&mut happenings);
        happenings.into_iter().try_for_each(|happening| self.react(happening))?;
        self.scene.advance(&self.game);
        if self.screen.wants_frame(self.game.is_over())? {
            self.screen.show(self.scene.draw(
                &self.game,
                &self.dialogue,
                self.props,
                self.player,
            ))?;
        }
        self.world.pass_frame()
    }

    fn react(&mut self, happening: Happening) -> Result<(), Halt> {
        self.scene.note(&happening);
        match happening {
            Happening::Blocked(arrow) => {
                self.props.sound(arrow.launch.arrow).map_or(Ok(()), |it| self.world.play(it))
            }
            Happening::Broke(_) => self.world.play(&self.props.shatter),
            Happening::Wrote(bytes) => {
                self.dialogue.write(&bytes);
                self.world.write(&bytes)
            }
            Happening::Hit => {
                self.cut.get_or_insert(Cut::Hit);
                self.world.play(&self.props.hit)
            }
        }
    }

    fn press(&mut self, key: Key) {
        let is_typing = self.dialogue.is_asking();
        match key {
            Key::Quit => self.cut = Some(Cut::Quit),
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
            Key::Character(character) => self.command(character),
            Key::Enter => {}
        }
    }

    fn command(&mut self, letter: char) {
        match letter.to_ascii_lowercase() {
            'w' => self.game.turn(Side::North),
            'a' => self.game.turn(Side::West),
            's' => self.game.turn(Side::South),
            'd' => self.game.turn(Side::East),
            'p' | ' ' => self.game.toggle_pause(),
            'r' => self.cut = Some(Cut::Restart),
            'q' => self.cut = Some(Cut::Quit),
            _ => {}
        }
    }

    /// Whichever comes first: a piece of standard input, or a line that is typed in the window.
    fn next_input(&mut self) -> Result<Vec<u8>, Halt> {
        let is_live = self.screen.is_live();
        // A game that is started from a desktop has an empty input, and its player must still type.
        let must_type = is_live && self.player == Player::Human && self.piped.is_empty();
        let mut has_ended = false;
        loop {
            if !has_ended {
                let offered = self.world.offered_input(!self.dialogue.is_asking());
                match offered.inspect_err(|_| self.cut = Some(Cut::Outside))? {
                    Some(piece) if piece.is_empty() && must_type => has_ended = true,
                    Some(piece) => {
                        if self.piped.len() < MOST_REPLAYED_BYTES {
                            self.piped.extend(&piece);
                        }
                        self.replayed = self.piped.len();
                        return Ok(piece);
                    }
                    None => {}
                }
            }
            if is_live {
                self.dialogue.ask();
                self.frame()?;
            }
            if let Some(line) = self.typed.take() {
                return Ok(line);
            }
        }
    }
}

impl Host for Stage<'_> {
    fn on_event(&mut self, event: Event) -> Result<(), Halt> {
        match event {
            Event::Launch(launch) => {
                self.frames_until(Game::wants_arrows)?;
                self.props
                    .warnings_for(launch)
                    .try_for_each(|warning| self.world.warn(&warning))?;
                self.game.launch(launch);
            }
            Event::Dash(side) => self.game.dash(side),
            Event::SetSpeed(pixels) => self.game.add_deed(Deed::SetSpeed(pixels)),
            Event::SetVisible(arrows) => self.game.add_deed(Deed::SetVisible(arrows)),
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.game.add_deed(Deed::Write(bytes.to_vec()));
        Ok(())
    }

    /// What comes after an input arrow cannot be known before it, so the field clears first.
    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        if self.replayed < self.piped.len() {
            self.replayed = self.piped.len();
            return Ok(self.piped.clone());
        }
        self.frames_until(Game::is_clear)?;
        let input = self.next_input();
        self.dialogue.stop_asking();
        input
    }

    /// A loop with no arrows in it launches nothing, and the game must still go on.
    fn poll(&mut self) -> Result<(), Halt> {
        self.frame()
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
