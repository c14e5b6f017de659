//! Newton steps toward the central path of `max c·x`, with `G x − g = s ≥ 0` and `E x = e`.
//!
//! On the path `c + Gᵀz + Eᵀy = 0`, and all the products `s·z` are equal. Each lane has an
//! objective and a point of its own.

use super::layout::Layout;
use super::system::System;
use crate::kernels::{Lanes, Wide, vectorised};
use crate::polytope::{Block, Parts};
use crate::random::{Purpose, Stream};
use std::sync::Arc;

/// One block's share of a primal-dual point, or of a step, or of the residuals of its equations.
#[derive(Clone, Debug)]
pub(super) struct Variables<T = f64> {
    pub x: Vec<T>,
    pub s: Vec<T>,
    pub z: Vec<T>,
    pub y: Vec<T>,
}

impl<T: Clone> Variables<T> {
    pub fn filled(block: &Block, value: T) -> Self {
        let inequalities = block.inequalities.len();
        let lengths = [block.zeros().len(), inequalities, inequalities, block.equalities.len()];
        let [x, s, z, y] = lengths.map(|length| vec![value.clone(); length]);
        Self { x, s, z, y }
    }
}

/// How far a point is from optimal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Progress<T = f64> {
    /// The largest residual of the constraints.
    pub primal: T,
    /// The largest residual of the multipliers' equation.
    pub dual: T,
    /// The sum of the products `s·z`, which bounds what the objective can still gain.
    pub gap: T,
    pub value: T,
    /// The largest unknown.
    pub size: T,
    /// The multipliers prove that every feasible point has an unknown at least this large.
    pub empty_within: T,
}

impl Progress {
    pub fn relative_gap(&self) -> f64 {
        self.gap / (1.0 + self.value.abs())
    }
}

impl<W: Wide> Progress<Lanes<W>> {
    pub fn get(&self, lane: usize) -> Progress {
        let all =
            [&self.primal, &self.dual, &self.gap, &self.value, &self.size, &self.empty_within];
        let [primal, dual, gap, value, size, empty_within] = all.map(|lanes| lanes.get(lane));
        Progress { primal, dual, gap, value, size, empty_within }
    }
}

/// How much of a step the slacks take, and how much the multipliers.
pub(super) type Lengths<W> = [Lanes<W>; 2];

/// What a whole step would do.
#[derive(Clone, Copy)]
pub(super) struct Effect<W: Wide> {
    /// The largest share of its value that it takes from a slack, and from a multiplier.
    pub falls: Lengths<W>,
    /// The sums of `z·ds`, `s·dz` and `ds·dz`.
    changes: [Lanes<W>; 3],
}

impl<W: Wide> Effect<W> {
    /// How the gap in one lane would change after steps of these lengths.
    pub fn on_gap(&self, lane: usize, lengths: Lengths<W>) -> f64 {
        let [primal, dual] = lengths.map(|length| length.get(lane));
        let [of_slacks, of_multipliers, of_both] = self.changes.map(|change| change.get(lane));
        primal * of_slacks + dual * (of_multipliers + primal * of_both)
    }
}

struct Share<'a, W: Wide> {
    block: &'a Block,
    layout: &'a Layout<W::Number>,
    system: System<'a, W>,
    objective: Vec<Lanes<W>>,
    at: Variables<Lanes<W>>,
    /// The reciprocals of `s` and of `z`, as a division takes as long as thirty products.
    reciprocals: Vec<[Lanes<W>; 2]>,
    /// Of the multipliers' equation in `x`, the slacks in `s` and the equalities in `y`. In `z` is
    /// the change wanted in each product.
    residuals: Variables<Lanes<W>>,
    step: Variables<Lanes<W>>,
}

pub(super) struct Newton<'a, W: Wide> {
    wide: W,
    shares: Vec<Share<'a, W>>,
    shared_pivot: Lanes<W>,
}

impl<'a, W: Wide> Newton<'a, W> {
    pub fn new(wide: W, blocks: &'a [Arc<Block>], layouts: &'a [Layout<W::Number>]) -> Self {
        let (zero, one) = (wide.splat(0.0), wide.splat(1.0));
        let share = |(block, layout): (&'a Arc<Block>, _)| Share {
            block,
            layout,
            system: System::new(wide, layout),
            objective: vec![zero; block.zeros().len()],
            at: Variables::filled(block, one),
            reciprocals: vec![[one; 2]; block.inequalities.len()],
            residuals: Variables::filled(block, zero),
            step: Variables::filled(block, zero),
        };
        Self { wide, shares: blocks.iter().zip(layouts).map(share).collect(), shared_pivot: zero }
    }

    pub fn inequalities(&self) -> f64 {
        self.shares.iter().map(|share| share.at.s.len()).sum::<usize>() as f64
    }

    pub fn set_objective(&mut self, lane: usize, objective: &Parts) {
        for (share, part) in self.shares.iter_mut().zip(objective) {
            write(&mut share.objective, lane, part);
        }
    }

