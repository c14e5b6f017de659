//! Many vertices of one polytope, on all threads.

use crate::error::in_order;
use crate::interior::{self, Centre};
use crate::polytope::Block;
use crate::simplex::{Library, Tableau};
use crate::{Polytope, Result, Stop, maximize};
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
    start: Start,
    fallbacks: AtomicUsize,
}

#[derive(Debug)]
enum Start {
    Library(Library),
    Centre(Centre),
}

impl VertexFinder {
    /// Fails if the polytope is empty or unbounded. With no method given, the faster is chosen.
    /// A polytope with no interior gets tableaux in any case.
    pub fn new(polytope: &Polytope, method: Option<Method>, stop: &Stop) -> Result<Self> {
        let method = method.unwrap_or_else(|| faster_method(polytope));
        let centre = match method {
            Method::Interior => Centre::new(polytope, stop)?,
            Method::Tableau => None,
        };
        let fallbacks = usize::from(method == Method::Interior && centre.is_none()).into();
        let start = match centre {
            Some(centre) => Start::Centre(centre),
            None => Start::Library(Library::new(polytope, stop)?),
        };
        Ok(Self { polytope: polytope.clone(), start, fallbacks })
    }

    pub fn method(&self) -> Method {
        match self.start {
            Start::Library(_) => Method::Tableau,
            Start::Centre(_) => Method::Interior,
        }
    }

    /// How often the interior-point method has left a program to the tableau: once for each such
    /// vertex, or once in all if it found no centre to start from.
    pub fn fallbacks(&self) -> usize {
        self.fallbacks.load(Ordering::Relaxed)
    }

    /// The optima of these of the seed's objectives, one to a row.
    pub fn vertices(&self, seed: u64, indices: Range<u64>, stop: &Stop) -> Result<Array2<f64>> {
        let (polytope, threads) = (&self.polytope, rayon::current_num_threads());
        let count = indices.end.saturating_sub(indices.start) as usize;
        let objective = |k: usize| polytope.objective(seed, indices.start + k as u64);
        let rows = match &self.start {
            Start::Library(library) => {
                let workers = copies(polytope, threads).min(count);
                let vertex = |workspace: &mut _, k| {
                    let objective = polytope.split_objective(&objective(k));
                    library.maximize(&objective, workspace, workers == 1, stop)?;
                    Ok(polytope.join(&workspace.point()))
                };
                share_out(count, workers, || library.workspace(), vertex)?
            }
            Start::Centre(centre) => {
                let vertex = |workspace: &mut _, k| match centre.maximize(
                    polytope.split_objective(&objective(k)),
                    workspace,
                    stop,
                )? {
                    Some(point) => Ok(polytope.join(&point)),
                    None => {
                        self.fallbacks.fetch_add(1, Ordering::Relaxed);
                        maximize(polytope, &objective(k), stop)
                    }
                };
                share_out(count, threads.min(count), || centre.workspace(), vertex)?
            }
        };
        let shape = (count, polytope.size());
        Ok(Array2::from_shape_vec(shape, rows.concat()).expect("rows are points"))
    }
}

/// About how many bytes it takes to find vertices on this many threads.
pub fn working_memory(polytope: &Polytope, threads: usize) -> usize {
    let total =
        |bytes: fn(&Block) -> usize| polytope.blocks().iter().map(|b| bytes(b)).sum::<usize>();
    let rows = total(|block| 8 * (block.inequalities.numbers() + block.equalities.numbers()));
    rows + match faster_method(polytope) {
        Method::Tableau => {
            total(Tableau::bytes) * (Library::depth(polytope) + copies(polytope, threads))
        }
        Method::Interior => total(interior::bytes) * (1 + threads),
    }
}

fn faster_method(polytope: &Polytope) -> Method {
    if interior::is_faster(polytope.blocks()) { Method::Interior } else { Method::Tableau }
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
