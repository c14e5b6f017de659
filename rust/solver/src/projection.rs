//! The shortest move that puts a point back on some of its constraints, by conjugate gradients
//! (Hestenes & Stiefel 1952).

use crate::kernels::Isa;
use crate::polytope::{Parts, Polytope, Row};
use crate::tolerance;

/// A constraint to be met exactly: its block, its row and its limit.
pub(crate) type Target<'a> = (usize, Row<'a>, f64);

pub(crate) fn equalities(polytope: &Polytope) -> impl Iterator<Item = Target<'_>> {
    polytope.blocks().iter().flat_map(|block| {
        let rows = &block.equalities;
        (0..rows.len()).map(|i| (block.index, rows.row(i), rows.limits()[i]))
    })
}

/// Least squares by conjugate gradients, which takes redundant rows in its stride.
pub(crate) fn project(polytope: &Polytope, targets: &[Target], point: &mut Parts) {
    let (isa, blocks) = (Isa::chosen(), polytope.blocks());
    // The sum of the rows times their misses, and its squared length.
    let descent = |misses: &[f64]| {
        let mut sum: Parts = blocks.iter().map(|block| block.zeros()).collect();
        targets.iter().zip(misses).for_each(|(&(b, row, _), &miss)| row.add_to(&mut sum[b], miss));
        let shared: f64 =
            blocks.iter().map(|b| std::mem::take(&mut sum[b.index][b.shared()])).sum();
        let square = sum.iter().map(|part| isa.dot(part, part)).sum::<f64>() + shared * shared;
        blocks.iter().for_each(|block| sum[block.index][block.shared()] = shared);
        (sum, square)
    };
    let mut misses: Vec<_> =
        targets.iter().map(|&(b, row, to)| to - row.times(&point[b])).collect();
    let (mut direction, mut square) = descent(&misses);
    let enough = tolerance::PROJECTED * square;
    for _ in 0..3 * targets.len() {
        let rates: Vec<_> = targets.iter().map(|&(b, row, _)| row.times(&direction[b])).collect();
        let step = square / isa.dot(&rates, &rates);
        if square <= enough || !step.is_finite() {
            break;
        }
        point.iter_mut().zip(&direction).for_each(|(part, d)| isa.add_scaled(part, step, d));
        isa.add_scaled(&mut misses, -step, &rates);
        let (mut next, next_square) = descent(&misses);
        next.iter_mut()
            .zip(&direction)
            .for_each(|(n, d)| isa.add_scaled(n, next_square / square, d));
        (direction, square) = (next, next_square);
    }
}
