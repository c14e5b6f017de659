//! Linear programs over polytopes, and Algorithm S, which samples a polytope from its vertices.
//!
//! A [`Polytope`] is made of blocks that share their last unknown and nothing else, and the work
//! grows in proportion to the number of blocks. Parallel work runs on the current rayon pool, and
//! no result depends on the size of that pool.
//!
//! ```
//! use pixrs_solver::{BURN_IN, Chain, Constraints, Polytope, Stop, VertexFinder};
//!
//! // The triangle x, y ≥ 0 and x + y ≤ 1.
//! let triangle = Constraints::unknowns(2, 0.0, f64::INFINITY).with_row(&[1.0, 1.0], 0.0, 1.0);
//! let polytope = Polytope::new(&[triangle])?;
//! let (seed, stop) = (7, Stop::default());
//! let finder = VertexFinder::new(&polytope, None, &stop)?;
//! let vertices = finder.vertices(seed, 0..BURN_IN + 100, &stop)?;
//! let samples = Chain::new(&polytope, seed).walk(vertices.view())?;
//! assert_eq!(samples.dim(), (100, 2));
//! # Ok::<(), pixrs_solver::Error>(())
//! ```

#![forbid(unsafe_code)]

mod chain;
mod error;
mod finder;
mod hull;
mod interior;
pub mod kernels;
mod lever;
pub mod matrix;
pub mod polytope;
mod programs;
mod projection;
pub mod random;
mod simplex;
mod stop;
pub mod tolerance;

pub use chain::{BURN_IN, Chain};
pub use error::{Error, Result};
pub use finder::{Method, VertexFinder, working_memory};
pub use hull::{Reduced, reduce};
pub use lever::Lever;
pub use polytope::{Constraints, Polytope, Residual};
pub use programs::{maximize, shared_range};
pub use stop::Stop;
