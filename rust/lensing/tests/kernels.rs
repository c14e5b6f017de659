//! The kernels against quadrature and finite differences.

use ndarray::{Array3, ArrayView2, array};
use pixrs_lensing::{deflection, hessian, potential};
use std::f64::consts::PI;

const SIZE: f64 = 0.25;

/// Offsets from the pixel's centre, in pixels: inside, near, on the lines that extend its edges,
/// on either side of the change to the series, and far away.
const SMOOTH: [[f64; 2]; 9] = [
    [0.0, 0.0],
    [0.2, -0.3],
    [0.9, 0.1],
    [0.5, 1.7],
    [-2.0, -0.5],
    [4.2, 4.28],
    [4.3, -4.25],
    [-30.0, 11.0],
    [900.0, 400.0],
];
const EDGES: [[f64; 2]; 4] = [[0.5, 0.1], [-0.2, -0.5], [0.5, 0.5], [-0.5, 0.5]];

/// A kernel of the pixel (2, −1).
fn at(
    kernel: fn(ArrayView2<f64>, ArrayView2<i64>, f64) -> Array3<f64>,
    [x, y]: [f64; 2],
) -> Vec<f64> {
    let point = array![[(x + 2.0) * SIZE, (y - 1.0) * SIZE]];
    kernel(point.view(), array![[2, -1]].view(), SIZE).into_iter().collect()
}

#[test]
fn the_potential_agrees_with_quadrature() {
    let count = 1000;
    let middles = || (0..count).map(|k| (f64::from(k) + 0.5) / f64::from(count) - 0.5);
    for [x, y] in SMOOTH.into_iter().chain(EDGES) {
        let logs =
            middles().map(|u| middles().map(|v| (SIZE * (x - u).hypot(y - v)).ln()).sum::<f64>());
        let known = logs.sum::<f64>() * (SIZE / f64::from(count)).powi(2) / PI;
        let allowed = if x.abs().max(y.abs()) > 0.5 { 1e-13 } else { 1e-8 };
        assert!((at(potential, [x, y])[0] - known).abs() < allowed, "at {x}, {y}");
    }
}

#[test]
fn derivatives_agree_with_finite_differences() {
    let step = 1e-5;
    let slope = |kernel, [x, y]: [f64; 2], [dx, dy]: [f64; 2], k: usize| {
        (at(kernel, [x + dx, y + dy])[k] - at(kernel, [x - dx, y - dy])[k]) / (2.0 * step * SIZE)
    };
    let (along_x, along_y) = ([step, 0.0], [0.0, step]);
    for point in SMOOTH.into_iter().chain(EDGES) {
        let known = [slope(potential, point, along_x, 0), slope(potential, point, along_y, 0)];
        let allowed = if EDGES.contains(&point) { 1e-5 } else { 1e-9 };
        assert!(
            at(deflection, point).iter().zip(known).all(|(a, b)| (a - b).abs() < allowed),
            "{point:?}"
        );
    }
    for point in SMOOTH {
        let known =
            [(along_x, 0), (along_y, 0), (along_y, 1)].map(|(d, k)| slope(deflection, point, d, k));
        assert!(
            at(hessian, point).iter().zip(known).all(|(a, b)| (a - b).abs() < 2e-6),
            "{point:?}"
        );
    }
}

#[test]
fn far_away_a_pixel_is_a_point_mass_to_the_last_digits() {
    let distance = 1e6;
    let known = SIZE / (PI * distance);
    assert!((at(deflection, [distance, 0.0])[0] / known - 1.0).abs() < 1e-14);
    assert!((at(hessian, [distance, 0.0])[2] * SIZE * distance / known - 1.0).abs() < 1e-14);
}

#[test]
fn on_an_edge_the_hessian_is_that_of_the_side_facing_the_origin() {
    let cases = [([0.5, 0.1], 1.0), ([-0.5, 0.1], 0.0), ([0.5, -0.5], 1.0), ([0.5, 0.5], 0.0)];
    for (point, kappa) in cases {
        let found = at(hessian, point);
        assert!(found.iter().all(|value| value.is_finite()));
        assert!((found[0] + found[2] - 2.0 * kappa).abs() < 1e-9, "{point:?}: {found:?}");
    }
}
