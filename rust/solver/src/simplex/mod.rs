//! The simplex method (Dantzig 1963) on one dense tableau for each block.

mod coupled;
mod dual;
mod library;
mod patience;
mod primal;
mod tableau;

pub(crate) use coupled::{Coupled, common_range};
pub(crate) use library::Library;
pub(crate) use tableau::Tableau;

use crate::Error;

/// A block that has been feasible can seem empty only through rounding error.
fn lost_feasibility(error: Error) -> Error {
    match error {
        Error::Empty { .. } => Error::Numerical("the simplex method lost its feasible point"),
        other => other,
    }
}
