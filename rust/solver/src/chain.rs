//! Algorithm S (Coles 2008, ApJ 679, 17). Each step from a point x
//!
//! 1. takes the vertex v at which a random objective is greatest,
//! 2. finds the largest k for which v + k·(x − v) is feasible, and
//! 3. moves there with a k drawn uniformly from zero to that.

use crate::kernels::largest;
use crate::lever::{Lever, LeverLedger};
use crate::polytope::{Parts, Polytope, Residual};
use crate::projection::{equalities, project};
use crate::random::{Purpose, Stream};
use crate::{Error, Result, tolerance};
use ndarray::{Array2, ArrayView2};

/// The steps that give no sample, since the chain starts on the boundary.
pub const BURN_IN: u64 = 20;

#[derive(Clone, Debug)]
pub struct Chain {
    polytope: Polytope,
    seed: u64,
    line_draw: fn(f64) -> f64,
    steps: u64,
    point: Vec<f64>,
    ledger: LeverLedger,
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
            ledger: LeverLedger::NEW,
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
        self.ledger.after(self.steps.saturating_sub(1))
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
        let point = if self.steps == 0 {
            vertex.clone()
        } else {
            let point = self.polytope.split(&self.point);
            let line = plus(&point, -1.0, &vertex);
            let k = self.k_max(&point, &line).map_or(1.0, |k_max| k_max * self.draw_along_line());
            self.ledger.record(k)?;
            plus(&vertex, k, &line)
        };
        self.arrive(point, &vertex)
    }

    fn draw_along_line(&self) -> f64 {
        (self.line_draw)(Stream::new(self.seed, Purpose::Line, self.steps).uniform())
    }

    /// Ends a step at this point, after repairing it if rounding error calls for that.
    fn arrive(&mut self, mut point: Parts, vertex: &Parts) -> Result<()> {
        let mut residual = self.move_to(&point);
        if residual.is_none() || self.ledger.needs_repair() {
            self.repair(&mut point, vertex);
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

    /// The k at which `vertex + k · line` leaves the polytope, given the point at k = 1, or
    /// nothing if the point is the vertex itself.
    fn k_max(&self, point: &Parts, line: &Parts) -> Option<f64> {
        let room = self.slacks(point);
        let length = line.iter().map(|part| largest(part)).fold(0.0, f64::max);
        let mut beyond = f64::INFINITY;
        for ((block, room), line) in self.polytope.blocks().iter().zip(&room).zip(line) {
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
        self.ledger.repaired(!targets.is_empty());
        project(&self.polytope, &targets, point);
    }

    /// All that it takes to go on from here, as little-endian words.
    pub fn state(&self) -> Vec<u8> {
        let residual = [self.residual.equality, self.residual.inequality];
        let ledger = &self.ledger;
        let sums = [ledger.sum_of_logs, ledger.sum_of_squared_logs];
        let growths = [ledger.growth_since_repair, ledger.greatest_growth];
        let numbers = [&sums[..], &growths, &residual, &self.point].concat();
        let words =
            [self.steps, ledger.repairs].into_iter().chain(numbers.iter().map(|x| x.to_bits()));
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
        (self.steps, self.point) = (words[0], point.to_vec());
        self.ledger = LeverLedger {
            sum_of_logs: sum,
            sum_of_squared_logs: squares,
            growth_since_repair: growth,
            greatest_growth: most,
            repairs: words[1],
        };
        self.residual = Residual { equality, inequality };
        Ok(())
    }
}

/// `origin + factor · direction`.
fn plus(origin: &Parts, factor: f64, direction: &Parts) -> Parts {
    let mut sum = origin.clone();
    sum.iter_mut().flatten().zip(direction.iter().flatten()).for_each(|(x, d)| *x += factor * d);
    sum
}
