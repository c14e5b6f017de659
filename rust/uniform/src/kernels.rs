//! The vectorised loops of a flight. Every slice is padded to a multiple of [`LANES`].

use aligned_vec::{AVec, avec};
use pulp::{Simd, WithSimd, bytemuck};

/// The most single-precision lanes of any instruction set.
const LANES: usize = 16;

/// Keeps a wall that rounding has crossed just ahead of the ball, so that it is hit at once.
const LEAST_GAP: f32 = 1e-20;

/// The length of a slice that holds `count` numbers.
pub fn padded(count: usize) -> usize {
    count.max(1).next_multiple_of(LANES)
}

/// Numbers that start on a cache line, so that no vector of them straddles two.
pub type Aligned = AVec<f32>;

pub fn zeros(count: usize) -> Aligned {
    avec![0.0; padded(count)]
}

/// `out[i]` becomes row `i` of `matrix` times `vector`.
pub struct Times<'a> {
    pub matrix: &'a [f32],
    pub vector: &'a [f32],
    pub out: &'a mut [f32],
}

impl WithSimd for Times<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let vector = S::as_simd_f32s(self.vector).0;
        // Four rows at a time, so that no sum waits for the one before.
        let groups = S::as_simd_f32s(self.matrix).0.chunks_exact(4 * vector.len());
        for (group, out) in groups.zip(self.out.as_chunks_mut::<4>().0) {
            let rows: [_; 4] = std::array::from_fn(|k| &group[k * vector.len()..][..vector.len()]);
            let mut sums = [simd.splat_f32s(0.0); 4];
            for (j, &factor) in vector.iter().enumerate() {
                for k in 0..4 {
                    sums[k] = simd.mul_add_e_f32s(rows[k][j], factor, sums[k]);
                }
            }
            for k in 0..4 {
                out[k] = simd.reduce_sum_f32s(sums[k]);
            }
        }
    }
}

/// Brings a block's gaps up to date, applies a bounce to its rates, and looks for the next wall.
///
/// The gap to wall `i` closes at `rates[i] + couplings[i] · speed`.
pub struct Survey<'a> {
    pub gaps: &'a mut [f32],
    pub rates: &'a mut [f32],
    pub couplings: &'a [f32],
    /// The time since the last survey, and how far the shared coordinate has moved in it.
    pub elapsed: f32,
    pub shift: f32,
    /// The rates then gain `impulse` times `cosines`.
    pub impulse: f32,
    pub cosines: &'a [f32],
    /// The speed of the shared coordinate, and by how much it may change before the next survey.
    pub speed: f32,
    pub leeway: f32,
}

/// What lies ahead in a block. An urgency is the reciprocal of a time to impact, or zero for never.
#[derive(Debug)]
pub struct Outlook {
    /// The first wall to be hit if the speed does not change.
    pub wall: usize,
    pub urgency: f32,
    /// The most that any wall's urgency can be at any speed within the leeway.
    pub worst: f32,
}

