//! Every tolerance of the solver. But for the first two, they apply to the scaled polytope, whose
//! unknowns are of order one and whose rows have a largest coefficient of one.

/// The most by which a sample may miss an equality, in the caller's units.
pub const SAMPLE_EQUALITY: f64 = 1e-8;

/// The same for an inequality, scaled to a largest coefficient of one in the caller's units.
pub const SAMPLE_INEQUALITY: f64 = 1e-6;

/// The most by which a vertex misses an inequality.
pub const FEASIBLE: f64 = 1e-9;

/// A polytope that misses being feasible by less than this is not called empty.
pub const NEARLY_FEASIBLE: f64 = 1e-7;

/// A point further than this from its equalities and active constraints has drifted.
pub const DRIFT: f64 = 2e-11;

/// Slacks are widened by about this much, so that no two constraints block at once.
pub const PERTURBATION: f64 = 1e-7;

/// A rate of change along a unit edge that is smaller than this is taken for zero.
pub const PIVOT: f64 = 1e-9;

/// An edge improves the objective if the cosine between the two is greater than this.
pub const OPTIMAL: f64 = 1e-10;

/// The same cosine, for an edge without end to count as proof that there is no optimum.
pub const RAY: f64 = 1e-7;

/// An interior point is optimal once the objective can gain no more than this share of itself.
pub const GAP: f64 = 1e-9;

/// The same, for when rounding error keeps it from getting closer.
pub const NEAR_GAP: f64 = 1e-6;

/// A slack at the centre below which the interior-point method is slow, and loses accuracy.
pub const CRAMPED: f64 = 1e-5;

/// A polytope that the interior-point method proves to have no point this near is called empty.
pub const HORIZON: f64 = 1e5;

/// Each diagonal grows by this share, so that rounding error cannot turn a pivot's sign.
pub const REGULARISATION: f64 = 2e-15;

/// The same in single precision.
pub const ROUGH_REGULARISATION: f64 = 4e-7;

/// Single precision hands over to double once the objective can gain only this share of itself.
pub const ROUGH_GAP: f64 = 1e-3;

/// Or sooner, if rounding raises the dual residual to this many times the mean product `s·z`.
pub const ROUGH_RESIDUAL: f64 = 10.0;

/// Stands in for 1/W in an equality, which may have no entries in the band to give it a pivot.
pub const STIFF: f64 = 1e-20;

/// In the search for a feasible point, a slack that rises at under this share of the fastest
/// rate is not waited for.
pub const SLOW_RISE: f64 = 1e-2;

/// A diverging point is unbounded in an unknown that has this share of its largest.
pub const SHARE_OF_RAY: f64 = 1e-3;

/// A projection ends when its squared descent has fallen by this: the rest is rounding error.
pub const PROJECTED: f64 = 1e-16;

/// How much to widen a tolerance at this point, whose rounding errors grow with its size.
pub fn widening(point: &[f64]) -> f64 {
    (crate::kernels::largest(point) / 1e3).max(1.0)
}
