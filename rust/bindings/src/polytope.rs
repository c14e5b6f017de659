//! A polytope, and single linear programs over it.

use crate::running::{run, to_python};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pixrs_solver::Constraints;
use pyo3::prelude::*;

#[pyclass(frozen, module = "pixrs._core")]
pub struct Polytope(pub pixrs_solver::Polytope);

#[pymethods]
impl Polytope {
    #[new]
    fn new(py: Python, blocks: Vec<Bound<PyAny>>) -> PyResult<Self> {
        let blocks = blocks.iter().map(constraints).collect::<PyResult<Vec<_>>>()?;
        py.detach(|| pixrs_solver::Polytope::new(&blocks)).map(Self).map_err(to_python)
    }

    fn shared_range(&self, py: Python, threads: usize) -> PyResult<(f64, f64)> {
        run(py, threads, |stop| pixrs_solver::shared_range(&self.0, stop))
    }

    fn maximize<'py>(
        &self,
        objective: PyReadonlyArray1<'py, f64>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (py, objective) = (objective.py(), objective.as_array().to_vec());
        let point = run(py, threads, |stop| pixrs_solver::maximize(&self.0, &objective, stop))?;
        Ok(point.into_pyarray(py))
    }

    fn objective<'py>(&self, py: Python<'py>, seed: u64, index: u64) -> Bound<'py, PyArray1<f64>> {
        self.0.objective(seed, index).into_pyarray(py)
    }

    fn working_memory(&self, py: Python, threads: usize) -> usize {
        py.detach(|| pixrs_solver::working_memory(&self.0, threads))
    }
}

fn constraints(block: &Bound<PyAny>) -> PyResult<Constraints> {
    let floats = |name| -> PyResult<Vec<f64>> {
        Ok(block.getattr(name)?.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
    };
    // A negative index becomes a huge one, which the solver refuses.
    let indices = |name| -> PyResult<Vec<usize>> {
        let array = block.getattr(name)?.extract::<PyReadonlyArray1<i64>>()?;
        Ok(array.as_array().iter().map(|&index| index as usize).collect())
    };
    Ok(Constraints {
        indptr: indices("indptr")?,
        indices: indices("indices")?,
        values: floats("values")?,
        row_lower: floats("row_lower")?,
        row_upper: floats("row_upper")?,
        lower: floats("lower")?,
        upper: floats("upper")?,
        weights: floats("weights")?,
    })
}
