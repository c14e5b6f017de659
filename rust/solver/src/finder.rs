//! Many vertices of one polytope, on all threads.

use crate::error::in_order;
use crate::interior::{self, Centre, Objectives};
use crate::polytope::{Block, Parts};
use crate::simplex::{Library, Tableau};
use crate::{Error, Polytope, Result, Stop, maximize};
use ndarray::Array2;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Above this many bytes of tableaux, threads share each pivot rather than each keep a copy.
const ONE_COPY_FROM: usize = 64 << 20;

/// The most objectives that a worker has under way, each of which holds a point.
const MOST_AT_ONCE: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The simplex method on dense tableaux.
    Tableau,
    /// An interior-point method on banded matrices, for sparse blocks.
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
        // Where it costs little, a tableau says why there is no centre, and deals with slivers.
        let tableau_is_cheap =
            || method.is_none() && !interior::is_faster(polytope.blocks(), Objectives::Few);
        let method = method.unwrap_or_else(|| faster_method(polytope));
        let centre = match method {
            Method::Interior => match Centre::new(polytope, stop) {
                Ok(Some(centre)) if centre.is_cramped() && tableau_is_cheap() => None,
                Err(Error::Unbounded { .. }) if tableau_is_cheap() => None,
                centre => centre?,
            },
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

    /// How many vertices a thread finds in the time of one.
    pub fn lanes(&self) -> usize {
        match self.start {
            Start::Library(_) => 1,
            Start::Centre(_) => interior::lanes(),
        }
    }

    /// The optima of these of the seed's objectives, one to a row.
    pub fn vertices(&self, seed: u64, indices: Range<u64>, stop: &Stop) -> Result<Array2<f64>> {
        let (polytope, threads) = (&self.polytope, rayon::current_num_threads());
        let count = indices.end.saturating_sub(indices.start) as usize;
        let objective = |k: usize| polytope.objective(seed, indices.start + k as u64);
        let scaled = |k| (k, polytope.split_objective(&objective(k)));
        let rows = match &self.start {
            Start::Library(library) => {
                let workers = copies(polytope, threads).min(count);
                share_out(count, workers, |jobs| {
                    let mut workspace = library.workspace();
                    let vertex = |(k, objective)| {
                        library.maximize(&objective, &mut workspace, workers == 1, stop)?;
                        Ok((k, polytope.join(&workspace.point())))
                    };
                    jobs.map(scaled).map(vertex).collect()
                })?
            }
            Start::Centre(centre) => {
                // Half the lanes are enough to keep a thread busy in double precision.
                let workers = threads.min((2 * count).div_ceil(self.lanes()));
                share_out(count, workers, |jobs| {
                    let vertex = |(k, point): (_, Option<Parts>)| match point {
                        Some(point) => Ok((k, polytope.join(&point))),
                        None => {
                            self.fallbacks.fetch_add(1, Ordering::Relaxed);
                            Ok((k, maximize(polytope, &objective(k), stop)?))
                        }
                    };
                    centre.maximize(jobs.map(scaled), stop)?.into_iter().map(vertex).collect()
                })?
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
        Method::Interior => polytope.blocks().iter().map(|b| interior::bytes(b, threads)).sum(),
    }
}

fn faster_method(polytope: &Polytope) -> Method {
    if interior::is_faster(polytope.blocks(), Objectives::Many) {
        Method::Interior
    } else {
        Method::Tableau
    }
}

/// How many threads work on tableaux of their own.
fn copies(polytope: &Polytope, threads: usize) -> usize {
    let large = polytope.blocks().iter().any(|block| Tableau::bytes(block) > ONE_COPY_FROM);
    if large { 1 } else { threads }
}

/// Does jobs `0..count` on some workers, each of which takes the next as soon as it has room.
fn share_out<T: Send>(
    count: usize,
    workers: usize,
    work: impl Fn(&mut dyn Iterator<Item = usize>) -> Result<Vec<(usize, T)>> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&k| k < count);
    let worker = |_| {
        let mut done = Vec::new();
        while next.load(Ordering::Relaxed) < count {
            let mut jobs = std::iter::from_fn(take).take(count.div_ceil(workers).min(MOST_AT_ONCE));
            done.extend(work(&mut jobs).inspect_err(|_| next.store(count, Ordering::Relaxed))?);
        }
        Ok(done)
    };
    let shares = in_order((0..workers).into_par_iter().with_max_len(1).map(worker).collect())?;
    let mut done: Vec<_> = shares.into_iter().flatten().collect();
    done.sort_by_key(|&(k, _)| k);
    Ok(done.into_iter().map(|(_, result)| result).collect())
}
