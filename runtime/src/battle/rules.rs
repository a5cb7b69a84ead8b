//! The rules of the game, as a state machine that knows nothing of drawing, sound or keys.

use std::collections::VecDeque;

use auph_vm::arrows::{Launch, Side};

use super::dimensions::{HEIGHT, WIDTH};

/// From the middle of the window to an arrow's tip as it meets the shield, in pixels.
pub(super) const SHIELD_RADIUS: i64 = 34;

const INITIAL_SPEED: i64 = 4;
const INITIAL_VISIBLE: usize = 4;
/// At this speed an arrow arrives in one frame.
const MAX_SPEED: u64 = WIDTH as u64;
/// More arrows than this would overlap.
const MAX_VISIBLE: u64 = 200;

/// A destroyed arrow flies this far into the window before it breaks, so that the player sees it.
const MIN_FLIGHT_PIXELS: i64 = 70;

/// The time to get ready, at the start and after a pause.
const READY_FRAMES: u32 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    Human,
    /// Turns the shield by itself, and never misses.
    Perfect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Counts down the remaining frames.
    Ready(u32),
    Fighting,
    Paused,
    Won,
    Hit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Arrow {
    pub(super) launch: Launch,
    /// From its tip to the shield. It is negative only for the arrow that has hit the heart.
    pub(super) distance: i64,
    /// For a destroyed arrow, the number of arrows that are blocked before its dash takes effect.
    breaks_after: u64,
}

/// A side effect of an arrow, deferred until the arrow meets the shield.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Write(Vec<u8>),
    SetSpeed(u64),
    SetVisible(u64),
}

/// What a tick reports to the host, to be drawn, played or printed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum GameEvent {
    Blocked(Arrow),
    Broke(Arrow),
    Wrote(Vec<u8>),
    Hit,
}

pub(super) struct Game {
    player: Player,
    pub(super) phase: Phase,
    pub(super) shield: Side,
    /// Nearest first.
    pub(super) flying: VecDeque<Arrow>,
    waiting: VecDeque<Arrow>,
    /// Each action, with the value of `blocked` at which it is due.
    deferred: VecDeque<(u64, Action)>,
    /// The number of arrows launched, not counting destroyed ones.
    launched: u64,
    pub(super) blocked: u64,
    /// For each side, the value of `launched` at the latest dash against it.
    dashed_at: [u64; 4],
    speed: i64,
    visible: usize,
}

/// The distance from the edge of the window to the shield.
fn lane_length(side: Side) -> i64 {
    let across = if matches!(side, Side::North | Side::South) { HEIGHT } else { WIDTH };
    across as i64 / 2 - SHIELD_RADIUS
}

impl Game {
    pub(super) fn new(player: Player) -> Self {
        Self {
            player,
            phase: Phase::Ready(READY_FRAMES),
            shield: Side::North,
            flying: VecDeque::new(),
            waiting: VecDeque::new(),
            deferred: VecDeque::new(),
            launched: 0,
            blocked: 0,
            dashed_at: [0; 4],
            speed: INITIAL_SPEED,
            visible: INITIAL_VISIBLE,
        }
    }

    pub(super) fn launch(&mut self, launch: Launch) {
        self.launched += u64::from(!launch.is_destroyed);
        let breaks_after = self.dashed_at[launch.side as usize];
        self.waiting.push_back(Arrow { launch, distance: lane_length(launch.side), breaks_after });
    }

    /// Records a dash from `side`. It takes effect when every arrow so far has been blocked.
    pub(super) fn dash(&mut self, side: Side) {
        self.dashed_at[side.opposite() as usize] = self.launched;
    }

    /// Defers an action until the most recently launched arrow is blocked.
    pub(super) fn defer(&mut self, action: Action) {
        self.deferred.push_back((self.launched, action));
    }

    /// Whether the next frame could need an arrow that has not been launched yet.
    pub(super) fn wants_arrows(&self) -> bool {
        self.waiting.len() <= self.visible
    }

