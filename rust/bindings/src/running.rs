//! Running the solver without the GIL, and turning its errors into Python's.

use pixrs_solver::{Error, Stop};
use pyo3::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

pyo3::import_exception!(pixrs.support.errors, NumericalError);
pyo3::import_exception!(pixrs.support.errors, SpecError);
pyo3::import_exception!(pixrs.solver.failures, EmptyPolytope);
pyo3::import_exception!(pixrs.solver.failures, UnboundedPolytope);

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

#[pyfunction]
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[pyfunction]
pub fn instruction_set() -> &'static str {
    pixrs_solver::kernels::Isa::chosen().name()
}

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Malformed(reason) => SpecError::new_err(reason),
        Error::Empty { block } => EmptyPolytope::new_err((block,)),
        Error::Unbounded { block, column } => UnboundedPolytope::new_err((block, column)),
        Error::Numerical(_) | Error::Stopped => NumericalError::new_err(error.to_string()),
    }
}

fn check_interrupts(py: Python) -> PyResult<()> {
    py.check_signals()?;
    py.import("pixrs.support.progress")?.call_method0("check_cancelled").map(drop)
}

/// Does work on a pool of its own, and stops it on a signal or when the run is cancelled.
///
/// No thread outlives the call, so the process can fork at any time outside it.
pub fn run<T: Send>(
    py: Python,
    threads: usize,
    work: impl FnOnce(&Stop) -> pixrs_solver::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
                SpecError::new_err(format!(
                    "cannot start {threads} threads ({error}); ask for fewer"
                ))
            })?;
        let (stop, (sender, receiver)) = (&Stop::default(), channel());
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| {
                if let Ok(result) = catch_unwind(AssertUnwindSafe(|| work(stop))) {
                    sender.send(result).ok();
                }
            });
            loop {
                match receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS) {
                    Ok(result) => return result.map_err(to_python),
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(NumericalError::new_err("the solver met a fault of its own"));
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        // A thread of an interpreter that is shutting down cannot attach.
                        let signals = Python::try_attach(check_interrupts);
                        signals.unwrap_or(Ok(())).inspect_err(|_| stop.raise())?;
                    }
                }
            }
        })
    })
}
