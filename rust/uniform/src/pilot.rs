//! The run that disperses the chains, burns them in, and measures how much they must be thinned.

use crate::CHAINS;
use crate::billiard::Ball;
use crate::normal::normals;
use crate::rounding::TOO_THIN;
use crate::table::Table;
use ndarray::{Array2, Array3, Axis, s};
use pixrs_solver::polytope::Parts;
use pixrs_solver::random::{Purpose, Stream};
use pixrs_solver::{Error, Polytope, Result, Stop};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// Each round records this many points of each chain, after dropping some.
const RECORDS: usize = 32;
const DROPPED: usize = 12;
/// Each round tries lags of up to this many records. The next spaces its records that widely.
const LAGS: usize = 4;
const ROUNDS: u32 = 5;
/// The correlation at which a chain counts as having forgotten where it was.
const FORGOTTEN: f64 = 0.15;
/// If a smaller share of flights is taken, rounding errors rival the polytope's width.
const FEWEST_TAKEN: f64 = 0.25;

#[derive(Serialize, Deserialize)]
pub struct Pilot {
    /// Where each chain has got to, one to a row, and then where each was `LAGS` records before
    /// that, and so on through the last round.
    pub starts: Array2<f64>,
    /// Flights from one sample to the next.
    pub thinning: usize,
    /// Flights that each chain has made.
    pub burn_in: usize,
}

impl Pilot {
    pub fn run(
        polytope: &Polytope,
        tables: &[Table],
        centre: &Parts,
        seed: u64,
        stop: &Stop,
    ) -> Result<Self> {
        let mut chains: Vec<_> = (0..CHAINS)
            .map(|chain| {
                let mut stream = Stream::new(seed, Purpose::Pilot, chain as u64);
                (Ball::new(tables, disperse(tables, centre, chain, &mut stream)), stream)
            })
            .collect();
        let mut burn_in = 0;
        for spacing in (0..ROUNDS).map(|round| LAGS.pow(round)) {
            let tracks: Vec<_> = (chains.par_iter_mut())
                .map(|(ball, stream)| track(ball, stream, spacing, stop))
                .collect::<Result<_>>()?;
            burn_in += (DROPPED + RECORDS) * spacing;
            let numbers: Vec<f64> = tracks.iter().flatten().flatten().flatten().copied().collect();
            let shape = (CHAINS, RECORDS, numbers.len() / (CHAINS * RECORDS));
            let records = Array3::from_shape_vec(shape, numbers).expect("equal tracks");
            if let Some(lag) = (1..=LAGS).find(|&lag| forgets(&records, lag)) {
                let kept = (0..RECORDS).rev().step_by(LAGS);
                let kept = kept.flat_map(|record| tracks.iter().map(move |track| &track[record]));
                let starts = kept.flat_map(|point| polytope.join(point)).collect();
                let starts =
                    Array2::from_shape_vec((CHAINS * RECORDS / LAGS, polytope.size()), starts);
                let starts = starts.expect("each is a point");
                // One record more, as so short a run can pass by luck.
                return Ok(Self { starts, thinning: (lag + 1) * spacing, burn_in });
            }
        }
        Err(Error::Numerical("the uniform sampler's chains do not mix"))
    }
}

/// A chain's start. The chains are spread evenly over the whole chord along the joint axis, and
/// from there each block goes half way to a wall in a random direction.
fn disperse(tables: &[Table], centre: &Parts, chain: usize, stream: &mut Stream) -> Parts {
    let along_joint = |table: &Table, shift| [vec![0.0; table.frame.own()], vec![shift]].concat();
    let [ahead, behind] = [1.0, -1.0].map(|sign| {
        let blocks = tables.iter().zip(centre);
        let rooms = blocks.map(|(table, point)| room(table, point, &along_joint(table, sign)));
        finite_or_zero(rooms.fold(f64::INFINITY, f64::min))
    });
    let shift = (chain as f64 + 0.5) / CHAINS as f64 * (ahead + behind) - behind;

    let mut start = centre.clone();
    for (table, point) in tables.iter().zip(&mut start) {
        table.frame.advance(point, &along_joint(table, shift));
        let mut step: Vec<_> = normals(stream).take(table.frame.own()).chain([0.0]).collect();
        let length = finite_or_zero(room(table, point, &step) / 2.0);
        step.iter_mut().for_each(|component| *component *= length);
        table.frame.advance(point, &step);
    }
    start
}

