//! Uniform samples of a polytope made of blocks that share one unknown.
//!
//! [`Walk::new`] removes the equalities (`flat`, `frame`), finds axes in which what is left is
//! round (`rounding`), and burns in [`CHAINS`] chains (`pilot`). [`Walk::samples`] carries the
//! chains on with a billiard walk (`billiard`, `part`, `table`, `kernels`). Time and memory are linear in
//! the number of blocks. Work runs on the current rayon pool, and no result depends on its size.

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

/// Sample `i` belongs to chain `i` modulo this.
pub const CHAINS: usize = 8;
