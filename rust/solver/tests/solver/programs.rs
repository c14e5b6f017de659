//! Each way in which a program can end.

use crate::shapes::{INF, alone, hillside, papers_simplex};
use pixrs_solver::{Constraints, Error, Method, Polytope, Stop, VertexFinder};
use pixrs_solver::{maximize, reduce, shared_range};

const METHODS: [Option<Method>; 2] = [Some(Method::Tableau), Some(Method::Interior)];

fn assert_optimum(polytope: &Polytope, objective: &[f64], known: &[f64]) {
    let found = maximize(polytope, objective, &Stop::default()).unwrap();
    let close = found.iter().zip(known).all(|(f, k)| (f - k).abs() <= 1e-9 * k.abs().max(1e-9));
    assert!(close, "{found:?} is not {known:?}");
}

/// `low ≤ x + h ≤ high`, with x in [0, 1].
fn strip(low: f64, high: f64) -> Constraints {
    let mut block = Constraints::unknowns(2, 0.0, INF).with_row(&[1.0, 1.0], low, high);
    block.upper[0] = 1.0;
    block
}

#[test]
fn the_optimum_is_a_known_vertex() {
    assert_optimum(&alone(papers_simplex()), &[0.0, 1.0, 0.0], &[0.0, 14_000.0, 8000.0]);
}

#[test]
fn the_size_of_the_numbers_does_not_matter() {
    for unit in [1e-12, 1e-6, 1e6, 1e12] {
        let mut block = papers_simplex();
        block.row_upper.iter_mut().for_each(|limit| *limit *= unit);
        assert_optimum(&alone(block), &[1.0, 3.0, 0.1], &[0.0, 14_000.0 * unit, 8000.0 * unit]);
    }
}

#[test]
fn blocks_meet_at_the_best_shared_value() {
    let polytope = Polytope::new(&[strip(2.0, 5.0), strip(0.0, 3.0)]).unwrap();
    assert_eq!(shared_range(&polytope, &Stop::default()), Ok((1.0, 3.0)));
    assert_optimum(&polytope, &[1.0, 1.0, 0.5], &[1.0, 1.0, 2.0]);
    assert_optimum(&polytope, &[1.0, 1.0, 2.0], &[1.0, 0.0, 3.0]);
    assert_optimum(&polytope, &[1.0, 1.0, -1.0], &[1.0, 1.0, 1.0]);
}

#[test]
fn an_empty_polytope_names_its_block() {
    let cases = [
        ([strip(2.0, 5.0), strip(-2.0, -1.0)], Some(1)),
        ([strip(4.0, 5.0), strip(0.0, 2.0)], None),
    ];
    for (blocks, block) in cases {
        let polytope = Polytope::new(&blocks).unwrap();
        for method in METHODS {
            let error = VertexFinder::new(&polytope, method, &Stop::default()).unwrap_err();
            assert_eq!(error, Error::Empty { block });
        }
    }
}

#[test]
fn redundant_equalities_are_harmless_and_contradictory_ones_are_not() {
    let twice = |total| {
        let block = Constraints::unknowns(2, 0.0, INF).with_row(&[1.0, 1.0], 1.0, 1.0);
        alone(block.with_row(&[2.0, 2.0], total, total))
    };
    assert_optimum(&twice(2.0), &[1.0, 0.0], &[1.0, 0.0]);
    assert_eq!(shared_range(&twice(2.1), &Stop::default()), Err(Error::Empty { block: Some(0) }));
}

#[test]
fn an_unbounded_polytope_names_its_unknown() {
    for lower in [0.0, -INF] {
        let mut block = Constraints::unknowns(3, 0.0, 1.0).with_row(&[1.0, 0.0, 1.0], -INF, 1.5);
        (block.lower[1], block.upper[1]) = (lower, INF);
        let polytope = alone(block);
        assert_eq!(shared_range(&polytope, &Stop::default()), Ok((0.0, 1.0)));
        for method in METHODS {
            let error = VertexFinder::new(&polytope, method, &Stop::default()).unwrap_err();
            assert_eq!(error, Error::Unbounded { block: 0, column: 1 });
        }
    }
    assert_eq!(shared_range(&alone(strip(2.0, INF)), &Stop::default()), Ok((1.0, INF)));
}

#[test]
fn a_line_that_crosses_the_axes_is_unbounded_too() {
    let polytope =
        alone(Constraints::unknowns(3, -INF, INF).with_row(&[1.0, -3.0], -1.0, 2.0).with_row(
            &[0.0, 0.0, 1.0],
            0.0,
            1.0,
        ));
    for method in METHODS {
        let error = VertexFinder::new(&polytope, method, &Stop::default()).unwrap_err();
        assert!(matches!(error, Error::Unbounded { column: 0 | 1, .. }));
    }
}

#[test]
fn hidden_equalities_are_found() {
    let flat = Constraints::unknowns(3, 0.0, 1.0).with_row(&[1.0, -1.0], 0.0, INF).with_row(
        &[1.0, -1.0],
        -INF,
        0.0,
    );
    let polytope = alone(flat);
    let reduced = reduce(&polytope, &Stop::default()).unwrap();
    let block = &reduced.polytope.blocks()[0];
    assert_eq!((block.equalities.len(), block.inequalities.len()), (2, 6));
    assert!((0..6).all(|i| block.inequalities.slack(i, &reduced.inside[0]) > 0.1));
    let finder = VertexFinder::new(&polytope, Some(Method::Interior), &Stop::default()).unwrap();
    assert_eq!(finder.method(), Method::Tableau);
}

#[test]
fn malformed_arrays_are_refused() {
    let faults: [fn(&mut Constraints); 4] = [
        |block| block.indices[0] = 3,
        |block| block.indptr[1] = 99,
        |block| block.values[0] = INF,
        |block| block.upper[0] = f64::NAN,
    ];
    for fault in faults {
        let mut block = papers_simplex();
        fault(&mut block);
        assert!(matches!(Polytope::new(&[block]), Err(Error::Malformed(_))));
    }
}

#[test]
fn a_raised_flag_stops_the_work() {
    let (polytope, stop) = (alone(hillside(6, 0)), Stop::default());
    stop.raise();
    for method in METHODS {
        assert_eq!(VertexFinder::new(&polytope, method, &stop).unwrap_err(), Error::Stopped);
    }
}