    pub fn move_to(&mut self, lane: usize, point: &[Variables]) {
        for (Share { at, .. }, from) in self.shares.iter_mut().zip(point) {
            write(&mut at.x, lane, &from.x);
            write(&mut at.s, lane, &from.s);
            write(&mut at.z, lane, &from.z);
            write(&mut at.y, lane, &from.y);
        }
    }

    pub fn at(&self, lane: usize) -> Vec<Variables> {
        let variables = |Share { at, .. }: &Share<W>| {
            let [x, s, z, y] = [&at.x, &at.s, &at.z, &at.y].map(|values| read(values, lane));
            Variables { x, s, z, y }
        };
        self.shares.iter().map(variables).collect()
    }

    pub fn unknowns(&self, lane: usize) -> Parts {
        self.shares.iter().map(|share| read(&share.at.x, lane)).collect()
    }

    /// Takes some of the last step found, if any, and works out the residuals there.
    pub fn arrive(&mut self, lengths: Option<Lengths<W>>) -> Progress<Lanes<W>> {
        let wide = self.wide;
        vectorised!(wide, {
            let zero = wide.splat(0.0);
            let [mut primal, mut dual, mut gap, mut value, mut size] = [zero; 5];
            let [mut shared, mut shared_pull, mut pull, mut limits] = [zero; 4];
            for share in &mut self.shares {
                if let Some(lengths) = lengths {
                    share.advance(lengths);
                }
                let Share { block, layout, objective, at, residuals: r, .. } = share;
                layout.inequalities.times(wide, &at.x, &mut r.s);
                let rows = layout.inequalities.limits.iter().zip(at.s.iter().zip(&at.z));
                for (miss, (&limit, (&s, &z))) in r.s.iter_mut().zip(rows) {
                    let limit = wide.broadcast(limit);
                    *miss = *miss - limit - s;
                    primal = primal.max(miss.abs());
                    (gap, limits) = (gap.plus(s, z), limits.plus(z, limit));
                }
                layout.equalities.times(wide, &at.x, &mut r.y);
                let rows = layout.equalities.limits.iter().zip(&at.y);
                for (miss, (&limit, &y)) in r.y.iter_mut().zip(rows) {
                    let limit = wide.broadcast(limit);
                    *miss = *miss - limit;
                    (primal, limits) = (primal.max(miss.abs()), limits.plus(y, limit));
                }
                r.x.fill(zero);
                layout.inequalities.add_to(wide, &mut r.x, &at.z);
                layout.equalities.add_to(wide, &mut r.x, &at.y);
                for (j, &cost) in objective[..block.columns()].iter().enumerate() {
                    let pulled = r.x[j];
                    r.x[j] += cost;
                    (value, size) = (value.plus(at.x[j], cost), size.max(at.x[j].abs()));
                    if j == block.shared() {
                        (shared_pull, shared) = (shared_pull + pulled, shared + r.x[j]);
                    } else {
                        (pull, dual) = (pull + pulled.abs(), dual.max(r.x[j].abs()));
                    }
                }
            }
            // A maximum can lose a NaN, and a sum cannot.
            let dual = dual.max(shared.abs()).plus(zero, pull + shared);
            let empty_within = limits / (pull + shared_pull.abs());
            Progress { primal, dual, gap, value, size, empty_within }
        })
    }

    /// Whether some line through the centre, where the lane must be, meets no constraint.
    pub fn has_line(&mut self, lane: usize) -> bool {
        // The push is strong enough to swamp what is left of the residuals.
        let mut stream = Stream::new(0, Purpose::Pilot, 0);
        let mut push: Parts = self.shares.iter().map(|share| share.block.zeros()).collect();
        for (share, part) in self.shares.iter().zip(&mut push) {
            part[..share.block.columns()].fill_with(|| 1e12 * stream.uniform());
        }
        self.set_objective(lane, &push);
        self.arrive(None);
        self.predict(self.wide.splat(1.0));
        // The work that it does is all taken up by the slacks, unless the regularisation took it.
        let (mut work, mut taken_up) = (0.0, 0.0);
        for (Share { step, at, .. }, push) in self.shares.iter().zip(&push) {
            work += push.iter().zip(&step.x).map(|(push, dx)| push * dx.get(lane)).sum::<f64>();
            for (ds, (s, z)) in step.s.iter().zip(at.s.iter().zip(&at.z)) {
                taken_up += ds.get(lane).powi(2) * z.get(lane) / s.get(lane);
            }
        }
        let dropped = self.shares.iter().any(|share| share.system.is_singular(lane));
        dropped || self.shared_pivot.get(lane) <= 0.0 || work > 2.0 * taken_up
    }

    /// Finds the step that would clear the residuals and bring every product to `target`.
    pub fn predict(&mut self, target: Lanes<W>) -> Effect<W> {
        let wide = self.wide;
        let [mut pivot, mut left] = [wide.splat(0.0); 2];
        for share in &mut self.shares {
            let [own_pivot, own_left] = vectorised!(wide, {
                share.load(wide, target, false);
                share.system.factorise(&share.step.s)
            });
            (pivot, left) = (pivot + own_pivot, left + own_left);
        }
        self.shared_pivot = pivot;
        self.finish(left)
    }

