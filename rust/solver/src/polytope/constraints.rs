//! One block as the caller gives it.

use super::Entry;
use crate::{Error, Result};

/// `row_lower ≤ A x ≤ row_upper` and `lower ≤ x ≤ upper`, with `A` in compressed sparse row form.
///
/// An open end is infinite, equal ends make an equality, and repeated entries add up. The last
/// unknown is the one that all blocks share.
#[derive(Clone, Debug)]
pub struct Constraints {
    pub indptr: Vec<usize>,
    pub indices: Vec<usize>,
    pub values: Vec<f64>,
    pub row_lower: Vec<f64>,
    pub row_upper: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// A random objective's coefficient for each unknown is uniform on ±½ of its weight.
    pub weights: Vec<f64>,
}

impl Constraints {
    /// Unknowns of unit weight between the same bounds, with no rows yet.
    pub fn unknowns(count: usize, lower: f64, upper: f64) -> Self {
        Self {
            indptr: vec![0],
            indices: vec![],
            values: vec![],
            row_lower: vec![],
            row_upper: vec![],
            lower: vec![lower; count],
            upper: vec![upper; count],
            weights: vec![1.0; count],
        }
    }

    /// Adds a row, given by its coefficients of the leading unknowns.
    pub fn with_row(mut self, coefficients: &[f64], lower: f64, upper: f64) -> Self {
        self.indices.extend(0..coefficients.len());
        self.values.extend(coefficients);
        self.indptr.push(self.values.len());
        self.row_lower.push(lower);
        self.row_upper.push(upper);
        self
    }

    /// The entries of each row, merged and in order.
    pub(super) fn rows(&self) -> Result<Vec<Vec<Entry>>> {
        self.check()?;
        let row = |span: &[usize]| {
            let mut entries: Vec<_> = (span[0]..span[1])
                .map(|k| Entry { column: self.indices[k], value: self.values[k] })
                .collect();
            entries.sort_by_key(|entry| entry.column);
            let runs = entries.chunk_by(|a, b| a.column == b.column);
            runs.map(|run| Entry { value: run.iter().map(|entry| entry.value).sum(), ..run[0] })
                .filter(|entry| entry.value != 0.0)
                .collect()
        };
        Ok(self.indptr.windows(2).map(row).collect())
    }

    fn check(&self) -> Result<()> {
        let (columns, rows) = (self.lower.len(), self.row_lower.len());
        let fits = columns > 0
            && [self.upper.len(), self.weights.len()] == [columns; 2]
            && [self.row_upper.len() + 1, self.indptr.len()] == [rows + 1; 2]
            && [self.indices.len(), self.indptr[rows]] == [self.values.len(); 2]
            && self.indptr.is_sorted()
            && self.indices.iter().all(|&column| column < columns);
        if !fits {
            return Err(Error::Malformed("the arrays of a block do not fit together"));
        }
        let limits = [&self.lower, &self.upper, &self.row_lower, &self.row_upper];
        if limits.into_iter().flatten().any(|limit| limit.is_nan())
            || self.values.iter().chain(&self.weights).any(|value| !value.is_finite())
        {
            return Err(Error::Malformed("a constraint holds a number that is not finite"));
        }
        Ok(())
    }
}
