//! The field far from a pixel of unit mass, where the terms of a closed form cancel to leave few
//! digits.

use num_complex::Complex64;
use std::f64::consts::PI;

/// Beyond this distance the first term left out of the series is about one rounding error.
const FAR: f64 = 6.0;

/// The orders `k` and means of `(x + iy)^k` over a pixel; the other orders vanish.
pub type Moments = [(f64, f64); 3];

/// The series at a point, if that is far enough.
pub struct Series {
    inverse: Complex64,
    moments: &'static Moments,
}

impl Series {
    pub fn at(x: f64, y: f64, moments: &'static Moments) -> Option<Self> {
        (x * x + y * y > FAR * FAR).then(|| Self { inverse: Complex64::new(x, y).inv(), moments })
    }

    /// Given `ln r²`.
    pub fn potential(&self, log_r2: f64) -> f64 {
        (0.5 * log_r2 - self.sum(f64::recip).re) / PI
    }

    pub fn deflection(&self) -> [f64; 2] {
        let slope = self.inverse * (1.0 + self.sum(|_| 1.0)) / PI;
        [slope.re, -slope.im]
    }

    pub fn hessian(&self) -> [f64; 3] {
        let curvature = -self.inverse * self.inverse * (1.0 + self.sum(|k| k + 1.0)) / PI;
        [curvature.re, -curvature.im, -curvature.re]
    }

    /// `Σ weight(k) · moment_k / (x + iy)^k`.
    fn sum(&self, weight: impl Fn(f64) -> f64) -> Complex64 {
        let w = self.inverse;
        let w4 = (w * w) * (w * w);
        let horner = |sum: Complex64, &(k, moment): &(f64, f64)| (sum + weight(k) * moment) * w4;
        self.moments.iter().rev().fold(Complex64::ZERO, horner)
    }
}

/// `atan(y/x)`; at `x = 0`, the mean of the two limits.
pub fn angle(y: f64, x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { (y / x).atan() }
}

/// `ln r²`; zero at the origin, where its cofactors vanish.
pub fn log_r2(x: f64, y: f64) -> f64 {
    let r2 = x * x + y * y;
    if r2 == 0.0 { 0.0 } else { r2.ln() }
}
