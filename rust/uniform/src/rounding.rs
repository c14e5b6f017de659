//! Axes in which a polytope is round: uniform samples have about unit covariance along them.
//!
//! Each wall stands for a Gaussian factor in its slack. The factors are first those of the
//! logarithmic barrier, which lead to the analytic centre and its Dikin ellipsoid. Expectation
//! propagation (Minka 2001) then turns them into an estimate of the true covariance, which unlike
//! that ellipsoid is not pulled about by redundant walls, and unlike a pilot run has no noise.
//!
//! The joint axis becomes the regression of every block on the shared unknown, and a block's own
//! axes are round at a fixed value of it. So no matrix here is larger than a block.

use crate::dense::{product, rows, rows_mut, whitener};
use crate::frame::Frame;
use crate::normal::positive_moments;
use ndarray::{Array1, Array2, ArrayView2, s};
use pixrs_solver::kernels::Isa;
use pixrs_solver::polytope::{Parts, Rows};
use pixrs_solver::{Error, Reduced, Result, Stop};
use rayon::prelude::*;

const MOST_NEWTON_STEPS: usize = 300;
/// The squared Newton decrement at which a point is central enough.
const CENTRAL: f64 = 0.25;

const MOST_PROPAGATIONS: usize = 100;
/// The largest share of its update that a factor takes. All take theirs at once, and overshoot.
const DAMPING: f64 = 0.8;
/// Propagation ends when a whole update would change no mean or spread by more of that spread.
const SETTLED: f64 = 0.1;
/// A wall that is this many standard deviations away cuts off nothing.
const OUT_OF_REACH: f64 = 8.0;

/// A whitening that shrinks a variance by more than this has lost digits, and is done again.
const ACCURATE: f64 = 1e8;
const MOST_WHITENINGS: usize = 12;
/// Shares of its diagonal that are added to a form in turn, until it can be factored.
const RIDGES: [f64; 5] = [1e-12, 1e-9, 1e-6, 1e-3, 1.0];

pub const TOO_THIN: Error = Error::Numerical("the polytope is too thin to walk in");

/// A round frame for each block, and the analytic centre.
pub fn round(reduced: &Reduced, stop: &Stop) -> Result<(Vec<Frame>, Parts)> {
    let frames = Frame::all(reduced, stop)?.into_par_iter();
    let mut fits: Vec<_> = (frames.zip(reduced.polytope.blocks()).zip(&reduced.inside))
        .map(|((frame, block), point)| Fit::new(&block.inequalities, frame, point))
        .collect();
    centre(&mut fits, stop)?;
    let centre = fits.iter().map(|fit| fit.mean.clone()).collect();
    propagate(&mut fits, stop)?;
    Ok((fits.into_iter().map(|fit| fit.frame).collect(), centre))
}

/// Newton's method on the barrier, with an exact line search.
fn centre(fits: &mut [Fit], stop: &Stop) -> Result<()> {
    for _ in 0..MOST_NEWTON_STEPS {
        for fit in fits.iter_mut() {
            if !fit.slacks.iter().all(|&slack| slack > 0.0) {
                return Err(TOO_THIN);
            }
            fit.precisions = fit.slacks.mapv(|slack| slack.powi(-2));
            fit.pulls = 2.0 / &fit.slacks;
        }
        whiten(fits, stop)?;
        let steps = steps_to_mean(fits);
        let shrinkage: Vec<f64> = (fits.iter().zip(&steps))
            .flat_map(|(fit, step)| -fit.normals.dot(step) / &fit.slacks)
            .collect();
        if shrinkage.iter().map(|share| share * share).sum::<f64>() < CENTRAL {
            break;
        }
        let length = best_length(&shrinkage);
        fits.iter_mut().zip(steps).for_each(|(fit, step)| fit.advance(step * length));
    }
    Ok(())
}

/// The `t` that maximises `Σ ln(1 − t · shrinkage)`, from below.
fn best_length(shrinkage: &[f64]) -> f64 {
    let fastest = shrinkage.iter().copied().fold(f64::EPSILON, f64::max);
    let (mut low, mut high) = (0.0, fastest.recip());
    for _ in 0..20 {
        let t = (low + high) / 2.0;
        let slope: f64 = shrinkage.iter().map(|share| -share / (1.0 - t * share)).sum();
        (low, high) = if slope > 0.0 { (t, high) } else { (low, t) };
    }
    low
}

