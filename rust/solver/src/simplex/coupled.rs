//! Tableaux tied by the shared unknown.
//!
//! With that unknown held, each block is a program of its own, whose optimum is a concave,
//! piecewise linear function of the value held. The joint optimum is where their slopes add up to
//! zero, and each kink on the way there is one dual pivot in one block. This is parametric
//! programming (Gass & Saaty 1955).

use super::patience::Patience;
use super::tableau::{Active, Tableau};
use crate::error::in_order;
use crate::polytope::{Block, Entry, Parts, Polytope, Row};
use crate::{Error, Result, Stop, tolerance};
use rayon::prelude::*;
use std::sync::Arc;

/// A feasible tableau for each block. If there are several, all hold the same shared value.
#[derive(Debug)]
pub(crate) struct Coupled {
    pub(super) tableaux: Vec<Tableau>,
    /// The least and greatest scaled value of the shared unknown.
    pub range: (f64, f64),
}

impl Coupled {
    /// Finds the range of the shared unknown. No tableau holds it yet.
    pub fn new(polytope: &Polytope, stop: &Stop) -> Result<Self> {
        let alone = polytope.blocks().len() == 1;
        let solve = |block| Tableau::with_shared_range(block, alone, stop);
        let solved = in_order(polytope.blocks().par_iter().map(solve).collect())?;
        let (tableaux, ranges): (Vec<_>, Vec<_>) = solved.into_iter().unzip();
        Ok(Self { tableaux, range: common_range(&ranges)? })
    }

    /// Holds the shared unknown within its range, if there are several blocks to tie.
    pub fn tie(&mut self, stop: &Stop) -> Result<()> {
        let value = match self.range {
            (low, high) if (high - low).is_finite() => low.midpoint(high),
            (low, high) => 0f64.clamp(low, high),
        };
        self.tie_at(value, stop)
    }

    pub(super) fn tie_at(&mut self, value: f64, stop: &Stop) -> Result<()> {
        if self.tableaux.len() > 1 {
            in_order(self.tableaux.par_iter_mut().map(|t| t.hold(value, stop)).collect())?;
        }
        Ok(())
    }

    pub fn check_bounded(&mut self, stop: &Stop) -> Result<()> {
        if !(self.range.1 - self.range.0).is_finite() {
            return Err(self.shared_is_unbounded());
        }
        in_order(self.tableaux.par_iter_mut().map(|t| t.check_bounded(stop)).collect()).map(drop)
    }

    pub fn maximize(&mut self, objective: &Parts, stop: &Stop) -> Result<()> {
        for (tableau, part) in self.tableaux.iter_mut().zip(objective) {
            tableau.maximize(part, stop)?;
        }
        self.slide(stop)
    }

    pub fn point(&self) -> Vec<&[f64]> {
        self.tableaux.iter().map(Tableau::point).collect()
    }

    /// From an optimum of each block at the value held, to the joint optimum.
    pub(super) fn slide(&mut self, stop: &Stop) -> Result<()> {
        // A block with no edge for the shared unknown is alone, or its equalities fix that unknown.
        let Some(slopes) = self.tableaux.iter().map(Tableau::slope).collect::<Option<Vec<_>>>()
        else {
            return Ok(());
        };
        let mut slope: f64 = slopes.iter().sum();
        let level = self.tableaux.iter().map(Tableau::least_slope).sum::<f64>();
        let sign = slope.signum();
        if slope.abs() <= level {
            return Ok(());
        }

        let mut patience: Vec<_> =
            self.tableaux.iter().map(|t| Patience::new(&t.block, stop)).collect();
        let mut kinks: Vec<_> =
            self.tableaux.iter_mut().map(|t| t.next_kink(sign, false)).collect();
        let end = loop {
            let nearest = (kinks.iter().enumerate().filter_map(|(b, kink)| Some((b, (*kink)?))))
                .min_by(|a, b| (sign * a.1.at).total_cmp(&(sign * b.1.at)));
            let (b, kink) = nearest.ok_or_else(|| self.shared_is_unbounded())?;
            let (tableau, patience) = (&mut self.tableaux[b], &mut patience[b]);
            let before = tableau.slope().unwrap_or(0.0);
            tableau.advance(kink.step);
            tableau.held_at = kink.at;
            let Some(progressed) = tableau.dual_pivot(kink.inequality, patience.bland()) else {
                break kink.at; // The block can go no further.
            };
            patience.spend(progressed || kink.step > 0.0)?;
            slope += tableau.slope().unwrap_or(0.0) - before;
            if sign * slope <= level {
                break kink.at;
            }
            kinks[b] = tableau.next_kink(sign, patience.bland());
        };
        for tableau in &mut self.tableaux {
            tableau.held_at = end.clamp(self.range.0, self.range.1);
            tableau.settle(stop).map_err(super::lost_feasibility)?;
        }
        Ok(())
    }

