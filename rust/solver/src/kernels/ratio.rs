//! The ratio test: which constraint is the first to stop a move.

use super::kernel;

kernel! {
    /// The longest step that takes no slack below `−leeway`, as each changes at its rate. Rates of
    /// fall up to `floor` are ignored. The slices are padded to whole vectors.
    pub fn longest_step<'a, S>(
        simd, slacks: &'a [f64], rates: &'a [f64], floor: f64, leeway: f64,
    ) -> f64 {
        let (zero, floor) = (simd.splat_f64s(0.0), simd.splat_f64s(floor));
        let leeway = simd.splat_f64s(leeway);
        let mut most = zero;
        for (&slack, &rate) in S::as_simd_f64s(slacks).0.iter().zip(S::as_simd_f64s(rates).0) {
            let fall = simd.neg_f64s(rate);
            let fall = simd.select_f64s(simd.greater_than_f64s(fall, floor), fall, zero);
            let room = simd.add_f64s(simd.max_f64s(slack, zero), leeway);
            most = simd.max_f64s(most, simd.div_f64s(fall, room));
        }
        simd.reduce_max_f64s(most).recip()
    }
}

kernel! {
    /// Of the slacks that a finite step uses up, the one that falls fastest.
    pub fn fastest_blocker<'a, S>(
        simd, slacks: &'a [f64], rates: &'a [f64], step: f64,
    ) -> Option<usize> {
        let (zero, steps) = (simd.splat_f64s(0.0), simd.splat_f64s(step));
        let mut most = zero;
        for (&slack, &rate) in S::as_simd_f64s(slacks).0.iter().zip(S::as_simd_f64s(rates).0) {
            let fall = simd.neg_f64s(rate);
            let blocks = simd.less_than_or_equal_f64s(slack, simd.mul_f64s(steps, fall));
            most = simd.max_f64s(most, simd.select_f64s(blocks, fall, zero));
        }
        let fall = simd.reduce_max_f64s(most);
        rates.iter().zip(slacks).position(|(&rate, &slack)| rate == -fall && slack <= step * fall)
    }
}