impl WithSimd for Survey<'_> {
    type Output = Outlook;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Outlook {
        let splat = |value| simd.splat_f32s(value);
        let (back, unshift) = (splat(-self.elapsed), splat(-self.shift));
        let (impulse, speed, leeway) = (splat(self.impulse), splat(self.speed), splat(self.leeway));
        let (least, one) = (splat(LEAST_GAP), splat(1.0));
        let (mut best, mut worst) = (splat(0.0), splat(0.0));
        let (mut best_index, mut index) = (simd.splat_u32s(0), simd.splat_u32s(0));
        let next = simd.splat_u32s(1);

        let state = S::as_mut_simd_f32s(self.gaps).0.iter_mut();
        let state = state.zip(S::as_mut_simd_f32s(self.rates).0);
        let tables = S::as_simd_f32s(self.couplings).0.iter().zip(S::as_simd_f32s(self.cosines).0);
        for ((old_gap, old_rate), (&coupling, &cosine)) in state.zip(tables) {
            let gap = simd.mul_add_e_f32s(*old_rate, back, *old_gap);
            let gap = simd.max_f32s(simd.mul_add_e_f32s(coupling, unshift, gap), least);
            let rate = simd.mul_add_e_f32s(cosine, impulse, *old_rate);
            (*old_gap, *old_rate) = (gap, rate);

            let nearness = simd.div_f32s(one, gap);
            let closing = simd.mul_add_e_f32s(coupling, speed, rate);
            let fastest = simd.mul_add_e_f32s(simd.abs_f32s(coupling), leeway, closing);
            let urgency = simd.mul_f32s(closing, nearness);
            best_index = simd.select_u32s(simd.greater_than_f32s(urgency, best), index, best_index);
            best = simd.max_f32s(best, urgency);
            worst = simd.max_f32s(worst, simd.mul_f32s(fastest, nearness));
            index = simd.add_u32s(index, next);
        }

        let urgency = simd.reduce_max_f32s(best);
        let lanes: &[f32] = bytemuck::cast_slice(std::slice::from_ref(&best));
        let indices: &[u32] = bytemuck::cast_slice(std::slice::from_ref(&best_index));
        // A bit mask, as a search would mispredict its last branch.
        let equal = lanes.iter().rev().fold(0_u32, |mask, &u| mask << 1 | u32::from(u == urgency));
        let lane = equal.trailing_zeros() as usize % lanes.len();
        let wall = indices[lane] as usize * lanes.len() + lane;
        Outlook { wall, urgency, worst: simd.reduce_max_f32s(worst) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pixrs_solver::kernels::Isa;
    use pixrs_solver::random::{Purpose, Stream};

    fn random(seed: u64, count: usize, low: f32) -> Vec<f32> {
        let mut stream = Stream::new(seed, Purpose::Walk, 0);
        (0..count).map(|_| low + (1.0 - low) * stream.uniform() as f32).collect()
    }

    #[test]
    fn times_agrees_with_a_plain_loop() {
        let (matrix, vector) = (random(0, LANES * 80, -1.0), random(1, 80, -1.0));
        for isa in Isa::available() {
            let mut out = [0.0; LANES];
            isa.arch().dispatch(Times { matrix: &matrix, vector: &vector, out: &mut out });
            for (row, found) in matrix.chunks(80).zip(out) {
                let expected: f32 = row.iter().zip(&vector).map(|(a, b)| a * b).sum();
                assert!((found - expected).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn survey_agrees_with_a_plain_loop() {
        for (seed, isa) in (0..40).zip(Isa::available().into_iter().cycle()) {
            let count = LANES * (1 + seed as usize);
            let [old_gaps, old_rates, couplings, cosines] =
                [(0, 0.1), (1, -1.0), (2, -1.0), (3, -1.0)]
                    .map(|(k, low)| random(4 * seed + k, count, low));
            let (mut gaps, mut rates) = (old_gaps.clone(), old_rates.clone());
            let found = isa.arch().dispatch(Survey {
                gaps: &mut gaps,
                rates: &mut rates,
                couplings: &couplings,
                elapsed: 0.03,
                shift: -0.02,
                impulse: 0.4,
                cosines: &cosines,
                speed: -0.7,
                leeway: 0.5,
            });
            let urgency = |i: usize, speed: f32| (rates[i] + couplings[i] * speed) / gaps[i];
            let most = |speed| (0..count).map(|i| urgency(i, speed)).fold(0.0, f32::max);
            for i in 0..count {
                let gap = old_gaps[i] - 0.03 * old_rates[i] + 0.02 * couplings[i];
                assert!((gaps[i] - gap).abs() < 1e-6);
                assert!((rates[i] - old_rates[i] - 0.4 * cosines[i]).abs() < 1e-6);
            }
            assert!((found.urgency - most(-0.7)).abs() < 1e-4);
            assert!((found.urgency - urgency(found.wall, -0.7)).abs() < 1e-4);
            assert!((found.worst - most(-1.2).max(most(-0.2))).abs() < 1e-4);
        }
    }
}
