//! The primal simplex method, with exact steepest-edge pricing (Goldfarb & Reid 1977).

use super::patience::Patience;
use super::tableau::{Active, Tableau};
use crate::kernels::{Isa, largest};
use crate::{Error, Result, Stop, tolerance};

/// How often a run may be taken up again, after settling has shown that it ended too soon.
const ROUNDS: usize = 8;

impl Tableau {
    /// From any point to a feasible one, by raising the sum of the slacks that are negative.
    pub fn find_feasible(&mut self, stop: &Stop) -> Result<()> {
        let block = self.block.clone();
        let mut patience = Patience::new(&block, stop);
        let mut verified = true;
        self.snap(stop)?;
        let mut unmet = self.set_aside_unmet();
        while !unmet.is_empty() {
            let mut objective = block.zeros();
            unmet.iter().for_each(|&(i, _)| block.inequalities.row(i).add_to(&mut objective, 1.0));
            self.set_objective(&objective);
            let count = unmet.len();
            while unmet.len() == count {
                let Some(step) = self.ease(&mut unmet, patience.bland()) else { break };
                patience.spend(step > 0.0)?;
                verified = false;
            }
            if unmet.len() == count {
                if verified {
                    return Err(self.empty());
                }
                // So grave a verdict must not rest on a tableau that has drifted.
                self.snap(stop)?;
                (unmet, verified) = (self.set_aside_unmet(), true);
            }
        }
        self.set_objective(&block.zeros());
        self.settle(stop)
    }

    /// Perturbs the slacks, and takes out of the ratio test those that are still negative.
    fn set_aside_unmet(&mut self) -> Vec<(usize, f64)> {
        self.perturb();
        let unmet: Vec<_> = self.slacks.iter().copied().enumerate().filter(|s| s.1 < 0.0).collect();
        unmet.iter().for_each(|&(i, _)| self.slacks[i] = f64::INFINITY);
        unmet
    }

