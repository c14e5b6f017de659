//! One block as the algorithms see it: scaled, and with every constraint one-sided.

use super::rows::Draft;
use super::scaling::peak;
use super::{Constraints, Entry, Rows};
use crate::kernels::largest;
use crate::matrix::padded;
use crate::{Error, Result, tolerance};

/// Constraints on scaled unknowns, the last of which is shared. Bounds are among the rows.
#[derive(Clone, Debug)]
pub struct Block {
    /// Its place in the polytope.
    pub index: usize,
    /// Slacks that may not be negative.
    pub inequalities: Rows,
    /// Slacks that must be zero.
    pub equalities: Rows,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The widths of a random objective's coefficients.
    pub weights: Vec<f64>,
    /// A scaled unknown, times this power of two, is the caller's.
    pub scales: Vec<f64>,
}

impl Block {
    /// `shared` are the bounds of the shared unknown that all blocks agree on.
    pub(super) fn new(
        index: usize,
        given: &Constraints,
        rows: Vec<Vec<Entry>>,
        scales: Vec<f64>,
        shared: (f64, f64),
    ) -> Result<Self> {
        let columns = scales.len();
        let (mut lower, mut upper) = (given.lower.clone(), given.upper.clone());
        (lower[columns - 1], upper[columns - 1]) = shared;
        let bounds =
            (0..columns).map(|j| (vec![Entry { column: j, value: 1.0 }], (lower[j], upper[j])));
        let limits = given.row_lower.iter().copied().zip(given.row_upper.iter().copied());
        let ones = vec![1.0; columns];

        let (mut inequalities, mut equalities) = (Vec::new(), Vec::new());
        for (row, (low, high)) in bounds.chain(rows.into_iter().zip(limits)) {
            let unmet = row.is_empty() && low.max(-high) > tolerance::FEASIBLE;
            if unmet || low == f64::INFINITY || high == f64::NEG_INFINITY {
                return Err(Error::Empty { block: Some(index) });
            }
            if row.is_empty() {
                continue;
            }
            let size = peak(&row, &scales);
            let draft = |sign: f64, limit: f64, unit: f64| Draft {
                entries: (row.iter())
                    .map(|entry| Entry { value: sign * entry.times(&scales) / size, ..*entry })
                    .collect(),
                limit: sign * limit / size,
                unit,
            };
            if low == high {
                equalities.push(draft(1.0, low, size));
            } else {
                let sides = [(1.0, low), (-1.0, high)].into_iter();
                let closed = sides.filter(|(_, limit)| (limit / size).is_finite());
                let unit = size / peak(&row, &ones);
                inequalities.extend(closed.map(|(sign, limit)| draft(sign, limit, unit)));
            }
        }
        let scaled = |bounds: &[f64]| bounds.iter().zip(&scales).map(|(b, s)| b / s).collect();
        Ok(Self {
            index,
            inequalities: Rows::new(inequalities, columns),
            equalities: Rows::new(equalities, columns),
            lower: scaled(&lower),
            upper: scaled(&upper),
            weights: given.weights.iter().zip(&scales).map(|(w, s)| w * s).collect(),
            scales,
        })
    }

    /// The number of unknowns, the shared one included.
    pub fn columns(&self) -> usize {
        self.scales.len()
    }

    /// The column of the shared unknown, and so the number of the block's own.
    pub fn shared(&self) -> usize {
        self.columns() - 1
    }

    /// A padded vector of zeros, one for each unknown.
    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; padded(self.columns())]
    }

    /// The point within the bounds that is nearest to the origin.
    pub(crate) fn nearest_origin(&self) -> Vec<f64> {
        let mut point = self.zeros();
        let bounds = self.lower.iter().zip(&self.upper);
        point.iter_mut().zip(bounds).for_each(|(x, (&low, &high))| *x = x.max(low).min(high));
        point
    }

    /// The same block, with the marked inequalities turned into equalities.
    pub(crate) fn with_tight(&self, tight: &[bool]) -> Self {
        let mut equalities: Vec<_> =
            (0..self.equalities.len()).map(|i| self.equalities.draft(i)).collect();
        let mut inequalities = Vec::new();
        for (i, &tight) in tight.iter().enumerate() {
            if tight { &mut equalities } else { &mut inequalities }
                .push(self.inequalities.draft(i));
        }
        Self {
            inequalities: Rows::new(inequalities, self.columns()),
            equalities: Rows::new(equalities, self.columns()),
            ..self.clone()
        }
    }

    /// The error for a direction in which the block has no end.
    pub(crate) fn unbounded(&self, direction: &[f64]) -> Error {
        let most = largest(direction);
        let column = direction.iter().position(|value| value.abs() == most).unwrap_or(0);
        Error::Unbounded { block: self.index, column }
    }
}