/// It need not converge: any axes give uniform samples, and poor ones only cost time.
fn propagate(fits: &mut [Fit], stop: &Stop) -> Result<()> {
    let mut damping = DAMPING;
    for _ in 0..MOST_PROPAGATIONS {
        let agreements: Vec<_> = fits.par_iter_mut().map(Fit::propose).collect();
        let swinging = agreements.iter().sum::<f64>() < 0.0;
        damping = if swinging { damping / 2.0 } else { DAMPING.min(damping * 1.2) };
        fits.iter_mut().for_each(|fit| fit.adopt(damping));

        let stretch = whiten(fits, stop)?;
        let steps = steps_to_mean(fits);
        let change = steps.iter().flatten().map(|shift| shift.abs()).fold(stretch, f64::max);
        fits.iter_mut().zip(steps).for_each(|(fit, step)| fit.advance(step));
        if change < SETTLED * damping {
            break;
        }
    }
    Ok(())
}

/// Makes the Gaussian's covariance the identity along the axes. Returns the largest magnitude of
/// the logarithm of an axis's stretch.
fn whiten(fits: &mut [Fit], stop: &Stop) -> Result<f64> {
    let mut stretch = 0.0;
    for _ in 0..MOST_WHITENINGS {
        let before: f64 = fits.iter().map(Fit::joint_precision).sum();
        let mut whitenings: Vec<_> =
            fits.par_iter_mut().map(|fit| fit.whiten_own(stop)).collect::<Result<_>>()?;
        let after: f64 = fits.iter().map(Fit::joint_precision).sum();
        if before > 0.0 {
            let factor = after.sqrt().recip();
            fits.iter_mut().for_each(|fit| fit.stretch_joint(factor));
            whitenings.push(vec![(factor, before)]);
        }
        let axes = whitenings.concat();
        stretch = axes.iter().map(|(factor, _)| factor.ln().abs()).fold(stretch, f64::max);
        if axes.iter().all(|(factor, precision)| factor * factor * precision <= ACCURATE) {
            return Ok(stretch);
        }
    }
    Err(TOO_THIN)
}

/// Each block's step to the Gaussian's mean, along whitened axes.
fn steps_to_mean(fits: &[Fit]) -> Vec<Array1<f64>> {
    let mut steps: Vec<_> = fits.par_iter().map(Fit::force).collect();
    let joint: f64 = steps.iter().filter_map(|step| step.last()).sum();
    steps.iter_mut().filter_map(|step| step.last_mut()).for_each(|last| *last = joint);
    steps
}

/// One block's share of the Gaussian: `exp(pull · s − precision · s² / 2)` for each slack `s`.
struct Fit<'a> {
    walls: &'a Rows,
    frame: Frame,
    normals: Array2<f64>,
    mean: Vec<f64>,
    slacks: Array1<f64>,
    precisions: Array1<f64>,
    pulls: Array1<f64>,
    updates: Vec<Update>,
}

impl<'a> Fit<'a> {
    fn new(walls: &'a Rows, frame: Frame, point: &[f64]) -> Self {
        let zeros = Array1::zeros(walls.len());
        let mut fit = Self {
            walls,
            normals: frame.normals(walls),
            frame,
            mean: point.to_vec(),
            slacks: zeros.clone(),
            precisions: zeros.clone(),
            pulls: zeros,
            updates: vec![Update::default(); walls.len()],
        };
        fit.advance(Array1::zeros(fit.normals.ncols()));
        fit
    }

    fn joint_precision(&self) -> f64 {
        self.normals.column(self.frame.own()).pow2().dot(&self.precisions)
    }

    fn stretch_joint(&mut self, factor: f64) {
        self.frame.stretch_joint(factor);
        self.normals.column_mut(self.frame.own()).mapv_inplace(|entry| entry * factor);
    }

