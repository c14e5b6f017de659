//! What keeps a run of pivots from cycling, or from going on for ever: the rule of Bland (1977).

use crate::polytope::Block;
use crate::{Error, Result, Stop};

/// Counts the pivots of one run.
pub(super) struct Patience<'a> {
    stop: &'a Stop,
    left: usize,
    stalls: usize,
    pub stalls_allowed: usize,
}

impl<'a> Patience<'a> {
    pub fn new(block: &Block, stop: &'a Stop) -> Self {
        let size = block.columns() + block.inequalities.len();
        Self { stop, left: 10_000 + 200 * size, stalls: 0, stalls_allowed: 50 + block.columns() }
    }

    /// Notes a pivot, and whether it got anywhere.
    pub fn spend(&mut self, progressed: bool) -> Result<()> {
        self.stalls = if progressed { 0 } else { self.stalls + 1 };
        self.left = (self.left.checked_sub(1))
            .ok_or(Error::Numerical("the simplex method did not reach an optimum"))?;
        self.stop.check()
    }

    /// Whether to choose by Bland's rule, which is slow but cannot cycle, until the next progress.
    pub fn bland(&self) -> bool {
        self.stalls > self.stalls_allowed
    }
}
