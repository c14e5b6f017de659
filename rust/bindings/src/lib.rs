//! `pixrs._core`: converts arrays and errors, releases the GIL, and watches for signals.

mod algorithm_s;
mod galaxy;
mod kernels;
mod polytope;
mod running;
mod uniform;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::algorithm_s::{Chain, VertexFinder};
    #[pymodule_export]
    use crate::galaxy::{Galaxy, galaxy_modes};
    #[pymodule_export]
    use crate::kernels::{
        member_fields, member_table, pixel_deflection, pixel_hessian, pixel_potential,
        tent_deflection, tent_fields, tent_hessian, tent_potential,
    };
    #[pymodule_export]
    use crate::polytope::Polytope;
    #[pymodule_export]
    use crate::running::{cores, instruction_set};
    #[pymodule_export]
    use crate::uniform::Walk;

    #[pymodule_export]
    const BURN_IN: u64 = pixrs_solver::BURN_IN;

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