    /// Whether no arrows or actions are pending.
    pub(super) fn is_clear(&self) -> bool {
        self.flying.is_empty() && self.waiting.is_empty() && self.deferred.is_empty()
    }

    pub(super) fn is_over(&self) -> bool {
        matches!(self.phase, Phase::Won | Phase::Hit)
    }

    pub(super) fn turn(&mut self, side: Side) {
        if self.player == Player::Human && matches!(self.phase, Phase::Ready(_) | Phase::Fighting) {
            self.shield = side;
        }
    }

    pub(super) fn toggle_pause(&mut self) {
        self.phase = match self.phase {
            Phase::Ready(_) | Phase::Fighting => Phase::Paused,
            Phase::Paused => Phase::Ready(READY_FRAMES),
            over => over,
        };
    }

    pub(super) fn tick(&mut self, events: &mut Vec<GameEvent>) {
        match self.phase {
            Phase::Ready(0) => self.phase = Phase::Fighting,
            Phase::Ready(frames) => self.phase = Phase::Ready(frames - 1),
            Phase::Fighting => self.advance_arrows(events),
            Phase::Paused | Phase::Won | Phase::Hit => {}
        }
    }

    fn advance_arrows(&mut self, events: &mut Vec<GameEvent>) {
        self.flying.iter_mut().for_each(|arrow| arrow.distance -= self.speed);
        self.run_due_actions(events);
        let blocked_before = self.blocked;
        while let Some(mut arrow) = self.flying.pop_front_if(|arrow| arrow.distance <= 0) {
            arrow.distance = 0;
            if arrow.launch.is_destroyed {
                events.push(GameEvent::Broke(arrow));
            } else if self.player == Player::Perfect || self.shield == arrow.launch.side {
                self.blocked += 1;
                self.shield = arrow.launch.side;
                events.push(GameEvent::Blocked(arrow));
                self.run_due_actions(events);
            } else if self.blocked > blocked_before {
                // A speed-up has brought two arrows in one frame. The player can turn only once a
                // frame, so the second one waits.
                self.flying.push_front(arrow);
                self.flying.iter_mut().for_each(|arrow| arrow.distance = arrow.distance.max(0));
                break;
            } else {
                self.flying.push_front(Arrow { distance: 8 - SHIELD_RADIUS, ..arrow });
                self.phase = Phase::Hit;
                return events.push(GameEvent::Hit);
            }
        }

        self.flying.retain(|arrow| {
            let is_seen = arrow.distance + MIN_FLIGHT_PIXELS <= lane_length(arrow.launch.side);
            let breaks = arrow.launch.is_destroyed && arrow.breaks_after <= self.blocked && is_seen;
            events.extend(breaks.then_some(GameEvent::Broke(*arrow)));
            !breaks
        });
        self.spawn_arrows();
        self.auto_aim();
    }

    fn run_due_actions(&mut self, events: &mut Vec<GameEvent>) {
        while let Some((_, action)) =
            self.deferred.pop_front_if(|(after, _)| *after <= self.blocked)
        {
            match action {
                Action::Write(bytes) => events.push(GameEvent::Wrote(bytes)),
                Action::SetSpeed(pixels) => self.speed = pixels.clamp(1, MAX_SPEED) as i64,
                Action::SetVisible(arrows) => self.visible = arrows.clamp(1, MAX_VISIBLE) as usize,
            }
        }
    }

