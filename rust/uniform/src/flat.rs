//! A block's equalities, solved for some of its unknowns in terms of the rest.

use ndarray::{Array2, ArrayView1, Axis, s};
use pixrs_solver::kernels::Isa;
use pixrs_solver::polytope::Block;
use pixrs_solver::{Result, Stop};
use serde::{Deserialize, Serialize};

/// An equality with no larger coefficient left in it, once reduced, repeats the others.
const REDUNDANT: f64 = 1e-11;

#[derive(Serialize, Deserialize)]
pub struct Flat {
    columns: usize,
    dependents: Vec<Dependent>,
}

/// `x[unknown] = offset + slopes · x`, with no slope in a dependent unknown.
#[derive(Serialize, Deserialize)]
struct Dependent {
    unknown: usize,
    offset: f64,
    slopes: Vec<f64>,
}

impl Flat {
    /// The flat through a point that meets the equalities, and whether they pin the shared unknown.
    ///
    /// The point takes the place of their limits, which for hidden equalities need not quite agree.
    pub fn through(point: &[f64], block: &Block, stop: &Stop) -> Result<(Self, bool)> {
        let (columns, shared) = (block.columns(), block.shared());
        let mut system = Array2::zeros((block.equalities.len(), columns));
        let mut open = Vec::new();
        let mut fixed = Vec::new();
        for (i, mut row) in system.outer_iter_mut().enumerate() {
            let entries = block.equalities.row(i).entries();
            entries.iter().for_each(|entry| row[entry.column] = entry.value);
            if entries.len() == 1 { &mut fixed } else { &mut open }.push(i);
        }

        // Gauss-Jordan elimination. Fixed unknowns go first, so that they stay exactly constant.
        let mut pivots = Vec::new();
        for rows in [&mut fixed, &mut open] {
            while let Some((place, (column, _))) = (rows.iter())
                .map(|&i| largest_entry(system.slice(s![i, ..shared])))
                .enumerate()
                .filter(|(_, (_, size))| *size > REDUNDANT)
                .max_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b))
            {
                stop.check()?;
                let i = rows.swap_remove(place);
                let pivot = &system.row(i) / system[[i, column]];
                for mut row in system.outer_iter_mut().filter(|row| row[column] != 0.0) {
                    let factor = -row[column];
                    row.scaled_add(factor, &pivot);
                }
                system.row_mut(i).assign(&pivot);
                pivots.push((i, column));
            }
        }

        let dependents = pivots.into_iter().map(|(i, unknown)| {
            let mut slopes = (-&system.row(i)).to_vec();
            slopes[unknown] = 0.0;
            let offset = point[unknown] - Isa::chosen().dot(&slopes, point);
            Dependent { unknown, offset, slopes }
        });
        let pins = fixed.iter().chain(&open).any(|&i| system[[i, shared]].abs() > REDUNDANT);
        Ok((Self { columns, dependents: dependents.collect() }, pins))
    }

    /// Directions that span the flat, one to a column. Only the last moves the shared unknown.
    pub fn directions(&self) -> Array2<f64> {
        let mut all = Array2::eye(self.columns);
        for Dependent { unknown, slopes, .. } in &self.dependents {
            all.row_mut(*unknown).assign(&ArrayView1::from(slopes));
        }
        let free: Vec<_> = (0..self.columns).filter(|&j| all[[j, j]] == 1.0).collect();
        all.select(Axis(1), &free).as_standard_layout().into_owned()
    }

    /// Puts a point on the flat, so that rounding errors never add up.
    pub fn settle(&self, point: &mut [f64]) {
        for Dependent { unknown, offset, slopes } in &self.dependents {
            point[*unknown] = offset + Isa::chosen().dot(slopes, point);
        }
    }
}

/// The column and magnitude of the largest entry.
fn largest_entry(row: ArrayView1<f64>) -> (usize, f64) {
    let sizes = row.iter().map(|value| value.abs()).enumerate();
    sizes.fold((0, 0.0), |best, entry| if entry.1 > best.1 { entry } else { best })
}
