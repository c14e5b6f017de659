//! All the fields of one bilinear map at one point, with no table of its pixels' own.
//!
//! Near pixels share their nodes, so each logarithm and arctangent is taken once. Far ones are
//! summed as multipoles, in lanes whose order does not depend on the instruction set.

use crate::Fields;
use crate::tent::{DIFFERENCE, MOMENTS, NORM, Node};
use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;
use std::f64::consts::{LN_2, PI, SQRT_2};

const LANES: usize = 8;
/// Beyond a square of this many pixels each way, two moments leave an error under 10⁻⁹.
const NEAR: usize = 4;
const NODES: usize = 2 * NEAR + 3;

type Lanes = [f64; LANES];

pub struct TentMap {
    x: Vec<Lanes>,
    y: Vec<Lanes>,
    reach: i64,
    index: Array2<Option<usize>>,
    size: f64,
}

impl TentMap {
    pub fn new(pixels: ArrayView2<i64>, size: f64) -> Self {
        let reach = pixels.iter().map(|i| i.abs()).max().unwrap_or(0);
        let side = 2 * reach as usize + 1;
        let mut index = Array2::from_elem((side, side), None);
        let mut x = vec![[0.0; LANES]; pixels.nrows().div_ceil(LANES)];
        let mut y = x.clone();
        for (n, pixel) in pixels.rows().into_iter().enumerate() {
            index[[(pixel[0] + reach) as usize, (pixel[1] + reach) as usize]] = Some(n);
            x[n / LANES][n % LANES] = pixel[0] as f64;
            y[n / LANES][n % LANES] = pixel[1] as f64;
        }
        Self { x, y, reach, index, size }
    }

    /// The potential costs as much as the rest, and is left at zero unless it is asked for.
    pub fn fields(&self, at: [f64; 2], kappa: &[f64], potential: bool) -> Fields {
        let at = at.map(|t| t / self.size);
        let near = self.near(at, kappa);
        let far = pulp::Arch::new().dispatch(Far { map: self, at, kappa, potential });
        let [psi, ax, ay, xx, xy, yy] = std::array::from_fn(|k| near[k] / NORM + far[k] / PI);
        let size = self.size;
        let offset = || size.ln() / PI * kappa.iter().sum::<f64>();
        let psi = if potential { size * size * (psi + offset()) } else { 0.0 };
        [psi, size * ax, size * ay, xx, xy, yy]
    }

    fn near(&self, at: [f64; 2], kappa: &[f64]) -> Fields {
        let mut sum = [0.0; 6];
        if !at.iter().all(|t| t.abs() < (self.reach as usize + NODES) as f64) {
            return sum;
        }
        let first = at.map(|t| t.round() as i64 - NEAR as i64);
        let mut weights = [[0.0; NODES]; NODES];
        for (i, j) in (0..NODES - 2).flat_map(|i| (0..NODES - 2).map(move |j| (i, j))) {
            let place = [first[0] + i as i64, first[1] + j as i64];
            if let Some(&Some(n)) = self.index.get(place.map(|t| (t + self.reach) as usize)) {
                for (row, wx) in weights[i..].iter_mut().zip(DIFFERENCE) {
                    for (weight, wy) in row[j..].iter_mut().zip(DIFFERENCE) {
                        *weight += wx * wy * kappa[n];
                    }
                }
            }
        }
        for (i, row) in (first[0] - 1..).zip(weights) {
            for (j, weight) in (first[1] - 1..).zip(row) {
                let node = Node::at(at[0] - i as f64, at[1] - j as f64);
                let ([ax, ay], [xx, xy, yy]) = (node.deflection(), node.hessian());
                let values = [node.potential(), ax, ay, xx, xy, yy];
                sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        sum
    }
}

struct Far<'a> {
    map: &'a TentMap,
    at: [f64; 2],
    kappa: &'a [f64],
    potential: bool,
}

impl pulp::WithSimd for Far<'_> {
    type Output = Fields;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Fields {
        if self.potential { self.sum::<true>() } else { self.sum::<false>() }
    }
}

impl Far<'_> {
    #[inline(always)]
    fn sum<const POTENTIAL: bool>(&self) -> Fields {
        const BATCH: usize = 32;
        let [(_, m4), (_, m8), _] = MOMENTS;
        let ([x, y], [i, j]) = (self.at, self.at.map(f64::round));
        let mut sums = [[0.0; LANES]; 5];
        let width = BATCH * LANES;
        let (xs, ys) = (self.map.x.as_flattened(), self.map.y.as_flattened());
        // Terms first and sums after, since a compiler will not reorder a sum to vectorise it.
        let mut terms = [[0.0; BATCH * LANES]; 5];
        for ((xs, ys), kappa) in
            xs.chunks(width).zip(ys.chunks(width)).zip(self.kappa.chunks(width))
        {
            let count = kappa.len().min(xs.len()).min(ys.len()).min(width);
            for n in 0..count {
                let far = (xs[n] - i).abs().max((ys[n] - j).abs()) > NEAR as f64;
                let mass = if far { kappa[n] } else { 0.0 };
                let (dx, dy) = (x - xs[n], y - ys[n]);
                let r2 = (dx * dx + dy * dy).max(1.0);
                let w = Complex64::new(dx, -dy) * r2.recip();
                let w2 = w * w;
                let w4 = w2 * w2;
                let (t4, t8) = (w4 * m4, w4 * w4 * m8);
                let slope = w * mass * (t4 + t8 + 1.0);
                let curvature = w2 * mass * (t4 * 5.0 + t8 * 9.0 + 1.0);
                if POTENTIAL {
                    terms[0][n] = mass * (0.5 * ln(r2) - t4.re / 4.0 - t8.re / 8.0);
                }
                (terms[1][n], terms[2][n]) = (slope.re, slope.im);
                (terms[3][n], terms[4][n]) = (curvature.re, curvature.im);
            }
            for (sum, terms) in sums.iter_mut().zip(&mut terms) {
                terms[count..].fill(0.0);
                for lanes in terms.as_chunks::<LANES>().0 {
                    *sum = std::array::from_fn(|lane| sum[lane] + lanes[lane]);
                }
            }
        }
        let [psi, ax, ay, even, odd] = sums.map(|lanes| lanes.iter().sum::<f64>());
        [psi, ax, -ay, -even, odd, even]
    }
}

/// The logarithm of a number from 1 up, in operations that vectorise.
#[inline(always)]
fn ln(value: f64) -> f64 {
    const TWO_TO_52: f64 = 4_503_599_627_370_496.0;
    const MANTISSA: u64 = (1 << 52) - 1;
    let bits = value.to_bits();
    let exponent = f64::from_bits(TWO_TO_52.to_bits() | (bits >> 52)) - (TWO_TO_52 + 1023.0);
    let mantissa = f64::from_bits(1f64.to_bits() | (bits & MANTISSA));
    let t = (mantissa - SQRT_2) / (mantissa + SQRT_2);
    let mut series = 0.0;
    for odd in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series * (t * t) + 2.0 / odd;
    }
    (exponent + 0.5) * LN_2 + t * series
}
