//! The Q kernels.

use ndarray::{Array3, ArrayView2, Axis};
use numpy::{IntoPyArray, PyArray2, PyArray3, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

type Kernel = fn(ArrayView2<f64>, ArrayView2<i64>, f64) -> Array3<f64>;

fn tabulate(
    kernel: Kernel,
    points: &PyReadonlyArray2<f64>,
    pixels: &PyReadonlyArray2<i64>,
    size: f64,
) -> PyResult<Array3<f64>> {
    let py = points.py();
    let (points, pixels) = (points.as_array(), pixels.as_array());
    if points.ncols() != 2 || pixels.ncols() != 2 {
        return Err(PyValueError::new_err("points and pixels need two columns"));
    }
    Ok(py.detach(|| kernel(points, pixels, size)))
}

#[pyfunction]
pub fn pixel_potential<'py>(
    points: PyReadonlyArray2<'py, f64>,
    pixels: PyReadonlyArray2<'py, i64>,
    size: f64,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let table = tabulate(pixrs_lensing::potential, &points, &pixels, size)?;
    Ok(table.remove_axis(Axis(0)).into_pyarray(points.py()))
}

#[pyfunction]
pub fn pixel_deflection<'py>(
    points: PyReadonlyArray2<'py, f64>,
    pixels: PyReadonlyArray2<'py, i64>,
    size: f64,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    Ok(tabulate(pixrs_lensing::deflection, &points, &pixels, size)?.into_pyarray(points.py()))
}

#[pyfunction]
pub fn pixel_hessian<'py>(
    points: PyReadonlyArray2<'py, f64>,
    pixels: PyReadonlyArray2<'py, i64>,
    size: f64,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    Ok(tabulate(pixrs_lensing::hessian, &points, &pixels, size)?.into_pyarray(points.py()))
}

#[pyfunction]
pub fn tent_potential<'py>(
    points: PyReadonlyArray2<'py, f64>,
    pixels: PyReadonlyArray2<'py, i64>,
    size: f64,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let table = tabulate(pixrs_lensing::tent_potential, &points, &pixels, size)?;
    Ok(table.remove_axis(Axis(0)).into_pyarray(points.py()))
}

#[pyfunction]
pub fn tent_deflection<'py>(
    points: PyReadonlyArray2<'py, f64>,
    pixels: PyReadonlyArray2<'py, i64>,
    size: f64,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    Ok(tabulate(pixrs_lensing::tent_deflection, &points, &pixels, size)?.into_pyarray(points.py()))
}

#[pyfunction]
pub fn tent_hessian<'py>(
    points: PyReadonlyArray2<'py, f64>,
    pixels: PyReadonlyArray2<'py, i64>,
    size: f64,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    Ok(tabulate(pixrs_lensing::tent_hessian, &points, &pixels, size)?.into_pyarray(points.py()))
}
