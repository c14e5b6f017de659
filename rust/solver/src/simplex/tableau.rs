//! The dense tableau of one block, and the moves that every phase of the simplex method makes.
//!
//! Only the rows of the unknowns are stored: for each active constraint, the edge along which that
//! one is released and the others stay put. Any other entry is a constraint's row times an edge.

use crate::kernels::{Exchange, Isa, PARALLEL_FROM, largest};
use crate::matrix::{Matrix, padded};
use crate::polytope::{Block, Entry, Row};
use crate::{Error, Result, tolerance};
use std::sync::Arc;

/// What holds the point in place along an edge. The order is that of Bland's rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Active {
    /// Nothing: the edge may be followed either way, and once left it never comes back.
    Free,
    Inequality(usize),
    /// The shared unknown, held where the caller wants it.
    Shared,
}

#[derive(Debug)]
pub(crate) struct Tableau {
    pub(super) block: Arc<Block>,
    /// Whether a large pivot may use every thread of the pool.
    pub(super) parallel: bool,
    pub(super) point: Vec<f64>,
    pub(super) held_at: f64,
    /// Infinite for the constraints that cannot block: active ones, and the padding.
    pub(super) slacks: Vec<f64>,
    pub(super) active: Vec<Active>,
    /// The units in which edges are stored, and so the measure of how steep they are.
    pub(super) metric: Vec<f64>,
    pub(super) edges: Matrix,
    pub(super) squares: Vec<f64>,
    /// In the units of the edges.
    pub(super) objective: Vec<f64>,
    /// The objective's rate of change along each edge: the reduced costs.
    pub(super) reduced_costs: Vec<f64>,
    /// The edge last aimed along, and each slack's rate of change along it.
    pub(super) direction: Vec<f64>,
    pub(super) rates: Vec<f64>,
    /// Room for the row and the edge of an exchange.
    scratch: (Vec<Entry>, Vec<f64>, Matrix),
}

impl Tableau {
    /// A tableau that meets the block's equalities, and perhaps none of its inequalities.
    pub fn new(block: &Arc<Block>, parallel: bool) -> Result<Self> {
        let columns = block.columns();
        let mut tableau = Self {
            block: block.clone(),
            parallel,
            point: block.nearest_origin(),
            held_at: 0.0,
            slacks: vec![f64::INFINITY; padded(block.inequalities.len())],
            active: vec![],
            metric: vec![1.0; padded(columns)],
            edges: Matrix::zeros(0, columns),
            squares: vec![],
            objective: block.zeros(),
            reduced_costs: vec![],
            direction: block.zeros(),
            rates: vec![0.0; padded(block.inequalities.len())],
            scratch: (vec![], block.zeros(), Matrix::zeros(1, columns)),
        };
        tableau.start_afresh()?;
        Ok(tableau)
    }

    /// The bytes that a tableau of this block takes.
    pub fn bytes(block: &Block) -> usize {
        let columns = padded(block.columns());
        8 * (columns * (columns + 10) + 2 * block.inequalities.len())
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Frees every edge, then uses up one on each equality that is not redundant.
    fn start_afresh(&mut self) -> Result<()> {
        let block = self.block.clone();
        let columns = block.columns();
        self.edges = Matrix::zeros(0, columns); // Never two large ones at once.
        self.edges = Matrix::zeros(columns, columns);
        self.edges.rows_mut().enumerate().for_each(|(j, edge)| edge[j] = 1.0);
        self.active = vec![Active::Free; columns];
        self.squares = vec![1.0; columns];
        self.reduced_costs = self.objective[..columns].to_vec();
        for i in 0..block.equalities.len() {
            let (row, slack) = (block.equalities.row(i), block.equalities.slack(i, &self.point));
            if let Some(edge) = self.best_edge(row, |active| active == Active::Free) {
                self.exchange(edge, row, Active::Free);
                self.shift(edge, -slack);
                self.edges.swap_remove(edge);
                self.active.swap_remove(edge);
                self.squares.swap_remove(edge);
                self.reduced_costs.swap_remove(edge);
            } else if slack.abs() > tolerance::FEASIBLE * tolerance::widening(&self.point) {
                return Err(self.empty());
            }
        }
        Ok(())
    }

    /// Works out the edges anew from the active constraints, which drops their rounding errors.
    pub(super) fn rebuild(&mut self, stop: &crate::Stop) -> Result<()> {
        let (block, wanted) = (self.block.clone(), std::mem::take(&mut self.active));
        self.start_afresh().map_err(|_| Error::Numerical("the equalities are nearly dependent"))?;
        let shared = [Entry { column: block.shared(), value: 1.0 }];
        // The shared unknown goes first, since a constraint that has become dependent is dropped.
        let held = wanted.iter().filter(|&&active| active == Active::Shared);
        for &active in held.chain(wanted.iter().filter(|&&active| active != Active::Shared)) {
            stop.check()?;
            let row = match active {
                Active::Free => continue,
                Active::Inequality(i) => block.inequalities.row(i),
                Active::Shared => Row::Sparse(&shared),
            };
            if let Some(edge) = self.best_edge(row, |active| active == Active::Free) {
                self.exchange(edge, row, active);
            }
        }
        Ok(())
    }

    /// Of the edges that may be given up, the one most nearly along a row, unless all lie across.
    pub(super) fn best_edge(&self, row: Row, may: impl Fn(Active) -> bool) -> Option<usize> {
        let cosines = self.cosines(row).into_iter().map(f64::abs).enumerate();
        let usable =
            cosines.filter(|&(j, cosine)| may(self.active[j]) && cosine > tolerance::PIVOT);
        usable.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(edge, _)| edge)
    }

