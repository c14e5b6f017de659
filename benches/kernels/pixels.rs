//! Each Q kernel, from a hundred points to every pixel of a map.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ndarray::{Array2, Array3, ArrayView2};
use pixrs_lensing::{deflection, hessian, potential};
use std::time::Duration;

type Kernel = fn(ArrayView2<f64>, ArrayView2<i64>, f64) -> Array3<f64>;

fn kernels(criterion: &mut Criterion) {
    let points = Array2::from_shape_fn((100, 2), |(k, axis)| 1.3 * ((k + 11 * axis) as f64).sin());
    let pixels = Array2::from_shape_fn((17 * 17, 2), |(k, axis)| [k % 17, k / 17][axis] as i64 - 8);
    let mut group = criterion.benchmark_group("kernels");
    group.throughput(Throughput::Elements((points.nrows() * pixels.nrows()) as u64));
    group
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20);
    let kernels: [(_, Kernel); 3] =
        [("potential", potential), ("deflection", deflection), ("hessian", hessian)];
    for (name, kernel) in kernels {
        group.bench_function(name, |b| b.iter(|| kernel(points.view(), pixels.view(), 0.2)));
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
