//! Cholesky elimination of a band that has dense columns at its side.

use super::kernel;
use super::vector::{add_scaled, dot};
use crate::matrix::{LINE, padded};
use pulp::Simd;

/// Products are formed in tiles of this many rows and vectors, which just fill the registers.
const PANEL: usize = 4;
const VECTORS: usize = 3;
/// The most columns that a tile has, on any instruction set.
const TILE: usize = VECTORS * LINE;
/// The rows of the side that are taken at a time, so that they stay in the nearest cache.
const DEPTH: usize = 64;

/// Where the upper triangle of a symmetric matrix lies in one array.
///
/// The leading rows and columns are a *band*. The later columns are dense: their rows that face
/// the band are its *side*, and the rest are the *corner*. All else in the array is zero.
#[derive(Clone, Debug)]
pub struct Band {
    /// For each row of the band, the column at which it ends. These never decrease.
    ends: Vec<usize>,
    /// For each column of the band, the first row that reaches it.
    firsts: Vec<usize>,
    /// Entry (i, j) of the band is at `i · skew + j`, so that its columns have a fixed stride.
    skew: usize,
    dense: usize,
    stride: usize,
}

impl Band {
    /// `ends` are the columns at which the rows end. Rows are added to fill whole cache lines.
    pub fn new(ends: &[usize], dense: usize) -> Self {
        let reach = |most: &mut usize, i: usize| {
            *most = (*most).max(ends.get(i).copied().unwrap_or(0)).max(i + 1);
            Some(*most)
        };
        let ends: Vec<_> = (0..padded(ends.len())).scan(0, reach).collect();
        let firsts = (0..ends.len()).map(|j| ends.partition_point(|&end| end <= j)).collect();
        // Room for a tile that hangs over the end of a panel, and for whole lines on the left.
        let panels = ends.chunks(PANEL).enumerate();
        let widest = panels.map(|(p, ends)| ends[PANEL - 1] - p * PANEL).max().unwrap_or(0);
        let (skew, stride) = (padded(widest + TILE + LINE), dense.next_multiple_of(TILE));
        Self { ends, firsts, skew, dense, stride }
    }

    /// The rows of the band.
    pub fn rows(&self) -> usize {
        self.ends.len()
    }

    /// The rows of the corner.
    pub fn dense(&self) -> usize {
        self.dense
    }

    /// The length of the array.
    pub fn numbers(&self) -> usize {
        self.at(self.rows() + self.stride, self.rows()) + PANEL * self.stride
    }

    /// About how many multiplications it takes to eliminate everything.
    pub fn work(&self) -> f64 {
        let widths = self.ends.iter().enumerate().map(|(i, end)| end - i + self.dense);
        widths.chain(0..self.dense).map(|width| (width * width) as f64 / 2.0).sum()
    }

    /// The place of entry (i, j), for i ≤ j.
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> usize {
        match j.checked_sub(self.rows()) {
            None => i * self.skew + j,
            Some(j) => self.side(i) + j,
        }
    }

    #[inline(always)]
    fn side(&self, i: usize) -> usize {
        (self.rows() + 1) * (self.skew + 1) / LINE * LINE + i * self.stride
    }

    /// The whole cache lines that hold the columns of a row of the band.
    #[inline(always)]
    fn lines(&self, i: usize) -> std::ops::Range<usize> {
        i / LINE * LINE..self.ends[i].next_multiple_of(LINE)
    }
}

/// The product `aᵀ b` of two strided matrices, of which only a tile's columns are read.
#[inline(always)]
fn subtract_tile<S: Simd>(
    simd: S,
    numbers: &mut [f64],
    [(a, a_stride), (b, b_stride), (c, c_stride)]: [(usize, usize); 3],
    depth: usize,
) {
    let width = VECTORS * S::F64_LANES;
    let mut sums = [[simd.splat_f64s(0.0); VECTORS]; PANEL];
    for d in 0..depth {
        let left = &numbers[a + d * a_stride..][..PANEL];
        let right = S::as_simd_f64s(&numbers[b + d * b_stride..][..width]).0;
        for (sums, &left) in sums.iter_mut().zip(left) {
            for (sum, &right) in sums.iter_mut().zip(right) {
                *sum = simd.mul_add_e_f64s(simd.splat_f64s(left), right, *sum);
            }
        }
    }
    for (r, sums) in sums.into_iter().enumerate() {
        let row = S::as_mut_simd_f64s(&mut numbers[c + r * c_stride..][..width]).0;
        for (value, sum) in row.iter_mut().zip(sums) {
            *value = simd.sub_f64s(*value, sum);
        }
    }
}

/// `numbers[to..] += factor · numbers[from..]`, where `from` is the earlier.
#[inline(always)]
fn add_within<S: Simd>(simd: S, numbers: &mut [f64], [to, from, count]: [usize; 3], factor: f64) {
    let (earlier, later) = numbers.split_at_mut(to);
    add_scaled(simd, &mut later[..count], factor, &earlier[from..]);
}

