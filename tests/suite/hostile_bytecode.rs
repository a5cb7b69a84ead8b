//! No malformed or malicious file can get past the verifier and crash the VM.

use std::{env, fs};

use auph_vm::bytecode::{
    self, Address, Cell, FunctionId, Global, InlinedCall, InlinedId, Instruction, Listing, Module,
    NameId, NumeralId, Op, Origin, Register, Type, Verified, VerifyError, WeightsId, verify,
};
use auph_vm::host::Settings;
use fastrand::Rng;

use crate::support::in_process::{module_of, resealed, run_on_both};
use crate::support::{entries, project};

const HEADER_BYTES: usize = 20;
const CHECKSUM_BYTES: usize = 4;

fn run_briefly(module: &Verified) {
    let settings = Settings {
        max_steps: Some(2_000),
        max_memory: 1 << 20,
        collect_every: Some(500),
        ..Settings::default()
    };
    run_on_both(module, b"12 34 5", settings);
}

/// The number for each sample. A debug build is several times slower, so it runs fewer.
const MUTANTS: usize = if cfg!(debug_assertions) { 750 } else { 3_000 };

/// For a longer search, set `MUTANTS`.
#[test]
fn mutants_with_valid_checksums_are_refused_or_run_safely() {
    let mutants = env::var("MUTANTS").map_or(MUTANTS, |count| count.parse().unwrap());
    let mut rng = Rng::with_seed(1);
    let paths = entries(&project("tests/samples/v1"));
    for path in paths.iter().filter(|path| path.extension().is_some_and(|end| end == "auphc")) {
        let mut module = Module::clone(&bytecode::load(&fs::read(path).unwrap()).unwrap());
        module.files.iter_mut().for_each(|file| file.strip());
        (module.general_code, module.assets) = Default::default();
        let original = bytecode::save(&module);

        let mut accepted = 0;
        for _ in 0..mutants {
            if let Ok(module) = bytecode::load(&mutated(original.clone(), &mut rng)) {
                accepted += 1;
                Listing(&module).to_string();
                run_briefly(&module);
            }
        }
        assert!(accepted > mutants / 50, "only {accepted} mutants of {} ran", path.display());
    }
}

fn mutated(mut bytes: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    let body = HEADER_BYTES..bytes.len() - CHECKSUM_BYTES;
    for _ in 0..rng.u8(1..4) {
        let at = rng.usize(body.clone());
        bytes[at] = match rng.u8(..4) {
            0 => rng.u8(..),
            1 => bytes[rng.usize(body.clone())],
            2 => bytes[at].wrapping_add(1),
            _ => bytes[at] ^ 1 << rng.u8(..8),
        };
    }
    resealed(bytes)
}

fn module_with(op: Op) -> Module {
    module_of(&[Instruction::Op(op), Instruction::Return])
}

#[test]
fn each_verifier_rule_reports_its_own_error() {
    let (inside, outside) = (Register(0), Register(1));
    let mut no_functions = module_of(&[]);
    no_functions.code.functions.clear();
    let mut cyclic = module_of(&[Instruction::Return]);
    let call = Origin { inside: Some(InlinedId::new(0)), ..Origin::default() };
    cyclic.code.inlined.push(InlinedCall { callee: String::new(), call });
    let mut past_the_text = module_of(&[Instruction::Return]);
    past_the_text.code.functions[0].origins[0].span.end = 1;

    let with_parents = |op| {
        let mut module = module_with(op);
        module.code.functions[0].registers.push(Type::Parents);
        module.code.pools.globals.push(Type::Parents);
        module
    };

    let cases = [
        (no_functions, VerifyError::NoEntry),
        (module_of(&[]), VerifyError::NoEnd),
        (module_of(&[Instruction::Op(Op::Move { by: 1 })]), VerifyError::NoEnd),
        (module_of(&[Instruction::Jump(Address(1))]), VerifyError::BadJump),
        (module_with(Op::Call { function: FunctionId(1) }), VerifyError::BadCall),
        (
            module_with(Op::Const { to: outside, value: 0 }),
            VerifyError::BadRegister(outside, Type::Int),
        ),
        (module_with(Op::DashFrom { side: inside }), VerifyError::BadRegister(inside, Type::Side)),
        (module_with(Op::Share { tree: inside }), VerifyError::BadRegister(inside, Type::Branches)),
        (
            with_parents(Op::Copy { to: outside, from: inside }),
            VerifyError::BadRegister(inside, Type::Parents),
        ),
        (
            with_parents(Op::Put { global: Global(0), from: inside }),
            VerifyError::BadRegister(inside, Type::Parents),
        ),
        (module_with(Op::Get { to: inside, global: Global(0) }), VerifyError::BadIndex),
        (module_with(Op::Require { flag: inside, name: NameId(0) }), VerifyError::BadIndex),
        (
            module_with(Op::Weigh { to: inside, from: inside, weights: WeightsId(0), amount: 0 }),
            VerifyError::BadIndex,
        ),
        (module_with(Op::Numeral { to: inside, numeral: NumeralId(0) }), VerifyError::BadIndex),
        (cyclic, VerifyError::BadOrigin),
        (past_the_text, VerifyError::BadOrigin),
    ];
    for (module, error) in cases {
        assert_eq!(verify(module), Err(error));
    }
}

#[test]
fn an_offset_with_no_guard_stays_inside_the_tape_s_margins() {
    let value = Register(0);
    let mut instructions = Vec::new();
    for (by, cell) in [(-1, Cell(i16::MIN)), (i64::MAX, Cell(i16::MAX))] {
        let ops = [
            Op::Move { by },
            Op::Const { to: value, value: 7 },
            Op::Store { cell, from: value },
            Op::Load { to: value, cell },
            Op::WriteInteger { from: value },
        ];
        instructions.extend(ops.map(Instruction::Op));
    }
    instructions.push(Instruction::Return);
    let module = verify(module_of(&instructions)).unwrap();
    assert_eq!(run_on_both(&module, b"", Settings::default()), (b"77".to_vec(), None));
}