    /// The Gaussian's precision matrix along the axes. There are fewer unknowns than walls, so
    /// the dense product is left until the walls have been summed over.
    fn form(&self, stop: &Stop) -> Array2<f64> {
        let isa = Isa::chosen();
        let mut summed = Array2::zeros(self.frame.axes.dim());
        let mut sums: Vec<_> = rows_mut(&mut summed).collect();
        for (wall, (normal, precision)) in rows(&self.normals).zip(&self.precisions).enumerate() {
            for entry in self.walls.row(wall).entries() {
                isa.add_scaled(sums[entry.column], precision * entry.value, normal);
            }
        }
        product(self.frame.axes.t(), summed.view(), stop)
    }

    /// Whitens the block's own axes and makes the joint one independent of them. Returns how
    /// much each axis was stretched, and the precision that it had.
    fn whiten_own(&mut self, stop: &Stop) -> Result<Vec<(f64, f64)>> {
        let (own, form) = (self.frame.own(), self.form(stop));
        let factor = ridged_whitener(form.slice(s![..own, ..own]), stop);
        stop.check()?;
        let factor = factor.ok_or(TOO_THIN)?;

        let axes = &mut self.frame.axes;
        let whitened = product(axes.slice(s![.., ..own]), factor.view(), stop);
        let regression = whitened.dot(&form.slice(s![..own, own]).dot(&factor));
        axes.slice_mut(s![.., ..own]).assign(&whitened);
        axes.column_mut(own).scaled_add(-1.0, &regression);
        stop.check()?;
        self.normals = self.frame.normals(self.walls);
        Ok(factor.diag().iter().zip(form.diag()).map(|(&u, &f)| (u, f)).collect())
    }

    /// The gradient of the logarithm of the factors, along the axes.
    fn force(&self) -> Array1<f64> {
        let mut force = vec![0.0; self.normals.ncols()];
        let pushes = &self.pulls - &self.precisions * &self.slacks;
        for (normal, push) in rows(&self.normals).zip(pushes) {
            Isa::chosen().add_scaled(&mut force, push, normal);
        }
        force.into()
    }

    fn advance(&mut self, step: Array1<f64>) {
        self.frame.advance(&mut self.mean, &step.to_vec());
        self.walls.slacks(&self.mean, self.slacks.as_slice_mut().expect("contiguous"));
    }

    /// Works out each factor's update. The result is negative if they undo the last ones.
    fn propose(&mut self) -> f64 {
        let mut agreement = 0.0;
        for (i, (update, normal)) in self.updates.iter_mut().zip(rows(&self.normals)).enumerate() {
            let variance = Isa::chosen().dot(normal, normal);
            let new = Update::new(self.precisions[i], self.pulls[i], self.slacks[i], variance);
            agreement += (new.precision * variance) * (update.precision * variance);
            *update = new;
        }
        agreement
    }

    fn adopt(&mut self, share: f64) {
        for (i, update) in self.updates.iter().enumerate() {
            self.precisions[i] += share * update.precision;
            self.pulls[i] += share * update.pull;
        }
    }
}

/// The change that makes a factor act on its slack's mean and variance as the wall itself does.
#[derive(Clone, Default)]
struct Update {
    precision: f64,
    pull: f64,
}

impl Update {
    /// From the factor, and the mean and variance that the whole Gaussian gives its slack.
    fn new(precision: f64, pull: f64, mean: f64, variance: f64) -> Self {
        // The Gaussian without this factor: its spread, and its distance from the wall in spreads.
        let rest_precision = (1.0 / variance - precision).max(1.0 / (ACCURATE * variance));
        let rest_pull = mean / variance - pull;
        let spread = rest_precision.sqrt().recip();
        let distance = rest_pull * spread;
        // It is not a number if the slack is constant.
        if distance.is_nan() || distance > OUT_OF_REACH {
            return Self { precision: -precision, pull: -pull };
        }
        let (cut_mean, cut_variance) = positive_moments(distance);
        Self {
            precision: rest_precision * (1.0 / cut_variance - 1.0) - precision,
            pull: cut_mean / (cut_variance * spread) - rest_pull - pull,
        }
    }
}

fn ridged_whitener(form: ArrayView2<f64>, stop: &Stop) -> Option<Array2<f64>> {
    RIDGES.iter().find_map(|ridge| {
        let mut form = form.to_owned();
        form.diag_mut().mapv_inplace(|entry| entry * (1.0 + ridge));
        whitener(form.view(), stop)
    })
}
