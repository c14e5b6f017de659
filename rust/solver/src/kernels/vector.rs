//! Products of vectors, and of a matrix with a vector.

use super::kernel;
use crate::matrix::Matrix;
use pulp::Simd;

/// The largest magnitude, or infinity if any value is not a number.
pub fn largest(values: &[f64]) -> f64 {
    // Magnitudes order as their bits do, and an integer maximum vectorises.
    let bits = values.iter().map(|value| value.abs().to_bits()).max().unwrap_or(0);
    f64::from_bits(bits.min(f64::INFINITY.to_bits()))
}

#[inline(always)]
fn total<S: Simd>(simd: S, [a, b, c, d]: [S::f64s; 4]) -> f64 {
    simd.reduce_sum_f64s(simd.add_f64s(simd.add_f64s(a, b), simd.add_f64s(c, d)))
}

#[inline(always)]
pub(super) fn dot<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_tail), (b, b_tail)) = (S::as_simd_f64s(a), S::as_simd_f64s(&b[..a.len()]));
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [simd.splat_f64s(0.0); 4];
    for (a, b) in a.iter().zip(b) {
        for k in 0..4 {
            sums[k] = simd.mul_add_e_f64s(a[k], b[k], sums[k]);
        }
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        sums[0] = simd.mul_add_e_f64s(a, b, sums[0]);
    }
    a_tail.iter().zip(b_tail).fold(total(simd, sums), |sum, (a, b)| sum + a * b)
}

#[inline(always)]
pub(super) fn add_scaled<S: Simd>(simd: S, sum: &mut [f64], factor: f64, term: &[f64]) {
    let (term, term_tail) = S::as_simd_f64s(&term[..sum.len()]);
    let (sum, sum_tail) = S::as_mut_simd_f64s(sum);
    let factors = simd.splat_f64s(factor);
    for (sum, &term) in sum.iter_mut().zip(term) {
        *sum = simd.mul_add_e_f64s(factors, term, *sum);
    }
    for (sum, term) in sum_tail.iter_mut().zip(term_tail) {
        *sum += factor * term;
    }
}

kernel! {
    /// `a · b`, over the length of `a`.
    pub fn dot<'a, S>(simd, a: &'a [f64], b: &'a [f64]) -> f64 {
        dot(simd, a, b)
    }
}

kernel! {
    /// `sum += factor · term`, over the length of `sum`.
    pub fn add_scaled<'a, S>(simd, sum: &'a mut [f64], factor: f64, term: &'a [f64]) {
        add_scaled(simd, sum, factor, term)
    }
}

kernel! {
    /// The product of each row with a vector that is padded as the rows are.
    pub fn times<'a, S>(simd, matrix: &'a Matrix, vector: &'a [f64], products: &'a mut [f64]) {
        for (product, row) in products.iter_mut().zip(matrix.rows()) {
            *product = dot(simd, row, vector);
        }
    }
}

kernel! {
    /// Adds each row, times its factor, to `sum`.
    pub fn add_rows<'a, S>(simd, sum: &'a mut [f64], factors: &'a [f64], matrix: &'a Matrix) {
        for (&factor, row) in factors.iter().zip(matrix.rows()) {
            if factor != 0.0 {
                add_scaled(simd, sum, factor, row);
            }
        }
    }
}
