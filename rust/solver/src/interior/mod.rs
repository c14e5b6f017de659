//! Mehrotra's (1992) interior-point method, for blocks whose rows are nearly all sparse.
//!
//! A tableau's pivots grow in number with the unknowns, and each costs their square. Here a few
//! dozen steps each factorise a band. Every objective has the same band, so each lane of the
//! processor's vectors works on one of its own. The first two thirds of the steps need only single
//! precision, which has twice the lanes. Whatever this method cannot settle, it leaves to
//! the simplex method, by answering `None`.

mod layout;
mod newton;
mod ordering;
mod path;
mod products;
mod skyline;
mod system;

use crate::kernels::{Double, Isa, Single, largest, with_simd};
use crate::polytope::{Block, Parts, Polytope};
use crate::projection::{equalities, project};
use crate::{Error, Result, Stop, tolerance};
use layout::{Layout, Shape};
use newton::Variables;
use path::{Job, Outcome, Path, anywhere};
use rayon::prelude::*;
use std::sync::Arc;

/// The products `s·z` with which an objective sets out. From 0.03 to 3 it makes little difference.
const FIRST_PRODUCTS: f64 = 0.1;

/// How many objectives there are to maximise.
#[derive(Clone, Copy)]
pub(crate) enum Objectives {
    /// Too few to fill the lanes.
    Few,
    Many,
}

/// Whether this method is likely to be the faster on these blocks.
pub(crate) fn is_faster(blocks: &[Arc<Block>], objectives: Objectives) -> bool {
    // A `small` tableau gives exact vertices about as fast. The `cost` of a multiplication in the
    // factor is measured, in units of a tableau's time per cubed unknown. Blocks must all
    // take the same length of step, so the more there are, the more steps an objective needs.
    let joint = (blocks.len() as f64).sqrt();
    let (small, cost): (fn(&Arc<Block>) -> bool, _) = match objectives {
        Objectives::Few => (|block| block.columns() <= 256, 8.0),
        Objectives::Many => (|block| block.columns() <= 60 + block.equalities.len(), 1.5 * joint),
    };
    if blocks.iter().all(small) {
        return false;
    }
    let tableau = |block: &Arc<Block>| (block.columns() as f64).powi(3);
    let interior = |block: &Arc<Block>| cost * Shape::new(block).skyline.work();
    blocks.iter().map(interior).sum::<f64>() < blocks.iter().map(tableau).sum()
}

/// How many objectives one thread works on at once.
pub(crate) fn lanes() -> usize {
    Isa::chosen().vector_bytes() / size_of::<f32>()
}

/// The bytes that the system of a block takes on so many threads.
pub(crate) fn bytes(block: &Block, threads: usize) -> usize {
    let numbers =
        skyline::PANEL * Shape::new(block).skyline.columns() + 16 * block.inequalities.len();
    numbers * (2 * size_of::<f64>() + threads * Isa::chosen().vector_bytes())
}

/// The least and greatest scaled value of the shared unknown in one block.
pub(crate) fn shared_range(block: &Arc<Block>, stop: &Stop) -> Result<Option<(f64, f64)>> {
    const SIGNS: [f64; 2] = [-1.0, 1.0];
    let (blocks, layouts, j) =
        (std::slice::from_ref(block), [Layout::new(block, Shape::new(block))], block.shared());
    let objectives = SIGNS.into_iter().enumerate().map(|(end, sign)| {
        let mut objective = block.zeros();
        objective[j] = sign;
        Job { number: end, objective: vec![objective], at: None }
    });
    let mut ends = [Ok(None), Ok(None)];
    let report = |job: Job, outcome, point: Parts| {
        let (x, sign) = (&point[0], SIGNS[job.number]);
        ends[job.number] = match outcome {
            Outcome::Reached => Ok(Some(x[j].max(block.lower[j]).min(block.upper[j]))),
            Outcome::Diverged if sign * x[j] >= tolerance::SHARE_OF_RAY * largest(x) => {
                Ok(Some(sign * f64::INFINITY))
            }
            Outcome::Empty => Err(Error::Empty { block: Some(block.index) }),
            Outcome::Diverged | Outcome::Stuck => Ok(None),
        }
    };
    let start = anywhere(blocks);
    with_simd!(Isa::chosen(), simd => {
        Path::new(Double(simd), blocks, &layouts, &start).maximize(objectives, report, stop)?
    });
    let [low, high] = ends;
    Ok(low?.zip(high?).map(|(low, high)| (low.min(high), high)))
}

