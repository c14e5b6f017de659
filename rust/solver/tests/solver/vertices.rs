//! Vertices do not depend on the method, the threads or the batches.

use crate::shapes::{alone, hillside};
use ndarray::{Array1, Array2, s};
use pixrs_solver::{Method, Polytope, Stop, VertexFinder};
use std::ops::Range;

fn find(polytope: &Polytope, method: Method, threads: usize, indices: Range<u64>) -> Array2<f64> {
    let (pool, stop) =
        (rayon::ThreadPoolBuilder::new().num_threads(threads).build(), Stop::default());
    pool.unwrap().install(|| {
        let finder = VertexFinder::new(polytope, Some(method), &stop).unwrap();
        assert_eq!(finder.method(), method);
        finder.vertices(5, indices, &stop).unwrap()
    })
}

fn three_hillsides() -> Polytope {
    Polytope::new(&[hillside(7, 1), hillside(9, 2), hillside(8, 3)]).unwrap()
}

#[test]
fn both_methods_reach_the_same_optima() {
    for polytope in [alone(hillside(12, 0)), three_hillsides()] {
        let [exact, near] =
            [Method::Tableau, Method::Interior].map(|m| find(&polytope, m, 2, 0..20));
        for (index, (exact, near)) in (0..).zip(exact.rows().into_iter().zip(near.rows())) {
            let objective = Array1::from(polytope.objective(5, index));
            assert!((objective.dot(&exact) - objective.dot(&near)).abs() < 1e-6);
        }
    }
}

#[test]
fn threads_and_batches_change_no_bit() {
    let polytope = three_hillsides();
    for method in [Method::Tableau, Method::Interior] {
        let whole = find(&polytope, method, 1, 0..40);
        assert_eq!(find(&polytope, method, 3, 0..40), whole);
        assert_eq!(find(&polytope, method, 2, 7..10), whole.slice(s![7..10, ..]));
        assert_eq!(find(&polytope, method, 1, 21..22), whole.slice(s![21..22, ..]));
        assert_ne!(whole.row(0), whole.row(1));
    }
}

#[test]
fn large_sparse_blocks_get_the_interior_point_method() {
    let chosen = |side| VertexFinder::new(&alone(hillside(side, 0)), None, &Stop::default());
    assert_eq!(chosen(6).unwrap().method(), Method::Tableau);
    assert_eq!(chosen(12).unwrap().method(), Method::Interior);
}

#[test]
fn very_many_blocks_get_tableaux() {
    let chosen = |count| {
        let polytope = Polytope::new(&vec![hillside(8, 0); count]).unwrap();
        VertexFinder::new(&polytope, None, &Stop::default()).unwrap().method()
    };
    assert_eq!([chosen(2), chosen(300)], [Method::Interior, Method::Tableau]);
}
