//! Units in which the unknowns are of order one, so that fixed tolerances mean something.

use super::{Constraints, Entry};

/// Each pass halves, on a logarithmic scale, what is left of the imbalance.
const PASSES: usize = 6;

/// The unit of each unknown.
pub(super) fn column_scales(block: &Constraints, rows: &[Vec<Entry>]) -> Vec<f64> {
    let mut scales = vec![1.0; block.lower.len()];
    let mut row_scales = vec![1.0; rows.len()];
    let mut peaks = vec![0.0; scales.len()];
    for _ in 0..PASSES {
        peaks.fill(0.0);
        for (row, row_scale) in rows.iter().zip(&mut row_scales) {
            let peak = *row_scale * peak(row, &scales);
            for entry in row {
                let size = *row_scale * entry.value.abs() * scales[entry.column];
                peaks[entry.column] = size.max(peaks[entry.column]);
            }
            *row_scale /= peak.sqrt();
        }
        for (scale, &peak) in scales.iter_mut().zip(&peaks).filter(|(_, peak)| **peak > 0.0) {
            *scale /= peak.sqrt();
        }
    }

    // The limits say how large the polytope is, but some may be token ones, far too wide or far
    // too narrow. So the overall unit leaves 1 only as far as all of them agree that it should.
    let of_rows = rows.iter().enumerate().flat_map(|(i, row)| {
        [block.row_lower[i], block.row_upper[i]].map(|limit| limit / peak(row, &scales))
    });
    let of_bounds = (0..scales.len())
        .filter(|&j| peaks[j] > 0.0)
        .flat_map(|j| [block.lower[j], block.upper[j]].map(|bound| bound / scales[j]));
    let sizes: Vec<_> = of_rows.chain(of_bounds).map(f64::abs).filter(|s| s.is_normal()).collect();
    let least = sizes.iter().copied().reduce(f64::min).unwrap_or(1.0);
    let overall = 1f64.clamp(least, sizes.iter().copied().fold(least, f64::max));

    for (j, scale) in scales.iter_mut().enumerate() {
        *scale *= overall;
        let reach = block.lower[j].abs().max(block.upper[j].abs());
        if reach.is_normal() && (reach < *scale || peaks[j] == 0.0) {
            *scale = reach;
        }
    }
    scales
}

/// The largest coefficient of a row, for unknowns in these units.
pub(super) fn peak(row: &[Entry], scales: &[f64]) -> f64 {
    row.iter().map(|entry| entry.times(scales).abs()).fold(0.0, f64::max)
}

/// The nearest power of two, by which numbers can be scaled without rounding.
pub(super) fn power_of_two(scale: f64) -> f64 {
    2f64.powi(scale.log2().round() as i32)
}
