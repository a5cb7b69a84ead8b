//! Criterion benchmarks: `cargo bench`, or for some of them `cargo bench -- upl/run`.

mod asic;
mod auphics;
mod battle;
mod harness;
mod upl;

criterion::criterion_group!(
    asic,
    asic::representations,
    asic::expansions,
    asic::workloads,
    asic::stages
);
criterion::criterion_group!(auphics, auphics::trees, auphics::workloads, auphics::stages);
criterion::criterion_group!(upl, upl::hot_loops, upl::workloads, upl::stages, battle::frames);
criterion::criterion_main!(asic, auphics, upl);
