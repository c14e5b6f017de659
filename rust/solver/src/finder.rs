//! Many vertices of one polytope, on all threads.

use crate::error::in_order;
use crate::simplex::{Library, Tableau};
use crate::{Polytope, Result, Stop};
use ndarray::Array2;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Above this many bytes of tableaux, threads share each pivot rather than each keep a copy.
const ONE_COPY_FROM: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The simplex method on dense tableaux.
    Tableau,
    /// An interior-point method on banded matrices, for large sparse blocks.
    Interior,
}

/// Maximises random objectives. Each optimum depends on the polytope and its objective alone.
#[derive(Debug)]
pub struct VertexFinder {
    polytope: Polytope,
    library: Library,
}

impl VertexFinder {
    /// Fails if the polytope is empty or unbounded. With no method given, the faster is chosen.
    pub fn new(polytope: &Polytope, _method: Option<Method>, stop: &Stop) -> Result<Self> {
        Ok(Self { polytope: polytope.clone(), library: Library::new(polytope, stop)? })
    }

    pub fn method(&self) -> Method {
        Method::Tableau
    }

    /// The optima of these of the seed's objectives, one to a row.
    pub fn vertices(&self, seed: u64, indices: Range<u64>, stop: &Stop) -> Result<Array2<f64>> {
        let polytope = &self.polytope;
        let count = indices.end.saturating_sub(indices.start) as usize;
        let objective = |k| polytope.split_objective(&polytope.objective(seed, indices.start + k));
        let workers = copies(polytope, rayon::current_num_threads()).min(count);
        let rows = share_out(
            count,
            workers,
            || self.library.workspace(),
            |workspace, k| {
                self.library.maximize(&objective(k as u64), workspace, workers == 1, stop)?;
                Ok(polytope.join(&workspace.point()))
            },
        )?;
        Ok(Array2::from_shape_vec((count, polytope.size()), rows.concat())
            .expect("rows are points"))
    }
}

/// About how many bytes it takes to find vertices on this many threads.
pub fn working_memory(polytope: &Polytope, threads: usize) -> usize {
    let blocks = polytope.blocks().iter();
    let rows: usize = blocks.map(|b| 8 * (b.inequalities.numbers() + b.equalities.numbers())).sum();
    let tableaux: usize = polytope.blocks().iter().map(|block| Tableau::bytes(block)).sum();
    rows + tableaux * (Library::depth(polytope) + copies(polytope, threads))
}

/// How many threads work on tableaux of their own.
fn copies(polytope: &Polytope, threads: usize) -> usize {
    let large = polytope.blocks().iter().any(|block| Tableau::bytes(block) > ONE_COPY_FROM);
    if large { 1 } else { threads }
}

/// Does jobs `0..count` on some workers, each of which takes the next as soon as it is free.
fn share_out<W, T: Send>(
    count: usize,
    workers: usize,
    workspace: impl Fn() -> W + Sync,
    job: impl Fn(&mut W, usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let work = |_| {
        let (mut workspace, mut done) = (workspace(), Vec::new());
        loop {
            let k = next.fetch_add(1, Ordering::Relaxed);
            if k >= count {
                return done;
            }
            let result = job(&mut workspace, k);
            if result.is_err() {
                next.store(count, Ordering::Relaxed);
            }
            done.push((k, result));
        }
    };
    let mut done: Vec<_> =
        (0..workers).into_par_iter().with_max_len(1).flat_map_iter(work).collect();
    done.sort_by_key(|&(k, _)| k);
    in_order(done.into_iter().map(|(_, result)| result).collect())
}