    /// Puts waiting arrows in flight. They are spaced evenly, so they arrive in launch order.
    fn spawn_arrows(&mut self) {
        while self.flying.len() < self.visible
            && let Some(&next) = self.waiting.front()
        {
            let own_lane = lane_length(next.launch.side);
            // A human needs at least one frame for each arrow.
            let min_gap = if self.player == Player::Human { self.speed } else { 1 };
            let gap = min_gap.max(own_lane / self.visible as i64);
            let behind_the_last = self.flying.back().map_or(0, |last| last.distance + gap);
            let distance = behind_the_last.max(own_lane + 1 - self.speed).max(1);
            // An arrow on a short lane starts off screen if it would delay one on a long lane.
            let upcoming = self.waiting.iter().take(self.visible - self.flying.len());
            if upcoming
                .map(|arrow| lane_length(arrow.launch.side))
                .all(|lane_length| distance > lane_length)
            {
                break;
            }
            self.waiting.pop_front();
            self.flying.push_back(Arrow { distance, ..next });
        }
    }

    /// Turns the automatic player's shield a little early, as a human would.
    fn auto_aim(&mut self) {
        const LOOKAHEAD_FRAMES: i64 = 8;
        let next = self.flying.iter().find(|arrow| !arrow.launch.is_destroyed);
        match next.filter(|arrow| arrow.distance <= LOOKAHEAD_FRAMES * self.speed) {
            Some(arrow) if self.player == Player::Perfect => self.shield = arrow.launch.side,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use auph_vm::arrows::{ArrowId, Effect};

    use super::*;

    fn from(side: Side, is_destroyed: bool) -> Launch {
        Launch { arrow: ArrowId::DEFAULT, side, effect: Effect::Plain, is_destroyed }
    }

    /// Runs the game to its end, and returns each event with its frame number.
    fn play_out(game: &mut Game, mut on_frame: impl FnMut(&Game)) -> Vec<(u32, GameEvent)> {
        game.phase = Phase::Fighting;
        let mut all = Vec::new();
        for frame in 0.. {
            let mut events = Vec::new();
            game.tick(&mut events);
            all.extend(events.into_iter().map(|event| (frame, event)));
            on_frame(game);
            if game.is_clear() || game.is_over() {
                break;
            }
        }
        all
    }

    #[test]
    fn as_many_arrows_fly_as_are_asked_for_and_they_arrive_in_order() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (speed, visible) in [(4, 4), (0, 0), (7, 10), (u64::MAX, 3), (2, 50)] {
            let mut game = Game::new(Player::Perfect);
            game.defer(Action::SetSpeed(speed));
            game.defer(Action::SetVisible(visible));
            let sides: Vec<_> = (0..200).map(|_| Side::ALL[rng.usize(..4)]).collect();
            sides.iter().for_each(|&side| game.launch(from(side, false)));
            let mut peak = 0;
            let events = play_out(&mut game, |game| peak = game.flying.len().max(peak));
            assert!(
                (visible * 9 / 10..=visible.max(1)).contains(&(peak as u64)),
                "{peak} of {visible}"
            );
            let side = |(_, event)| match event {
                GameEvent::Blocked(arrow) => arrow.launch.side,
                other => panic!("{other:?}"),
            };
            assert_eq!(events.into_iter().map(side).collect::<Vec<_>>(), sides);
        }
    }

    #[test]
    fn a_speed_takes_effect_when_its_arrow_is_blocked() {
        let mut game = Game::new(Player::Human);
        game.defer(Action::SetVisible(1));
        game.launch(from(Side::North, false));
        game.defer(Action::SetSpeed(2));
        game.launch(from(Side::North, false));
        let frames: Vec<_> = play_out(&mut game, |_| {}).iter().map(|&(frame, _)| frame).collect();
        // The lane is 206 pixels long, and an arrow has already moved once when it appears.
        assert_eq!(frames, [51, 51 + 103]);
    }

    #[test]
    fn an_arrow_breaks_when_its_dash_is_made_and_cannot_hit() {
        let mut game = Game::new(Player::Human);
        game.launch(from(Side::North, false));
        game.dash(Side::North);
        game.launch(from(Side::South, true));
        let events = play_out(&mut game, |_| {});
        assert!(
            matches!(events[..], [(first, GameEvent::Blocked(_)), (second, GameEvent::Broke(_))] if first == second)
        );
    }
}
