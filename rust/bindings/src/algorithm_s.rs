//! The two halves of Algorithm S: finding vertices, and walking the chain over them.

use crate::polytope::Polytope;
use crate::running::{run, to_python};
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pixrs_solver::Method;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

const METHODS: [(&str, Method); 2] = [("tableau", Method::Tableau), ("interior", Method::Interior)];

#[pyclass(frozen, module = "pixrs._core")]
pub struct VertexFinder(pixrs_solver::VertexFinder);

#[pymethods]
impl VertexFinder {
    #[new]
    #[pyo3(signature = (polytope, threads, method = None))]
    fn new(
        py: Python,
        polytope: &Polytope,
        threads: usize,
        method: Option<&str>,
    ) -> PyResult<Self> {
        let named = |name| METHODS.iter().find(|known| known.0 == name).map(|known| known.1);
        let method = method.map(|name| named(name).ok_or(PyValueError::new_err("no such method")));
        let method = method.transpose()?;
        run(py, threads, |stop| pixrs_solver::VertexFinder::new(&polytope.0, method, stop))
            .map(Self)
    }

    #[getter]
    fn method(&self) -> Option<&'static str> {
        METHODS.iter().find(|known| known.1 == self.0.method()).map(|known| known.0)
    }

    #[getter]
    fn fallbacks(&self) -> usize {
        self.0.fallbacks()
    }

    #[getter]
    fn lanes(&self) -> usize {
        self.0.lanes()
    }

    fn vertices<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        start: u64,
        count: u64,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let vertices = run(py, threads, |stop| self.0.vertices(seed, start..start + count, stop))?;
        Ok(vertices.into_pyarray(py))
    }
}

#[pyclass(module = "pixrs._core")]
pub struct Chain(pixrs_solver::Chain);

#[pymethods]
impl Chain {
    #[new]
    fn new(polytope: &Polytope, seed: u64) -> Self {
        Self(pixrs_solver::Chain::new(&polytope.0, seed))
    }

    #[getter]
    fn steps(&self) -> u64 {
        self.0.steps()
    }

    #[getter]
    fn lever(&self) -> (f64, f64, u64) {
        let lever = self.0.lever();
        (lever.mean_log, lever.growth, lever.repairs)
    }

    #[getter]
    fn residual(&self) -> (f64, f64) {
        let residual = self.0.residual();
        (residual.equality, residual.inequality)
    }

    fn walk<'py>(
        &mut self,
        vertices: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (py, vertices) = (vertices.py(), vertices.as_array());
        Ok(py.detach(|| self.0.walk(vertices)).map_err(to_python)?.into_pyarray(py))
    }

    fn state(&self) -> Vec<u8> {
        self.0.state()
    }

    fn restore(&mut self, state: &[u8]) -> PyResult<()> {
        self.0.restore(state).map_err(to_python)
    }
}