    /// One pivot that raises the unmet slacks and breaks no other. Returns its step.
    fn ease(&mut self, unmet: &mut Vec<(usize, f64)>, bland: bool) -> Option<f64> {
        loop {
            let edge = self.steepest_edge(bland)?;
            self.aim(edge, self.reduced_costs[edge].signum());
            // Past the last slack that the edge mends, there is nothing more to gain. Those that
            // rise far more slowly than the fastest would take the point far away.
            let fastest = unmet.iter().map(|&(i, _)| self.rates[i]).fold(0.0, f64::max);
            let floor =
                (tolerance::SLOW_RISE * fastest).max(tolerance::PIVOT * largest(&self.direction));
            let rising = unmet.iter().filter(|&&(i, _)| self.rates[i] > floor);
            let mends = rising.map(|&(i, slack)| (i, -slack / self.rates[i]));
            let Some(last) = mends.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                self.reduced_costs[edge] = 0.0;
                continue;
            };
            let (entering, step) = self.blocker(bland).filter(|b| b.1 < last.1).unwrap_or(last);
            self.advance(step);
            unmet.retain_mut(|(i, slack)| {
                *slack += step * self.rates[*i];
                if *slack >= 0.0 {
                    self.slacks[*i] = *slack;
                }
                *slack < 0.0 && *i != entering
            });
            self.enter(edge, entering, step);
            return Some(step);
        }
    }

    /// From a feasible point to a vertex at which the objective is greatest.
    pub fn maximize(&mut self, objective: &[f64], stop: &Stop) -> Result<()> {
        self.set_objective(objective);
        for _ in 0..ROUNDS {
            self.perturb();
            self.climb(Patience::new(&self.block, stop))?;
            self.settle(stop).map_err(super::lost_feasibility)?;
            self.reprice();
            // Settling may leave reduced costs near the tolerance, which are not worth a round.
            if self.edge_steeper_than(tolerance::RAY, false).is_none() {
                return Ok(());
            }
        }
        Err(Error::Numerical("the simplex method could not confirm its optimum"))
    }

    fn climb(&mut self, mut patience: Patience) -> Result<()> {
        while let Some(edge) = self.steepest_edge(patience.bland()) {
            self.aim(edge, self.reduced_costs[edge].signum());
            if let Some((entering, step)) = self.blocker(patience.bland()) {
                self.advance(step);
                self.enter(edge, entering, step);
                patience.spend(step > 0.0)?;
            } else {
                let reduced_cost = Isa::chosen().dot(self.edges.row(edge), &self.objective);
                if reduced_cost.abs()
                    > self.least_reduced_cost(tolerance::RAY) * self.squares[edge].sqrt()
                {
                    return Err(self.block.unbounded(&self.direction));
                }
                self.reduced_costs[edge] = 0.0;
            }
        }
        Ok(())
    }

    /// Fails unless the feasible points are bounded. Ends at a vertex.
    pub fn check_bounded(&mut self, stop: &Stop) -> Result<()> {
        // Along any ray some slack grows, and with it their sum, unless the ray is half of a line.
        let mut objective = self.block.zeros();
        self.block.inequalities.add_to(&mut objective, &vec![1.0; self.block.inequalities.len()]);
        while let Some(edge) = self.active.iter().position(|&active| active == Active::Free) {
            stop.check()?;
            self.aim(edge, 1.0);
            let (entering, step) =
                self.blocker(false).ok_or_else(|| self.block.unbounded(&self.direction))?;
            self.advance(step);
            self.enter(edge, entering, step);
        }
        self.maximize(&objective, stop)
    }

    fn steepest_edge(&self, bland: bool) -> Option<usize> {
        self.edge_steeper_than(tolerance::OPTIMAL, bland)
    }

    fn edge_steeper_than(&self, cosine: f64, bland: bool) -> Option<usize> {
        let least = self.least_reduced_cost(cosine).powi(2);
        let slopes = (self.reduced_costs.iter().zip(&self.squares).zip(&self.active)).map(
            |((&reduced_cost, square), active)| match active {
                Active::Inequality(_) => reduced_cost * reduced_cost.abs() / square,
                Active::Free => reduced_cost * reduced_cost / square,
                Active::Shared => 0.0,
            },
        );
        if bland {
            let improving = slopes.enumerate().filter(|&(_, slope)| slope > least);
            return improving.map(|(edge, _)| edge).min_by_key(|&edge| self.active[edge]);
        }
        let steeper =
            |best: (_, f64), (edge, slope)| if slope > best.1 { (Some(edge), slope) } else { best };
        slopes.enumerate().fold((None, least), steeper).0
    }

    /// The reduced cost along a unit edge that is at this cosine to the objective.
    pub(super) fn least_reduced_cost(&self, cosine: f64) -> f64 {
        cosine * Isa::chosen().dot(&self.objective, &self.objective).sqrt()
    }

    /// Widens each inactive constraint by its own small amount, until the next `snap`.
    fn perturb(&mut self) {
        const GOLDEN: f64 = 0.618_033_988_749_894_9;
        let size = tolerance::PERTURBATION * tolerance::widening(&self.point);
        for (i, slack) in self.slacks.iter_mut().enumerate() {
            // Squares, since evenly spaced amounts would cancel in sums of evenly spaced rows.
            let turns = (i * i) as f64 * GOLDEN;
            *slack += size * (1.0 + turns - turns as u64 as f64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Constraints, Polytope};

    /// Climbs Beale's (1955) program without the perturbation, releasing its constraints in turn,
    /// as they are in his cycle, until `stalls_allowed` stalls bring in Bland's rule.
    fn beale(stalls_allowed: usize) -> Result<Vec<f64>> {
        let beale = Constraints::unknowns(4, 0.0, f64::INFINITY)
            .with_row(&[0.25, -60.0, -0.04, 9.0], f64::NEG_INFINITY, 0.0)
            .with_row(&[0.5, -90.0, -0.02, 3.0], f64::NEG_INFINITY, 0.0)
            .with_row(&[0.0, 0.0, 1.0], f64::NEG_INFINITY, 1.0);
        let (polytope, stop) = (Polytope::new(&[beale])?, Stop::default());
        let mut tableau = Tableau::new(&polytope.blocks()[0], false)?;
        tableau.find_feasible(&stop)?;
        tableau.maximize(&polytope.split_objective(&[-1.0; 4])[0], &stop)?;
        tableau.set_objective(&polytope.split_objective(&[0.75, -150.0, 0.02, -6.0])[0]);
        let mut patience = Patience::new(&tableau.block, &stop);
        patience.stalls_allowed = stalls_allowed;
        let mut last = Active::Free;
        while !patience.bland() {
            let improving = (0..4).filter(|&edge| tableau.reduced_costs[edge] > tolerance::RAY);
            let turn = |&edge: &usize| (tableau.active[edge] <= last, tableau.active[edge]);
            let Some(edge) = improving.min_by_key(turn) else { break };
            last = tableau.active[edge];
            tableau.aim(edge, 1.0);
            let (entering, step) = tableau.blocker(true).expect("the program is bounded");
            tableau.advance(step);
            tableau.enter(edge, entering, step);
            patience.spend(step > tolerance::FEASIBLE)?;
        }
        tableau.climb(patience)?;
        Ok(polytope.join(&[tableau.point()]))
    }

    #[test]
    fn blands_rule_ends_a_cycle() {
        let point = beale(20).unwrap();
        for (found, known) in point.iter().zip([0.04, 0.0, 1.0, 0.0]) {
            assert!((found - known).abs() < 1e-12, "{point:?}");
        }
    }

    #[test]
    fn without_blands_rule_the_same_pivots_cycle() {
        assert!(matches!(beale(usize::MAX), Err(Error::Numerical(_))));
    }
}
