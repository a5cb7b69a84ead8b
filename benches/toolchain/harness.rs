//! Runs a module in process.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Duration;

use auph_vm::bytecode::Verified;
use auph_vm::host::{Halt, Host, Picture, Settings, Sound};
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion};

pub(crate) fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(20).warm_up_time(Duration::from_millis(500));
    group.measurement_time(Duration::from_secs(2));
    group
}

pub(crate) fn workload(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads").join(name)
}

pub(crate) fn run(module: &Verified, input: &[u8]) {
    auph_vm::run(module, Settings::default(), &mut Sink(input.to_vec())).expect("the program ends");
}

/// A host that supplies the input and discards the output.
struct Sink(Vec<u8>);

impl Host for Sink {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        black_box(bytes);
        Ok(())
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        Ok(std::mem::take(&mut self.0))
    }

    fn poll(&mut self) -> Result<(), Halt> {
        Ok(())
    }

    fn play(&mut self, _: Sound) -> Result<(), Halt> {
        Ok(())
    }

    fn wait(&mut self, _: Duration) -> Result<(), Halt> {
        Ok(())
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        Ok(Picture(std::array::from_fn(|row| std::array::from_fn(|column| (row * column) as u8))))
    }
}
