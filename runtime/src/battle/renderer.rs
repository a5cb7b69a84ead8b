//! Draws the game's state on a canvas.

use std::collections::VecDeque;
use std::time::Duration;

use auph_vm::arrows::Side;
use image::RgbaImage;

use super::art::{self, AMBER, CORAL, FAINT, NIGHT, PAPER, TEAL};
use super::assets::{BattleAssets, facing};
use super::canvas::{Canvas, Colour, FontSize, Point};
use super::dialogue::{Author, Dialogue};
use super::dimensions::{FRAMES_PER_SECOND, HEIGHT, WIDTH};
use super::particles::{LIFE_FRAMES, draw_shards, draw_sparks};
use super::rules::{Arrow, Game, GameEvent, Phase, Player, SHIELD_RADIUS};

const CENTRE: Point = (WIDTH as i64 / 2, HEIGHT as i64 / 2);
const BOX_MARGIN: usize = 12;
const BOX_TOP: usize = HEIGHT - BOX_MARGIN - 78;
const LINE_PIXELS: i64 = 22;
const BANNER_TOP: usize = 84;
/// Without a limit, a very fast battle would cover the screen in sparks.
const MAX_IMPACTS: usize = 24;

pub(super) struct Renderer {
    background: Canvas,
    canvas: Canvas,
    heart: RgbaImage,
    shields: [RgbaImage; 4],
    /// The number of frames so far, not counting pauses.
    frames: i64,
    /// The recently blocked or broken arrows, each with the frame in which that happened.
    impacts: VecDeque<(Arrow, i64)>,
    hit_at: Option<i64>,
}

/// The point at `distance` from the centre, towards `side`.
fn towards(side: Side, distance: i64) -> Point {
    let (x, y) = direction(side);
    (CENTRE.0 + x * distance, CENTRE.1 + y * distance)
}

fn direction(side: Side) -> Point {
    [(0, -1), (1, 0), (0, 1), (-1, 0)][side as usize]
}

/// The centre of an arrow's picture.
fn arrow_centre(arrow: &Arrow, picture: &RgbaImage) -> Point {
    let side = arrow.launch.side;
    let length = if direction(side).0 == 0 { picture.height() } else { picture.width() };
    towards(side, SHIELD_RADIUS + arrow.distance + i64::from(length / 2))
}

impl Renderer {
    pub(super) fn new() -> Self {
        let (mut background, shield) = (art::background(), art::shield());
        background.fill(BOX_MARGIN..WIDTH - BOX_MARGIN, BOX_TOP..HEIGHT - BOX_MARGIN, FAINT, 110);
        background.fill(
            BOX_MARGIN + 1..WIDTH - BOX_MARGIN - 1,
            BOX_TOP + 1..HEIGHT - BOX_MARGIN - 1,
            NIGHT,
            255,
        );
        let (canvas, shields) = (background.clone(), Side::ALL.map(|side| facing(&shield, side)));
        Self {
            background,
            canvas,
            heart: art::heart(),
            shields,
            frames: 0,
            impacts: VecDeque::new(),
            hit_at: None,
        }
    }

    pub(super) fn on_event(&mut self, event: &GameEvent) {
        match event {
            GameEvent::Blocked(arrow) | GameEvent::Broke(arrow) => {
                self.impacts.push_back((*arrow, self.frames))
            }
            GameEvent::Hit => self.hit_at = Some(self.frames),
            GameEvent::Wrote(_) => {}
        }
    }

    pub(super) fn advance(&mut self, game: &Game) {
        self.frames += i64::from(game.phase != Phase::Paused);
        let expired =
            self.impacts.partition_point(|&(_, since)| self.frames - since >= LIFE_FRAMES);
        self.impacts.drain(..expired.max(self.impacts.len().saturating_sub(MAX_IMPACTS)));
    }

