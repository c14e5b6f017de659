//! Each kernel, on each instruction set of this processor, against a plain loop.

use crate::shapes::numbers;
use pixrs_solver::kernels::{Exchange, Isa, largest};
use pixrs_solver::matrix::{Matrix, padded};
use pixrs_solver::polytope::{Entry, Row};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn assert_close(found: &[f64], known: &[f64]) {
    assert_eq!(found.len(), known.len());
    for (found, known) in found.iter().zip(known) {
        assert!((found - known).abs() <= 1e-11 * (1.0 + known.abs()), "{found} is not {known}");
    }
}

fn matrix(seed: u64, rows: usize, columns: usize) -> Matrix {
    let mut matrix = Matrix::zeros(rows, columns);
    for (row, values) in matrix.rows_mut().zip(numbers(seed, rows * columns).chunks(columns)) {
        row[..columns].copy_from_slice(values);
    }
    matrix
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn products(seed in 0..1000u64, rows in 0..9usize, columns in 1..200usize) {
        let (a, b, m) = (numbers(seed, columns), numbers(seed + 1, padded(columns)), matrix(seed + 2, rows, columns));
        for isa in Isa::available() {
            assert_close(&[isa.dot(&a, &b)], &[dot(&a, &b)]);
            let mut sum = a.clone();
            isa.add_scaled(&mut sum, 0.3, &b);
            assert_close(&sum, &a.iter().zip(&b).map(|(a, b)| a + 0.3 * b).collect::<Vec<_>>());
            let mut products = vec![0.0; rows];
            isa.times(&m, &b, &mut products);
            assert_close(&products, &m.rows().map(|row| dot(row, &b)).collect::<Vec<_>>());
            let mut sum = vec![0.0; m.stride()];
            isa.add_rows(&mut sum, &products, &m);
            assert_close(&[dot(&sum, &b)], &[dot(&products, &products)]);
        }
    }

    #[test]
    fn pivot(seed in 0..1000u64, rows in 1..23usize, columns in 1..200usize, sparse: bool) {
        let (start, vectors) = (matrix(seed, rows, columns), matrix(seed + 1, 2, columns));
        let entries: Vec<_> = Row::Dense(vectors.row(0)).entries().into_iter().step_by(13).collect::<Vec<Entry>>();
        let row = if sparse { Row::Sparse(&entries) } else { Row::Dense(vectors.row(0)) };
        let exchange = Exchange { row, edge: vectors.row(1), reduced_cost: 0.7 };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        for isa in Isa::available() {
            let run = |parallel| {
                let (mut edges, mut reduced_costs, mut squares) = (start.clone(), vec![1.0; rows], vec![0.0; rows]);
                pool.install(|| isa.pivot(exchange, &mut edges, &mut reduced_costs, &mut squares, parallel));
                (edges.all().to_vec(), reduced_costs, squares)
            };
            let (edges, reduced_costs, squares) = run(false);
            for (k, (old, new)) in start.rows().zip(edges.chunks(start.stride())).enumerate() {
                let factor: f64 = row.entries().iter().map(|entry| entry.times(old)).sum();
                let known: Vec<_> = old.iter().zip(exchange.edge).map(|(x, e)| x - factor * e).collect();
                assert_close(new, &known);
                assert_close(&[reduced_costs[k], squares[k]], &[1.0 - 0.7 * factor, dot(&known, &known)]);
            }
            assert_eq!(run(true), (edges, reduced_costs, squares));
        }
    }

    #[test]
    fn ratio_test(seed in 0..1000u64, lines in 1..20usize) {
        // Coarse values, so that there are ties, and zeros and infinities.
        let coarse = |seed| numbers(seed, 8 * lines).into_iter().map(|x| (8.0 * x).round());
        let rates: Vec<_> = coarse(seed).collect();
        let slacks: Vec<_> = coarse(seed + 1).map(|x| if x < -1.0 { f64::INFINITY } else { x.abs() }).collect();
        let falling = || (0..rates.len()).filter(|&i| -rates[i] > 1.5);
        let known = falling().map(|i| (slacks[i] + 0.1) / -rates[i]).fold(f64::INFINITY, f64::min);
        for isa in Isa::available() {
            let step = isa.longest_step(&slacks, &rates, 1.5, 0.1);
            assert_close(&[step.recip()], &[known.recip()]);
            if step.is_finite() {
                let blocking = falling().filter(|&i| slacks[i] <= step * -rates[i]);
                let fastest = blocking.min_by(|&a, &b| rates[a].total_cmp(&rates[b]));
                assert_eq!(isa.fastest_blocker(&slacks, &rates, step), fastest);
            }
        }
    }
}

#[test]
fn largest_magnitude_does_not_lose_a_nan() {
    assert_eq!(largest(&[1.0, -3.0, 2.0]), 3.0);
    assert_eq!(largest(&[1.0, f64::NAN]), f64::INFINITY);
}