/// A polytope's analytic centre, from which every objective sets out.
#[derive(Debug)]
pub(crate) struct Centre {
    polytope: Polytope,
    /// The layouts in single precision.
    rough: Vec<Layout<f32>>,
    layouts: Vec<Layout<f64>>,
    at: Vec<Variables>,
}

impl Centre {
    pub fn new(polytope: &Polytope, stop: &Stop) -> Result<Option<Self>> {
        let blocks = polytope.blocks();
        let both = |block: &Arc<Block>| {
            let shape = Shape::new(block);
            (Layout::new(block, shape.clone()), Layout::new(block, shape))
        };
        let (rough, layouts): (Vec<_>, Vec<_>) = blocks.par_iter().map(both).unzip();
        let start = anywhere(blocks);
        let (outcome, mut at) = with_simd!(Isa::chosen(), simd => {
            Path::new(Double(simd), blocks, &layouts, &start).centre(stop)?
        });
        match outcome {
            Outcome::Reached => {
                let multipliers = at.iter_mut().flat_map(|at| at.z.iter_mut().chain(&mut at.y));
                multipliers.for_each(|multiplier| *multiplier *= FIRST_PRODUCTS);
                Ok(Some(Self { polytope: polytope.clone(), rough, layouts, at }))
            }
            Outcome::Diverged => {
                let sizes = blocks.iter().zip(&at);
                let furthest = sizes.max_by(|a, b| largest(&a.1.x).total_cmp(&largest(&b.1.x)));
                furthest.map_or(Ok(None), |(block, at)| Err(block.unbounded(&at.x)))
            }
            // The ranges of the blocks say which of them is empty.
            Outcome::Empty => crate::shared_range(polytope, stop).map(|_| None),
            Outcome::Stuck => Ok(None),
        }
    }

    /// Whether some constraint is so near that the polytope is a sliver.
    pub fn is_cramped(&self) -> bool {
        self.at.iter().flat_map(|at| &at.s).any(|&slack| slack < tolerance::CRAMPED)
    }

    pub fn point(&self) -> Parts {
        self.at.iter().map(|at| at.x.clone()).collect()
    }

    /// The optima of numbered objectives, in any order. None depends on the other objectives.
    pub fn maximize(
        &self,
        objectives: impl Iterator<Item = (usize, Parts)>,
        stop: &Stop,
    ) -> Result<Vec<(usize, Option<Parts>)>> {
        let objectives = objectives.map(|(number, mut objective)| {
            let size = objective.iter().map(|part| largest(part)).fold(f64::MIN_POSITIVE, f64::max);
            objective.iter_mut().flatten().for_each(|term| *term /= size);
            Job { number, objective, at: None }
        });
        let (blocks, mut optima) = (self.polytope.blocks(), Vec::new());
        let mut jobs = with_simd!(Isa::chosen(), simd => {
            Path::new(Single(simd), blocks, &self.rough, &self.at).approach(objectives, stop)?
        });
        // A job that single precision has led astray starts again without it.
        while !jobs.is_empty() {
            let begun = std::mem::take(&mut jobs).into_iter();
            let report = |job: Job, outcome, point| {
                let reached = (outcome == Outcome::Reached).then_some(point);
                match reached.and_then(|point| self.polished(point)) {
                    None if job.at.is_some() => jobs.push(Job { at: None, ..job }),
                    point => optima.push((job.number, point)),
                }
            };
            with_simd!(Isa::chosen(), simd => {
                Path::new(Double(simd), blocks, &self.layouts, &self.at).maximize(begun, report, stop)?
            });
        }
        Ok(optima)
    }

    /// The point put on the equalities, if it then meets every constraint.
    fn polished(&self, mut point: Parts) -> Option<Parts> {
        let targets: Vec<_> = equalities(&self.polytope).collect();
        if targets.iter().any(|&(b, row, to)| (row.times(&point[b]) - to).abs() > tolerance::DRIFT)
        {
            project(&self.polytope, &targets, &mut point);
        }
        self.polytope.residual(&point).map(|_| point)
    }
}
