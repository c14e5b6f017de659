//! A unit square at the origin: closed forms nearby, and a multipole series far away, where the
//! four terms of a closed form cancel to leave few digits.

use num_complex::Complex64;
use std::f64::consts::PI;

/// Beyond this distance the first term left out of the series is under one rounding error.
const FAR: f64 = 6.0;

/// The orders `k` and means of `(x + iy)^k` over the square; the other orders vanish.
const MOMENTS: [(f64, f64); 3] = [(4.0, -1.0 / 60.0), (8.0, 1.0 / 720.0), (12.0, -1.0 / 5824.0)];

pub fn potential(x: f64, y: f64) -> f64 {
    match inverse_if_far(x, y) {
        Some(w) => (0.5 * log_r2(x, y) - multipoles(w, f64::recip).re) / PI,
        None => over_corners(x, y, |x, y| {
            x * x * angle(y, x) + y * y * angle(x, y) + x * y * (log_r2(x, y) - 3.0)
        }),
    }
}

pub fn deflection(x: f64, y: f64) -> [f64; 2] {
    match inverse_if_far(x, y) {
        Some(w) => {
            let slope = w * (1.0 + multipoles(w, |_| 1.0)) / PI;
            [slope.re, -slope.im]
        }
        None => {
            let along = |x, y| 2.0 * x * angle(y, x) + y * log_r2(x, y);
            [over_corners(x, y, along), over_corners(y, x, along)]
        }
    }
}

/// Not meaningful on the square's own corners, where the mixed derivative diverges.
pub fn hessian(x: f64, y: f64) -> [f64; 3] {
    match inverse_if_far(x, y) {
        Some(w) => {
            let curvature = -w * w * (1.0 + multipoles(w, |k| k + 1.0)) / PI;
            [curvature.re, -curvature.im, -curvature.re]
        }
        None => {
            let along = |x, y| 2.0 * angle(y, x);
            [over_corners(x, y, along), over_corners(x, y, log_r2), over_corners(y, x, along)]
        }
    }
}

fn inverse_if_far(x: f64, y: f64) -> Option<Complex64> {
    (x * x + y * y > FAR * FAR).then(|| Complex64::new(x, y).inv())
}

/// `Σ weight(k) · moment_k · w^k`.
fn multipoles(w: Complex64, weight: impl Fn(f64) -> f64) -> Complex64 {
    let w4 = (w * w) * (w * w);
    let horner = |sum: Complex64, &(k, moment): &(f64, f64)| (sum + weight(k) * moment) * w4;
    MOMENTS.iter().rev().fold(Complex64::ZERO, horner)
}

/// The integral over the square, from an antiderivative in both coordinates.
fn over_corners(x: f64, y: f64, f: impl Fn(f64, f64) -> f64) -> f64 {
    let rise = |x| f(x, y + 0.5) - f(x, y - 0.5);
    (rise(x + 0.5) - rise(x - 0.5)) / (2.0 * PI)
}

/// `atan(y/x)`; at `x = 0`, the mean of the two limits.
fn angle(y: f64, x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { (y / x).atan() }
}

/// `ln r²`; zero at the origin, where its cofactors vanish.
fn log_r2(x: f64, y: f64) -> f64 {
    let r2 = x * x + y * y;
    if r2 == 0.0 { 0.0 } else { r2.ln() }
}
