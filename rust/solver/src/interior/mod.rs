//! Mehrotra's (1992) interior-point method, for large blocks whose rows are nearly all sparse.
//!
//! A tableau's pivots grow in number with the unknowns, and each costs their square. Here a few
//! dozen steps each factorise a band. Whatever this method cannot settle, it leaves to the
//! simplex method, by answering `None`.

mod newton;
mod ordering;
mod path;
mod system;

use crate::kernels::largest;
use crate::polytope::{Block, Parts, Polytope};
use crate::projection::{equalities, project};
use crate::{Error, Result, Stop, tolerance};
use newton::Variables;
use path::{Outcome, Path};
use rayon::prelude::*;
use std::sync::Arc;
use system::{Layout, arrange};

/// Up to this many unknowns, a tableau stays in cache and gives exact vertices about as fast.
const SMALL: usize = 256;

/// Whether this method is likely to be the faster on these blocks.
pub(crate) fn is_faster(blocks: &[Arc<Block>]) -> bool {
    if blocks.iter().all(|block| block.columns() <= SMALL) {
        return false;
    }
    // Measured times for a vertex, in units of a tableau's time per cubed unknown.
    let tableau = |block: &Arc<Block>| (block.columns() as f64).powi(3);
    let interior = |block: &Arc<Block>| 8.0 * arrange(block).0.work();
    blocks.iter().map(interior).sum::<f64>() < blocks.iter().map(tableau).sum()
}

/// The bytes that the system of a block takes, once for its layout and once on each thread.
pub(crate) fn bytes(block: &Block) -> usize {
    8 * (arrange(block).0.numbers() + 40 * block.inequalities.len())
}

/// The least and greatest scaled value of the shared unknown in one block.
pub(crate) fn shared_range(block: &Arc<Block>, stop: &Stop) -> Result<Option<(f64, f64)>> {
    let (layout, j) = ([Layout::new(block)], block.shared());
    let limit = |sign: f64| {
        let mut path = Path::new(std::slice::from_ref(block), &layout);
        let mut objective = vec![block.zeros()];
        objective[0][j] = sign;
        let outcome = path.maximize(&objective, stop)?;
        let x = &path.at()[0].x;
        match outcome {
            Outcome::Reached => Ok(Some(x[j].max(block.lower[j]).min(block.upper[j]))),
            Outcome::Diverged if sign * x[j] >= tolerance::SHARE_OF_RAY * largest(x) => {
                Ok(Some(sign * f64::INFINITY))
            }
            Outcome::Empty => Err(Error::Empty { block: Some(block.index) }),
            Outcome::Diverged | Outcome::Stuck => Ok(None),
        }
    };
    let (low, high) = rayon::join(|| limit(-1.0), || limit(1.0));
    Ok(low?.zip(high?).map(|(low, high)| (low.min(high), high)))
}

/// A polytope's analytic centre, from which every objective sets out.
#[derive(Debug)]
pub(crate) struct Centre {
    polytope: Polytope,
    layouts: Vec<Layout>,
    at: Vec<Variables>,
}

/// The memory in which one thread works.
pub(crate) struct Workspace<'a>(Path<'a>);

impl Centre {
    pub fn new(polytope: &Polytope, stop: &Stop) -> Result<Option<Self>> {
        let blocks = polytope.blocks();
        let layouts: Vec<_> = blocks.par_iter().map(|block| Layout::new(block)).collect();
        let mut path = Path::new(blocks, &layouts);
        let (outcome, at) = (path.centre(stop)?, path.at().to_vec());
        match outcome {
            Outcome::Reached => Ok(Some(Self { polytope: polytope.clone(), layouts, at })),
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

    pub fn point(&self) -> Parts {
        self.at.iter().map(|at| at.x.clone()).collect()
    }

    pub fn workspace(&self) -> Workspace<'_> {
        Workspace(Path::new(self.polytope.blocks(), &self.layouts))
    }

    /// The optimum, which does not depend on what the workspace was last used for.
    pub fn maximize(
        &self,
        mut objective: Parts,
        Workspace(path): &mut Workspace,
        stop: &Stop,
    ) -> Result<Option<Parts>> {
        let size = objective.iter().map(|part| largest(part)).fold(f64::MIN_POSITIVE, f64::max);
        objective.iter_mut().flatten().for_each(|term| *term /= size);
        path.restart(&self.at);
        let Outcome::Reached = path.maximize(&objective, stop)? else { return Ok(None) };
        let mut point = path.at().iter().map(|at| at.x.clone()).collect();
        project(&self.polytope, &equalities(&self.polytope).collect::<Vec<_>>(), &mut point);
        Ok(self.polytope.residual(&point).map(|_| point))
    }
}
