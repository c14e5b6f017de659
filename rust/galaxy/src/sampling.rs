//! The two halves of a draw: a proposal for the nonlinear parameters, and the rest of the model.

use crate::conditioned::{Conditioned, dot};
use crate::equations::{Equations, Ray, Use, determinant};
use crate::harmonics::{Fields, TERMS, is_positive};
use crate::lens::{Lens, Setting};
use ndarray::Array2;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

const MOST_STEPS: usize = 30;
/// No unknown moves by more standard deviations than this in one step, nor a logarithm by over 1.
const LONGEST_STEP: f64 = 3.0;
const CONVERGED: f64 = 0.02;
/// Steps that bring the linear forms to the model that is being completed.
const APPROACH: usize = 2;
/// The power of the magnification by which a lens is more likely to be found: quasars grow
/// commoner as the square of their faintness. It just offsets the area of a quad's caustic.
const MAGNIFICATION_BIAS: f64 = 2.0;

/// A Gaussian for the nonlinear parameters.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub mean: Vec<f64>,
    pub covariance: Array2<f64>,
    pub log_evidence: f64,
    /// Of the data and the prior together, at the best model.
    pub chi_squared: f64,
}

#[derive(Clone, Debug)]
pub struct Model {
    /// The density of rays that meet, with the galaxy's terms integrated out. The likelihoods of
    /// the delays and the fluxes are left for the caller to multiply in. Minus infinity if κ < 0.
    pub log_weight: f64,
    /// Of each mode, and the shear.
    pub coefficients: [f64; TERMS],
    /// At each image, the Fermat potential from its source's first image, its gradient, and its
    /// Hessian's xx, xy and yy.
    pub images: Vec<[f64; 6]>,
    /// The same where each image is listed.
    pub listed: Vec<[f64; 6]>,
}

impl Lens {
    pub fn propose(&self, setting: Setting) -> Proposal {
        let equations = Equations::new(self, setting);
        let (linear, size) = (equations.linear(), equations.linear() + self.nonlinear());
        let mut at = vec![0.0; size];
        let solve = |at: &[f64], data| {
            let rays = equations.rays(&at[linear..], true);
            Conditioned::new(equations.forms(&rays, at, size, data), size)
        };
        // Delays and fluxes mean little until the rays nearly meet.
        at = solve(&at, Use { delays: false, fluxes: false }).project(vec![0.0; size]);
        let all = Use { delays: self.has_delays(), fluxes: true };
        let mut found = solve(&at, all);
        for step in 0..MOST_STEPS {
            let target = found.project(vec![0.0; size]);
            let moves: Vec<_> = target.iter().zip(&at).map(|(to, from)| to - from).collect();
            let longest = moves.iter().fold(0.0, |most: f64, each| most.max(each.abs()));
            if longest < CONVERGED || longest.is_nan() {
                break;
            }
            let ratio_moves = if all.delays { moves[size - 1].abs() } else { 0.0 };
            // Shorter steps end the cycles that a poor fit can fall into.
            let most: f64 = if step < MOST_STEPS / 3 { 1.0 } else { 0.4 };
            let share = most.min(LONGEST_STEP / longest).min(1.0 / ratio_moves);
            at.iter_mut().zip(moves).for_each(|(x, by)| *x += share * by);
            found = solve(&at, all);
        }
        let shape = (self.nonlinear(), self.nonlinear());
        Proposal {
            mean: found.project(vec![0.0; size]).split_off(linear),
            covariance: Array2::from_shape_fn(shape, |(i, j)| {
                found.covariance(linear + i, linear + j)
            }),
            log_evidence: found.log_evidence(),
            chi_squared: found.chi_squared(),
        }
    }

    /// The model that `key` picks among those with these nonlinear parameters. Without `listed`,
    /// that part of it is left empty.
    pub fn complete(&self, setting: Setting, nonlinear: &[f64], key: u64, listed: bool) -> Model {
        let equations = Equations::new(self, setting);
        let (size, rays) = (equations.linear(), equations.rays(nonlinear, true));
        let whole = |linear: Vec<f64>| [&linear, nonlinear].concat();
        let solve = |at: &[f64], fluxes| {
            let data = Use { delays: self.has_delays(), fluxes };
            Conditioned::new(equations.forms(&rays, at, size, data), size)
        };
        let mut at = whole(vec![0.0; size]);
        let mut found = solve(&at, false);
        for _ in 0..APPROACH {
            at = whole(found.project(vec![0.0; size]));
            found = solve(&at, true);
        }
        let free = StandardNormal.sample_iter(ChaCha8Rng::seed_from_u64(key)).take(size);
        let mut unknowns = whole(found.project(free.collect()));
        let straightened = equations.straighten(&mut unknowns, &at);
        let coefficients = equations.coefficients(&unknowns);

        // The evidence holds the Gaussians that stood in for the likelihoods, so they come out.
        let noise = &unknowns[TERMS..size];
        let mut log_weight = found.log_evidence() + straightened + dot(noise, noise) / 2.0;
        let first_source = self.images.iter().filter(|image| image.first == 0).count() as f64;
        let fields = equations.fields(&rays, &unknowns);
        for (i, &own) in fields.iter().enumerate() {
            // The first source is uniform in its plane, and was found by its geometric mean
            // magnification. Any other is uniform in its first image's place, so that its being
            // there at all says nothing of the lens.
            let power = match self.images[i].first {
                0 => 1.0 - MAGNIFICATION_BIAS / first_source,
                first => f64::from(first != i),
            };
            log_weight += power * determinant(own).abs().ln();
        }
        if !is_positive(&coefficients) || log_weight.is_nan() {
            log_weight = f64::NEG_INFINITY;
        }
        let solved = (&rays[..], &fields[..]);
        let listed = listed.then(|| {
            let rays = equations.rays(nonlinear, false);
            arrival_surface(self, solved, (&rays, &equations.fields(&rays, &unknowns)))
        });
        let images = arrival_surface(self, solved, solved);
        Model { log_weight, coefficients, images, listed: listed.unwrap_or_default() }
    }
}

/// Rays, and the lens's fields at them.
type Bent<'a> = (&'a [Ray], &'a [Fields]);

/// The Fermat potential and its derivatives at some rays, for the sources where `solved` land.
fn arrival_surface(lens: &Lens, solved: Bent, (rays, fields): Bent) -> Vec<[f64; 6]> {
    let mut surface: Vec<[f64; 6]> = Vec::with_capacity(rays.len());
    let (mut source, mut zero) = ([0.0; 2], 0.0);
    for (i, ray) in rays.iter().enumerate() {
        let is_first = lens.images[i].first == i;
        if is_first {
            source = [0, 1].map(|k| solved.0[i].place[k] - solved.1[i][1 + k]);
        }
        let [psi, ax, ay, xx, xy, yy] = fields[i];
        let [x, y] = [0, 1].map(|k| ray.place[k] - source[k]);
        let time = (x * x + y * y) / 2.0 - psi;
        zero = if is_first { time } else { zero };
        surface.push([time - zero, x - ax, y - ay, 1.0 - xx, -xy, 1.0 - yy]);
    }
    surface
}
