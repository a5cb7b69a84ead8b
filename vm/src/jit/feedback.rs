//! Type feedback for Asic's arithmetic.
//!
//! The interpreter's handlers do only small integers, so the driver sees every interpreted
//! instruction that meets anything else. The JIT speculates on small integers wherever there is no
//! record. Helpers record nothing, so an instruction that first meets a Gaussian integer in one
//! keeps calling it.

use hashbrown::HashMap;

use crate::adic::Value;
use crate::bytecode::Address;

/// What an instruction has met besides small integers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Observed {
    /// Immediate Gaussian integers, for which machine code has inline arithmetic.
    pub(super) gaussians: bool,
    pub(super) others: bool,
}

impl Observed {
    /// From the operands and the result of an instruction that has taken its slow path.
    #[inline]
    pub(crate) fn of(values: [Value; 3]) -> Self {
        let is_gaussian = |value: &Value| value.0 & Value::TAG_MASK == Value::GAUSSIAN_TAG;
        let gaussians = values.iter().any(is_gaussian)
            && values.iter().all(|value| is_gaussian(value) || value.small().is_some());
        Self { gaussians, others: !gaussians }
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self { gaussians: self.gaussians | other.gaussians, others: self.others | other.others }
    }
}

/// For one function.
#[derive(Clone, Default)]
pub(super) struct Feedback {
    sites: HashMap<Address, Observed>,
    /// How often it has changed.
    pub(super) version: u32,
}

impl Feedback {
    pub(super) fn record(&mut self, address: Address, observed: Observed) {
        let site = self.sites.entry(address).or_default();
        self.version += u32::from(site.union(observed) != *site);
        *site = site.union(observed);
    }

    pub(super) fn at(&self, address: Address) -> Observed {
        self.sites.get(&address).copied().unwrap_or_default()
    }
}
