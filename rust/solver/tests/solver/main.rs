//! One test program, since each costs a link.

mod chain;
mod kernels;
mod programs;
mod shapes;
mod vertices;
