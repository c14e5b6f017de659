//! Draws of a galaxy for the posterior sampler.

use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArray3, PyReadonlyArray1, PyReadonlyArray2};
use pixrs_galaxy::{Companion, FREQUENCIES, Image, Lens, MODES, Model, Pairs, Setting};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

type PlainPairs = (Vec<(usize, usize)>, Vec<f64>, Vec<Vec<f64>>);
type Floats1<'py> = Bound<'py, PyArray1<f64>>;
type Floats2<'py> = Bound<'py, PyArray2<f64>>;
type Floats3<'py> = Bound<'py, PyArray3<f64>>;

/// Each mode's order, frequency, and whether its radial and its angular factor are sines.
#[pyfunction]
pub fn galaxy_modes() -> Vec<(usize, f64, bool, bool)> {
    let modes = pixrs_galaxy::modes().iter();
    modes.map(|m| (m.order, FREQUENCIES[m.frequency], m.radial_sine, m.angular_sine)).collect()
}

#[pyclass(frozen, module = "pixrs._core")]
pub struct Galaxy(Lens);

/// Rows of slope, external convergence and widths.
fn settings<'a>(rows: &'a ArrayView2<f64>) -> PyResult<Vec<Setting<'a>>> {
    let numbers = rows.as_slice().filter(|_| rows.ncols() == MODES + 4);
    let rows = numbers.ok_or(PyValueError::new_err("misshapen settings"))?.chunks(MODES + 4);
    Ok(rows.map(|r| Setting { slope: r[0], external_convergence: r[1], widths: &r[2..] }).collect())
}

#[pymethods]
impl Galaxy {
    #[new]
    fn new(
        images: Vec<([f64; 2], f64, usize, f64)>,
        center_error: f64,
        companions: Vec<([f64; 2], bool, f64, f64)>,
        delays: PlainPairs,
        fluxes: PlainPairs,
    ) -> Self {
        let image = |(position, error, first, source_factor)| Image {
            position,
            error,
            first,
            source_factor,
        };
        let companion =
            |(position, is_point, mean, sigma)| Companion { position, is_point, mean, sigma };
        let pairs = |(images, values, noise)| Pairs { images, values, noise };
        Self(Lens {
            images: images.into_iter().map(image).collect(),
            center_error,
            companions: companions.into_iter().map(companion).collect(),
            delays: pairs(delays),
            fluxes: pairs(fluxes),
        })
    }

    /// For each setting: the mean, the covariance, the log evidence and χ².
    fn propose<'py>(
        &self,
        rows: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<(Floats2<'py>, Floats3<'py>, Floats1<'py>, Floats1<'py>)> {
        let (py, rows, size) = (rows.py(), rows.as_array(), self.0.nonlinear());
        let settings = settings(&rows)?;
        let all: Vec<_> = py.detach(|| settings.iter().map(|&s| self.0.propose(s)).collect());
        let shape = (all.len(), size, size);
        Ok((
            Array2::from_shape_fn((all.len(), size), |(n, i)| all[n].mean[i]).into_pyarray(py),
            Array3::from_shape_fn(shape, |(n, i, j)| all[n].covariance[[i, j]]).into_pyarray(py),
            Array1::from_iter(all.iter().map(|each| each.log_evidence)).into_pyarray(py),
            Array1::from_iter(all.iter().map(|each| each.chi_squared)).into_pyarray(py),
        ))
    }

    /// For each setting: the log weight, the coefficients, and the surface at the solved and at
    /// the listed images.
    fn complete<'py>(
        &self,
        rows: PyReadonlyArray2<'py, f64>,
        nonlinear: PyReadonlyArray2<'py, f64>,
        keys: PyReadonlyArray1<'py, i64>,
        listed: bool,
    ) -> PyResult<(Floats1<'py>, Floats2<'py>, Floats3<'py>, Floats3<'py>)> {
        let (py, rows, nonlinear, keys) =
            (rows.py(), rows.as_array(), nonlinear.as_array(), keys.as_array());
        let (settings, count) = (settings(&rows)?, keys.len());
        if settings.len() != count || nonlinear.dim() != (count, self.0.nonlinear()) {
            return Err(PyValueError::new_err("misshapen parameters"));
        }
        let complete = |(n, own): (usize, ArrayView1<f64>)| {
            self.0.complete(settings[n], &own.to_vec(), keys[n] as u64, listed)
        };
        let all: Vec<_> = py.detach(|| nonlinear.outer_iter().enumerate().map(complete).collect());
        let surface = |of: fn(&Model) -> &[[f64; 6]]| {
            let shape = (count, all.first().map_or(0, |model| of(model).len()), 6);
            Array3::from_shape_fn(shape, |(n, i, k)| of(&all[n])[i][k]).into_pyarray(py)
        };
        Ok((
            Array1::from_iter(all.iter().map(|model| model.log_weight)).into_pyarray(py),
            Array2::from_shape_fn((count, MODES + 2), |(n, k)| all[n].coefficients[k])
                .into_pyarray(py),
            surface(|model| &model.images),
            surface(|model| &model.listed),
        ))
    }
}
