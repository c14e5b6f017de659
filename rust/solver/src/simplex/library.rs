//! Starting points for random objectives, and a measure of steepness learnt from them.
//!
//! Starting at the best of a few stored vertices, with each unknown measured by its spread over
//! them, takes less than half the pivots of starting at the last vertex with plain lengths. It
//! also makes each vertex depend on its objective alone.

use super::coupled::Coupled;
use super::tableau::Tableau;
use crate::error::in_order;
use crate::kernels::Isa;
use crate::polytope::{Parts, Polytope};
use crate::random::{Purpose, Stream};
use crate::{Result, Stop};
use rayon::prelude::*;

const MOST_STARTS: usize = 16;
/// Fewer starts than this say too little about the spread of an unknown.
const ENOUGH_FOR_A_METRIC: usize = 4;
/// The most bytes that the starts of one block, and of all blocks, may take.
const BUDGET: (usize, usize) = (32 << 20, 256 << 20);
/// How many joint optima are found to learn where the shared unknown tends to end up.
const SHARED_TRIALS: u64 = 5;
/// The range to which spreads are held, so that no unknown drops out of the metric.
const SPREADS: (f64, f64) = (1e-3, 1e3);

#[derive(Debug)]
pub(crate) struct Library {
    /// For each block, tableaux that all hold the same shared value.
    starts: Vec<Vec<Tableau>>,
    range: (f64, f64),
}

impl Library {
    /// Fails if the polytope is empty or unbounded.
    pub fn new(polytope: &Polytope, stop: &Stop) -> Result<Self> {
        let pilot = |index| {
            polytope.split_objective(&polytope.draw_objective(Stream::new(
                0,
                Purpose::Pilot,
                index,
            )))
        };
        let mut coupled = Coupled::new(polytope, stop)?;
        coupled.tie(stop)?;
        coupled.check_bounded(stop)?;
        if coupled.tableaux.len() > 1 {
            let mut ends = Vec::new();
            for trial in 0..SHARED_TRIALS {
                coupled.maximize(&pilot(trial), stop)?;
                ends.push(coupled.tableaux[0].held_at);
            }
            ends.sort_by(f64::total_cmp);
            coupled.tie_at(ends[ends.len() / 2], stop)?;
        }

        let objectives: Vec<_> = (0..Self::depth(polytope) as u64).map(pilot).collect();
        let stock = |mut tableau: Tableau| {
            let mut starts = Vec::new();
            for objective in &objectives {
                tableau.maximize(&objective[tableau.block.index], stop)?;
                starts.push(tableau.clone());
            }
            if starts.len() >= ENOUGH_FOR_A_METRIC {
                let metric = spreads(&starts);
                starts.iter_mut().for_each(|start| start.set_metric(&metric));
            }
            Ok(starts)
        };
        let starts = in_order(coupled.tableaux.into_par_iter().map(stock).collect())?;
        Ok(Self { starts, range: coupled.range })
    }

    /// How many starts each block has.
    pub fn depth(polytope: &Polytope) -> usize {
        let sizes = || polytope.blocks().iter().map(|block| Tableau::bytes(block));
        let (largest, total) = (sizes().max().unwrap_or(1), sizes().sum::<usize>());
        (BUDGET.0 / largest).min(BUDGET.1 / total).clamp(1, MOST_STARTS)
    }

    /// Tableaux for one thread to work in.
    pub fn workspace(&self) -> Coupled {
        let tableaux = self.starts.iter().map(|starts| starts[0].clone()).collect();
        Coupled { tableaux, range: self.range }
    }

    /// Leaves the workspace at the optimum, whatever it held before.
    pub fn maximize(
        &self,
        objective: &Parts,
        workspace: &mut Coupled,
        parallel: bool,
        stop: &Stop,
    ) -> Result<()> {
        let blocks = self.starts.iter().zip(objective).zip(&mut workspace.tableaux);
        for ((starts, part), tableau) in blocks {
            let values = starts.iter().map(|start| (start, Isa::chosen().dot(part, start.point())));
            let best = values.max_by(|a, b| a.1.total_cmp(&b.1)).expect("there is always a start");
            tableau.clone_from(best.0);
            tableau.parallel = parallel;
            tableau.maximize(part, stop)?;
        }
        workspace.slide(stop)
    }
}

/// The standard deviation of each unknown over some tableaux' points.
fn spreads(starts: &[Tableau]) -> Vec<f64> {
    let count = starts.len() as f64;
    let spread = |j: usize| {
        let values = || starts.iter().map(|start| start.point[j]);
        let mean = values().sum::<f64>() / count;
        let variance = values().map(|value| (value - mean).powi(2)).sum::<f64>() / count;
        variance.sqrt().clamp(SPREADS.0, SPREADS.1)
    };
    (0..starts[0].block.columns()).map(spread).collect()
}
