//! Coordinates in which a block has no equalities.

use crate::dense::{rows, rows_mut};
use crate::flat::Flat;
use ndarray::Array2;
use pixrs_solver::kernels::Isa;
use pixrs_solver::polytope::Rows;
use pixrs_solver::{Reduced, Result, Stop};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// Axes that span a block's flat. Its own axes leave the shared unknown alone. The last, the joint
/// axis, is the block's share of one that all blocks move along together.
#[derive(Serialize, Deserialize)]
pub struct Frame {
    flat: Flat,
    /// One to a column. The joint axis is zero if the shared unknown cannot move.
    pub axes: Array2<f64>,
}

impl Frame {
    /// A frame for each block, not yet round.
    pub fn all(reduced: &Reduced, stop: &Stop) -> Result<Vec<Self>> {
        let flats: Vec<_> = (reduced.polytope.blocks().par_iter().zip(&reduced.inside))
            .map(|(block, point)| Flat::through(point, block, stop))
            .collect::<Result<_>>()?;
        let pinned = flats.iter().any(|(_, pins)| *pins);
        let frames = flats.into_iter().map(|(flat, _)| {
            let mut frame = Self { axes: flat.directions(), flat };
            frame.stretch_joint(if pinned { 0.0 } else { 1.0 });
            frame
        });
        Ok(frames.collect())
    }

    /// The number of the block's own axes, which is also the index of the joint one.
    pub fn own(&self) -> usize {
        self.axes.ncols() - 1
    }

    pub fn stretch_joint(&mut self, factor: f64) {
        let joint = self.own();
        self.axes.column_mut(joint).mapv_inplace(|entry| entry * factor);
    }

    /// Moves a point by a step along the axes.
    pub fn advance(&self, point: &mut [f64], step: &[f64]) {
        let isa = Isa::chosen();
        point.iter_mut().zip(rows(&self.axes)).for_each(|(x, row)| *x += isa.dot(row, step));
        self.flat.settle(point);
    }

    /// How fast each axis (a column) widens the slack of each wall (a row).
    pub fn normals(&self, walls: &Rows) -> Array2<f64> {
        let (isa, axes) = (Isa::chosen(), rows(&self.axes).collect::<Vec<_>>());
        let mut normals = Array2::zeros((walls.len(), self.axes.ncols()));
        for (wall, normal) in rows_mut(&mut normals).enumerate() {
            for entry in walls.row(wall).entries() {
                isa.add_scaled(normal, entry.value, axes[entry.column]);
            }
        }
        normals
    }
}
