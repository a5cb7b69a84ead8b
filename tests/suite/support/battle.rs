//! A battle with no window, whose keys come from a script.

use std::cell::RefCell;

use auph_runtime::audio::SoundEffect;
use auph_runtime::battle::{BattleAssets, BattleIo, Canvas, Key, Player, Screen, run_battle};
use auph_vm::bytecode::Verified;
use auph_vm::host::{Halt, Settings};

/// What a battle has produced so far.
#[derive(Default)]
pub(crate) struct Record {
    pub(crate) output: Vec<u8>,
    pub(crate) sounds: Vec<String>,
    pub(crate) frames: u64,
    pub(crate) is_over: bool,
}

struct ScriptedScreen<'a, F>(&'a RefCell<Record>, F);

impl<F: FnMut(&Record) -> Vec<Key>> Screen for ScriptedScreen<'_, F> {
    fn is_live(&self) -> bool {
        true
    }

    fn wants_frame(&mut self, is_over: bool) -> Result<bool, Halt> {
        self.0.borrow_mut().is_over = is_over;
        Ok(false)
    }

    fn show(&mut self, _: &Canvas) -> Result<(), Halt> {
        unreachable!("no frame is wanted")
    }

    fn keys(&mut self) -> Vec<Key> {
        self.1(&self.0.borrow())
    }
}

struct RecordingIo<'a>(&'a RefCell<Record>, &'a [u8]);

impl BattleIo for RecordingIo<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.0.borrow_mut().output.extend(bytes);
        Ok(())
    }

    fn try_read(&mut self, _: bool) -> Result<Option<Vec<u8>>, Halt> {
        Ok(Some(std::mem::take(&mut self.1).to_vec()))
    }

    fn play(&mut self, effect: &SoundEffect) -> Result<(), Halt> {
        self.0.borrow_mut().sounds.push(effect.name().to_owned());
        Ok(())
    }

    fn warn(&mut self, text: &str) -> Result<(), Halt> {
        panic!("{text}")
    }

    fn end_frame(&mut self) -> Result<(), Halt> {
        self.0.borrow_mut().frames += 1;
        Ok(())
    }
}

/// `keys` is called before each frame.
pub(crate) fn battle(
    module: &Verified,
    settings: Settings,
    player: Player,
    input: &[u8],
    keys: impl FnMut(&Record) -> Vec<Key>,
) -> (Record, Option<Halt>) {
    let (record, mut assets) = (RefCell::default(), BattleAssets::new(&[], &mut Vec::new()));
    let result = run_battle(
        module,
        settings,
        player,
        &mut assets,
        &mut ScriptedScreen(&record, keys),
        &mut RecordingIo(&record, input),
    );
    (record.into_inner(), result.err().map(|error| error.halt))
}
