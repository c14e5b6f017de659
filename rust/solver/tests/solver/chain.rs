//! Algorithm S, and its lever error.

use crate::shapes::{INF, alone, hillside, papers_simplex};
use ndarray::{Array2, Axis, concatenate, s};
use pixrs_solver::{BURN_IN, Chain, Constraints, Error, Polytope, Stop, VertexFinder};

const SEED: u64 = 3;

fn vertices(polytope: &Polytope, samples: u64) -> Array2<f64> {
    let stop = Stop::default();
    let finder = VertexFinder::new(polytope, None, &stop).unwrap();
    finder.vertices(SEED, 0..BURN_IN + samples, &stop).unwrap()
}

fn walk(block: Constraints, samples: u64) -> (Array2<f64>, Chain) {
    let polytope = alone(block);
    let mut chain = Chain::new(&polytope, SEED);
    (chain.walk(vertices(&polytope, samples).view()).unwrap(), chain)
}

#[test]
fn the_papers_simplex_gives_feasible_points() {
    let (samples, chain) = walk(papers_simplex(), 50_000);
    assert_eq!(samples.dim(), (50_000, 3));
    for point in samples.rows() {
        let (x, y, z) = (point[0], point[1], point[2]);
        assert!(x.min(y).min(z) >= 0.0 && x + y + z <= 25_000.0);
        assert!(0.06 * x + 0.07 * y + 0.08 * z <= 1620.0 && y - z <= 6000.0);
    }
    assert!(chain.lever().mean_log < 0.0);
}

#[test]
fn a_draw_biased_to_the_far_end_trips_the_halt() {
    let polytope = alone(papers_simplex());
    let mut chain = Chain::new(&polytope, SEED).with_line_draw(|uniform| uniform.powf(0.1));
    let error = chain.walk(vertices(&polytope, 50_000).view()).unwrap_err();
    assert!(matches!(error, Error::Numerical(reason) if reason.contains("lever")));
}

/// On a segment ln k has a mean of zero, so errors wander without limit unless they are repaired.
#[test]
fn a_segment_is_repaired_and_sampled_uniformly() {
    let row = [0.3, 0.7];
    let plain = Constraints::unknowns(2, 0.0, INF).with_row(&row, 0.21, 0.21);
    let hidden =
        Constraints::unknowns(2, 0.0, INF).with_row(&row, 0.21, INF).with_row(&row, -INF, 0.21);
    for block in [plain, hidden] {
        let (samples, chain) = walk(block, 100_000);
        let lever = chain.lever();
        assert!(lever.mean_log.abs() < 0.02 && lever.repairs > 100, "{lever:?}");
        assert!(samples.rows().into_iter().all(|x| (0.3 * x[0] + 0.7 * x[1] - 0.21).abs() < 1e-9));
        let share =
            |below: f64| samples.column(0).iter().filter(|&&x| x < below).count() as f64 / 1e5;
        assert!((share(0.07) - 0.1).abs() < 0.005 && (share(0.35) - 0.5).abs() < 0.005);
    }
}

#[test]
fn thin_polytopes_do_not_trip_the_halt() {
    for width in [1e-2, 1e-4, 1e-6, 1e-8] {
        let sliver = Constraints::unknowns(3, 0.0, 1.0)
            .with_row(&[1.0, -1.0], 0.0, width)
            .with_row(&[0.0, 1.0, -1.0], 0.0, width);
        let (samples, _) = walk(sliver, 30_000);
        assert!(samples.rows().into_iter().all(|x| (-1e-8..width + 1e-8).contains(&(x[0] - x[1]))));
        assert!(samples.column(0).std(0.0) > 0.2);
    }
}

#[test]
fn a_single_point_is_all_there_is_to_sample() {
    let (samples, _) = walk(Constraints::unknowns(2, 0.0, 1.0).with_row(&[1.0, 1.0], 2.0, INF), 10);
    assert!(samples.len() == 20 && samples.iter().all(|x| (x - 1.0).abs() < 1e-15));
}

#[test]
fn a_vertex_outside_the_constraints_halts_the_chain() {
    let mut chain = Chain::new(&alone(papers_simplex()), SEED);
    let outside = Array2::from_elem((1, 3), 20_000.0);
    assert!(matches!(chain.walk(outside.view()), Err(Error::Numerical(_))));
}

#[test]
fn a_restored_chain_goes_on_as_if_unbroken() {
    let polytope = alone(hillside(5, 0));
    let vertices = vertices(&polytope, 40);
    let [mut whole, mut first, mut second] = [(); 3].map(|()| Chain::new(&polytope, SEED));
    let start = first.walk(vertices.slice(s![..33, ..])).unwrap();
    second.restore(&first.state()).unwrap();
    let rest = second.walk(vertices.slice(s![33.., ..])).unwrap();
    assert_eq!(concatenate![Axis(0), start, rest], whole.walk(vertices.view()).unwrap());
    assert_eq!(second.state(), whole.state());
    assert!(Chain::new(&alone(hillside(5, 1)), SEED).restore(&first.state()).is_err());
    assert!(second.restore(&first.state()[8..]).is_err());
}