/// How many times a step can be made from a point before a wall is met.
fn room(table: &Table, point: &[f64], step: &[f64]) -> f64 {
    let mut end = point.to_vec();
    table.frame.advance(&mut end, step);
    let slacks = (0..table.walls.len()).map(|i| [point, &end].map(|x| table.walls.slack(i, x)));
    let closing = slacks.filter(|[before, after]| after < before);
    closing.map(|[before, after]| before / (before - after)).fold(f64::INFINITY, f64::min)
}

/// A step that moves nothing has endless room.
fn finite_or_zero(length: f64) -> f64 {
    if length.is_finite() { length } else { 0.0 }
}

/// One chain's records for a round: scaled points, each of which ends with the shared unknown.
fn track(ball: &mut Ball, stream: &mut Stream, spacing: usize, stop: &Stop) -> Result<Vec<Parts>> {
    let mut points = Vec::new();
    let mut taken = ball.fly(DROPPED * spacing, stream, stop)?;
    for _ in 0..RECORDS {
        taken += ball.fly(spacing, stream, stop)?;
        points.push(ball.position().into_iter().map(Vec::from).collect());
    }
    let share = taken as f64 / ((DROPPED + RECORDS) * spacing) as f64;
    if share < FEWEST_TAKEN { Err(TOO_THIN) } else { Ok(points) }
}

/// Whether records this far apart are nearly independent in every unknown.
///
/// Correlations are about the mean of all chains, so chains that have not met are correlated.
fn forgets(records: &Array3<f64>, lag: usize) -> bool {
    let size = records.len_of(Axis(2));
    let mean_of = |values: Array3<f64>| {
        let count = values.len() / size;
        values.sum_axis(Axis(0)).sum_axis(Axis(0)) / count as f64
    };
    // Less the first record, so that a constant is exactly zero.
    let offsets = records - &records.slice(s![0, 0, ..]);
    let offsets = &offsets - mean_of(offsets.clone());
    let variances = mean_of(offsets.pow2());
    let pairs = &offsets.slice(s![.., lag.., ..]) * &offsets.slice(s![.., ..RECORDS - lag, ..]);

    // The largest of many estimates is too high by chance. The shared unknown gets no such excuse.
    let chance = (2.0 * (size as f64).ln() / (CHAINS * (RECORDS - lag)) as f64).sqrt();
    let limit = |unknown| if unknown == size - 1 { FORGOTTEN } else { FORGOTTEN + chance };
    (mean_of(pairs).iter().zip(variances).enumerate())
        .all(|(unknown, (&covariance, variance))| covariance <= limit(unknown) * variance)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Records of three unknowns: a constant, white noise, and one that is given.
    fn records(last: impl Fn(usize, usize, &[f64]) -> f64) -> Array3<f64> {
        let noise: Vec<_> = normals(&mut Stream::new(0, Purpose::Pilot, 0)).take(1000).collect();
        Array3::from_shape_fn((CHAINS, RECORDS, 3), |(chain, record, unknown)| {
            let i = chain * RECORDS + record;
            [0.1, noise[500 + i], last(chain, record, &noise[i..])][unknown]
        })
    }

    #[test]
    fn finds_the_lag_at_which_a_moving_average_forgets() {
        let records = records(|_, _, noise| noise[0] + noise[1] + noise[2]);
        assert_eq!([1, 2, 3].map(|lag| forgets(&records, lag)), [false, false, true]);
    }

    #[test]
    fn chains_that_have_not_met_do_not_forget() {
        assert!(!forgets(&records(|chain, _, noise| chain as f64 + noise[0]), LAGS));
    }
}
