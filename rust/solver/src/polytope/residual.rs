//! How far a point is from meeting the constraints.

use super::{Parts, Polytope, Rows};
use crate::kernels::largest;
use crate::tolerance;

/// The most by which constraints are missed: equalities in the caller's units, and inequalities
/// once each is scaled to a largest coefficient of one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Residual {
    pub equality: f64,
    pub inequality: f64,
}

impl Residual {
    pub fn max(self, other: Self) -> Self {
        Self {
            equality: self.equality.max(other.equality),
            inequality: self.inequality.max(other.inequality),
        }
    }
}

impl Polytope {
    /// The residual of a scaled point, or nothing if it is too large for a sample.
    pub fn residual(&self, point: &Parts) -> Option<Residual> {
        let mut worst = Residual::default();
        for (block, part) in self.blocks().iter().zip(point) {
            let equality = miss(&block.equalities, part, f64::abs, tolerance::SAMPLE_EQUALITY)?;
            let inequality = miss(&block.inequalities, part, |s| -s, tolerance::SAMPLE_INEQUALITY)?;
            worst = worst.max(Residual { equality, inequality });
        }
        Some(worst)
    }
}

fn miss(rows: &Rows, part: &[f64], size: impl Fn(f64) -> f64, allowed: f64) -> Option<f64> {
    let mut slacks = vec![0.0; rows.len()];
    rows.slacks(part, &mut slacks);
    // In large enough units, the allowance would be less than the rounding error.
    let rounding = tolerance::DRIFT * largest(part).max(1.0);
    slacks.iter().zip(rows.units()).try_fold(0.0, |worst: f64, (&slack, unit)| {
        let miss = size(slack) * unit;
        (miss <= allowed.max(rounding * unit)).then(|| worst.max(miss))
    })
}
