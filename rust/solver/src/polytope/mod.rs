//! A polytope made of blocks that share one unknown.
//!
//! A *point* lists each block's own unknowns in turn, and then the shared one. The algorithms work
//! on scaled unknowns; what crosses the crate's surface is in the caller's, unless it says so.

mod block;
mod constraints;
mod residual;
mod rows;
mod scaling;

pub use block::Block;
pub use constraints::Constraints;
pub use residual::Residual;
pub use rows::{Entry, Row, Rows};

use crate::random::{Purpose, Stream};
use crate::{Error, Result};
use std::sync::Arc;

/// Cheap to clone.
#[derive(Clone, Debug)]
pub struct Polytope {
    blocks: Vec<Arc<Block>>,
}

/// A scaled point or objective: for each block a padded vector, with the shared unknown in each.
pub type Parts = Vec<Vec<f64>>;

impl Polytope {
    pub fn new(blocks: &[Constraints]) -> Result<Self> {
        if blocks.is_empty() {
            return Err(Error::Malformed("a polytope needs at least one block"));
        }
        let rows = blocks.iter().map(Constraints::rows).collect::<Result<Vec<_>>>()?;
        let mut scales: Vec<_> =
            blocks.iter().zip(&rows).map(|(b, rows)| scaling::column_scales(b, rows)).collect();

        let last = |values: &[f64]| values[values.len() - 1];
        let low = blocks.iter().map(|b| last(&b.lower)).fold(f64::NEG_INFINITY, f64::max);
        let high = blocks.iter().map(|b| last(&b.upper)).fold(f64::INFINITY, f64::min);
        if low > high {
            let block = blocks.iter().position(|b| last(&b.lower) > last(&b.upper));
            return Err(Error::Empty { block });
        }
        let unit = scales.iter().map(|scales| last(scales)).fold(f64::INFINITY, f64::min);
        for scales in &mut scales {
            scales.pop();
            scales.push(unit);
            scales.iter_mut().for_each(|scale| *scale = scaling::power_of_two(*scale));
        }
        if !scales.iter().flatten().all(|scale| scale.is_normal()) {
            return Err(Error::Malformed("the constraints hold numbers too far apart in size"));
        }

        let parts = blocks.iter().zip(rows).zip(scales).enumerate();
        let scaled =
            parts.map(|(i, ((b, rows), scales))| Block::new(i, b, rows, scales, (low, high)));
        Ok(Self::of(scaled.collect::<Result<_>>()?))
    }

    pub(crate) fn of(blocks: Vec<Block>) -> Self {
        Self { blocks: blocks.into_iter().map(Arc::new).collect() }
    }

    pub fn blocks(&self) -> &[Arc<Block>] {
        &self.blocks
    }

    /// The number of coordinates of a point.
    pub fn size(&self) -> usize {
        1 + self.blocks.iter().map(|block| block.shared()).sum::<usize>()
    }

    /// The caller's point, scaled and split between the blocks.
    pub fn split(&self, point: &[f64]) -> Parts {
        self.split_with(point, |value, scale| value / scale)
    }

    /// The caller's objective, likewise. Its term in the shared unknown is shared out.
    pub(crate) fn split_objective(&self, objective: &[f64]) -> Parts {
        let mut parts = self.split_with(objective, |value, scale| value * scale);
        for (block, part) in self.blocks.iter().zip(&mut parts) {
            part[block.shared()] /= self.blocks.len() as f64;
        }
        parts
    }

    fn split_with(&self, values: &[f64], scale: impl Fn(f64, f64) -> f64) -> Parts {
        let (&shared, mut rest) = values.split_last().expect("a point is never empty");
        let part = |block: &Arc<Block>| {
            let own = rest.split_off(..block.shared()).expect("the point has the right size");
            let mut part = block.zeros();
            for (j, &value) in own.iter().chain([&shared]).enumerate() {
                part[j] = scale(value, block.scales[j]);
            }
            part
        };
        self.blocks.iter().map(part).collect()
    }

    /// The caller's point for scaled parts, with each unknown held strictly to its bounds.
    pub fn join(&self, parts: &[impl AsRef<[f64]>]) -> Vec<f64> {
        let value = |b: usize, j: usize| {
            let block = &self.blocks[b];
            // Adding zero turns −0 into 0.
            parts[b].as_ref()[j].max(block.lower[j]).min(block.upper[j]) * block.scales[j] + 0.0
        };
        let own = self.blocks.iter().flat_map(|b| (0..b.shared()).map(|j| value(b.index, j)));
        own.chain([value(0, self.blocks[0].shared())]).collect()
    }

    /// The objective whose optimum is vertex `index` of Algorithm S.
    pub fn objective(&self, seed: u64, index: u64) -> Vec<f64> {
        self.draw_objective(Stream::new(seed, Purpose::Objective, index))
    }

    pub(crate) fn draw_objective(&self, mut stream: Stream) -> Vec<f64> {
        let (mut objective, mut shared) = (Vec::with_capacity(self.size()), 0.0);
        for block in &self.blocks {
            let widths = block.weights.iter().zip(&block.scales);
            objective
                .extend(widths.map(|(weight, scale)| weight / scale * (stream.uniform() - 0.5)));
            shared += objective.pop().expect("every block has the shared unknown");
        }
        objective.push(shared);
        objective
    }

    pub(crate) fn check_size(&self, values: &[f64]) -> Result<()> {
        if values.len() == self.size() && values.iter().all(|value| value.is_finite()) {
            return Ok(());
        }
        Err(Error::Malformed("expected one finite number for each unknown of the polytope"))
    }
}
