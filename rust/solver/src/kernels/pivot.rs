//! The pivot: one pass over the tableau that finds the pivot row, applies the rank-1 update, and
//! measures the new edges.

use super::vector::dot;
use super::{Isa, kernel};
use crate::matrix::{LINE, Matrix};
use crate::polytope::Row;
use pulp::Simd;
use rayon::prelude::*;
use std::array::{from_fn, from_mut};

/// How many edges are updated side by side, to hide the latency of their sums.
const GROUP: usize = 2;

/// The numbers in the smallest tableau whose pivot takes long enough to share between threads.
pub const PARALLEL_FROM: usize = 1 << 19;

/// A constraint that becomes active, and the edge that is to release it.
#[derive(Clone, Copy)]
pub struct Exchange<'a> {
    pub row: Row<'a>,
    /// Scaled so that its product with the row is one.
    pub edge: &'a [f64],
    /// The objective's rate of change along that edge.
    pub reduced_cost: f64,
}

impl Isa {
    /// Takes from each edge the multiple of the exchange's edge that leaves it at right angles to
    /// the exchange's row. The reduced costs and the squared lengths are kept up to date.
    ///
    /// Each edge is updated on its own, so `parallel` changes no bit of the result.
    pub fn pivot(
        self,
        exchange: Exchange,
        edges: &mut Matrix,
        reduced_costs: &mut [f64],
        squares: &mut [f64],
        parallel: bool,
    ) {
        if !parallel {
            return self.pivot_share(exchange, edges.all_mut(), reduced_costs, squares);
        }
        // One share to a thread, so that a share tends to stay in that thread's cache.
        let share = edges.height().div_ceil(rayon::current_num_threads()).max(1);
        let numbers = share * edges.stride();
        let edges = edges.all_mut().par_chunks_mut(numbers);
        (edges, reduced_costs.par_chunks_mut(share), squares.par_chunks_mut(share))
            .into_par_iter()
            .for_each(|(edges, reduced_costs, squares)| {
                self.pivot_share(exchange, edges, reduced_costs, squares)
            });
    }
}

kernel! {
    fn pivot_share<'a, S>(
        simd,
        exchange: Exchange<'a>,
        edges: &'a mut [f64],
        reduced_costs: &'a mut [f64],
        squares: &'a mut [f64],
    ) {
        let stride = exchange.edge.len();
        let (edges, last_edges) = edges.split_at_mut(reduced_costs.len() / GROUP * GROUP * stride);
        let ((reduced_costs, last_gains), (squares, last_squares)) =
            (reduced_costs.as_chunks_mut::<GROUP>(), squares.as_chunks_mut::<GROUP>());
        for ((edges, reduced_costs), squares) in edges.chunks_exact_mut(GROUP * stride).zip(reduced_costs).zip(squares) {
            update(simd, exchange, edges, reduced_costs, squares);
        }
        let last = last_edges.chunks_exact_mut(stride).zip(last_gains).zip(last_squares);
        for ((edge, reduced_cost), square) in last {
            update(simd, exchange, edge, from_mut(reduced_cost), from_mut(square));
        }
    }
}

/// Updates N edges side by side. An edge comes out the same whatever N is.
#[inline(always)]
fn update<S: Simd, const N: usize>(
    simd: S,
    exchange: Exchange,
    mut rest: &mut [f64],
    reduced_costs: &mut [f64; N],
    squares: &mut [f64; N],
) {
    let stride = exchange.edge.len();
    let edges: [_; N] = from_fn(|_| {
        let edge;
        (edge, rest) = std::mem::take(&mut rest).split_at_mut(stride);
        edge
    });
    let mut factors = [0.0; N];
    match exchange.row {
        Row::Sparse(entries) => {
            for entry in entries {
                for k in 0..N {
                    factors[k] += entry.times(edges[k]);
                }
            }
        }
        Row::Dense(row) => {
            for k in 0..N {
                factors[k] = dot(simd, row, edges[k]);
            }
        }
    }
    // A cache line at a time, with a sum for each of its vectors.
    let (terms, vectors) = (exchange.edge.as_chunks::<LINE>().0, LINE / S::F64_LANES);
    let mut sums = [[simd.splat_f64s(0.0); LINE]; N];
    let edges = edges.map(|edge| &mut edge.as_chunks_mut::<LINE>().0[..terms.len()]);
    for (i, &term) in terms.iter().enumerate() {
        for k in 0..N {
            let (line, multiple) =
                (S::as_mut_simd_f64s(&mut edges[k][i]).0, simd.splat_f64s(-factors[k]));
            for v in 0..vectors {
                line[v] = simd.mul_add_e_f64s(multiple, S::as_simd_f64s(&term).0[v], line[v]);
                sums[k][v] = simd.mul_add_e_f64s(line[v], line[v], sums[k][v]);
            }
        }
    }
    for k in 0..N {
        reduced_costs[k] -= factors[k] * exchange.reduced_cost;
        for v in 1..vectors {
            sums[k][0] = simd.add_f64s(sums[k][0], sums[k][v]);
        }
        squares[k] = simd.reduce_sum_f64s(sums[k][0]);
    }
}