    /// The pivot row of a constraint, for edges of unit length and a row of unit size.
    pub(super) fn cosines(&self, row: Row) -> Vec<f64> {
        let (mut entries, mut values) = (Vec::new(), Vec::new());
        let row = in_metric(row, &self.metric, &mut entries, &mut values);
        let size = match row {
            Row::Sparse(entries) => entries.iter().map(|e| e.value.abs()).fold(0.0, f64::max),
            Row::Dense(values) => largest(values),
        };
        let edges = self.edges.rows().zip(&self.squares);
        edges.map(|(edge, square)| row.times(edge) / (size * square.sqrt())).collect()
    }

    /// Makes a constraint active in place of the one that `edge` releases. The point stays.
    pub(super) fn exchange(&mut self, edge: usize, row: Row, active: Active) {
        let isa = Isa::chosen();
        let (entries, values, scaled) = &mut self.scratch;
        let row = in_metric(row, &self.metric, entries, values);
        let factor = row.times(self.edges.row(edge)).recip();
        let scaled = scaled.row_mut(0);
        scaled.iter_mut().zip(self.edges.row(edge)).for_each(|(to, from)| *to = factor * from);
        // Taken afresh, so that an error in this reduced cost does not spread to the others.
        let reduced_cost = isa.dot(scaled, &self.objective);
        let parallel = self.parallel && self.edges.all().len() >= PARALLEL_FROM;
        let exchange = Exchange { row, edge: scaled, reduced_cost };
        isa.pivot(exchange, &mut self.edges, &mut self.reduced_costs, &mut self.squares, parallel);
        self.edges.row_mut(edge).copy_from_slice(scaled);
        self.squares[edge] = isa.dot(scaled, scaled);
        self.reduced_costs[edge] = reduced_cost;
        self.active[edge] = active;
    }

    /// Makes an inequality active, after a step of `released` along the edge that is given up.
    pub(super) fn enter(&mut self, edge: usize, inequality: usize, released: f64) {
        if let Active::Inequality(i) = self.active[edge] {
            self.slacks[i] = released;
        }
        self.slacks[inequality] = f64::INFINITY;
        let block = self.block.clone();
        self.exchange(edge, block.inequalities.row(inequality), Active::Inequality(inequality));
    }

    /// Moves the point along an edge, and leaves the slacks out of date.
    pub(super) fn shift(&mut self, edge: usize, step: f64) {
        let moves = self.edges.row(edge).iter().zip(&self.metric);
        self.point.iter_mut().zip(moves).for_each(|(x, (edge, unit))| *x += step * edge * unit);
    }

    /// Sets the direction of the next step: along an edge, or with a sign of −1 against it.
    pub(super) fn aim(&mut self, edge: usize, sign: f64) {
        let moves = self.edges.row(edge).iter().zip(&self.metric);
        self.direction.iter_mut().zip(moves).for_each(|(d, (edge, unit))| *d = sign * edge * unit);
        self.block.inequalities.times(&self.direction, &mut self.rates);
    }

