//! Dual pivots, which restore feasibility and keep optimality, and the exact vertex they end on.
//!
//! The dual simplex method of Lemke (1954), with the ratio test of Harris (1973).

use super::patience::Patience;
use super::tableau::{Active, Tableau};
use crate::kernels::{Isa, largest};
use crate::{Error, Result, Stop, tolerance};

/// An edge that a dual pivot could give up.
struct Candidate {
    edge: usize,
    /// How fast it raises the entering slack.
    cosine: f64,
    /// How fast it lowers the objective.
    loss: f64,
}

impl Candidate {
    fn ratio(&self, leeway: f64) -> f64 {
        (self.loss + leeway) / self.cosine
    }
}

impl Tableau {
    /// Drops the perturbation, and pivots away whatever infeasibility it hid.
    pub(super) fn settle(&mut self, stop: &Stop) -> Result<()> {
        let mut patience = Patience::new(&self.block, stop);
        loop {
            self.snap(stop)?;
            let widening = tolerance::widening(&self.point);
            let slacks = self.slacks.iter().copied().enumerate();
            let unmet: Vec<_> = slacks.filter(|s| s.1 < -tolerance::FEASIBLE * widening).collect();
            let Some(&worst) = unmet.iter().min_by(|a, b| a.1.total_cmp(&b.1)) else {
                return Ok(());
            };
            let entering = if patience.bland() { unmet[0].0 } else { worst.0 };
            match self.dual_pivot(entering, patience.bland()) {
                Some(progressed) => patience.spend(progressed)?,
                None if worst.1 >= -tolerance::NEARLY_FEASIBLE * widening => return Ok(()),
                None => return Err(self.empty()),
            }
        }
    }

    /// Makes an inequality active, giving up the edge that raises its slack at the least loss.
    ///
    /// Returns whether there was any loss, or nothing if no edge raises the slack.
    pub(super) fn dual_pivot(&mut self, entering: usize, bland: bool) -> Option<bool> {
        let cosines = self.cosines(self.block.inequalities.row(entering));
        let usable = |(edge, &cosine): (usize, &f64)| {
            let (cosine, loss) = match self.active[edge] {
                Active::Inequality(_) => {
                    (cosine, -self.reduced_costs[edge] / self.squares[edge].sqrt())
                }
                Active::Free => (cosine.abs(), 0.0),
                Active::Shared => return None,
            };
            (cosine > tolerance::PIVOT).then_some(Candidate { edge, cosine, loss: loss.max(0.0) })
        };
        let candidates: Vec<_> = cosines.iter().enumerate().filter_map(usable).collect();
        // Harris's two passes: the least ratio with some leeway, then the best pivot within it.
        let leeway = self.least_reduced_cost(tolerance::OPTIMAL);
        let widened = candidates.iter().map(|candidate| candidate.ratio(leeway));
        let least_ratio = widened.fold(f64::INFINITY, f64::min);
        let tied = candidates.into_iter().filter(|candidate| candidate.ratio(0.0) <= least_ratio);
        let chosen = match bland {
            true => tied.min_by_key(|candidate| self.active[candidate.edge]),
            false => tied.max_by(|a, b| a.cosine.total_cmp(&b.cosine)),
        }?;
        self.enter(chosen.edge, entering, 0.0);
        Some(chosen.loss > leeway)
    }

    /// Puts the point exactly on its active constraints, and works out the true slacks there.
    pub(super) fn snap(&mut self, stop: &Stop) -> Result<()> {
        // A second correction mends what the first left; if that fails, the edges have drifted.
        let mut misses = self.measure();
        for attempt in 0..4 {
            if attempt == 2 {
                self.rebuild(stop)?;
                misses = self.measure();
            }
            let mut correction = self.block.zeros();
            Isa::chosen().add_rows(&mut correction, &misses, &self.edges);
            let moves = correction.iter().zip(&self.metric);
            self.point.iter_mut().zip(moves).for_each(|(x, (miss, unit))| *x -= miss * unit);
            misses = self.measure();
            if self.is_within(tolerance::DRIFT, &misses) {
                return Ok(());
            }
        }
        match self.is_within(tolerance::NEARLY_FEASIBLE, &misses) {
            true => Ok(()),
            false => Err(Error::Numerical("the active constraints are too nearly dependent")),
        }
    }

    /// Updates the slacks, and returns by how much the point misses each edge's constraint.
    fn measure(&mut self) -> Vec<f64> {
        self.block.inequalities.slacks(&self.point, &mut self.slacks);
        let miss = |active: &Active| match *active {
            Active::Free => 0.0,
            Active::Inequality(i) => std::mem::replace(&mut self.slacks[i], f64::INFINITY),
            Active::Shared => self.point[self.block.shared()] - self.held_at,
        };
        self.active.iter().map(miss).collect()
    }

    fn is_within(&self, allowed: f64, misses: &[f64]) -> bool {
        let mut slacks = vec![0.0; self.block.equalities.len()];
        self.block.equalities.slacks(&self.point, &mut slacks);
        largest(misses).max(largest(&slacks)) / tolerance::widening(&self.point) <= allowed
    }
}
