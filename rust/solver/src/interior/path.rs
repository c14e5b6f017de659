//! Following the central path: to the analytic centre, and from anywhere to an optimum.

use super::layout::Layout;
use super::newton::{Effect, Lengths, Newton, Progress, Variables};
use crate::kernels::{Lanes, Wide, largest};
use crate::polytope::{Block, Parts};
use crate::{Result, Stop, tolerance};
use std::sync::Arc;

const MOST_ITERATIONS: usize = 200;
/// The same in single precision, and again in double for what that leaves.
const MOST_IN_A_STAGE: usize = 70;
const MOST_CLOSED: usize = 3;
/// How much of the way to the boundary a step goes.
const TOWARD_CENTRE: f64 = 0.9;
/// Toward an optimum, it goes the further the more of the gap the predictor would close.
const TOWARD_OPTIMUM: (f64, f64) = (0.99, 0.9999);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Reached,
    Empty,
    /// The point has run off to infinity.
    Diverged,
    /// Nothing is known, and the simplex method must decide.
    Stuck,
}

/// A point to start from, which need not be feasible.
pub(super) fn anywhere(blocks: &[Arc<Block>]) -> Vec<Variables> {
    let start = |block: &Arc<Block>| {
        let mut at = Variables { x: block.nearest_origin(), ..Variables::filled(block, 0.0) };
        block.inequalities.slacks(&at.x, &mut at.s);
        at.s.iter_mut().for_each(|slack| *slack = slack.max(1.0));
        at.z = at.s.iter().map(|slack| slack.recip()).collect();
        at
    };
    blocks.iter().map(start).collect()
}

/// A numbered objective, whose largest term is about one, and how far it has been taken.
#[derive(Default)]
pub(super) struct Job {
    pub number: usize,
    pub objective: Parts,
    /// None for the path's own start.
    pub at: Option<Vec<Variables>>,
}

/// A job in a lane.
struct Run {
    job: Job,
    iterations: usize,
    /// Those of them that have ended with no gap, and yet not at the optimum.
    closed: usize,
    /// The last dual residual.
    dual: f64,
    /// The last error and point, if they would do.
    nearly: Option<(f64, Parts)>,
}

pub(super) struct Path<'a, W: Wide> {
    wide: W,
    newton: Newton<'a, W>,
    start: &'a [Variables],
}

impl<'a, W: Wide> Path<'a, W> {
    pub fn new(
        wide: W,
        blocks: &'a [Arc<Block>],
        layouts: &'a [Layout<W::Number>],
        start: &'a [Variables],
    ) -> Self {
        let mut newton = Newton::new(wide, blocks, layouts);
        (0..W::LANES).for_each(|lane| newton.move_to(lane, start));
        Self { wide, newton, start }
    }

    /// Goes to where the product of the slacks is greatest. There is such a point just when the
    /// polytope is bounded and all its inequalities can be slack at once.
    pub fn centre(mut self, stop: &Stop) -> Result<(Outcome, Vec<Variables>)> {
        let mut lengths = None;
        for _ in 0..MOST_ITERATIONS {
            stop.check()?;
            let (progress, at) = (self.newton.arrive(lengths).get(0), self.newton.at(0));
            if let Some(outcome) = failure(&progress) {
                return Ok((outcome, at));
            }
            let pairs = || at.iter().flat_map(|at| at.s.iter().zip(&at.z));
            // Along a ray the multipliers fade as the point recedes, but they never balance.
            if progress.dual * progress.size.max(1.0) < tolerance::NEAR_GAP
                && is_feasible(&progress)
                && pairs().all(|(s, z)| (s * z - 1.0).abs() < 0.1)
            {
                let flat = pairs().any(|(&s, _)| s < tolerance::FEASIBLE);
                let sound = !flat && !self.newton.has_line(0);
                return Ok((if sound { Outcome::Reached } else { Outcome::Stuck }, at));
            }
            let effect = self.newton.predict(self.wide.splat(1.0));
            lengths = Some(self.lengths(effect, |_| TOWARD_CENTRE));
        }
        Ok((Outcome::Stuck, self.newton.at(0)))
    }

    /// Takes jobs part of the way, as far as single precision can be trusted.
    pub fn approach(self, jobs: impl Iterator<Item = Job>, stop: &Stop) -> Result<Vec<Job>> {
        let mut done = Vec::new();
        self.follow(jobs, stop, |newton, lane, run, progress| {
            let sound = failure(progress).is_none();
            // Without rounding error, the dual residual could only fall.
            let rose = progress.dual > std::mem::replace(&mut run.dual, progress.dual);
            let allowed = tolerance::ROUGH_RESIDUAL * progress.gap / newton.inequalities();
            let ends = !sound
                || (rose && progress.dual > allowed)
                || progress.relative_gap() <= tolerance::ROUGH_GAP
                || run.iterations >= MOST_IN_A_STAGE;
            if ends {
                done.push(Job {
                    at: sound.then(|| newton.at(lane)),
                    ..std::mem::take(&mut run.job)
                });
            }
            ends
        })?;
        Ok(done)
    }

