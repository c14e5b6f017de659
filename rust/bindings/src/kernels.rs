//! The fields of pixels and of a cluster's members.

use ndarray::{Array2, Array3, ArrayView2, Axis};
use numpy::{IntoPyArray, PyArray2, PyArray3, PyReadonlyArray1, PyReadonlyArray2};
use pixrs_lensing::{Fields, TentMap, members};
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

/// The fields, indexed `[component, point]`, at points that each belong to one row of `masses`.
fn each_in_its_model<'py>(
    points: &PyReadonlyArray2<'py, f64>,
    models: &PyReadonlyArray1<i64>,
    masses: &PyReadonlyArray2<f64>,
    width: usize,
    fields: impl Fn([f64; 2], &[f64]) -> Fields + Send,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let py = points.py();
    let (points, models, masses) = (points.as_array(), models.as_array(), masses.as_array());
    let known = models.iter().all(|&model| (0..masses.nrows() as i64).contains(&model));
    if !known || points.dim() != (models.len(), 2) || masses.ncols() != width {
        return Err(PyValueError::new_err("each point needs x, y and a whole model"));
    }
    let table = py.detach(move || {
        let mut table = Array2::zeros((6, models.len()));
        for (p, &model) in models.iter().enumerate() {
            let row = masses.row(model as usize);
            let row = row.as_standard_layout();
            let values = fields([points[[p, 0]], points[[p, 1]]], row.as_slice().unwrap_or(&[]));
            table.column_mut(p).iter_mut().zip(values).for_each(|(cell, value)| *cell = value);
        }
        table
    });
    Ok(table.into_pyarray(py))
}

#[pyfunction]
pub fn tent_fields<'py>(
    points: PyReadonlyArray2<'py, f64>,
    models: PyReadonlyArray1<'py, i64>,
    masses: PyReadonlyArray2<'py, f64>,
    pixels: PyReadonlyArray2<'py, i64>,
    size: f64,
    potential: bool,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let pixels = pixels.as_array();
    if pixels.ncols() != 2 {
        return Err(PyValueError::new_err("pixels need two columns"));
    }
    let map = TentMap::new(pixels, size);
    each_in_its_model(&points, &models, &masses, pixels.nrows(), |at, kappa| {
        map.fields(at, kappa, potential)
    })
}

fn galaxies(rows: &PyReadonlyArray2<f64>) -> PyResult<Vec<members::Member>> {
    let rows = rows.as_array();
    if rows.ncols() != 2 + members::RADII {
        return Err(PyValueError::new_err("a member needs x, y and its radii"));
    }
    let member = |row: ndarray::ArrayView1<f64>| members::Member {
        centre: [row[0], row[1]],
        radii: std::array::from_fn(|k| row[2 + k]),
    };
    Ok(rows.rows().into_iter().map(member).collect())
}

#[pyfunction]
pub fn member_fields<'py>(
    points: PyReadonlyArray2<'py, f64>,
    models: PyReadonlyArray1<'py, i64>,
    masses: PyReadonlyArray2<'py, f64>,
    rows: PyReadonlyArray2<'py, f64>,
    potential: bool,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let galaxies = galaxies(&rows)?;
    each_in_its_model(&points, &models, &masses, members::TERMS * galaxies.len(), |at, masses| {
        members::fields(at, &galaxies, masses, potential)
    })
}

#[pyfunction]
pub fn member_table<'py>(
    points: PyReadonlyArray2<'py, f64>,
    rows: PyReadonlyArray2<'py, f64>,
    order: usize,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let (py, galaxies, points) = (points.py(), galaxies(&rows)?, points.as_array());
    if points.ncols() != 2 || order > 2 {
        return Err(PyValueError::new_err("points need two columns, and the order is at most 2"));
    }
    Ok(py.detach(|| members::table(points, &galaxies, order)).into_pyarray(py))
}
