//! Single linear programs.

use crate::error::in_order;
use crate::simplex::{Coupled, Tableau, common_range};
use crate::{Polytope, Result, Stop, interior};
use rayon::prelude::*;

/// The least and greatest value of the shared unknown; an open end is infinite.
pub fn shared_range(polytope: &Polytope, stop: &Stop) -> Result<(f64, f64)> {
    let alone = polytope.blocks().len() == 1;
    let range = |block| {
        if interior::is_faster(std::slice::from_ref(block), interior::Objectives::Few)
            && let Some(range) = interior::shared_range(block, stop)?
        {
            return Ok(range);
        }
        Ok(Tableau::with_shared_range(block, alone, stop)?.1)
    };
    let (low, high) = common_range(&in_order(polytope.blocks().par_iter().map(range).collect())?)?;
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
