//! A cluster's galaxies, in terms that are linear in their unknowns.
//!
//! A *shell* between radii `s` and `t` is the truncated isothermal sphere of Elíasdóttir et al.
//! (2007), `κ = (1/√(r² + s²) − 1/√(r² + t²)) / 2`. Adjacent shells of one amplitude add up to a
//! wider one. Two more terms flatten the inner shells, to first order in their ellipticity.

use crate::Fields;
use ndarray::{Array3, ArrayView2};

pub const RADII: usize = 4;
/// Three shells, and the quadrupoles in cos 2φ and sin 2φ.
pub const TERMS: usize = 5;
/// The quadrupoles are those of the first shell and half of the second.
const FLATTENED: [f64; RADII] = [1.0, -0.5, -0.5, 0.0];

pub struct Member {
    pub centre: [f64; 2],
    pub radii: [f64; RADII],
}

/// A function of the radius, and the results of applying `(1/r) d/dr` to it once and twice.
type Radial = [f64; 3];

impl Member {
    /// The shells' radial functions, and the one that multiplies `x² − y²` or `2xy`.
    #[inline(always)]
    fn radial(&self, r2: f64, potential: bool) -> ([Radial; RADII - 1], Radial) {
        let (mut cored, mut flat) = ([[0.0; 3]; RADII], [0.0; 3]);
        for ((s, weight), cored) in self.radii.into_iter().zip(FLATTENED).zip(&mut cored) {
            let r = (r2 + s * s).sqrt();
            let both = (r * (r + s)).recip();
            let (g, over_r) = (r * both, (r + s) * both);
            let psi = if potential { r + s * g.ln() } else { 0.0 };
            *cored = [psi, g, -g * both];
            let (sg, third) = (s * g, weight / 3.0);
            let slope = g * both * (1.0 + 2.0 * sg);
            flat[0] -= third * g * (1.0 + sg);
            flat[1] += third * slope;
            flat[2] -= third * (g * both * both * (2.0 + 6.0 * sg) + slope * over_r * over_r);
        }
        let shell = |k: usize| std::array::from_fn(|d| cored[k][d] - cored[k + 1][d]);
        (std::array::from_fn(shell), flat)
    }
}

#[inline(always)]
fn round(x: f64, y: f64, [f, f1, f2]: Radial) -> Fields {
    [f, f1 * x, f1 * y, f1 + f2 * x * x, f2 * x * y, f1 + f2 * y * y]
}

/// The fields of `(c·(x² − y²) + s·2xy)` times a radial function.
#[inline(always)]
fn flattened(x: f64, y: f64, radial: Radial, c: f64, s: f64) -> Fields {
    let [u, ux, uy, uxx, uxy, uyy] = round(x, y, radial);
    let (px, py) = (2.0 * (c * x + s * y), 2.0 * (s * x - c * y));
    let p = (px * x + py * y) / 2.0;
    [
        p * u,
        px * u + p * ux,
        py * u + p * uy,
        2.0 * (c * u + px * ux) + p * uxx,
        2.0 * s * u + px * uy + py * ux + p * uxy,
        2.0 * (py * uy - c * u) + p * uyy,
    ]
}

/// The fields of all the members. `masses` is indexed `[term, member]`.
pub fn fields(at: [f64; 2], members: &[Member], masses: &[f64], potential: bool) -> Fields {
    let mut sum = [0.0; 6];
    for (n, member) in members.iter().enumerate() {
        let [a, b, c, cos, sin] = std::array::from_fn(|term| masses[term * members.len() + n]);
        let (x, y) = (at[0] - member.centre[0], at[1] - member.centre[1]);
        let (shells, flat) = member.radial(x * x + y * y, potential);
        let all = std::array::from_fn(|d| a * shells[0][d] + b * shells[1][d] + c * shells[2][d]);
        let (round, flattened) = (round(x, y, all), flattened(x, y, flat, cos, sin));
        sum = std::array::from_fn(|k| sum[k] + round[k] + flattened[k]);
    }
    sum
}

/// The potential's derivatives of one order, indexed `[component, point, (term, member)]`.
pub fn table(points: ArrayView2<f64>, members: &[Member], order: usize) -> Array3<f64> {
    match order {
        0 => tabulate::<0>(points, members),
        1 => tabulate::<1>(points, members),
        _ => tabulate::<2>(points, members),
    }
}

fn tabulate<const ORDER: usize>(points: ArrayView2<f64>, members: &[Member]) -> Array3<f64> {
    let (first, count) = (ORDER * (ORDER + 1) / 2, members.len());
    let shape = (ORDER + 1, points.nrows(), TERMS * count);
    let mut table = vec![0.0; shape.0 * shape.1 * shape.2];
    for (p, point) in points.rows().into_iter().enumerate() {
        for (n, member) in members.iter().enumerate() {
            let (x, y) = (point[0] - member.centre[0], point[1] - member.centre[1]);
            let ([a, b, c], flat) = member.radial(x * x + y * y, ORDER == 0);
            let (cos, sin) = (flattened(x, y, flat, 1.0, 0.0), flattened(x, y, flat, 0.0, 1.0));
            let terms = [round(x, y, a), round(x, y, b), round(x, y, c), cos, sin];
            for component in 0..=ORDER {
                let row = &mut table[(component * shape.1 + p) * shape.2..][..shape.2];
                for (term, fields) in terms.iter().enumerate() {
                    row[term * count + n] = fields[first + component];
                }
            }
        }
    }
    Array3::from_shape_vec(shape, table).expect("the table was made in this shape")
}
