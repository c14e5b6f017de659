//! Newton steps toward the central path of `max c·x`, with `G x − g = s ≥ 0` and `E x = e`.
//!
//! On the path `c + Gᵀz + Eᵀy = 0`, and all the products `s·z` are equal.

use super::system::{Layout, System};
use crate::kernels::{Isa, largest};
use crate::polytope::{Block, Parts};
use crate::random::{Purpose, Stream};
use std::sync::Arc;

/// One block's share of a primal-dual point, or of a step, or of the residuals of its equations.
#[derive(Clone, Debug)]
pub(super) struct Variables {
    pub x: Vec<f64>,
    pub s: Vec<f64>,
    pub z: Vec<f64>,
    pub y: Vec<f64>,
}

impl Variables {
    pub fn zeros(block: &Block) -> Self {
        let (s, y) = (vec![0.0; block.inequalities.len()], vec![0.0; block.equalities.len()]);
        Self { x: block.zeros(), z: s.clone(), s, y }
    }
}

/// How far a point is from optimal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    /// The largest residual of the constraints.
    pub primal: f64,
    /// The largest residual of the multipliers' equation.
    pub dual: f64,
    /// The sum of the products `s·z`, which bounds what the objective can still gain.
    pub gap: f64,
    pub value: f64,
    /// The largest unknown.
    pub size: f64,
    /// The multipliers prove that every feasible point has an unknown at least this large.
    pub empty_within: f64,
}

struct Share<'a> {
    block: &'a Block,
    system: System<'a>,
    /// Of the multipliers' equation in `x`, the slacks in `s` and the equalities in `y`. In `z` is
    /// the change wanted in each product.
    residuals: Variables,
    step: Variables,
}

pub(super) struct Newton<'a> {
    pub at: Vec<Variables>,
    shares: Vec<Share<'a>>,
    shared_pivot: f64,
}

