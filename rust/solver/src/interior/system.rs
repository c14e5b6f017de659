//! The linear system of one block's Newton step, and its factorisation.
//!
//! With weights W on the inequalities, sparse rows G, and the dense rows and equalities in U,
//!
//! ```text
//! [ GᵀWG  Uᵀ  ] [ x ]
//! [ U    −1/W ] [ u ]
//! ```
//!
//! is a band, once the unknowns are in a good order, with the few dense rows at its side. Unknowns
//! that would spoil the band go at the side too, and the shared one goes last of all.

use super::ordering::band_order;
use crate::kernels::{Band, Isa};
use crate::matrix::{Matrix, padded};
use crate::polytope::{Block, Row};
use crate::tolerance;

/// An unknown in more sparse rows than this stays out of the band.
const CROWDED: usize = 64;

/// Where everything goes, which depends on the pattern of the block alone.
#[derive(Debug)]
pub(super) struct Layout {
    band: Band,
    /// The row of the system for each unknown.
    places: Vec<usize>,
    /// How many rows U has. They follow the band.
    multipliers: usize,
    /// The array before any weight is known.
    blank: Vec<f64>,
    /// For each sparse row in turn, what a unit weight adds to which numbers.
    terms: Vec<(usize, f64)>,
    term_ends: Vec<usize>,
}

/// The shape of a block's system, and the row for each unknown.
pub(super) fn arrange(block: &Block) -> (Band, Vec<usize>) {
    let rows = &block.inequalities;
    let sparse: Vec<_> = (0..rows.sparse()).map(|i| rows.row(i).entries()).collect();
    let mut counts = vec![0; block.columns()];
    sparse.iter().flatten().for_each(|entry| counts[entry.column] += 1);
    let in_band = |j: usize| j != block.shared() && (1..=CROWDED).contains(&counts[j]);

    let mut neighbours: Vec<_> = (0..block.columns()).map(|j| vec![j]).collect();
    for row in &sparse {
        let columns = || row.iter().map(|entry| entry.column).filter(|&j| in_band(j));
        columns().for_each(|j| neighbours[j].extend(columns()));
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let (banded, aside): (Vec<_>, Vec<_>) =
        band_order(&neighbours).into_iter().partition(|&j| in_band(j));

    let mut places = vec![0; block.columns()];
    banded.iter().enumerate().for_each(|(place, &j)| places[j] = place);
    let end = |&j: &usize| neighbours[j].iter().map(|&other| places[other] + 1).max().unwrap_or(0);
    let ends: Vec<_> = banded.iter().map(end).collect();
    let band = Band::new(&ends, dense_rows(block).count() + aside.len());
    let first = band.rows() + band.dense() - aside.len();
    aside.iter().enumerate().for_each(|(k, &j)| places[j] = first + k);
    (band, places)
}

fn dense_rows(block: &Block) -> impl Iterator<Item = Row<'_>> {
    let (rows, equalities) = (&block.inequalities, &block.equalities);
    let dense = (rows.sparse()..rows.len()).map(|i| rows.row(i));
    dense.chain((0..equalities.len()).map(|i| equalities.row(i)))
}

impl Layout {
    pub fn new(block: &Block) -> Self {
        let (band, places) = arrange(block);
        let at = |i: usize, j: usize| band.at(i.min(j), i.max(j));
        let mut blank = vec![0.0; band.numbers()];
        // Rows that only pad the band need a pivot.
        let banded = places.iter().filter(|&&place| place < band.rows()).count();
        (banded..band.rows()).for_each(|i| blank[at(i, i)] = 1.0);
        for (i, row) in (band.rows()..).zip(dense_rows(block)) {
            row.entries().iter().for_each(|entry| blank[at(i, places[entry.column])] = entry.value);
            blank[at(i, i)] = -tolerance::STIFF;
        }
        let (mut terms, mut term_ends) = (Vec::new(), Vec::new());
        for i in 0..block.inequalities.sparse() {
            let entries = block.inequalities.row(i).entries();
            for (k, a) in entries.iter().enumerate() {
                let place = places[a.column];
                terms.push((
                    at(place, place),
                    a.value * a.value * (1.0 + tolerance::REGULARISATION),
                ));
                let others = entries[..k].iter();
                terms.extend(others.map(|b| (at(place, places[b.column]), a.value * b.value)));
            }
            term_ends.push(terms.len());
        }
        Self { multipliers: dense_rows(block).count(), band, places, blank, terms, term_ends }
    }
}

/// A factorised system, and the vector that is being solved for.
#[derive(Clone, Debug)]
pub(super) struct System<'a> {
    layout: &'a Layout,
    /// One row, for the sake of its alignment.
    numbers: Matrix,
    inverses: Vec<f64>,
    vector: Vec<f64>,
}

impl<'a> System<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let band = &layout.band;
        Self {
            layout,
            numbers: Matrix::zeros(1, band.numbers()),
            inverses: vec![0.0; band.rows() + band.dense() - 1],
            vector: vec![0.0; band.rows() + padded(band.dense())],
        }
    }

    /// Eliminates all but the shared unknown, and returns this block's share of its pivot.
    pub fn factorise(&mut self, weights: &[f64]) -> f64 {
        let (Layout { band, terms, term_ends, .. }, numbers) =
            (self.layout, self.numbers.all_mut());
        let (sparse, dense) = weights.split_at(term_ends.len());
        numbers[..band.numbers()].copy_from_slice(&self.layout.blank);
        let mut start = 0;
        for (&end, weight) in term_ends.iter().zip(sparse) {
            terms[start..end].iter().for_each(|&(at, term)| numbers[at] += weight * term);
            start = end;
        }
        let diagonal = |k: usize| band.at(band.rows() + k, band.rows() + k);
        dense.iter().enumerate().for_each(|(k, weight)| numbers[diagonal(k)] = -weight.recip());

        let (isa, multipliers) = (Isa::chosen(), self.layout.multipliers);
        isa.eliminate_band(band, numbers, &mut self.inverses);
        (0..multipliers).for_each(|k| numbers[diagonal(k)] *= 1.0 + tolerance::REGULARISATION);
        isa.eliminate_corner(band, numbers, &mut self.inverses, multipliers);
        numbers[diagonal(band.dense() - 1)]
    }

    /// Whether some row was dropped for want of a pivot.
    pub fn is_singular(&self) -> bool {
        self.inverses.contains(&0.0)
    }

    /// Starts a solve, from the right-hand sides of the unknowns and of the rows of U. Returns
    /// this block's share of what is left for the shared unknown.
    pub fn forward(&mut self, unknowns: &[f64], rows: impl Iterator<Item = f64>) -> f64 {
        let Layout { band, places, .. } = self.layout;
        self.vector.fill(0.0);
        places.iter().zip(unknowns).for_each(|(&place, &value)| self.vector[place] = value);
        self.vector[band.rows()..].iter_mut().zip(rows).for_each(|(to, value)| *to = value);
        Isa::chosen().forward(band, self.numbers.all(), &self.inverses, &mut self.vector);
        self.vector[self.inverses.len()]
    }

    /// Ends the solve, given the shared unknown. Fills in x, and returns u.
    pub fn backward(&mut self, shared: f64, unknowns: &mut [f64]) -> &[f64] {
        let Layout { band, places, multipliers, .. } = self.layout;
        self.vector[self.inverses.len()] = shared;
        Isa::chosen().backward(band, self.numbers.all(), &self.inverses, &mut self.vector);
        places.iter().zip(unknowns).for_each(|(&place, value)| *value = self.vector[place]);
        &self.vector[band.rows()..][..*multipliers]
    }
}