    /// The same again, allowing for the second-order term that the last step found would leave.
    pub fn correct(&mut self, target: Lanes<W>) -> Effect<W> {
        let (wide, shares) = (self.wide, &mut self.shares);
        let left = vectorised!(wide, {
            let mut left = wide.splat(0.0);
            for share in shares.iter_mut() {
                share.load(wide, target, true);
                left += share.system.forward();
            }
            left
        });
        self.finish(left)
    }

    fn finish(&mut self, left: Lanes<W>) -> Effect<W> {
        vectorised!(self.wide, {
            let shared = (left / self.shared_pivot).if_positive(self.shared_pivot);
            let zero = self.wide.splat(0.0);
            let mut effect = Effect { falls: [zero; 2], changes: [zero; 3] };
            // Backwards, as the last block is still in cache.
            for share in self.shares.iter_mut().rev() {
                effect = share.finish(self.wide, shared, effect);
            }
            effect
        })
    }
}

impl<W: Wide> Share<'_, W> {
    #[inline(always)]
    fn advance(&mut self, [primal, dual]: Lengths<W>) {
        let Self { at, step, .. } = self;
        let primals = [(&mut at.x, &step.x, primal), (&mut at.s, &step.s, primal)];
        let duals = [(&mut at.z, &step.z, dual), (&mut at.y, &step.y, dual)];
        for (values, changes, length) in primals.into_iter().chain(duals) {
            for (value, &change) in values.iter_mut().zip(changes) {
                *value = value.plus(length, change);
            }
        }
    }

    /// Gives the system its right-hand sides. For a new system, `step.s` gets the weights.
    #[inline(always)]
    fn load(&mut self, wide: W, target: Lanes<W>, correct: bool) {
        let Self { layout, system, at, reciprocals, residuals: r, step, .. } = self;
        let (sparse, count) = (layout.inequalities.sparse, at.s.len());
        let (s, z, missing) = (&at.s[..count], &at.z[..count], &r.s[..count]);
        let (wanted, ds, dz) = (&mut r.z[..count], &mut step.s[..count], &mut step.z[..count]);
        // Until the solve ends, the step holds its right-hand sides.
        for (i, both) in reciprocals[..count].iter_mut().enumerate() {
            let mut change = target.less(s[i], z[i]);
            if correct {
                change = change.less(ds[i], dz[i]);
            } else {
                let reciprocal = (s[i] * z[i]).recip();
                *both = [reciprocal * z[i], reciprocal * s[i]];
                ds[i] = z[i] * both[0];
            }
            let [over_s, over_z] = *both;
            wanted[i] = change;
            dz[i] = if i < sparse {
                change.less(z[i], missing[i]) * over_s
            } else {
                change * over_z - missing[i]
            };
        }
        for (side, &miss) in step.y.iter_mut().zip(&r.y) {
            *side = -miss;
        }
        step.x.copy_from_slice(&r.x);
        layout.inequalities.add_to(wide, &mut step.x, &dz[..sparse]);
        system.load(&step.x, [&dz[sparse..], &step.y]);
    }

    /// Ends a solve, and adds this block's part to the effect.
    #[inline(always)]
    fn finish(&mut self, wide: W, shared: Lanes<W>, effect: Effect<W>) -> Effect<W> {
        let Self { layout, system, at, reciprocals, residuals: r, step, .. } = self;
        let (sparse, count) = (layout.inequalities.sparse, at.s.len());
        let (dense, equalities) = system.backward(shared, &mut step.x).split_at(count - sparse);
        layout.inequalities.times(wide, &step.x, &mut step.s);
        let (s, z, missing, wanted) =
            (&at.s[..count], &at.z[..count], &r.s[..count], &r.z[..count]);
        let (slacks, multipliers) = (&mut step.s[..count], &mut step.z[..count]);
        let Effect { falls: [mut primal, mut dual], changes: [mut z_ds, mut s_dz, mut ds_dz] } =
            effect;
        for (i, &[over_s, over_z]) in reciprocals[..count].iter().enumerate() {
            let ds = slacks[i] + missing[i];
            let dz =
                if i < sparse { wanted[i].less(z[i], ds) * over_s } else { -dense[i - sparse] };
            (slacks[i], multipliers[i]) = (ds, dz);
            (primal, dual) = (primal.max(-ds * over_s), dual.max(-dz * over_z));
            (z_ds, s_dz, ds_dz) = (z_ds.plus(z[i], ds), s_dz.plus(s[i], dz), ds_dz.plus(ds, dz));
        }
        for (dy, &u) in step.y.iter_mut().zip(equalities) {
            *dy = -u;
        }
        Effect { falls: [primal, dual], changes: [z_ds, s_dz, ds_dz] }
    }
}

fn read<W: Wide>(values: &[Lanes<W>], lane: usize) -> Vec<f64> {
    values.iter().map(|value| value.get(lane)).collect()
}

fn write<W: Wide>(to: &mut [Lanes<W>], lane: usize, values: &[f64]) {
    to.iter_mut().zip(values).for_each(|(to, &value)| to.set(lane, value));
}