impl<'a> Newton<'a> {
    pub fn new(blocks: &'a [Arc<Block>], layouts: &'a [Layout]) -> Self {
        let at: Vec<_> = blocks.iter().map(|block| Variables::zeros(block)).collect();
        let share = |((block, layout), zeros): ((&'a Arc<Block>, _), &Variables)| Share {
            block,
            system: System::new(layout),
            residuals: zeros.clone(),
            step: zeros.clone(),
        };
        let shares = blocks.iter().zip(layouts).zip(&at).map(share).collect();
        Self { at, shares, shared_pivot: 0.0 }
    }

    pub fn inequalities(&self) -> f64 {
        self.at.iter().map(|at| at.s.len()).sum::<usize>() as f64
    }

    /// Works out the residuals at the present point.
    pub fn measure(&mut self, objective: &Parts) -> Progress {
        let isa = Isa::chosen();
        let mut p =
            Progress { primal: 0.0, dual: 0.0, gap: 0.0, value: 0.0, size: 0.0, empty_within: 0.0 };
        let (mut shared, mut shared_pull, mut pull, mut limits) = (0.0, 0.0, 0.0, 0.0);
        for ((share, at), c) in self.shares.iter_mut().zip(&self.at).zip(objective) {
            let (block, r) = (share.block, &mut share.residuals);
            block.inequalities.slacks(&at.x, &mut r.s);
            isa.add_scaled(&mut r.s, -1.0, &at.s);
            block.equalities.slacks(&at.x, &mut r.y);
            r.x.fill(0.0);
            block.inequalities.add_to(&mut r.x, &at.z);
            block.equalities.add_to(&mut r.x, &at.y);
            pull += r.x[..block.shared()].iter().map(|value| value.abs()).sum::<f64>();
            shared_pull += r.x[block.shared()];
            limits += isa.dot(&at.z, block.inequalities.limits());
            limits += isa.dot(&at.y, block.equalities.limits());
            isa.add_scaled(&mut r.x, 1.0, c);
            shared += r.x[block.shared()];
            p.primal = p.primal.max(largest(&r.s)).max(largest(&r.y));
            p.dual = p.dual.max(largest(&r.x[..block.shared()]));
            p.gap += isa.dot(&at.s, &at.z);
            p.value += isa.dot(&at.x, c);
            p.size = p.size.max(largest(&at.x));
        }
        let empty_within = limits / (pull + f64::abs(shared_pull));
        Progress { dual: p.dual.max(f64::abs(shared)), empty_within, ..p }
    }

    pub fn factorise(&mut self) {
        let pivot = |(share, at): (&mut Share, &Variables)| {
            let weights = &mut share.step.z;
            weights.iter_mut().zip(at.z.iter().zip(&at.s)).for_each(|(w, (z, s))| *w = z / s);
            share.system.factorise(weights)
        };
        self.shared_pivot = self.shares.iter_mut().zip(&self.at).map(pivot).sum();
    }

    /// Whether some line through the centre, where this must be, meets no constraint.
    pub fn has_line(&mut self) -> bool {
        // The push is strong enough to swamp what is left of the residuals.
        let mut stream = Stream::new(0, Purpose::Pilot, 0);
        let mut push: Parts = self.shares.iter().map(|share| share.block.zeros()).collect();
        for (share, part) in self.shares.iter().zip(&mut push) {
            part[..share.block.columns()].fill_with(|| 1e12 * stream.uniform());
        }
        self.measure(&push);
        self.factorise();
        self.solve(1.0, false);
        // The work that it does is all taken up by the slacks, unless the regularisation took it.
        let (mut work, mut taken_up) = (0.0, 0.0);
        for ((Share { step, .. }, at), push) in self.shares.iter().zip(&self.at).zip(&push) {
            work += Isa::chosen().dot(push, &step.x);
            let terms = step.s.iter().zip(at.s.iter().zip(&at.z));
            taken_up += terms.map(|(ds, (s, z))| ds * ds * z / s).sum::<f64>();
        }
        let dropped = self.shares.iter().any(|share| share.system.is_singular());
        dropped || self.shared_pivot <= 0.0 || work > 2.0 * taken_up
    }

    /// Finds the step that would clear the residuals and bring every product to `target`.
    ///
    /// With `correct`, it allows for the second-order term that the last step found would leave.
    pub fn solve(&mut self, target: f64, correct: bool) {
        let mut shared = 0.0;
        for (Share { block, system, residuals: r, step }, at) in
            self.shares.iter_mut().zip(&self.at)
        {
            let (rows, count) = (&block.inequalities, at.s.len());
            let (s, z, missing) = (&at.s[..count], &at.z[..count], &r.s[..count]);
            let (wanted, ds, dz) = (&mut r.z[..count], &step.s[..count], &mut step.z[..count]);
            for i in 0..count {
                wanted[i] = target - s[i] * z[i] - if correct { ds[i] * dz[i] } else { 0.0 };
                dz[i] = (wanted[i] - z[i] * missing[i]) / s[i];
            }
            dz[rows.sparse()..].fill(0.0);
            step.x.copy_from_slice(&r.x);
            rows.add_to(&mut step.x, dz);
            let dense = (rows.sparse()..count).map(|i| wanted[i] / z[i] - missing[i]);
            shared += system.forward(&step.x, dense.chain(r.y.iter().map(|miss| -miss)));
        }
        let shared = if self.shared_pivot > 0.0 { shared / self.shared_pivot } else { 0.0 };
        for (Share { block, system, residuals: r, step }, at) in
            self.shares.iter_mut().zip(&self.at)
        {
            let multipliers = system.backward(shared, &mut step.x);
            block.inequalities.times(&step.x, &mut step.s);
            Isa::chosen().add_scaled(&mut step.s, 1.0, &r.s);
            let (sparse, dense) = step.z.split_at_mut(block.inequalities.sparse());
            for ((dz, (wanted, ds)), (s, z)) in
                sparse.iter_mut().zip(r.z.iter().zip(&step.s)).zip(at.s.iter().zip(&at.z))
            {
                *dz = (wanted - z * ds) / s;
            }
            dense.iter_mut().chain(&mut step.y).zip(multipliers).for_each(|(to, u)| *to = -u);
        }
    }

    /// How much of the step the slacks can take, and the multipliers: at most all of it, and at
    /// most this share of the way to the boundary.
    pub fn lengths(&self, share: f64) -> (f64, f64) {
        let fall = |values: &[f64], changes: &[f64]| {
            let falls = values.iter().zip(changes).map(|(value, change)| -change / value);
            falls.fold(0.0, |most, fall| if fall > most { fall } else { most })
        };
        let (mut primal, mut dual) = (share, share);
        for (Share { step, .. }, at) in self.shares.iter().zip(&self.at) {
            (primal, dual) = (primal.max(fall(&at.s, &step.s)), dual.max(fall(&at.z, &step.z)));
        }
        (share / primal, share / dual)
    }

    /// What the gap would be after steps of these lengths.
    pub fn gap_after(&self, (primal, dual): (f64, f64)) -> f64 {
        let dot = |a, b| Isa::chosen().dot(a, b);
        let gaps = self.shares.iter().zip(&self.at).map(|(Share { step, .. }, at)| {
            let along = |s| dot(s, &at.z) + dual * dot(s, &step.z);
            along(&at.s) + primal * along(&step.s)
        });
        gaps.sum::<f64>().max(0.0)
    }

    pub fn advance(&mut self, (primal, dual): (f64, f64)) {
        let isa = Isa::chosen();
        for (Share { step, .. }, at) in self.shares.iter().zip(&mut self.at) {
            isa.add_scaled(&mut at.x, primal, &step.x);
            isa.add_scaled(&mut at.s, primal, &step.s);
            isa.add_scaled(&mut at.z, dual, &step.z);
            isa.add_scaled(&mut at.y, dual, &step.y);
        }
    }
}
