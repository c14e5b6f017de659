//! `pixrs._core`: converts arrays and errors, releases the GIL, and watches for signals.

mod kernels;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::kernels::{pixel_deflection, pixel_hessian, pixel_potential};

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
