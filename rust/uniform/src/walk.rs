//! A polytope made ready for sampling.

use crate::billiard::Ball;
use crate::frame::Frame;
use crate::pilot::Pilot;
use crate::rounding::round;
use crate::table::Table;
use ndarray::{Array2, ArrayView2};
use pixrs_solver::random::{Purpose, Stream};
use pixrs_solver::{Error, Polytope, Residual, Result, Stop, reduce};
use rayon::prelude::*;

/// The rounded polytope and its burnt-in chains. It depends on the polytope and the seed alone.
pub struct Walk {
    polytope: Polytope,
    seed: u64,
    tables: Vec<Table>,
    pilot: Pilot,
}

/// Samples that follow one another.
pub struct Leg {
    /// The number of each, which decides its random numbers.
    pub numbers: Vec<u64>,
    /// The sample before these, or else a row of [`Walk::starts`].
    pub from: Vec<f64>,
}

impl Walk {
    /// Fails if the polytope is empty or unbounded.
    pub fn new(polytope: &Polytope, seed: u64, stop: &Stop) -> Result<Self> {
        let reduced = reduce(polytope, stop)?;
        let (frames, centre) = round(&reduced, stop)?;
        let tables = tables(&reduced.polytope, frames, stop)?;
        let pilot = Pilot::run(polytope, &tables, &centre, seed, stop)?;
        Ok(Self { polytope: polytope.clone(), seed, tables, pilot })
    }

    /// All that was slow to work out, for [`Walk::from_plan`] in another process.
    pub fn plan(&self) -> Vec<u8> {
        let frames: Vec<_> = self.tables.iter().map(|table| &table.frame).collect();
        postcard::to_allocvec(&(self.seed, frames, &self.pilot)).expect("plain numbers")
    }

    /// The walk that gave this plan for this polytope.
    pub fn from_plan(polytope: &Polytope, plan: &[u8], stop: &Stop) -> Result<Self> {
        let (seed, frames, pilot) = postcard::from_bytes(plan)
            .map_err(|_| Error::Malformed("the uniform sampler's plan is from another version"))?;
        let tables = tables(&reduce(polytope, stop)?.polytope, frames, stop)?;
        Ok(Self { polytope: polytope.clone(), seed, tables, pilot })
    }

    /// Burnt-in points that are nearly independent, one to a row.
    pub fn starts(&self) -> ArrayView2<'_, f64> {
        self.pilot.starts.view()
    }

    /// The number of flights from one sample of a chain to the next.
    pub fn thinning(&self) -> usize {
        self.pilot.thinning
    }

    /// The number of flights that each chain made to reach its last start.
    pub fn burn_in(&self) -> usize {
        self.pilot.burn_in
    }

    /// The samples of each leg in turn, one to a row.
    pub fn samples(&self, legs: &[Leg], stop: &Stop) -> Result<Array2<f64>> {
        let tracks: Vec<_> =
            legs.par_iter().map(|leg| self.track(leg, stop)).collect::<Result<_>>()?;
        let shape = (legs.iter().map(|leg| leg.numbers.len()).sum(), self.starts().ncols());
        Ok(Array2::from_shape_vec(shape, tracks.concat()).expect("a point for each sample"))
    }

    fn track(&self, leg: &Leg, stop: &Stop) -> Result<Vec<f64>> {
        let size = self.polytope.size();
        if leg.from.len() != size {
            return Err(Error::Malformed("a chain's point does not belong to this polytope"));
        }
        let mut points = leg.from.clone();
        for &index in &leg.numbers {
            // A new ball each time, so that a sample is all that its chain remembers.
            let latest = self.polytope.split(&points[points.len() - size..]);
            let mut ball = Ball::new(&self.tables, latest);
            ball.fly(self.thinning(), &mut Stream::new(self.seed, Purpose::Walk, index), stop)?;
            points.extend(self.polytope.join(&ball.position()));
        }
        points.drain(..size);
        Ok(points)
    }

    /// The worst residual of some samples. Fails if one misses the tolerances.
    pub fn residual(&self, samples: ArrayView2<f64>) -> Result<Residual> {
        let stray = Error::Numerical("rounding error took a sample outside the constraints");
        samples.outer_iter().try_fold(Residual::default(), |worst, sample| {
            let residual = self.polytope.residual(&self.polytope.split(&sample.to_vec()));
            residual.map(|residual| worst.max(residual)).ok_or(stray.clone())
        })
    }
}

/// About how many bytes a walk takes, apart from the samples.
pub fn working_memory(polytope: &Polytope) -> usize {
    let blocks = polytope.blocks().iter();
    blocks.map(|block| Table::memory(block.inequalities.len(), block.columns())).sum()
}

pub(crate) fn tables(reduced: &Polytope, frames: Vec<Frame>, stop: &Stop) -> Result<Vec<Table>> {
    (reduced.blocks().par_iter().zip(frames))
        .map(|(block, frame)| Table::new(block.inequalities.clone(), frame, stop))
        .collect()
}
