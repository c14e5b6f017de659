//! Polytopes for the tests.

use pixrs_solver::random::{Purpose, Stream};
use pixrs_solver::{Constraints, Polytope};

pub const INF: f64 = f64::INFINITY;

pub fn alone(block: Constraints) -> Polytope {
    Polytope::new(&[block]).unwrap()
}

pub fn numbers(seed: u64, count: usize) -> Vec<f64> {
    let mut stream = Stream::new(seed, Purpose::Pilot, 0);
    (0..count).map(|_| stream.uniform() - 0.5).collect()
}

/// The three-dimensional example of Coles (2008).
pub fn papers_simplex() -> Constraints {
    Constraints::unknowns(3, 0.0, INF)
        .with_row(&[1.0, 1.0, 1.0], -INF, 25_000.0)
        .with_row(&[0.06, 0.07, 0.08], -INF, 1620.0)
        .with_row(&[0.0, 1.0, -1.0], -INF, 6000.0)
}

/// Heights on a square grid that fall away from one corner, which is very degenerate, with a few
/// dense rows. The last unknown is the mean height.
pub fn hillside(side: usize, seed: u64) -> Constraints {
    let count = side * side;
    let mut block = Constraints::unknowns(count + 1, 0.0, INF);
    for k in 0..count {
        let lower = [(k % side + 1 < side, k + 1), (k + side < count, k + side)];
        for (_, other) in lower.into_iter().filter(|&(exists, _)| exists) {
            let mut row = vec![0.0; count];
            (row[k], row[other]) = (1.0, -1.0);
            block = block.with_row(&row, 0.0, INF);
        }
    }
    let slope = |k: usize| 1.0 - (k % side + k / side) as f64 / (2 * side) as f64;
    for (number, width) in [0.0, 0.0, 0.1, 0.1].into_iter().enumerate() {
        let row: Vec<_> =
            numbers(4 * seed + number as u64, count).iter().map(|x| x + 0.6).collect();
        let value: f64 = row.iter().enumerate().map(|(k, weight)| weight * slope(k)).sum();
        block = block.with_row(&row, value - width, value + width);
    }
    let mut mean = vec![1.0 / count as f64; count];
    mean.push(-1.0);
    block.with_row(&mean, 0.0, 0.0)
}
