//! Single linear programs.

use crate::simplex::Coupled;
use crate::{Polytope, Result, Stop};

/// The least and greatest value of the shared unknown; an open end is infinite.
pub fn shared_range(polytope: &Polytope, stop: &Stop) -> Result<(f64, f64)> {
    let (low, high) = Coupled::new(polytope, stop)?.range;
    let first = &polytope.blocks()[0];
    let unit = first.scales[first.shared()];
    Ok((low * unit, high * unit))
}

/// A point at which `objective · point` is greatest. The polytope need not be bounded.
pub fn maximize(polytope: &Polytope, objective: &[f64], stop: &Stop) -> Result<Vec<f64>> {
    polytope.check_size(objective)?;
    let mut coupled = Coupled::new(polytope, stop)?;
    coupled.tie(stop)?;
    coupled.maximize(&polytope.split_objective(objective), stop)?;
    Ok(polytope.join(&coupled.point()))
}
