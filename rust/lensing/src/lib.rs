//! The Q kernels: the lensing potential of square pixels of unit convergence, and its derivatives
//! (Saha & Williams 1997; Coles 2008).
//!
//! `Q(θ) = (1/π) ∫ ln|θ − θ′| d²θ′` over a pixel. Pixel `(i, j)` of side `size` is centred on
//! `(i·size, j·size)`. Points are rows of `(x, y)` and pixels rows of `(i, j)`; each result is
//! indexed `[component, point, pixel]`.

mod map;
pub mod members;
mod multipoles;
mod square;
mod tent;

pub use map::TentMap;
use ndarray::{Array3, ArrayView2};
use std::f64::consts::PI;

/// The potential, the deflection's x and y, and the Hessian's xx, xy and yy, at one point.
pub type Fields = [f64; 6];

/// How near to an edge, in pixels, a point counts as lying on it.
const EDGE: f64 = 1e-6;

/// The potential, as one component.
pub fn potential(points: ArrayView2<f64>, pixels: ArrayView2<i64>, size: f64) -> Array3<f64> {
    let offset = size.ln() / PI;
    tabulate((&points / size).view(), pixels, |x, y| {
        [size * size * (square::potential(x, y) + offset)]
    })
}

/// The deflection, as components x and y.
pub fn deflection(points: ArrayView2<f64>, pixels: ArrayView2<i64>, size: f64) -> Array3<f64> {
    tabulate((&points / size).view(), pixels, |x, y| {
        square::deflection(x, y).map(|alpha| size * alpha)
    })
}

/// The Hessian, as components xx, xy and yy.
///
/// It jumps on a pixel's edge and diverges at a corner, so a point on a grid line is taken just
/// on the side that faces the origin.
pub fn hessian(points: ArrayView2<f64>, pixels: ArrayView2<i64>, size: f64) -> Array3<f64> {
    let mut points = &points / size;
    for mut point in points.rows_mut() {
        if point.iter().any(|&t| (t.abs() - edge_near(t)).abs() < EDGE) {
            // Measured from the edge when already past it, or the shift could land on it.
            point.mapv_inplace(|t| {
                let on_edge = (t.abs() - edge_near(t)).abs() < EDGE;
                let from = if on_edge { t.abs().min(edge_near(t)) } else { t.abs() };
                (from - EDGE).max(0.0).copysign(t)
            });
        }
    }
    tabulate(points.view(), pixels, square::hessian)
}

/// As [`potential`], for a map that is linear in x and in y between the centres of its pixels.
pub fn tent_potential(points: ArrayView2<f64>, pixels: ArrayView2<i64>, size: f64) -> Array3<f64> {
    let offset = size.ln() / PI;
    tabulate((&points / size).view(), pixels, |x, y| {
        tent::potential(x, y).map(|psi| size * size * (psi + offset))
    })
}

/// As [`deflection`], for such a map.
pub fn tent_deflection(points: ArrayView2<f64>, pixels: ArrayView2<i64>, size: f64) -> Array3<f64> {
    tabulate((&points / size).view(), pixels, |x, y| tent::deflection(x, y).map(|a| size * a))
}

/// As [`hessian`], for such a map. It is continuous everywhere.
pub fn tent_hessian(points: ArrayView2<f64>, pixels: ArrayView2<i64>, size: f64) -> Array3<f64> {
    tabulate((&points / size).view(), pixels, tent::hessian)
}

/// The distance from the origin of the grid line nearest to `t`.
fn edge_near(t: f64) -> f64 {
    t.abs().floor() + 0.5
}

fn tabulate<const N: usize>(
    points: ArrayView2<f64>,
    pixels: ArrayView2<i64>,
    kernel: impl Fn(f64, f64) -> [f64; N],
) -> Array3<f64> {
    let mut table = Array3::zeros((N, points.nrows(), pixels.nrows()));
    for (p, point) in points.rows().into_iter().enumerate() {
        for (n, pixel) in pixels.rows().into_iter().enumerate() {
            let values = kernel(point[0] - pixel[0] as f64, point[1] - pixel[1] as f64);
            for (component, value) in values.into_iter().enumerate() {
                table[[component, p, n]] = value;
            }
        }
    }
    table
}
