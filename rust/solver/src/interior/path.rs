//! Following the central path: to the analytic centre, and from anywhere to an optimum.

use super::newton::{Newton, Progress, Variables};
use super::system::Layout;
use crate::kernels::largest;
use crate::polytope::{Block, Parts};
use crate::{Result, Stop, tolerance};
use std::sync::Arc;

const MOST_ITERATIONS: usize = 200;
/// How much of the way to the boundary a step goes.
const TOWARD_CENTRE: f64 = 0.9;
const TOWARD_OPTIMUM: f64 = 0.99;
/// The products `s·z` with which an objective sets out. From 0.03 to 3 it makes little difference.
const FIRST_PRODUCTS: f64 = 0.1;

pub(super) enum Outcome {
    Reached,
    Empty,
    /// The point has run off to infinity.
    Diverged,
    /// Nothing is known, and the simplex method must decide.
    Stuck,
}

pub(super) struct Path<'a> {
    blocks: &'a [Arc<Block>],
    newton: Newton<'a>,
}

impl<'a> Path<'a> {
    /// Starts from a point that need not be feasible.
    pub fn new(blocks: &'a [Arc<Block>], layouts: &'a [Layout]) -> Self {
        let mut newton = Newton::new(blocks, layouts);
        for (block, at) in blocks.iter().zip(&mut newton.at) {
            at.x = block.nearest_origin();
            block.inequalities.slacks(&at.x, &mut at.s);
            at.s.iter_mut().for_each(|slack| *slack = slack.max(1.0));
            at.z = at.s.iter().map(|slack| slack.recip()).collect();
        }
        Self { blocks, newton }
    }

    pub fn at(&self) -> &[Variables] {
        &self.newton.at
    }

    /// Goes to where the product of the slacks is greatest. There is such a point just when the
    /// polytope is bounded and all its inequalities can be slack at once.
    pub fn centre(&mut self, stop: &Stop) -> Result<Outcome> {
        let nothing: Parts = self.blocks.iter().map(|block| block.zeros()).collect();
        for _ in 0..MOST_ITERATIONS {
            stop.check()?;
            let progress = self.newton.measure(&nothing);
            if let Some(outcome) = failure(&progress) {
                return Ok(outcome);
            }
            let pairs = || self.at().iter().flat_map(|at| at.s.iter().zip(&at.z));
            // Along a ray the multipliers fade as the point recedes, but they never balance.
            if progress.dual * progress.size.max(1.0) < tolerance::NEAR_GAP
                && is_feasible(&progress)
                && pairs().all(|(s, z)| (s * z - 1.0).abs() < 0.1)
            {
                let flat = pairs().any(|(&s, _)| s < tolerance::FEASIBLE);
                return Ok(if flat || self.newton.has_line() {
                    Outcome::Stuck
                } else {
                    Outcome::Reached
                });
            }
            self.newton.factorise();
            self.newton.solve(1.0, false);
            self.newton.advance(self.newton.lengths(TOWARD_CENTRE));
        }
        Ok(Outcome::Stuck)
    }

    pub fn restart(&mut self, centre: &[Variables]) {
        self.newton.at.clone_from_slice(centre);
        for at in &mut self.newton.at {
            at.z.iter_mut().chain(&mut at.y).for_each(|multiplier| *multiplier *= FIRST_PRODUCTS);
        }
    }

    /// Mehrotra's predictor and corrector, for an objective whose largest term is about one.
    pub fn maximize(&mut self, objective: &Parts, stop: &Stop) -> Result<Outcome> {
        let mut fallback: Option<(f64, Vec<Variables>)> = None;
        for _ in 0..MOST_ITERATIONS {
            stop.check()?;
            let progress = self.newton.measure(objective);
            let error = (progress.gap / (1.0 + progress.value.abs())).max(progress.dual);
            let error = if is_feasible(&progress) { error } else { f64::INFINITY };
            if error <= tolerance::GAP {
                return Ok(Outcome::Reached);
            }
            // Near the end, rounding error may undo more than a step gains.
            match fallback {
                Some((least, best)) if error >= least || error.is_nan() => {
                    self.newton.at = best;
                    return Ok(Outcome::Reached);
                }
                _ => {
                    fallback =
                        (error <= tolerance::NEAR_GAP).then(|| (error, self.newton.at.clone()))
                }
            }
            if let Some(outcome) = failure(&progress) {
                return Ok(outcome);
            }
            self.newton.factorise();
            self.newton.solve(0.0, false);
            let centring = (self.newton.gap_after(self.newton.lengths(1.0)) / progress.gap).powi(3);
            self.newton.solve(centring.min(1.0) * progress.gap / self.newton.inequalities(), true);
            self.newton.advance(self.newton.lengths(TOWARD_OPTIMUM));
        }
        Ok(Outcome::Stuck)
    }
}

fn is_feasible(progress: &Progress) -> bool {
    progress.primal <= tolerance::FEASIBLE * tolerance::widening(&[progress.size])
}

fn failure(progress: &Progress) -> Option<Outcome> {
    if !largest(&[progress.primal, progress.dual, progress.gap, progress.size]).is_finite() {
        Some(Outcome::Stuck)
    } else if progress.empty_within > tolerance::HORIZON {
        Some(Outcome::Empty)
    } else if progress.size > tolerance::HORIZON.powi(2) {
        Some(if is_feasible(progress) { Outcome::Diverged } else { Outcome::Stuck })
    } else {
        None
    }
}
