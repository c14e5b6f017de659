//! The pivot: one pass over the tableau that finds the pivot row, applies the rank-1 update, and
//! measures the new edges.

use super::vector::{dot, total};
use super::{Isa, kernel};
use crate::matrix::Matrix;
use crate::polytope::Row;
use pulp::Simd;
use rayon::prelude::*;

/// The numbers in the smallest tableau whose pivot takes long enough to share between threads.
pub const PARALLEL_FROM: usize = 1 << 17;

/// A constraint that becomes active, and the edge that is to release it.
#[derive(Clone, Copy)]
pub struct Exchange<'a> {
    pub row: Row<'a>,
    /// Scaled so that its product with the row is one.
    pub edge: &'a [f64],
    /// The objective's rate of change along that edge.
    pub gain: f64,
}

impl Isa {
    /// Takes from each edge the multiple of the exchange's edge that leaves it at right angles to
    /// the exchange's row. The gains and the squared lengths are kept up to date.
    ///
    /// Each edge is updated on its own, so `parallel` changes no bit of the result.
    pub fn pivot(
        self,
        exchange: Exchange,
        edges: &mut Matrix,
        gains: &mut [f64],
        squares: &mut [f64],
        parallel: bool,
    ) {
        if !parallel {
            return self.pivot_share(exchange, edges.all_mut(), gains, squares);
        }
        // One share to a thread, so that a share tends to stay in that thread's cache.
        let share = edges.height().div_ceil(rayon::current_num_threads()).max(1);
        let numbers = share * edges.stride();
        let edges = edges.all_mut().par_chunks_mut(numbers);
        (edges, gains.par_chunks_mut(share), squares.par_chunks_mut(share))
            .into_par_iter()
            .for_each(|(edges, gains, squares)| self.pivot_share(exchange, edges, gains, squares));
    }
}

kernel! {
    fn pivot_share<'a, S>(
        simd,
        exchange: Exchange<'a>,
        edges: &'a mut [f64],
        gains: &'a mut [f64],
        squares: &'a mut [f64],
    ) {
        let edges = edges.chunks_exact_mut(exchange.edge.len());
        for ((edge, gain), square) in edges.zip(gains).zip(squares) {
            let factor = match exchange.row {
                Row::Dense(row) => dot(simd, row, edge),
                Row::Sparse(entries) => entries.iter().map(|entry| entry.times(edge)).sum(),
            };
            if factor != 0.0 {
                *gain -= factor * exchange.gain;
                *square = subtract_and_measure(simd, edge, factor, exchange.edge);
            }
        }
    }
}

/// `edge −= factor · term`, returning its squared length. Both are padded to whole vectors.
#[inline(always)]
fn subtract_and_measure<S: Simd>(simd: S, edge: &mut [f64], factor: f64, term: &[f64]) -> f64 {
    let (edge, edge_rest) = S::as_mut_simd_f64s(edge).0.as_chunks_mut::<4>();
    let (term, term_rest) = S::as_simd_f64s(term).0.as_chunks::<4>();
    let factor = simd.splat_f64s(-factor);
    let mut sums = [simd.splat_f64s(0.0); 4];
    for (edge, term) in edge.iter_mut().zip(term) {
        for k in 0..4 {
            edge[k] = simd.mul_add_e_f64s(factor, term[k], edge[k]);
            sums[k] = simd.mul_add_e_f64s(edge[k], edge[k], sums[k]);
        }
    }
    for (edge, &term) in edge_rest.iter_mut().zip(term_rest) {
        *edge = simd.mul_add_e_f64s(factor, term, *edge);
        sums[0] = simd.mul_add_e_f64s(*edge, *edge, sums[0]);
    }
    total(simd, sums)
}
