//! Algorithm S: each step moves the point along the line that joins it to a random vertex.

use crate::kernels::largest;
use crate::polytope::{Parts, Polytope, Residual};
use crate::projection::{equalities, project};
use crate::random::{Purpose, Stream};
use crate::{Error, Result, tolerance};
use ndarray::{Array2, ArrayView2};

/// The steps that give no sample, since the chain starts on the boundary.
pub const BURN_IN: u64 = 20;

/// A vertex's error may grow this much before it nears the tolerance on equalities.
const GROWTH_BEFORE_REPAIR: f64 = 1e2;

/// How many standard errors above zero the mean of ln k must be for the chain to halt. Chance
/// alone does not reach this in a chain of any length that could be run.
const BEYOND_DOUBT: f64 = 8.0;

/// How far the steps have magnified rounding errors. A step multiplies them by its k.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lever {
    /// The mean of ln k. Below zero, errors die away.
    pub mean_log: f64,
    /// The most that one rounding error can have grown.
    pub growth: f64,
    /// How often the point was put back on the equalities.
    pub repairs: u64,
}

#[derive(Clone, Debug)]
pub struct Chain {
    polytope: Polytope,
    seed: u64,
    line_draw: fn(f64) -> f64,
    steps: u64,
    point: Vec<f64>,
    /// The sums of ln k and of its square.
    logs: [f64; 2],
    /// The growth since the last repair, and the most that it has been.
    growth: [f64; 2],
    repairs: u64,
    residual: Residual,
}

impl Chain {
    pub fn new(polytope: &Polytope, seed: u64) -> Self {
        Self {
            polytope: polytope.clone(),
            seed,
            line_draw: |uniform| uniform,
            steps: 0,
            point: vec![0.0; polytope.size()],
            logs: [0.0; 2],
            growth: [1.0; 2],
            repairs: 0,
            residual: Residual::default(),
        }
    }

    /// A chain that steps to `line_draw(U)` of the way across, which is no longer Algorithm S.
    pub fn with_line_draw(self, line_draw: fn(f64) -> f64) -> Self {
        Self { line_draw, ..self }
    }

