//! An ellipse has a fourth harmonic that is the square of its second. Four images can hardly tell
//! ellipticity from shear in any other way.

use crate::harmonics::{QUADRUPOLE, SIXTEEN_POLE};
use num_complex::Complex64;

/// The ellipse of some coefficients of the modes.
#[derive(Clone, Copy)]
pub(crate) struct Ellipse {
    second: Complex64,
    /// The fourth harmonic over the second.
    ratio: Complex64,
}

const LEAST_AMPLITUDE: f64 = 0.3;

impl Ellipse {
    pub fn new(slope: f64, coefficients: &[f64]) -> Self {
        let second = Complex64::new(coefficients[QUADRUPOLE], coefficients[QUADRUPOLE + 1]);
        let factor = (slope + 1.0) / (4.0 * (slope - 1.0) * coefficients[0].max(LEAST_AMPLITUDE));
        Self { second, ratio: second * factor }
    }

    pub fn fourth(&self) -> [f64; 2] {
        self.tangent(self)
    }

    /// The fourth harmonic of `other`, to first order about this one.
    pub fn tangent(&self, other: &Self) -> [f64; 2] {
        let fourth = self.ratio * (2.0 * other.second - self.second);
        [fourth.re, fourth.im]
    }

    /// Adds to the derivatives by the second harmonic what they gain through the fourth.
    pub fn chain(&self, derivatives: &mut [f64]) {
        let by_fourth = Complex64::new(derivatives[SIXTEEN_POLE], derivatives[SIXTEEN_POLE + 1]);
        let gain = 2.0 * self.ratio.conj() * by_fourth;
        derivatives[QUADRUPOLE] += gain.re;
        derivatives[QUADRUPOLE + 1] += gain.im;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::harmonics::MODES;

    #[test]
    fn the_fourth_harmonic_is_that_of_an_elliptical_power_law() {
        let (slope, q, angle, count) = (2.3, 0.85, 0.4, 256);
        let harmonic = |m: f64| -> Complex64 {
            let angles = (0..count).map(|j| std::f64::consts::TAU * j as f64 / count as f64);
            let radius = |phi: f64| (q * (phi - angle).cos()).hypot((phi - angle).sin());
            angles.map(|phi| Complex64::cis(m * phi) * radius(phi).powf(1.0 - slope)).sum()
        };
        let [second, fourth] = [2.0, 4.0].map(|m| 2.0 * harmonic(m) / harmonic(0.0));
        let mut coefficients = [0.0; MODES];
        coefficients[0] = 1.0;
        coefficients[QUADRUPOLE..][..2].copy_from_slice(&[second.re, second.im]);
        let [re, im] = Ellipse::new(slope, &coefficients).fourth();
        assert!((Complex64::new(re, im) / fourth - 1.0).norm() < 0.01);
    }
}
