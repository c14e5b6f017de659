//! Uniform samples of a polytope made of blocks that share one unknown.
//!
//! [`Walk::new`] removes the equalities (`flat`, `frame`), finds axes in which what is left is
//! round (`rounding`), and burns in [`CHAINS`] chains (`pilot`), each of which leaves several
//! starts. [`Walk::samples`] goes on from those with a billiard walk (`billiard`, `part`, `table`,
//! `kernels`). Time and memory are linear in the number of blocks. Work runs on the current rayon
//! pool, and no result depends on its size.
//!
//! ```
//! use pixrs_solver::{Constraints, Polytope, Stop};
//! use pixrs_uniform::{Leg, Walk};
//!
//! // The triangle x, y ≥ 0 and x + y ≤ 1, in which the mean of x is a third.
//! let triangle = Constraints::unknowns(2, 0.0, f64::INFINITY).with_row(&[1.0, 1.0], 0.0, 1.0);
//! let (seed, stop) = (7, Stop::default());
//! let walk = Walk::new(&Polytope::new(&[triangle])?, seed, &stop)?;
//! let leg = Leg { numbers: (0..4000).collect(), from: walk.starts().row(0).to_vec() };
//! let samples = walk.samples(&[leg], &stop)?;
//! assert!((samples.column(0).sum() / 4000.0 - 1.0 / 3.0).abs() < 0.015);
//! # Ok::<(), pixrs_solver::Error>(())
//! ```

#![deny(unsafe_code)]

mod billiard;
mod dense;
mod flat;
mod frame;
mod kernels;
mod normal;
mod part;
mod pilot;
mod rounding;
mod table;
mod walk;

pub use walk::{Leg, Walk, working_memory};

/// Start `i` is left by chain `i` modulo this.
pub const CHAINS: usize = 8;