    /// Takes jobs to their optima, and reports how and where each ends.
    pub fn maximize(
        self,
        jobs: impl Iterator<Item = Job>,
        mut report: impl FnMut(Job, Outcome, Parts),
        stop: &Stop,
    ) -> Result<()> {
        self.follow(jobs, stop, |newton, lane, run, progress| {
            let end = run.end(progress, || newton.unknowns(lane));
            end.map(|(outcome, point)| report(std::mem::take(&mut run.job), outcome, point))
                .is_some()
        })
    }

    /// Steps until every job `has_ended`. A lane that has finished with one takes the next.
    fn follow(
        mut self,
        mut jobs: impl Iterator<Item = Job>,
        stop: &Stop,
        mut has_ended: impl FnMut(&Newton<W>, usize, &mut Run, &Progress) -> bool,
    ) -> Result<()> {
        let mut runs: Vec<_> = (0..W::LANES).map(|lane| self.begin(lane, jobs.next())).collect();
        let mut progress = self.newton.arrive(None);
        while runs.iter().any(Option::is_some) {
            stop.check()?;
            progress = self.step(progress.gap, |lane| runs[lane].is_some());
            let mut begun = false;
            for (lane, slot) in runs.iter_mut().enumerate() {
                let Some(run) = slot else { continue };
                run.iterations += 1;
                if has_ended(&self.newton, lane, run, &progress.get(lane)) {
                    *slot = self.begin(lane, jobs.next());
                    begun |= slot.is_some();
                }
            }
            if begun {
                progress = self.newton.arrive(None);
            }
        }
        Ok(())
    }

    fn begin(&mut self, lane: usize, job: Option<Job>) -> Option<Run> {
        let job = job?;
        self.newton.move_to(lane, job.at.as_deref().unwrap_or(self.start));
        self.newton.set_objective(lane, &job.objective);
        Some(Run { job, iterations: 0, closed: 0, dual: f64::INFINITY, nearly: None })
    }

    /// Mehrotra's predictor and corrector. Only the busy lanes move.
    fn step(&mut self, gap: Lanes<W>, busy: impl Fn(usize) -> bool) -> Progress<Lanes<W>> {
        let effect = self.newton.predict(self.wide.splat(0.0));
        let (lengths, inequalities) = (self.lengths(effect, |_| 1.0), self.newton.inequalities());
        let left = |lane| (1.0 + effect.on_gap(lane, lengths) / gap.get(lane)).clamp(0.0, 1.0);
        let target = self.each(|lane| left(lane).powi(3) * gap.get(lane) / inequalities);
        let effect = self.newton.correct(target);
        let toward = |lane| (1.0 - 0.1 * left(lane)).clamp(TOWARD_OPTIMUM.0, TOWARD_OPTIMUM.1);
        let share = |lane| if busy(lane) { toward(lane) } else { 0.0 };
        self.newton.arrive(Some(self.lengths(effect, share)))
    }

    /// At most all of a step, and at most a share of the way to the boundary.
    fn lengths(&self, effect: Effect<W>, share: impl Fn(usize) -> f64) -> Lengths<W> {
        effect.falls.map(|fall| self.each(|lane| (share(lane) / fall.get(lane)).min(1.0)))
    }

    fn each(&self, value: impl Fn(usize) -> f64) -> Lanes<W> {
        let mut lanes = self.wide.splat(0.0);
        (0..W::LANES).for_each(|lane| lanes.set(lane, value(lane)));
        lanes
    }
}

impl Run {
    /// How and where it has ended, if it has.
    fn end(&mut self, progress: &Progress, here: impl Fn() -> Parts) -> Option<(Outcome, Parts)> {
        let error = largest(&[progress.relative_gap(), progress.dual]);
        let error = if is_feasible(progress) { error } else { f64::INFINITY };
        if error <= tolerance::GAP {
            return Some((Outcome::Reached, here()));
        }
        // Near the end, rounding error may undo more than a step gains.
        if let Some((least, best)) = self.nearly.take()
            && error >= least
        {
            return Some((Outcome::Reached, best));
        }
        self.nearly = (error <= tolerance::NEAR_GAP).then(|| (error, here()));
        let most = if self.job.at.is_some() { MOST_IN_A_STAGE } else { MOST_ITERATIONS };
        // Once the gap has closed, rounding error mends the residuals soon or never.
        self.closed +=
            usize::from(self.job.at.is_some() && progress.relative_gap() <= tolerance::GAP);
        let spent =
            (self.iterations >= most || self.closed > MOST_CLOSED).then_some(Outcome::Stuck);
        failure(progress).or(spent).map(|outcome| (outcome, here()))
    }
}

fn is_feasible(progress: &Progress) -> bool {
    progress.primal <= tolerance::FEASIBLE * tolerance::widening(&[progress.size])
}

fn failure(progress: &Progress) -> Option<Outcome> {
    if !largest(&[progress.primal, progress.dual, progress.gap, progress.value]).is_finite() {
        Some(Outcome::Stuck)
    } else if progress.empty_within > tolerance::HORIZON {
        Some(Outcome::Empty)
    } else if progress.size > tolerance::HORIZON.powi(2) {
        Some(if is_feasible(progress) { Outcome::Diverged } else { Outcome::Stuck })
    } else {
        None
    }
}