    fn shared_is_unbounded(&self) -> Error {
        Error::Unbounded { block: 0, column: self.tableaux[0].block.shared() }
    }
}

/// The values that the ranges of all blocks have in common.
pub(crate) fn common_range(ranges: &[(f64, f64)]) -> Result<(f64, f64)> {
    let low = ranges.iter().map(|range| range.0).fold(f64::NEG_INFINITY, f64::max);
    let high = ranges.iter().map(|range| range.1).fold(f64::INFINITY, f64::min);
    match low - high {
        gap if gap <= 0.0 => Ok((low, high)),
        gap if gap <= tolerance::FEASIBLE * tolerance::widening(&[low]) => Ok((high, high)),
        _ => Err(Error::Empty { block: None }),
    }
}

/// Where an inequality next stops a block from following the shared unknown along its edge.
#[derive(Clone, Copy)]
struct Kink {
    inequality: usize,
    step: f64,
    at: f64,
}

impl Tableau {
    /// A feasible tableau, and the least and greatest value of the shared unknown in its block.
    pub fn with_shared_range(
        block: &Arc<Block>,
        parallel: bool,
        stop: &Stop,
    ) -> Result<(Self, (f64, f64))> {
        let mut tableau = Self::new(block, parallel)?;
        tableau.find_feasible(stop)?;
        let range = (tableau.shared_limit(-1.0, stop)?, tableau.shared_limit(1.0, stop)?);
        Ok((tableau, range))
    }

    /// How far the shared unknown can go in the direction of `sign`.
    fn shared_limit(&mut self, sign: f64, stop: &Stop) -> Result<f64> {
        let (mut objective, j) = (self.block.zeros(), self.block.shared());
        objective[j] = sign;
        match self.maximize(&objective, stop) {
            Ok(()) => Ok(self.point[j].max(self.block.lower[j]).min(self.block.upper[j])),
            Err(Error::Unbounded { .. }) => {
                self.set_objective(&self.block.zeros());
                self.settle(stop).map_err(super::lost_feasibility)?;
                Ok(sign * f64::INFINITY)
            }
            Err(error) => Err(error),
        }
    }

    fn hold(&mut self, value: f64, stop: &Stop) -> Result<()> {
        let row = [Entry { column: self.block.shared(), value: 1.0 }];
        if self.shared_edge().is_none()
            && let Some(edge) = self.best_edge(Row::Sparse(&row), |_| true)
        {
            self.exchange(edge, Row::Sparse(&row), Active::Shared);
        }
        self.held_at = value;
        self.find_feasible(stop).map_err(super::lost_feasibility)
    }

    fn shared_edge(&self) -> Option<usize> {
        self.active.iter().position(|&active| active == Active::Shared)
    }

    /// The rate at which the block's optimum changes with the value held.
    fn slope(&self) -> Option<f64> {
        self.shared_edge().map(|edge| self.reduced_costs[edge])
    }

    /// The slope that rounding error alone could give.
    fn least_slope(&self) -> f64 {
        let square = self.shared_edge().map_or(0.0, |edge| self.squares[edge]);
        self.least_reduced_cost(tolerance::OPTIMAL) * square.sqrt()
    }

    fn next_kink(&mut self, sign: f64, bland: bool) -> Option<Kink> {
        self.aim(self.shared_edge()?, sign);
        let (inequality, step) = self.blocker(bland)?;
        Some(Kink { inequality, step, at: self.held_at + sign * step })
    }
}
