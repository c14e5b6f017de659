//! Large matrix products, and the whitening of a quadratic form that is built from them.

use ndarray::{Array2, ArrayView2, Axis, LinalgScalar, linalg::general_mat_mul, s};
use pixrs_solver::Stop;
use rayon::prelude::*;

/// Rows of a product that one thread makes at a time. Fixed, so that the bits are too.
const PANEL: usize = 256;

pub fn rows(matrix: &Array2<f64>) -> impl Iterator<Item = &[f64]> {
    matrix.as_slice().expect("stored by rows").chunks_exact(matrix.ncols())
}

pub fn rows_mut(matrix: &mut Array2<f64>) -> impl Iterator<Item = &mut [f64]> {
    let width = matrix.ncols();
    matrix.as_slice_mut().expect("stored by rows").chunks_exact_mut(width)
}

/// `a · b`, left unfinished if `stop` is raised.
pub fn product<T>(a: ArrayView2<T>, b: ArrayView2<T>, stop: &Stop) -> Array2<T>
where
    T: LinalgScalar + Send + Sync,
{
    let mut result = Array2::zeros((a.nrows(), b.ncols()));
    let panels: Vec<_> = (a.axis_chunks_iter(Axis(0), PANEL))
        .zip(result.axis_chunks_iter_mut(Axis(0), PANEL))
        .collect();
    panels.into_par_iter().for_each(|(a, mut result)| {
        if stop.check().is_ok() {
            general_mat_mul(T::one(), &a, &b, T::zero(), &mut result);
        }
    });
    result
}

/// The upper triangular `U` for which `Uᵀ · form · U` is the identity: the inverse of the Cholesky
/// factor. `None` if the form is not positive definite. Only its upper triangle is used.
pub fn whitener(form: ArrayView2<f64>, stop: &Stop) -> Option<Array2<f64>> {
    let size = form.nrows();
    if size <= 1 {
        let positive = form.iter().all(|&pivot| pivot > 0.0 && pivot.is_finite());
        return positive.then(|| form.mapv(|pivot| pivot.sqrt().recip()));
    }
    let half = size / 2;
    let first = whitener(form.slice(s![..half, ..half]), stop)?;
    let cross = product(first.t(), form.slice(s![..half, half..]), stop);
    let rest = &form.slice(s![half.., half..]) - product(cross.t(), cross.view(), stop);
    let second = whitener(rest.view(), stop)?;
    let corner = product(product(first.view(), cross.view(), stop).view(), second.view(), stop);

    let mut result = Array2::zeros((size, size));
    result.slice_mut(s![..half, ..half]).assign(&first);
    result.slice_mut(s![..half, half..]).assign(&-corner);
    result.slice_mut(s![half.., half..]).assign(&second);
    Some(result)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn whitens_a_form_larger_than_a_panel() {
        let size = 2 * PANEL + 3;
        let form = Array2::from_shape_fn((size, size), |(i, j)| 0.9_f64.powi(i.abs_diff(j) as i32));
        let factor = whitener(form.view(), &Stop::default()).unwrap();
        let error = factor.t().dot(&form).dot(&factor) - Array2::<f64>::eye(size);
        assert!(error.iter().all(|entry| entry.abs() < 1e-12));
    }

    #[test]
    fn refuses_an_indefinite_form() {
        assert!(whitener(array![[1.0, 2.0], [2.0, 1.0]].view(), &Stop::default()).is_none());
    }
}
