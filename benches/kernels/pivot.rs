//! The pivot, from first-level cache to main memory, beside the limit for a pass that reads and
//! writes the same bytes and does nothing else.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use pixrs_solver::kernels::{Exchange, Isa};
use pixrs_solver::matrix::Matrix;
use pixrs_solver::polytope::{Entry, Row};
use pixrs_solver::random::{Purpose, Stream};
use pulp::{Simd, WithSimd};
use rayon::prelude::*;
use std::hint::black_box;
use std::time::Duration;

/// The unknowns of square tableaux, of 18 kB to 52 MB.
const SIZES: [usize; 7] = [48, 120, 232, 496, 864, 1320, 2560];

struct Scale<'a>(&'a mut [f64], f64);

impl WithSimd for Scale<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let factor = simd.splat_f64s(self.1);
        for values in S::as_mut_simd_f64s(self.0).0.as_chunks_mut::<4>().0 {
            for value in values {
                *value = simd.mul_f64s(*value, factor);
            }
        }
    }
}

fn read_and_write(isa: Isa, edges: &mut Matrix, threads: usize) {
    let pass = |share: &mut [f64]| isa.arch().dispatch(Scale(share, black_box(-1.0)));
    let share = edges.all().len().div_ceil(threads);
    if threads == 1 {
        pass(edges.all_mut())
    } else {
        edges.all_mut().par_chunks_mut(share).for_each(pass)
    }
}

fn pivots(criterion: &mut Criterion) {
    let mut counts = vec![1, rayon::current_num_threads()];
    counts.dedup();
    for (size, threads) in SIZES.into_iter().flat_map(|size| counts.iter().map(move |&t| (size, t)))
    {
        let mut stream = Stream::new(0, Purpose::Pilot, 0);
        let (mut edges, mut entering) = (Matrix::zeros(size, size), Matrix::zeros(1, size));
        edges.all_mut().iter_mut().chain(entering.all_mut()).for_each(|x| *x = stream.uniform());
        // A row as long as a prior's. Its product with the edge is 2, so that each pivot is a
        // reflection, and the numbers keep their size.
        let mut row: Vec<_> = (0..6).map(|k| Entry { column: k * size / 6, value: 1.0 }).collect();
        let product = Row::Sparse(&row).times(entering.row(0));
        row.iter_mut().for_each(|entry| entry.value = 2.0 / product);
        let exchange =
            Exchange { row: Row::Sparse(&row), edge: entering.row(0), reduced_cost: 1.0 };
        let (mut reduced_costs, mut squares) = (vec![0.0; size], vec![0.0; size]);

        for isa in Isa::available() {
            let mut group = criterion.benchmark_group(format!("{}-{size}-{threads}", isa.name()));
            group.throughput(Throughput::Bytes(size_of_val(edges.all()) as u64));
            let mut time = |name, pass: &mut (dyn FnMut(&mut Matrix) + Send)| {
                // The whole loop runs inside the pool, as a solve does.
                group.bench_function(name, |bencher| {
                    bencher.iter_custom(|count| {
                        rayon::scope(|_| {
                            let started = std::time::Instant::now();
                            (0..count).for_each(|_| pass(&mut edges));
                            started.elapsed()
                        })
                    })
                });
            };
            time("pivot", &mut |e| {
                isa.pivot(exchange, e, &mut reduced_costs, &mut squares, threads > 1)
            });
            time("limit", &mut |e| read_and_write(isa, e, threads));
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500));
    targets = pivots
}
criterion_main!(benches);
