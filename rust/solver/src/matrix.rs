//! Dense storage laid out for vector instructions.

use std::slice::{ChunksExact, ChunksExactMut};

/// Numbers to a cache line, which is also the widest vector.
pub const LINE: usize = 8;

/// A length rounded up to whole cache lines.
pub fn padded(length: usize) -> usize {
    length.next_multiple_of(LINE).max(LINE)
}

/// Rows that each start on a cache line and are padded with zeros to whole lines.
#[derive(Debug)]
pub struct Matrix {
    buffer: Vec<f64>,
    start: usize,
    rows: usize,
    stride: usize,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let stride = padded(columns);
        let buffer = vec![0.0; rows * stride + LINE];
        let start = buffer.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        Self { buffer, start, rows, stride }
    }

    pub fn height(&self) -> usize {
        self.rows
    }

    /// The length of a row, padding included.
    pub fn stride(&self) -> usize {
        self.stride
    }

    pub fn all(&self) -> &[f64] {
        &self.buffer[self.start..][..self.rows * self.stride]
    }

    pub fn all_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[self.start..][..self.rows * self.stride]
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.all()[index * self.stride..][..self.stride]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        let stride = self.stride;
        &mut self.all_mut()[index * stride..][..stride]
    }

    pub fn rows(&self) -> ChunksExact<'_, f64> {
        self.all().chunks_exact(self.stride)
    }

    pub fn rows_mut(&mut self) -> ChunksExactMut<'_, f64> {
        let stride = self.stride;
        self.all_mut().chunks_exact_mut(stride)
    }

    /// Drops a row, and puts the last one in its place.
    pub fn swap_remove(&mut self, index: usize) {
        let (last, stride) = (self.rows - 1, self.stride);
        self.all_mut().copy_within(last * stride.., index * stride);
        self.rows = last;
    }
}

// A derived clone would not keep the alignment.
impl Clone for Matrix {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.rows, self.stride);
        copy.all_mut().copy_from_slice(self.all());
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        if (self.rows, self.stride) == (source.rows, source.stride) {
            self.all_mut().copy_from_slice(source.all());
        } else {
            *self = source.clone();
        }
    }
}
