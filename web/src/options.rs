//! The choices for a run or a battle.

use std::num::NonZeroUsize;

use auph_vm::adic;
use auph_vm::host::{Engine, Settings};
use serde::Deserialize;

use crate::report::Report;

const DEFAULT_MEMORY_BYTES: u64 = 256 << 20;
/// A collection may need twice as much, and the module can address 2 GiB.
const MAX_MEMORY_BYTES: u64 = 1 << 30;
const DEFAULT_OUTPUT_BYTES: u64 = 16 << 20;

#[derive(Deserialize)]
pub(crate) struct Options {
    notation: Option<Notation>,
    digits: Option<f64>,
    seed: Option<String>,
    limits: Option<Limits>,
    optimize: Option<bool>,
    profile: Option<bool>,
    auto: Option<bool>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Limits {
    memory_bytes: Option<f64>,
    output_bytes: Option<f64>,
    steps: Option<f64>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Notation {
    Macron,
    Quote,
    Decimal,
}

impl Options {
    pub(crate) fn optimizes(&self) -> bool {
        self.optimize.unwrap_or(true)
    }

    pub(crate) fn profiles(&self) -> bool {
        self.profile.unwrap_or(false)
    }

    pub(crate) fn is_automatic(&self) -> bool {
        self.auto.unwrap_or(false)
    }

    pub(crate) fn has_seed(&self) -> bool {
        self.seed.is_some()
    }

    pub(crate) fn max_output(&self) -> Result<u64, Report> {
        let bytes = self.limits.unwrap_or_default().output_bytes;
        Ok(whole_number("the output limit", bytes, 0)?.unwrap_or(DEFAULT_OUTPUT_BYTES))
    }

    pub(crate) fn settings(&self) -> Result<Settings, Report> {
        let (limits, default) = (self.limits.unwrap_or_default(), Settings::default());
        let memory = whole_number("the memory limit", limits.memory_bytes, 1)?;
        let digits = whole_number("the number of digits", self.digits, 1)?
            .and_then(|digits| NonZeroUsize::new(digits.try_into().unwrap_or(usize::MAX)));
        let notation = match self.notation {
            None => default.notation,
            Some(Notation::Macron) => adic::Notation::Macron,
            Some(Notation::Quote) => adic::Notation::Quote,
            Some(Notation::Decimal) => adic::Notation::Decimal,
        };
        Ok(Settings {
            engine: Engine::Interpreter,
            max_steps: whole_number("the step limit", limits.steps, 0)?,
            max_memory: memory.unwrap_or(DEFAULT_MEMORY_BYTES).min(MAX_MEMORY_BYTES),
            seed: self.seed()?,
            digits: digits.unwrap_or(default.digits),
            notation,
            ..default
        })
    }

    fn seed(&self) -> Result<u64, Report> {
        let Some(seed) = &self.seed else {
            return Ok((js_sys::Math::random() * f64::from(u32::MAX)) as u64);
        };
        seed.parse().map_err(|_| {
            Report::of_message(format!("the seed must be a whole number from 0 to {}", u64::MAX))
        })
    }
}

/// Checks one of JavaScript's numbers. One beyond 64 bits saturates.
pub(crate) fn whole_number(
    name: &str,
    number: Option<f64>,
    least: u8,
) -> Result<Option<u64>, Report> {
    match number {
        Some(number) if number.fract() != 0.0 || number < least.into() => {
            Err(Report::of_message(format!("{name} must be a whole number, {least} or more")))
        }
        _ => Ok(number.map(|number| number as u64)),
    }
}
