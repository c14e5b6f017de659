//! Products of a block's rows with a vector in each lane.

use crate::kernels::{Lanes, Number, Wide};
use crate::polytope::{Row, Rows};

/// Dense rows are taken this many at a time, so that their sums do not wait for each other.
const GROUP: usize = 8;

/// Rows at one precision, in the order in which a product reads them.
#[derive(Debug)]
pub(super) struct Products<N> {
    /// Each length that sparse rows have, and the columns and values of those rows.
    runs: Vec<(usize, Vec<(u32, N)>)>,
    /// For each group of dense rows, its entries in each column.
    groups: Vec<Vec<[N; GROUP]>>,
    pub limits: Vec<N>,
    /// How many rows are sparse.
    pub sparse: usize,
}

/// Runs a loop over rows of one length, unrolled if they are as short as a prior's.
macro_rules! unrolled {
    ($length:ident, $body:block) => {
        unrolled!($length, $body, 1 2 3 4 6 9)
    };
    ($length:ident, $body:block, $($known:literal)*) => {
        match $length {
            $($known => {
                let $length = $known;
                $body
            })*
            _ => $body,
        }
    };
}

impl<N: Number> Products<N> {
    pub fn new(rows: &Rows, columns: usize) -> Self {
        let sparse: Vec<_> = rows.sparse_rows().collect();
        let runs = sparse.chunk_by(|a, b| a.len() == b.len()).map(|run| {
            let entries = run.iter().copied().flatten();
            (run[0].len(), entries.map(|e| (e.column as u32, N::nearest(e.value))).collect())
        });
        let entry = |i: usize, j: usize| match (i < rows.len()).then(|| rows.row(i)) {
            Some(Row::Dense(values)) => N::nearest(values[j]),
            _ => N::zeroed(),
        };
        let group = |i| (0..columns).map(|j| std::array::from_fn(|k| entry(i + k, j))).collect();
        Self {
            runs: runs.collect(),
            groups: (rows.sparse()..rows.len()).step_by(GROUP).map(group).collect(),
            limits: rows.limits().iter().copied().map(N::nearest).collect(),
            sparse: rows.sparse(),
        }
    }

    /// The product of each row with a vector.
    #[inline(always)]
    pub fn times<W: Wide<Number = N>>(&self, wide: W, vector: &[Lanes<W>], to: &mut [Lanes<W>]) {
        let (mut sparse, dense) = to.split_at_mut(self.sparse);
        for &(length, ref entries) in &self.runs {
            let products = sparse.split_off_mut(..entries.len() / length).expect("one for each");
            unrolled!(length, {
                for (row, product) in entries.chunks_exact(length).zip(products) {
                    let mut sum = wide.splat(0.0);
                    for &(column, value) in row {
                        sum = sum.plus(wide.broadcast(value), vector[column as usize]);
                    }
                    *product = sum;
                }
            });
        }
        for (group, products) in self.groups.iter().zip(dense.chunks_mut(GROUP)) {
            let mut sums = [wide.splat(0.0); GROUP];
            for (column, &value) in group.iter().zip(vector) {
                for k in 0..GROUP {
                    sums[k] = sums[k].plus(wide.broadcast(column[k]), value);
                }
            }
            products.copy_from_slice(&{ sums }[..products.len()]);
        }
    }

    /// Adds the sparse rows, or all of them, each times its factor, to a vector.
    #[inline(always)]
    pub fn add_to<W: Wide<Number = N>>(&self, wide: W, sum: &mut [Lanes<W>], factors: &[Lanes<W>]) {
        let (mut sparse, dense) = factors.split_at(self.sparse);
        for &(length, ref entries) in &self.runs {
            let factors = sparse.split_off(..entries.len() / length).expect("one for each");
            unrolled!(length, {
                for (row, &factor) in entries.chunks_exact(length).zip(factors) {
                    for &(column, value) in row {
                        let total = &mut sum[column as usize];
                        *total = total.plus(wide.broadcast(value), factor);
                    }
                }
            });
        }
        for (group, given) in self.groups.iter().zip(dense.chunks(GROUP)) {
            let mut factors = [wide.splat(0.0); GROUP];
            factors[..given.len()].copy_from_slice(given);
            for (column, total) in group.iter().zip(&mut *sum) {
                let mut halves = [*total, wide.splat(0.0)];
                for k in 0..GROUP {
                    halves[k % 2] = halves[k % 2].plus(wide.broadcast(column[k]), factors[k]);
                }
                *total = halves[0] + halves[1];
            }
        }
    }
}
