//! Lever error (Coles 2008, ApJ 679, 17): a step of Algorithm S multiplies by its k whatever
//! error the point has off the equalities.

use crate::{Error, Result};

/// A vertex's error may grow this much before it nears the tolerance on equalities.
const GROWTH_BEFORE_REPAIR: f64 = 1e2;

/// How many standard errors above zero the mean of ln k must be for the chain to halt. Chance
/// alone does not reach this in a chain of any length that could be run.
const BEYOND_DOUBT: f64 = 8.0;

/// How far the steps have magnified rounding errors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lever {
    /// The mean of ln k. Below zero, errors die away.
    pub mean_log: f64,
    /// The most that one rounding error can have grown.
    pub growth: f64,
    /// How often the point was put back on the equalities.
    pub repairs: u64,
}

/// The running sums from which a [`Lever`] is reported.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LeverLedger {
    pub sum_of_logs: f64,
    pub sum_of_squared_logs: f64,
    pub growth_since_repair: f64,
    pub greatest_growth: f64,
    pub repairs: u64,
}

impl LeverLedger {
    pub const NEW: Self = Self {
        sum_of_logs: 0.0,
        sum_of_squared_logs: 0.0,
        growth_since_repair: 1.0,
        greatest_growth: 1.0,
        repairs: 0,
    };

    /// Notes a step, and fails once errors are sure to grow without limit.
    pub fn record(&mut self, k: f64) -> Result<()> {
        self.sum_of_logs += k.ln();
        self.sum_of_squared_logs += k.ln().powi(2);
        self.growth_since_repair = k * self.growth_since_repair + 1.0;
        self.greatest_growth = self.greatest_growth.max(self.growth_since_repair);
        if self.sum_of_logs > BEYOND_DOUBT * self.sum_of_squared_logs.sqrt() {
            return Err(Error::Numerical(
                "the steps of the chain magnify rounding error without limit (lever error)",
            ));
        }
        Ok(())
    }

    pub fn needs_repair(&self) -> bool {
        self.growth_since_repair > GROWTH_BEFORE_REPAIR
    }

    /// Notes a repair, which counts only if there were equalities to return to.
    pub fn repaired(&mut self, had_equalities: bool) {
        self.repairs += u64::from(had_equalities);
        self.growth_since_repair = 1.0;
    }

    pub fn after(&self, steps: u64) -> Lever {
        let mean_log = self.sum_of_logs / steps.max(1) as f64;
        Lever { mean_log, growth: self.greatest_growth, repairs: self.repairs }
    }
}
