//! The pattern of the linear system of one block's Newton step.
//!
//! With weights W on the inequalities, sparse rows G, and the dense rows and equalities in U,
//!
//! ```text
//! [ GᵀWG  Uᵀ  ] [ x ]
//! [ U    −1/W ] [ u ]
//! ```
//!
//! is a band, once the unknowns are in a good order, with the few dense rows below it. Unknowns
//! that would spoil the band go below those, and the shared one goes last of all.

use super::ordering::band_order;
use super::products::Products;
use super::skyline::{PANEL, Skyline};
use crate::kernels::Number;
use crate::polytope::{Block, Row};
use crate::tolerance;
use std::ops::Range;

/// An unknown in more sparse rows than this stays out of the band.
const CROWDED: usize = 64;

/// Where everything goes, which depends on the pattern of the block alone.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub skyline: Skyline,
    /// The panels of the band, of U, and of the other unknowns.
    pub stages: [Range<usize>; 3],
    /// The row of the system for each unknown.
    pub places: Vec<usize>,
    /// The rows of the system that U has.
    pub multipliers: Range<usize>,
}

impl Shape {
    pub fn new(block: &Block) -> Self {
        let rows = &block.inequalities;
        let mut counts = vec![0; block.columns()];
        rows.sparse_rows().flatten().for_each(|entry| counts[entry.column] += 1);
        let in_band = |j: usize| j != block.shared() && (1..=CROWDED).contains(&counts[j]);

        let mut neighbours: Vec<_> = (0..block.columns()).map(|j| vec![j]).collect();
        for row in rows.sparse_rows() {
            let columns = || row.iter().map(|entry| entry.column).filter(|&j| in_band(j));
            columns().for_each(|j| neighbours[j].extend(columns()));
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        let (banded, aside): (Vec<_>, Vec<_>) =
            band_order(&neighbours).into_iter().partition(|&j| in_band(j));

        let (mut end, dense) = (0, dense_rows(block).count());
        let stages = [banded.len(), dense, aside.len()].map(|rows| {
            end += rows.div_ceil(PANEL);
            end - rows.div_ceil(PANEL)..end
        });
        let (size, corner) = (end * PANEL, stages[1].start * PANEL);
        let mut places = vec![0; block.columns()];
        (0..).zip(&banded).for_each(|(place, &j)| places[j] = place);
        (size - aside.len()..).zip(&aside).for_each(|(place, &j)| places[j] = place);

        let mut firsts: Vec<_> = (0..size).map(|i| i.min(corner)).collect();
        let mut reach = |i: usize, j: usize| firsts[i.max(j)] = firsts[i.max(j)].min(i.min(j));
        for row in rows.sparse_rows() {
            let first = row.iter().map(|entry| places[entry.column]).min().unwrap_or(0);
            row.iter().for_each(|entry| reach(places[entry.column], first));
        }
        for (i, row) in (corner..).zip(dense_rows(block)) {
            row.entries().iter().for_each(|entry| reach(i, places[entry.column]));
        }
        Self { skyline: Skyline::new(&firsts), stages, places, multipliers: corner..corner + dense }
    }
}

fn dense_rows(block: &Block) -> impl Iterator<Item = Row<'_>> {
    let (rows, equalities) = (&block.inequalities, &block.equalities);
    let dense = (rows.sparse()..rows.len()).map(|i| rows.row(i));
    dense.chain((0..equalities.len()).map(|i| equalities.row(i)))
}

/// What a unit weight on a sparse row adds to one number of the array.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term<N> {
    pub row: u32,
    pub place: u32,
    pub value: N,
}

/// All that is the same in every lane, at one precision.
#[derive(Debug)]
pub(super) struct Layout<N> {
    pub shape: Shape,
    /// The array before any weight is known.
    pub blank: Vec<[N; PANEL]>,
    /// The terms in the columns of each panel.
    pub terms: Vec<Vec<Term<N>>>,
    pub inequalities: Products<N>,
    pub equalities: Products<N>,
}

impl<N: Number> Layout<N> {
    pub fn new(block: &Block, shape: Shape) -> Self {
        let Shape { skyline, stages, places, multipliers } = &shape;
        let at = |i: usize, j: usize| skyline.at(i.max(j), i.min(j));
        let mut blank = vec![[0.0; PANEL]; skyline.columns()];
        let numbers = blank.as_flattened_mut();
        // Rows that only fill a panel need a pivot of its sign.
        for i in 0..skyline.rows() {
            numbers[at(i, i)] = if stages[1].contains(&(i / PANEL)) { -1.0 } else { 1.0 };
        }
        places.iter().for_each(|&i| numbers[at(i, i)] = 0.0);
        for (i, row) in multipliers.clone().zip(dense_rows(block)) {
            row.entries().iter().for_each(|e| numbers[at(i, places[e.column])] = e.value);
            numbers[at(i, i)] = -tolerance::STIFF;
        }
        let mut terms = vec![Vec::new(); stages[2].end];
        for (row, entries) in (0..).zip(block.inequalities.sparse_rows()) {
            for (k, a) in entries.iter().enumerate() {
                for b in &entries[..=k] {
                    let (i, j) = (places[a.column], places[b.column]);
                    let growth = if i == j { 1.0 + N::REGULARISATION } else { 1.0 };
                    let place = at(i, j).try_into().expect("no machine holds so large an array");
                    let value = N::nearest(a.value * b.value * growth);
                    terms[i.min(j) / PANEL].push(Term { row, place, value });
                }
            }
        }
        let blank = blank.into_iter().map(|column| column.map(N::nearest)).collect();
        let [inequalities, equalities] = [&block.inequalities, &block.equalities]
            .map(|rows| Products::new(rows, block.columns()));
        Self { shape, blank, terms, inequalities, equalities }
    }
}
