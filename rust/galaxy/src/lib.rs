//! Importance sampling of a galaxy that is a power law with Gaussian departures from it.
//!
//! Given its slope, the true places of its images and a few more *nonlinear* parameters, the lens
//! equation and the delays are all but linear in the departures. Those can then be drawn exactly, and
//! integrated out (Rasmussen & Williams 2006, ch. 2). [`Lens::propose`] finds a Gaussian for the
//! nonlinear parameters by Gauss and Newton's method, and [`Lens::complete`] makes a whole model
//! of a draw from it, with the weight that corrects for every approximation.
//!
//! Lengths are in rough Einstein radii.

#![forbid(unsafe_code)]

mod conditioned;
mod ellipse;
mod equations;
mod harmonics;
mod lens;
mod sampling;

pub use harmonics::{FREQUENCIES, MODES, Mode, modes};
pub use lens::{Companion, Image, Lens, Pairs, Setting};
pub use sampling::{Model, Proposal};