    /// How many vertices it has used, and so the index of the one that it needs next.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn lever(&self) -> Lever {
        let mean_log = self.logs[0] / self.steps.saturating_sub(1).max(1) as f64;
        Lever { mean_log, growth: self.growth[1], repairs: self.repairs }
    }

    /// The worst over the samples so far.
    pub fn residual(&self) -> Residual {
        self.residual
    }

    /// Takes a step for each vertex, and returns the points that come after the burn-in.
    pub fn walk(&mut self, vertices: ArrayView2<f64>) -> Result<Array2<f64>> {
        let (size, mut samples) = (self.point.len(), Vec::with_capacity(vertices.len()));
        for vertex in vertices.rows() {
            self.step(&vertex.to_vec())?;
            if self.steps > BURN_IN {
                samples.extend_from_slice(&self.point);
            }
        }
        Ok(Array2::from_shape_vec((samples.len() / size, size), samples).expect("rows are points"))
    }

    fn step(&mut self, vertex: &[f64]) -> Result<()> {
        self.polytope.check_size(vertex)?;
        let vertex = self.polytope.split(vertex);
        let mut point = vertex.clone();
        if self.steps > 0 {
            let mut line = self.polytope.split(&self.point);
            let room = self.slacks(&line);
            line.iter_mut().flatten().zip(vertex.iter().flatten()).for_each(|(x, v)| *x -= v);
            let uniform = Stream::new(self.seed, Purpose::Line, self.steps).uniform();
            let k = self.longest(&room, &line).map_or(1.0, |most| most * (self.line_draw)(uniform));
            point.iter_mut().flatten().zip(line.iter().flatten()).for_each(|(x, d)| *x += k * d);
            self.record(k)?;
        }
        let mut residual = self.move_to(&point);
        if residual.is_none() || self.growth[0] > GROWTH_BEFORE_REPAIR {
            self.repair(&mut point, &vertex);
            residual = self.move_to(&point);
        }
        let residual = residual.ok_or(Error::Numerical(
            "rounding error took the chain outside the constraints, and it could not be put back",
        ))?;
        self.steps += 1;
        if self.steps > BURN_IN {
            self.residual = self.residual.max(residual);
        }
        Ok(())
    }

    fn slacks(&self, point: &Parts) -> Parts {
        let slacks = self.polytope.blocks().iter().zip(point).map(|(block, part)| {
            let mut slacks = vec![0.0; block.inequalities.len()];
            block.inequalities.slacks(part, &mut slacks);
            slacks
        });
        slacks.collect()
    }

    /// The k at which `vertex + k · line` leaves the polytope, given the slacks at k = 1, or
    /// nothing if the point is the vertex itself.
    fn longest(&self, room: &Parts, line: &Parts) -> Option<f64> {
        let length = line.iter().map(|part| largest(part)).fold(0.0, f64::max);
        let mut beyond = f64::INFINITY;
        for ((block, room), line) in self.polytope.blocks().iter().zip(room).zip(line) {
            let mut rates = vec![0.0; room.len()];
            block.inequalities.times(line, &mut rates);
            // A constraint that is tight at both ends lies along the line, rounding error aside.
            let floor = 2.0 * tolerance::FEASIBLE * tolerance::widening(line);
            let blocks = |&(&slack, &rate): &(&f64, &f64)| rate < 0.0 && slack.max(-rate) > floor;
            let steps = room.iter().zip(&rates).filter(blocks).map(|(s, r)| s.max(0.0) / -r);
            beyond = steps.fold(beyond, f64::min);
        }
        (length > tolerance::NEARLY_FEASIBLE && beyond.is_finite()).then_some(1.0 + beyond)
    }

    fn record(&mut self, k: f64) -> Result<()> {
        self.logs = [self.logs[0] + k.ln(), self.logs[1] + k.ln().powi(2)];
        self.growth[0] = k * self.growth[0] + 1.0;
        self.growth[1] = self.growth[1].max(self.growth[0]);
        if self.logs[0] > BEYOND_DOUBT * self.logs[1].sqrt() {
            return Err(Error::Numerical(
                "the steps of the chain magnify rounding error without limit (lever error)",
            ));
        }
        Ok(())
    }

    fn move_to(&mut self, point: &Parts) -> Option<Residual> {
        self.point = self.polytope.join(point);
        self.polytope.residual(&self.polytope.split(&self.point))
    }

    /// Puts the point back on the equalities, and on any that are hidden among the inequalities.
    fn repair(&mut self, point: &mut Parts, vertex: &Parts) {
        let mut targets: Vec<_> = equalities(&self.polytope).collect();
        let (here, there) = (self.slacks(point), self.slacks(vertex));
        for (b, block) in self.polytope.blocks().iter().enumerate() {
            let (rows, tight) = (&block.inequalities, tolerance::FEASIBLE);
            let hidden = (0..rows.len()).filter(|&i| here[b][i].max(there[b][i]) < tight);
            targets.extend(hidden.map(|i| (b, rows.row(i), rows.limits()[i])));
        }
        self.repairs += u64::from(!targets.is_empty());
        project(&self.polytope, &targets, point);
        self.growth[0] = 1.0;
    }

    /// All that it takes to go on from here, as little-endian words.
    pub fn state(&self) -> Vec<u8> {
        let residual = [self.residual.equality, self.residual.inequality];
        let numbers = [&self.logs[..], &self.growth, &residual, &self.point].concat();
        let words =
            [self.steps, self.repairs].into_iter().chain(numbers.iter().map(|x| x.to_bits()));
        words.flat_map(u64::to_le_bytes).collect()
    }

    /// Goes on from the `state` of a chain with the same polytope and seed.
    pub fn restore(&mut self, state: &[u8]) -> Result<()> {
        let foreign = Error::Malformed("the state is not that of a chain in this polytope");
        if state.len() != self.state().len() {
            return Err(foreign);
        }
        let words: Vec<_> = state.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
        let numbers: Vec<_> = words[2..].iter().copied().map(f64::from_bits).collect();
        let (&[sum, squares, growth, most, equality, inequality], point) =
            numbers.split_first_chunk().expect("the length was checked");
        let inside = words[0] == 0 || self.polytope.residual(&self.polytope.split(point)).is_some();
        if !inside || !largest(&numbers).is_finite() {
            return Err(foreign);
        }
        (self.steps, self.repairs, self.point) = (words[0], words[1], point.to_vec());
        (self.logs, self.growth) = ([sum, squares], [growth, most]);
        self.residual = Residual { equality, inequality };
        Ok(())
    }
}
