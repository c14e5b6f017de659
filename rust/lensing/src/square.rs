//! A unit square at the origin.

use crate::multipoles::{Moments, Series, angle, log_r2};
use std::f64::consts::PI;

const MOMENTS: Moments = [(4.0, -1.0 / 60.0), (8.0, 1.0 / 720.0), (12.0, -1.0 / 5824.0)];

pub fn potential(x: f64, y: f64) -> f64 {
    match Series::at(x, y, &MOMENTS) {
        Some(series) => series.potential(log_r2(x, y)),
        None => over_corners(x, y, |x, y| {
            x * x * angle(y, x) + y * y * angle(x, y) + x * y * (log_r2(x, y) - 3.0)
        }),
    }
}

pub fn deflection(x: f64, y: f64) -> [f64; 2] {
    match Series::at(x, y, &MOMENTS) {
        Some(series) => series.deflection(),
        None => {
            let along = |x, y| 2.0 * x * angle(y, x) + y * log_r2(x, y);
            [over_corners(x, y, along), over_corners(y, x, along)]
        }
    }
}

/// Not meaningful on the square's own corners, where the mixed derivative diverges.
pub fn hessian(x: f64, y: f64) -> [f64; 3] {
    match Series::at(x, y, &MOMENTS) {
        Some(series) => series.hessian(),
        None => {
            let along = |x, y| 2.0 * angle(y, x);
            [over_corners(x, y, along), over_corners(x, y, log_r2), over_corners(y, x, along)]
        }
    }
}

/// The integral over the square, from an antiderivative in both coordinates.
fn over_corners(x: f64, y: f64, f: impl Fn(f64, f64) -> f64) -> f64 {
    let rise = |x| f(x, y + 0.5) - f(x, y - 0.5);
    (rise(x + 0.5) - rise(x - 0.5)) / (2.0 * PI)
}
