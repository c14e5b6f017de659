//! A bilinear pixel at the origin: κ = (1 − |x|)(1 − |y|) within one unit on each axis.
//!
//! It is a unit square averaged over a unit square, so its fields are second differences in x and
//! in y of a fourfold antiderivative of ln r. Terms that those differences remove are left out.

use crate::multipoles::{Moments, Series, angle, log_r2};
use std::f64::consts::PI;

pub const MOMENTS: Moments = [(4.0, -1.0 / 30.0), (8.0, 1.0 / 45.0), (12.0, -127.0 / 5460.0)];
/// The weights of a second difference, at −1, 0 and 1.
pub const DIFFERENCE: [f64; 3] = [1.0, -2.0, 1.0];
/// What a sum over nodes is divided by.
pub const NORM: f64 = -24.0 * PI;

pub fn potential(x: f64, y: f64) -> [f64; 1] {
    match Series::at(x, y, &MOMENTS) {
        Some(series) => [series.potential(log_r2(x, y))],
        None => over_nodes(x, y, |node| [node.potential()]),
    }
}

pub fn deflection(x: f64, y: f64) -> [f64; 2] {
    match Series::at(x, y, &MOMENTS) {
        Some(series) => series.deflection(),
        None => over_nodes(x, y, Node::deflection),
    }
}

pub fn hessian(x: f64, y: f64) -> [f64; 3] {
    match Series::at(x, y, &MOMENTS) {
        Some(series) => series.hessian(),
        None => over_nodes(x, y, Node::hessian),
    }
}

/// The offset from the centre of a pixel, with `ln r`, `atan(y/x)` and `atan(x/y)`.
#[derive(Clone, Copy)]
pub struct Node {
    x: f64,
    y: f64,
    log: f64,
    a: f64,
    b: f64,
}

impl Node {
    pub fn at(x: f64, y: f64) -> Self {
        let a = angle(y, x);
        let b = if x * y == 0.0 { 0.0 } else { (PI / 2.0).copysign(a) - a };
        Self { x, y, log: 0.5 * log_r2(x, y), a, b }
    }

    pub fn potential(self) -> f64 {
        let Self { x, y, log, a, b } = self;
        let (xx, yy) = (x * x, y * y);
        let radial = (xx * xx - 6.0 * xx * yy + yy * yy) * log + 12.5 * xx * yy;
        radial - 4.0 * x * y * (xx * a + yy * b)
    }

    pub fn deflection(self) -> [f64; 2] {
        let Self { x, y, log, a, b } = self;
        let along = |x: f64, y: f64, a: f64, b: f64| {
            4.0 * (x * (x * x - 3.0 * y * y) * log - y * (3.0 * x * x * a + y * y * b))
        };
        [along(x, y, a, b), along(y, x, b, a)]
    }

    pub fn hessian(self) -> [f64; 3] {
        let Self { x, y, log, a, b } = self;
        let (even, odd) = (12.0 * (x * x - y * y), 24.0 * x * y);
        [even * log - odd * a, -odd * log - 12.0 * (x * x * a + y * y * b), -even * log - odd * b]
    }
}

fn over_nodes<const N: usize>(x: f64, y: f64, f: impl Fn(Node) -> [f64; N]) -> [f64; N] {
    let mut sum = [0.0; N];
    for (dx, wx) in (-1..).zip(DIFFERENCE) {
        for (dy, wy) in (-1..).zip(DIFFERENCE) {
            let values = f(Node::at(x + f64::from(dx), y + f64::from(dy)));
            sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += wx * wy * value);
        }
    }
    sum.map(|sum| sum / NORM)
}
