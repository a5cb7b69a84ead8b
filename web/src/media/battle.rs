//! A battle in a worker. It cannot block in the VM's calls, so it queues them, and runs frames
//! between two advances of the VM.

use std::cell::RefCell;
use std::time::Duration;

use auph_runtime::battle::{
    Attempt, BattleAssets, BattleIo, ENDING_FRAMES, Phase, Player, Request,
};
use auph_vm::arrows::Event;
use auph_vm::bytecode::Verified;
use auph_vm::host::{Halt, Host, Picture, RunError, Settings, Sound};
use auph_vm::{Execution, Status, allocation};
use wasm_bindgen::prelude::*;

use super::screen::{BattlePort, PageScreen};
use crate::boundary::{JOB_BYTES, from_js, to_js};
use crate::options::Options;
use crate::outcome::Outcome;
use crate::program::Compiled;
use crate::report::Report;
use crate::streams::{Port, Streams};
use crate::text_file::TextFile;

/// `edited` are the editor's files, if the program was compiled from them.
#[wasm_bindgen]
pub async fn battle(
    compiled: JsValue,
    edited: JsValue,
    options: JsValue,
    streams: Port,
    port: BattlePort,
) -> JsValue {
    let outcome = load_and_play(compiled, edited, options, streams, port).await;
    allocation::set_limit(JOB_BYTES);
    to_js(&outcome.unwrap_or_else(Outcome::refused))
}

async fn load_and_play(
    compiled: JsValue,
    edited: JsValue,
    options: JsValue,
    streams: Port,
    port: BattlePort,
) -> Result<Outcome, Report> {
    let module = from_js::<Compiled>(compiled)?.load("the program")?.into_general();
    let (edited, options) = (from_js::<Vec<TextFile>>(edited)?, from_js::<Options>(options)?);
    if !module.language.info().has_arrows {
        return Err(Report::of_message("only a UPL program has a battle"));
    }
    let (settings, streams) = (options.settings()?, Streams::new(streams, &options)?);
    let mut warnings = Vec::new();
    let mut assets = BattleAssets::new(&module.assets, &mut warnings);
    warnings.into_iter().for_each(|warning| streams.warn(warning));
    streams.begin(&module, &options, settings);

    let player = if options.is_automatic() { Player::Perfect } else { Player::Human };
    let mut screen = PageScreen::new(streams, port);
    loop {
        let mut fight = Fight { attempt: Attempt::new(player, &mut assets), screen: &mut screen };
        let result = fight.play(&module, settings, player).await;
        match fight.attempt.request() {
            Some(Request::Restart) => screen.restart(),
            Some(Request::Quit) => return Ok(Outcome::of(Ok(()), &module, &edited)),
            None => return Ok(Outcome::of(result, &module, &edited)),
        }
    }
}

struct Fight<'a> {
    attempt: Attempt<'a>,
    screen: &'a mut PageScreen,
}

impl<'a> Fight<'a> {
    async fn play(
        &mut self,
        module: &Verified,
        settings: Settings,
        player: Player,
    ) -> Result<(), RunError> {
        let result = self.run_program(module, settings).await;
        if self.attempt.phase() != Phase::Hit {
            result?;
            self.attempt.win(self.screen)?;
        }
        for _ in (0..).take_while(|&frame| player == Player::Human || frame < ENDING_FRAMES) {
            self.screen.show_frame(&mut self.attempt).await?;
        }
        Ok(())
    }

    /// The VM runs ahead, so its error counts only if the player survives until that arrow.
    async fn run_program(&mut self, module: &Verified, settings: Settings) -> Result<(), RunError> {
        let queue = RefCell::default();
        let mut host = QueueingHost(&queue);
        let mut execution = Execution::play(module, settings, &mut host)?;
        loop {
            let status = execution.advance();
            let calls = std::mem::take(&mut queue.borrow_mut().calls);
            for call in calls {
                self.serve(call).await?;
            }
            if status != Status::Running {
                self.run_frames_until(Attempt::is_clear).await?;
            }
            match status {
                Status::Running => {}
                Status::Suspended => {
                    let input = self.next_input().await?;
                    queue.borrow_mut().input = Some(input);
                }
                Status::Ended(result) => return result,
            }
        }
    }

    async fn serve(&mut self, call: Call) -> Result<(), Halt> {
        match call {
            Call::Write(bytes) => self.attempt.write(bytes),
            // It keeps the game running during a loop that launches no arrows.
            Call::Poll => self.run_frame().await?,
            Call::Event(event) => {
                self.run_frames_until(|attempt| attempt.is_ready_for(event)).await?;
                self.attempt.accept(event, self.screen)?;
            }
        }
        Ok(())
    }

    /// Whichever comes first: input from the page, or a line that is typed in the dialogue box.
    async fn next_input(&mut self) -> Result<Vec<u8>, Halt> {
        loop {
            let typed = self.attempt.take_typed();
            if let Some(input) =
                if typed.is_some() { typed } else { self.screen.try_read(false)? }
            {
                self.attempt.stop_asking();
                return Ok(input);
            }
            self.attempt.ask();
            self.run_frame().await?;
        }
    }

    async fn run_frames_until(
        &mut self,
        is_done: impl Fn(&Attempt<'a>) -> bool,
    ) -> Result<(), Halt> {
        while !is_done(&self.attempt) {
            self.run_frame().await?;
        }
        Ok(())
    }

    /// A hit ends the program.
    async fn run_frame(&mut self) -> Result<(), Halt> {
        self.screen.show_frame(&mut self.attempt).await?;
        if self.attempt.is_over() { Err(Halt::Dismissed) } else { Ok(()) }
    }
}

enum Call {
    Write(Vec<u8>),
    Poll,
    Event(Event),
}

#[derive(Default)]
struct Queue {
    calls: Vec<Call>,
    /// For the read that was suspended.
    input: Option<Vec<u8>>,
}

struct QueueingHost<'a>(&'a RefCell<Queue>);

impl Host for QueueingHost<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.0.borrow_mut().calls.push(Call::Write(bytes.to_vec()));
        Ok(())
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        self.0.borrow_mut().input.take().ok_or(Halt::Suspended)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        let calls = &mut self.0.borrow_mut().calls;
        if !matches!(calls.last(), Some(Call::Poll)) {
            calls.push(Call::Poll);
        }
        Ok(())
    }

    fn on_event(&mut self, event: Event) -> Result<(), Halt> {
        self.0.borrow_mut().calls.push(Call::Event(event));
        Ok(())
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