kernel! {
    /// Overwrites the band and its side with their Cholesky factor, and takes from the corner what
    /// eliminating them takes. The diagonal is left zero, and its reciprocals go in `inverses`. A
    /// row whose pivot is not positive is dropped, with an inverse of zero.
    pub fn eliminate_band<'a, S>(simd, band: &'a Band, numbers: &'a mut [f64], inverses: &'a mut [f64]) {
        let (width, skew, stride) = (VECTORS * S::F64_LANES, band.skew, band.stride);
        let dense = padded(band.dense);
        for top in (0..band.rows()).step_by(PANEL) {
            for j in (top..band.ends[top + PANEL - 1]).step_by(width) {
                let first = band.firsts[j].min(top);
                let places = [first * skew + top, first * skew + j, top * skew + j];
                subtract_tile(simd, numbers, places.map(|place| (place, skew)), top - first);
            }
            let first = band.firsts[top];
            for j in (0..band.dense).step_by(width) {
                let (from, to) = (band.side(first) + j, band.side(top) + j);
                let places = [(first * skew + top, skew), (from, stride), (to, stride)];
                subtract_tile(simd, numbers, places, top - first);
            }
            for i in top..top + PANEL {
                let lines = band.lines(i);
                for above in top..i {
                    let factor = -numbers[above * skew + i];
                    let (to, from) = (i * skew + lines.start, above * skew + lines.start);
                    add_within(simd, numbers, [to, from, lines.len()], factor);
                    add_within(simd, numbers, [band.side(i), band.side(above), dense], factor);
                }
                let pivot = numbers[i * skew + i];
                let inverse = if pivot > 0.0 { pivot.sqrt().recip() } else { 0.0 };
                inverses[i] = inverse;
                for value in &mut numbers[i * skew + lines.start..][..lines.len()] {
                    *value *= inverse;
                }
                for value in &mut numbers[band.side(i)..][..dense] {
                    *value *= inverse;
                }
                numbers[i * skew + top..=i * skew + i].fill(0.0);
            }
        }
        for first in (0..band.rows()).step_by(DEPTH) {
            let (side, depth) = (band.side(first), DEPTH.min(band.rows() - first));
            for j in (0..band.dense).step_by(width) {
                for top in (0..band.dense.min(j + width)).step_by(PANEL) {
                    let places = [side + top, side + j, band.side(band.rows() + top) + j];
                    subtract_tile(simd, numbers, places.map(|place| (place, stride)), depth);
                }
            }
        }
    }
}

kernel! {
    /// Eliminates every row of the corner but the last, whose diagonal is left for the caller. The
    /// pivots' reciprocals go in `inverses`. The first `negative` pivots should be below zero and
    /// the others above; a row whose pivot is not is dropped, with an inverse of zero.
    pub fn eliminate_corner<'a, S>(
        simd, band: &'a Band, numbers: &'a mut [f64], inverses: &'a mut [f64], negative: usize,
    ) {
        let row = |i: usize| band.side(band.rows() + i);
        for i in 0..band.dense - 1 {
            let pivot = numbers[row(i) + i];
            let usable = if i < negative { pivot < 0.0 } else { pivot > 0.0 };
            let inverse = if usable { pivot.recip() } else { 0.0 };
            inverses[band.rows() + i] = inverse;
            numbers[row(i)..=row(i) + i].fill(0.0);
            for j in i + 1..band.dense {
                let (from, factor) = (j / LINE * LINE, -inverse * numbers[row(i) + j]);
                add_within(simd, numbers, [row(j) + from, row(i) + from, padded(band.dense) - from], factor);
            }
        }
    }
}

kernel! {
    /// Applies both eliminations to a right-hand side, which is padded to whole lines.
    pub fn forward<'a, S>(
        simd, band: &'a Band, numbers: &'a [f64], inverses: &'a [f64], vector: &'a mut [f64],
    ) {
        let (along, dense) = vector.split_at_mut(band.rows());
        for i in 0..band.rows() {
            let (value, lines) = (along[i] * inverses[i], band.lines(i));
            along[i] = value;
            add_scaled(simd, dense, -value, &numbers[band.side(i)..]);
            let row = &numbers[i * band.skew + lines.start..];
            add_scaled(simd, &mut along[lines], -value, row);
        }
        for i in 0..band.dense - 1 {
            let value = dense[i] * inverses[band.rows() + i];
            add_scaled(simd, dense, -value, &numbers[band.side(band.rows() + i)..]);
        }
    }
}

kernel! {
    /// Turns the result of `forward` into the solution, once the caller has solved for its last.
    pub fn backward<'a, S>(
        simd, band: &'a Band, numbers: &'a [f64], inverses: &'a [f64], vector: &'a mut [f64],
    ) {
        let (along, dense) = vector.split_at_mut(band.rows());
        for i in (0..band.dense - 1).rev() {
            let known = dot(simd, dense, &numbers[band.side(band.rows() + i)..]);
            dense[i] = (dense[i] - known) * inverses[band.rows() + i];
        }
        for (i, value) in along.iter_mut().enumerate() {
            *value -= dot(simd, dense, &numbers[band.side(i)..]);
        }
        for i in (0..band.rows()).rev() {
            let lines = band.lines(i);
            let row = &numbers[i * band.skew + lines.start..];
            along[i] = (along[i] - dot(simd, &along[lines], row)) * inverses[i];
        }
    }
}
