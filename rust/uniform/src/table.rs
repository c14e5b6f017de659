//! A block's walls as the ball sees them: along the round axes, in single precision.

use crate::dense::product;
use crate::frame::Frame;
use crate::kernels::{Aligned, Times, padded, zeros};
use ndarray::{Array2, ArrayView2, s};
use pixrs_solver::kernels::Isa;
use pixrs_solver::polytope::Rows;
use pixrs_solver::{Result, Stop};

/// The cosines between walls are stored if there are no more walls than this...
const FEW_WALLS: usize = 4096;
/// ...or no more than this for each axis. Otherwise they would dwarf all else in memory.
const FEW_WALLS_PER_AXIS: usize = 16;

pub struct Table {
    pub walls: Rows,
    pub frame: Frame,
    /// What turns each wall's slack into its distance.
    pub scales: Vec<f64>,
    /// Each wall's outward unit normal along the joint axis.
    pub couplings: Aligned,
    /// The same along the block's own axes, `width` numbers to a wall.
    normals: Vec<f32>,
    pub width: usize,
    /// The products of those rows with each other, which make a bounce cost one pass over the walls.
    cosines: Option<Vec<f32>>,
}

impl Table {
    pub fn new(walls: Rows, frame: Frame, stop: &Stop) -> Result<Self> {
        let (height, own) = (padded(walls.len()), frame.own());
        let mut normals = Array2::zeros((height, padded(own)));
        let mut couplings = zeros(height);
        let mut scales = vec![0.0; walls.len()];
        for (wall, row) in frame.normals(&walls).outer_iter().enumerate() {
            // A wall that no axis approaches keeps a zero normal, and is never hit.
            let scale = Some(row.dot(&row).sqrt().recip()).filter(|scale| scale.is_finite());
            scales[wall] = scale.unwrap_or(0.0);
            let unit = row.mapv(|entry| (-entry * scales[wall]) as f32);
            normals.slice_mut(s![wall, ..own]).assign(&unit.slice(s![..own]));
            couplings[wall] = unit[own];
        }
        let cosines = Self::stores_cosines(walls.len(), own).then(|| gram(normals.view(), stop));
        stop.check()?;
        let normals = normals.into_raw_vec_and_offset().0;
        Ok(Self { walls, frame, scales, couplings, normals, width: padded(own), cosines })
    }

    /// About how many bytes it takes to round a block of this shape and to hold its table.
    pub fn memory(walls: usize, columns: usize) -> usize {
        let cosines = if Self::stores_cosines(walls, columns) { walls * walls } else { 0 };
        4 * cosines + 8 * columns * (2 * walls + 5 * columns)
    }

    fn stores_cosines(walls: usize, axes: usize) -> bool {
        walls <= FEW_WALLS.max(FEW_WALLS_PER_AXIS * axes)
    }

    /// The number of walls, with the padding.
    pub fn height(&self) -> usize {
        self.couplings.len()
    }

    pub fn normal(&self, wall: usize) -> &[f32] {
        &self.normals[wall * self.width..][..self.width]
    }

    /// How fast a velocity along the block's own axes approaches each wall.
    pub fn rates(&self, velocity: &[f32], out: &mut [f32]) {
        Isa::chosen().arch().dispatch(Times { matrix: &self.normals, vector: velocity, out });
    }

    /// The rates of a wall's own normal. `spare` holds them if they are not stored.
    pub fn cosines<'a>(&'a self, wall: usize, spare: &'a mut [f32]) -> &'a [f32] {
        if let Some(cosines) = &self.cosines {
            return &cosines[wall * self.height()..][..self.height()];
        }
        self.rates(self.normal(wall), spare);
        spare
    }
}

fn gram(rows: ArrayView2<f32>, stop: &Stop) -> Vec<f32> {
    product(rows, rows.t(), stop).into_raw_vec_and_offset().0
}
