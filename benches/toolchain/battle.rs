//! The UPL battle: what a frame costs to update and draw.

use std::hint::black_box;

use auph_compiler::{NoLibraries, Optimization, analyse, upl};
use auph_runtime::audio::SoundEffect;
use auph_runtime::battle::{BattleAssets, BattleIo, Canvas, Key, Player, Screen, run_battle};
use auph_vm::bytecode;
use auph_vm::host::{Halt, Settings};
use auph_vm::language::Language;
use criterion::{Criterion, Throughput};

use crate::harness::group;

const FRAMES: u64 = 2000;

/// A screen that discards frames, and quits after this many.
struct HeadlessScreen(u64);

impl Screen for HeadlessScreen {
    fn is_live(&self) -> bool {
        false
    }

    fn wants_frame(&mut self, _: bool) -> Result<bool, Halt> {
        Ok(true)
    }

    fn show(&mut self, canvas: &Canvas) -> Result<(), Halt> {
        black_box(canvas);
        self.0 -= 1;
        Ok(())
    }

    fn keys(&mut self) -> Vec<Key> {
        (self.0 == 1).then_some(Key::Quit).into_iter().collect()
    }
}

struct NullIo;

impl BattleIo for NullIo {
    fn write(&mut self, _: &[u8]) -> Result<(), Halt> {
        Ok(())
    }

    fn try_read(&mut self, _: bool) -> Result<Option<Vec<u8>>, Halt> {
        Ok(Some(Vec::new()))
    }

    fn play(&mut self, _: &SoundEffect) -> Result<(), Halt> {
        Ok(())
    }

    fn warn(&mut self, _: &str) -> Result<(), Halt> {
        Ok(())
    }

    fn end_frame(&mut self) -> Result<(), Halt> {
        Ok(())
    }
}

/// An endless battle that prints and dashes, at the default pace and at the busiest.
pub(crate) fn frames(criterion: &mut Criterion) {
    let mut group = group(criterion, "battle/frames");
    group.throughput(Throughput::Elements(FRAMES));
    for (name, speed, visible) in [("usual", 4, 4), ("crowded", 12, 200)] {
        let head =
            format!("[1:+1] [2:O(1)] [3:!s{speed}] [4:!n{visible}] [5:i(0)[<:1][<:2][(:1][<:2]]");
        let files = upl::source_files(head, "[<:3][<:4][<:1][<:5]".to_owned());
        let program = analyse(Language::Upl, files.clone(), &mut NoLibraries)
            .program
            .expect("the program is right");
        let module = bytecode::verify(program.to_module(files, Optimization::None))
            .expect("the code is valid");
        let mut assets = BattleAssets::new(&[], &mut Vec::new());
        let mut play = || {
            run_battle(
                &module,
                Settings::default(),
                Player::Perfect,
                &mut assets,
                &mut HeadlessScreen(FRAMES),
                &mut NullIo,
            )
        };
        group.bench_function(name, |bencher| bencher.iter(&mut play));
    }
}