    /// The inequality that stops a move in the direction aimed at, and the step that reaches it.
    ///
    /// Of those that block at almost the same step, Harris's test takes the one that makes the
    /// best pivot, and Bland's the first.
    pub(super) fn blocker(&self, bland: bool) -> Option<(usize, f64)> {
        let isa = Isa::chosen();
        let floor = tolerance::PIVOT * largest(&self.direction);
        let longest = isa.longest_step(&self.slacks, &self.rates, floor, tolerance::FEASIBLE / 2.0);
        if !longest.is_finite() {
            return None;
        }
        let mut first = isa.fastest_blocker(&self.slacks, &self.rates, longest)?;
        if bland {
            let blocks = |(&slack, &rate): (&f64, &f64)| -rate > floor && slack <= -rate * longest;
            first = self.slacks.iter().zip(&self.rates).position(blocks)?;
        }
        Some((first, self.slacks[first].max(0.0) / -self.rates[first]))
    }

    /// Takes a step in the direction aimed at.
    pub(super) fn advance(&mut self, step: f64) {
        let isa = Isa::chosen();
        isa.add_scaled(&mut self.point, step, &self.direction);
        isa.add_scaled(&mut self.slacks, step, &self.rates);
    }

    pub(super) fn set_objective(&mut self, objective: &[f64]) {
        let terms = objective.iter().zip(&self.metric);
        self.objective.iter_mut().zip(terms).for_each(|(to, (from, unit))| *to = from * unit);
        self.reprice();
    }

    pub(super) fn reprice(&mut self) {
        Isa::chosen().times(&self.edges, &self.objective, &mut self.reduced_costs);
    }

    /// Measures steepness in these units from now on.
    pub(super) fn set_metric(&mut self, metric: &[f64]) {
        for (edge, square) in self.edges.rows_mut().zip(&mut self.squares) {
            let changes = self.metric.iter().zip(metric);
            edge.iter_mut().zip(changes).for_each(|(value, (old, new))| *value *= old / new);
            *square = Isa::chosen().dot(edge, edge);
        }
        self.metric[..metric.len()].copy_from_slice(metric);
        self.set_objective(&self.block.zeros());
    }

    pub(super) fn empty(&self) -> Error {
        Error::Empty { block: Some(self.block.index) }
    }
}

impl Clone for Tableau {
    fn clone(&self) -> Self {
        Self {
            block: self.block.clone(),
            point: self.point.clone(),
            slacks: self.slacks.clone(),
            active: self.active.clone(),
            metric: self.metric.clone(),
            edges: self.edges.clone(),
            squares: self.squares.clone(),
            objective: self.objective.clone(),
            reduced_costs: self.reduced_costs.clone(),
            direction: self.direction.clone(),
            rates: self.rates.clone(),
            scratch: self.scratch.clone(),
            ..*self
        }
    }

    /// Keeps the memory of the edges, which a fresh allocation would have to fault in again.
    fn clone_from(&mut self, source: &Self) {
        self.block.clone_from(&source.block);
        self.point.clone_from(&source.point);
        self.slacks.clone_from(&source.slacks);
        self.active.clone_from(&source.active);
        self.metric.clone_from(&source.metric);
        self.edges.clone_from(&source.edges);
        self.squares.clone_from(&source.squares);
        self.objective.clone_from(&source.objective);
        self.reduced_costs.clone_from(&source.reduced_costs);
        self.direction.clone_from(&source.direction);
        self.rates.clone_from(&source.rates);
        self.scratch.clone_from(&source.scratch);
        (self.parallel, self.held_at) = (source.parallel, source.held_at);
    }
}

/// A row as it applies to stored edges, written into one of two buffers.
fn in_metric<'a>(
    row: Row,
    metric: &[f64],
    entries: &'a mut Vec<Entry>,
    values: &'a mut Vec<f64>,
) -> Row<'a> {
    match row {
        Row::Sparse(given) => {
            entries.clear();
            entries
                .extend(given.iter().map(|entry| Entry { value: entry.times(metric), ..*entry }));
            Row::Sparse(entries)
        }
        Row::Dense(given) => {
            values.clear();
            values.extend(given.iter().zip(metric).map(|(value, unit)| value * unit));
            Row::Dense(values)
        }
    }
}
