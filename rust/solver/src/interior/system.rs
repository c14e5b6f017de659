//! The linear system of one block's Newton step in each lane, and its factorisation.

use super::layout::{Layout, Shape};
use super::skyline::{Column, Factor, PANEL};
use crate::kernels::{Lanes, Number, Wide, vectorised};
use std::ops::Range;

/// A factorised system, and the vector that is being solved for.
pub(super) struct System<'a, W: Wide> {
    wide: W,
    layout: &'a Layout<W::Number>,
    factor: Factor<W>,
}

impl<'a, W: Wide> System<'a, W> {
    pub fn new(wide: W, layout: &'a Layout<W::Number>) -> Self {
        let zeros = |length| vec![[wide.splat(0.0); PANEL]; length];
        let panels = layout.terms.len();
        let (array, inverses, vector) = (zeros(layout.blank.len()), zeros(panels), zeros(panels));
        Self { wide, layout, factor: Factor { array, inverses, vector } }
    }

    /// Sets the right-hand sides of the unknowns, and of the rows of U.
    #[inline(always)]
    pub fn load(&mut self, unknowns: &[Lanes<W>], rows: [&[Lanes<W>]; 2]) {
        let Shape { places, multipliers, .. } = &self.layout.shape;
        let vector = self.factor.vector.as_flattened_mut();
        vector.fill(self.wide.splat(0.0));
        for (&place, &value) in places.iter().zip(unknowns) {
            vector[place] = value;
        }
        let (dense, equalities) = vector[multipliers.clone()].split_at_mut(rows[0].len());
        dense.copy_from_slice(rows[0]);
        equalities.copy_from_slice(rows[1]);
    }

    /// Eliminates all but the shared unknown, from the matrix and from the right-hand sides.
    /// Returns this block's share of its pivot, and of what is left for it.
    pub fn factorise(&mut self, weights: &[Lanes<W>]) -> [Lanes<W>; 2] {
        let (wide, layout, factor) = (self.wide, self.layout, &mut self.factor);
        let Shape { skyline, stages, multipliers, .. } = &layout.shape;
        vectorised!(wide, {
            for panel in stages[1].start..stages[2].end {
                assemble(wide, layout, weights, panel, &(0..0), &mut factor.array);
            }
            for (i, weight) in multipliers.clone().zip(&weights[layout.inequalities.sparse..]) {
                factor.array.as_flattened_mut()[skyline.at(i, i)] = -weight.recip();
            }
            for (stage, sign) in stages.iter().zip([1.0, -1.0, 1.0]) {
                if sign < 0.0 {
                    let growth = wide.splat(1.0 + W::Number::REGULARISATION);
                    for i in multipliers.clone() {
                        let diagonal = &mut factor.array.as_flattened_mut()[skyline.at(i, i)];
                        *diagonal = *diagonal * growth;
                    }
                }
                for panel in stage.clone() {
                    // The band is assembled as it is needed, and so passes through the cache once.
                    let in_band = panel < stages[0].end;
                    let fixed = if in_band { stages[1].clone() } else { 0..0 };
                    if in_band {
                        assemble(wide, layout, weights, panel, &fixed, &mut factor.array);
                    }
                    skyline.eliminate(wide, factor, panel, (stage, sign), (&fixed, &layout.blank));
                }
            }
            let last = skyline.rows() - 1;
            [
                factor.array.as_flattened()[skyline.at(last, last)],
                factor.vector.as_flattened()[last],
            ]
        })
    }

    /// Whether some row was dropped for want of a pivot.
    pub fn is_singular(&self, lane: usize) -> bool {
        let (_, own) = self.factor.inverses.as_flattened().split_last().expect("never empty");
        own.iter().any(|inverse| inverse.get(lane) == 0.0)
    }

    /// Starts another solve, and returns this block's share of what is left for the shared unknown.
    #[inline(always)]
    pub fn forward(&mut self) -> Lanes<W> {
        let skyline = &self.layout.shape.skyline;
        skyline.forward(&mut self.factor);
        self.factor.vector.as_flattened()[skyline.rows() - 1]
    }

    /// Ends the solve, given the shared unknown. Fills in x, and returns u.
    #[inline(always)]
    pub fn backward(&mut self, shared: Lanes<W>, unknowns: &mut [Lanes<W>]) -> &[Lanes<W>] {
        let Shape { skyline, places, multipliers, .. } = &self.layout.shape;
        let vector = self.factor.vector.as_flattened_mut();
        vector[skyline.rows() - 1] = shared;
        for value in &mut vector[multipliers.clone()] {
            *value = -*value;
        }
        skyline.backward(&mut self.factor);
        let vector = self.factor.vector.as_flattened();
        for (&place, value) in places.iter().zip(unknowns) {
            *value = vector[place];
        }
        &vector[multipliers.clone()]
    }
}

/// Writes the matrix's entries in one panel's columns, but for those of the `fixed` panels.
#[inline(always)]
fn assemble<W: Wide>(
    wide: W,
    layout: &Layout<W::Number>,
    weights: &[Lanes<W>],
    panel: usize,
    fixed: &Range<usize>,
    array: &mut [Column<W>],
) {
    for (row, tile) in layout.shape.skyline.tiles_under(panel) {
        if fixed.contains(&row) {
            continue;
        }
        for (column, blank) in array[tile.clone()].iter_mut().zip(&layout.blank[tile]) {
            for r in 0..PANEL {
                column[r] = wide.broadcast(blank[r]);
            }
        }
    }
    let numbers = array.as_flattened_mut();
    for term in &layout.terms[panel] {
        let number = &mut numbers[term.place as usize];
        *number = number.plus(wide.broadcast(term.value), weights[term.row as usize]);
    }
}
