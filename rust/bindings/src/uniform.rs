//! The uniform sampler's walk.

use crate::polytope::Polytope;
use crate::running::{run, to_python};
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray1, PyReadonlyArray2, ToPyArray};
use pixrs_uniform::Leg;
use pyo3::prelude::*;

#[pyclass(frozen, module = "pixrs._core")]
pub struct Walk(pixrs_uniform::Walk);

#[pymethods]
impl Walk {
    #[new]
    fn new(py: Python, polytope: &Polytope, seed: u64, threads: usize) -> PyResult<Self> {
        run(py, threads, |stop| pixrs_uniform::Walk::new(&polytope.0, seed, stop)).map(Self)
    }

    #[staticmethod]
    fn from_plan(py: Python, polytope: &Polytope, plan: &[u8], threads: usize) -> PyResult<Self> {
        run(py, threads, |stop| pixrs_uniform::Walk::from_plan(&polytope.0, plan, stop)).map(Self)
    }

    #[staticmethod]
    fn working_memory(polytope: &Polytope) -> usize {
        pixrs_uniform::working_memory(&polytope.0)
    }

    fn plan(&self) -> Vec<u8> {
        self.0.plan()
    }

    #[getter]
    fn starts<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        self.0.starts().to_pyarray(py)
    }

    #[getter]
    fn chains(&self) -> usize {
        pixrs_uniform::CHAINS
    }

    #[getter]
    fn thinning(&self) -> usize {
        self.0.thinning()
    }

    #[getter]
    fn burn_in(&self) -> usize {
        self.0.burn_in()
    }

    fn samples<'py>(
        &self,
        py: Python<'py>,
        legs: Vec<(Vec<u64>, PyReadonlyArray1<f64>)>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let legs: Vec<_> = (legs.into_iter())
            .map(|(numbers, from)| Leg { numbers, from: from.as_array().to_vec() })
            .collect();
        Ok(run(py, threads, |stop| self.0.samples(&legs, stop))?.into_pyarray(py))
    }

    fn residual(&self, samples: PyReadonlyArray2<f64>) -> PyResult<(f64, f64)> {
        let (py, samples) = (samples.py(), samples.as_array());
        let residual = py.detach(|| self.0.residual(samples)).map_err(to_python)?;
        Ok((residual.equality, residual.inequality))
    }
}