    pub(super) fn draw(
        &mut self,
        game: &Game,
        dialogue: &Dialogue,
        assets: &BattleAssets,
        player: Player,
    ) -> &Canvas {
        self.canvas.0.copy_from_slice(&self.background.0);
        self.draw_dialogue(dialogue);
        self.draw_status(game, player);
        match self.hit_at {
            None => self.canvas.draw_centred(&self.heart, CENTRE, u8::MAX),
            Some(since) => {
                self.canvas.draw_centred(&self.heart, CENTRE, 70);
                draw_shards(&mut self.canvas, &self.heart, CENTRE, (self.frames - since) / 2);
            }
        }
        self.canvas.draw_centred(&self.shields[game.shield as usize], CENTRE, u8::MAX);
        // After a pause the arrows go on top of the banner, so that the player can see them all.
        let is_resuming = matches!(game.phase, Phase::Ready(_));
        if !is_resuming {
            self.draw_arrows(game, assets);
        }
        if let Some((title, colour, subtitle)) = banner(game, dialogue, player) {
            self.canvas.fill(0..WIDTH, BANNER_TOP..BANNER_TOP + 72, NIGHT, 215);
            self.canvas.centred_text(
                title,
                (CENTRE.0, BANNER_TOP as i64 + 8),
                FontSize::Large,
                colour,
            );
            self.canvas.centred_text(
                subtitle,
                (CENTRE.0, BANNER_TOP as i64 + 46),
                FontSize::Small,
                PAPER,
            );
        }
        if is_resuming {
            self.draw_arrows(game, assets);
        }
        &self.canvas
    }

    fn draw_dialogue(&mut self, dialogue: &Dialogue) {
        let has_cursor = self.frames / 30 % 2 == 0;
        for (row, line) in (0..).zip(dialogue.shown(has_cursor)) {
            for (column, (character, author)) in (0..).zip(line) {
                let left = 2 * BOX_MARGIN as i64 + column * FontSize::Normal.advance();
                let top = BOX_TOP as i64 + 7 + row * LINE_PIXELS;
                let colour = if author == Author::Player { TEAL } else { PAPER };
                self.canvas.text(
                    character.encode_utf8(&mut [0; 4]),
                    (left, top),
                    FontSize::Normal,
                    colour,
                );
            }
        }
    }

    fn draw_status(&mut self, game: &Game, player: Player) {
        let margin = BOX_MARGIN as i64;
        self.canvas.text(
            &format!("{} blocked", game.blocked),
            (margin, margin),
            FontSize::Small,
            FAINT,
        );
        let keys =
            if player == Player::Human { "P pause  R restart  Esc quit" } else { "automatic" };
        let left = WIDTH as i64 - margin - keys.len() as i64 * FontSize::Small.advance();
        self.canvas.text(keys, (left, margin), FontSize::Small, FAINT);
    }

    fn draw_arrows(&mut self, game: &Game, assets: &BattleAssets) {
        let time = Duration::from_secs(self.frames as u64) / FRAMES_PER_SECOND;
        let picture = |arrow: &Arrow| {
            assets.texture(arrow.launch).map(|texture| texture.picture(arrow.launch.side, time))
        };
        // The nearest is drawn brightest, and on top.
        for (index, arrow) in game.flying.iter().enumerate().rev() {
            if let Some(picture) = picture(arrow) {
                self.canvas.draw_centred(
                    picture,
                    arrow_centre(arrow, picture),
                    if index == 0 { u8::MAX } else { 170 },
                );
            }
        }
        for (arrow, since) in &self.impacts {
            let (side, age) = (arrow.launch.side, self.frames - since);
            match (arrow.launch.is_destroyed, picture(arrow)) {
                (true, Some(picture)) => {
                    draw_shards(&mut self.canvas, picture, arrow_centre(arrow, picture), age)
                }
                (true, None) => {}
                (false, _) => draw_sparks(
                    &mut self.canvas,
                    towards(side, SHIELD_RADIUS),
                    direction(side),
                    age,
                ),
            }
        }
    }
}

/// The banner to show, if any: its title, the title's colour, and a subtitle.
fn banner(
    game: &Game,
    dialogue: &Dialogue,
    player: Player,
) -> Option<(&'static str, Colour, &'static str)> {
    let is_human = player == Player::Human;
    Some(match game.phase {
        Phase::Ready(_) if is_human => {
            ("Get ready", TEAL, "Turn the shield with the arrow keys, or W A S D")
        }
        Phase::Paused => ("Paused", AMBER, "P goes on. Page Up and Page Down scroll the text"),
        Phase::Won if is_human => {
            ("Victory", TEAL, "The quiver is empty. R plays again, and Esc quits")
        }
        Phase::Won => ("Victory", TEAL, "The quiver is empty"),
        Phase::Hit => {
            ("You were hit", CORAL, "The program ends here. R tries again, and Esc quits")
        }
        _ if dialogue.is_asking() => {
            ("Your turn", AMBER, "Type, and press Enter. Ctrl-D ends the input")
        }
        Phase::Ready(_) | Phase::Fighting => return None,
    })
}
