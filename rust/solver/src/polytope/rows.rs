//! Rows of constraints, each stored in the way that suits its length.

use crate::kernels::Isa;
use crate::matrix::Matrix;

/// A row with more entries than this is stored whole.
const LONGEST_SPARSE: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub column: usize,
    pub value: f64,
}

impl Entry {
    #[inline(always)]
    pub fn times(&self, vector: &[f64]) -> f64 {
        self.value * vector[self.column]
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Row<'a> {
    /// In the order of their columns.
    Sparse(&'a [Entry]),
    /// Padded, as must be any vector that it meets.
    Dense(&'a [f64]),
}

impl Row<'_> {
    pub fn times(self, vector: &[f64]) -> f64 {
        match self {
            Self::Sparse(entries) => entries.iter().map(|entry| entry.times(vector)).sum(),
            Self::Dense(values) => Isa::chosen().dot(values, vector),
        }
    }

    /// `sum += factor · row`.
    pub fn add_to(self, sum: &mut [f64], factor: f64) {
        match self {
            Self::Sparse(entries) => entries.iter().for_each(|e| sum[e.column] += factor * e.value),
            Self::Dense(values) => Isa::chosen().add_scaled(sum, factor, values),
        }
    }

    /// The entries that are not zero.
    pub fn entries(self) -> Vec<Entry> {
        match self {
            Self::Sparse(entries) => entries.to_vec(),
            Self::Dense(values) => {
                let all = values.iter().enumerate().map(|(column, &value)| Entry { column, value });
                all.filter(|entry| entry.value != 0.0).collect()
            }
        }
    }
}

/// One constraint, on its way into [`Rows`].
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub entries: Vec<Entry>,
    pub limit: f64,
    pub unit: f64,
}

/// Rows `a` with limits `b`, whose slacks at a point are `a · x − b`. The sparse ones come first.
#[derive(Clone, Debug)]
pub struct Rows {
    starts: Vec<usize>,
    entries: Vec<Entry>,
    /// Each length that sparse rows have, in turn, and the first row that is longer.
    runs: Vec<(usize, usize)>,
    dense: Matrix,
    limits: Vec<f64>,
    units: Vec<f64>,
}

impl Rows {
    pub(crate) fn new(mut drafts: Vec<Draft>, columns: usize) -> Self {
        // Rows of one length are multiplied in one unrolled loop.
        drafts.sort_by_key(|draft| draft.entries.len().min(LONGEST_SPARSE + 1));
        let (sparse, long) =
            drafts.split_at(drafts.partition_point(|draft| draft.entries.len() <= LONGEST_SPARSE));
        let (mut starts, mut entries, mut runs) = (vec![0], Vec::new(), Vec::new());
        for run in sparse.chunk_by(|a, b| a.entries.len() == b.entries.len()) {
            for draft in run {
                entries.extend_from_slice(&draft.entries);
                starts.push(entries.len());
            }
            runs.push((run[0].entries.len(), starts.len() - 1));
        }
        let mut dense = Matrix::zeros(long.len(), columns);
        for (row, draft) in dense.rows_mut().zip(long) {
            Row::Sparse(&draft.entries).add_to(row, 1.0);
        }
        let (limits, units) = drafts.iter().map(|draft| (draft.limit, draft.unit)).unzip();
        Self { starts, entries, runs, dense, limits, units }
    }

    pub(crate) fn draft(&self, index: usize) -> Draft {
        let entries = self.row(index).entries();
        Draft { entries, limit: self.limits[index], unit: self.units[index] }
    }

    pub fn len(&self) -> usize {
        self.limits.len()
    }

    pub fn is_empty(&self) -> bool {
        self.limits.is_empty()
    }

    /// How many rows are sparse.
    pub fn sparse(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        match index.checked_sub(self.sparse()) {
            None => Row::Sparse(&self.entries[self.starts[index]..self.starts[index + 1]]),
            Some(index) => Row::Dense(self.dense.row(index)),
        }
    }

    pub(crate) fn sparse_rows(&self) -> impl Iterator<Item = &[Entry]> {
        self.starts.windows(2).map(|span| &self.entries[span[0]..span[1]])
    }

    pub fn limits(&self) -> &[f64] {
        &self.limits
    }

    /// What a slack of one amounts to, in the terms in which residuals are reported.
    pub fn units(&self) -> &[f64] {
        &self.units
    }

    /// How many numbers the rows hold.
    pub fn numbers(&self) -> usize {
        2 * self.entries.len() + self.dense.all().len()
    }

    /// The product of each row with a padded vector.
    pub fn times(&self, vector: &[f64], products: &mut [f64]) {
        let mut first = 0;
        for &(length, end) in &self.runs {
            let entries = &self.entries[self.starts[first]..self.starts[end]];
            let products = &mut products[first..end];
            macro_rules! unrolled {
                ($($n:literal)*) => {
                    match length {
                        $($n => times_run(entries, $n, vector, products),)*
                        _ => times_run(entries, length, vector, products),
                    }
                };
            }
            unrolled!(1 2 3 4 5 6 7 8 9);
            first = end;
        }
        Isa::chosen().times(&self.dense, vector, &mut products[first..]);
    }

    /// The slack of each row at a padded point.
    pub fn slacks(&self, point: &[f64], slacks: &mut [f64]) {
        self.times(point, slacks);
        slacks.iter_mut().zip(&self.limits).for_each(|(slack, limit)| *slack -= limit);
    }

    pub fn slack(&self, index: usize, point: &[f64]) -> f64 {
        self.row(index).times(point) - self.limits[index]
    }

    /// Adds each row, times its factor, to a padded vector.
    pub fn add_to(&self, sum: &mut [f64], factors: &[f64]) {
        let (sparse, dense) = factors.split_at(self.sparse());
        for (index, &factor) in sparse.iter().enumerate() {
            self.row(index).add_to(sum, factor);
        }
        Isa::chosen().add_rows(sum, dense, &self.dense);
    }
}

#[inline(always)]
fn times_run(entries: &[Entry], length: usize, vector: &[f64], products: &mut [f64]) {
    for (row, product) in entries.chunks_exact(length).zip(products) {
        *product = row.iter().map(|entry| entry.times(vector)).sum();
    }
}
