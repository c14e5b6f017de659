//! The normal distribution: draws from it, and its moments when it is cut off at zero.

use pixrs_solver::random::Stream;
use std::f64::consts::{FRAC_2_PI, SQRT_2};

/// Below this the closed form cancels, and the continued fraction converges fast.
const FAR_TAIL: f64 = -4.0;
const TERMS: u32 = 60;

/// Independent standard normal numbers, by Marsaglia's polar method.
pub fn normals(stream: &mut Stream) -> impl Iterator<Item = f64> {
    let in_square = std::iter::repeat_with(|| [(); 2].map(|()| 2.0 * stream.uniform() - 1.0));
    let pairs = in_square.filter_map(|[x, y]| {
        let square = x * x + y * y;
        let factor = (square < 1.0).then(|| (-2.0 * square.ln() / square).sqrt())?;
        Some([x * factor, y * factor])
    });
    pairs.flatten()
}

/// The mean and variance of the positive part of a normal with this centre and unit variance.
pub fn positive_moments(centre: f64) -> (f64, f64) {
    if centre < FAR_TAIL {
        // Laplace's continued fraction for the Mills ratio.
        let rest = (2..TERMS).rev().fold(0.0, |rest, k| f64::from(k) / (rest - centre));
        let mean = 1.0 / (rest - centre);
        return (mean, mean * (rest - mean));
    }
    let hazard = FRAC_2_PI.sqrt() * (-0.5 * centre * centre).exp() / libm::erfc(-centre / SQRT_2);
    let mean = centre + hazard;
    (mean, 1.0 - hazard * mean)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_quadrature() {
        for centre in [-1e6, -300.0, -4.01, -3.99, -1.0, 0.0, 2.5, 7.0_f64] {
            let step = if centre < -3.0 { -40.0 / centre } else { 20.0 } / 1e5;
            let moment = |power| -> f64 {
                let points = (0..100_000).map(|i| (f64::from(i) + 0.5) * step);
                points.map(|x| x.powi(power) * (x * (centre - x / 2.0)).exp()).sum()
            };
            let mean = moment(1) / moment(0);
            let variance = moment(2) / moment(0) - mean * mean;
            let found = positive_moments(centre);
            assert!((found.0 / mean - 1.0).abs() < 1e-6, "mean at {centre}");
            assert!((found.1 / variance - 1.0).abs() < 1e-6, "variance at {centre}");
        }
    }
}
