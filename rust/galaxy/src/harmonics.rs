//! The modes of a galaxy. Each has κ = κ₀(r) · cos or sin(ω ln r) · cos or sin(mφ), where
//! κ₀ = (3 − g)/2 · r^(1 − g), and so a potential in closed form.

use num_complex::Complex64;
use std::sync::LazyLock;

/// Along ln r. With Gaussian weights they make a smooth process, alike at all radii.
pub const FREQUENCIES: [f64; 4] = [0.0, 0.5, 1.5, 2.5];

/// How many modes there are. The two components of the shear follow them.
pub const MODES: usize = 59;
pub(crate) const TERMS: usize = MODES + 2;

/// Where the cosine and the sine of the second and the fourth harmonics lie, at no frequency.
pub(crate) const QUADRUPOLE: usize = 19;
pub(crate) const SIXTEEN_POLE: usize = 45;

const ORDERS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub order: usize,
    /// An index into [`FREQUENCIES`].
    pub frequency: usize,
    pub radial_sine: bool,
    pub angular_sine: bool,
}

/// The first is the power law itself.
pub fn modes() -> &'static [Mode] {
    static ALL: LazyLock<Vec<Mode>> = LazyLock::new(|| {
        let mut all = Vec::new();
        for order in 0..ORDERS {
            // An odd harmonic that follows the power law would have a logarithmic potential.
            for frequency in order % 2..FREQUENCIES.len() {
                for &radial_sine in &[false, true][..1 + usize::from(frequency > 0)] {
                    for &angular_sine in &[false, true][..1 + usize::from(order > 0)] {
                        all.push(Mode { order, frequency, radial_sine, angular_sine });
                    }
                }
            }
        }
        all
    });
    &ALL
}

/// ψ, its two derivatives, and its Hessian's xx, xy and yy.
pub(crate) type Fields = [f64; 6];
pub(crate) type Terms = [[f64; TERMS]; 6];

fn part(value: Complex64, sine: bool) -> f64 {
    if sine { value.im } else { value.re }
}

/// The modes at one slope.
pub(crate) struct Harmonics {
    power: f64,
    /// ψ of each order and frequency at r = 1, and its first two derivatives by r.
    radial: [[[Complex64; 3]; FREQUENCIES.len()]; ORDERS],
}

impl Harmonics {
    pub fn new(slope: f64) -> Self {
        let power = 3.0 - slope;
        let radial = |m: usize, omega| {
            let q = Complex64::new(power, omega);
            let psi = power / (q * q - (m * m) as f64);
            [psi, q * psi, q * (q - 1.0) * psi]
        };
        Self { power, radial: std::array::from_fn(|m| FREQUENCIES.map(|w| radial(m, w))) }
    }

    /// For each field, its value for each term with a coefficient of one.
    pub fn at(&self, [x, y]: [f64; 2]) -> Terms {
        let r = (x * x + y * y).sqrt().max(1e-9);
        let (unit, log, inverse) = (Complex64::new(x / r, y / r), r.ln(), r.recip());
        let size = (self.power * log).exp();
        let waves = FREQUENCIES.map(|omega| Complex64::from_polar(size, omega * log));
        let turns: [_; ORDERS] = std::array::from_fn(|m| unit.powu(m as u32));

        // Each mode's order, its radial factor and two derivatives times powers of r, and its
        // angular factor with its derivative. The sums below can then be done on vectors.
        let [mut order, mut f, mut df, mut ddf, mut t, mut dt] = [[0.0; TERMS]; 6];
        for (k, mode) in modes().iter().enumerate() {
            let (wave, turn) = (waves[mode.frequency], turns[mode.order]);
            let [own, first, second] = self.radial[mode.order][mode.frequency];
            let radial = |factor: Complex64| part(factor * wave, mode.radial_sine);
            (order[k], f[k], df[k], ddf[k]) =
                (mode.order as f64, radial(own), radial(first), radial(second));
            t[k] = part(turn, mode.angular_sine);
            dt[k] = order[k] * part(Complex64::new(-turn.im, turn.re), mode.angular_sine);
        }
        let (once, twice) = (unit * inverse, turns[2] * (inverse * inverse));
        let mut all = [[0.0; TERMS]; 6];
        for k in 0..MODES {
            let alpha = Complex64::new(df[k] * t[k], f[k] * dt[k]) * once;
            let (rr, tt) = (ddf[k] * t[k], (df[k] - order[k] * order[k] * f[k]) * t[k]);
            let kappa = (rr + tt) / 2.0 * inverse * inverse;
            let gamma = Complex64::new((rr - tt) / 2.0, (df[k] - f[k]) * dt[k]) * twice;
            (all[0][k], all[1][k], all[2][k]) = (f[k] * t[k], alpha.re, alpha.im);
            (all[3][k], all[4][k], all[5][k]) = (kappa + gamma.re, gamma.im, kappa - gamma.re);
        }
        let shear = [[(x * x - y * y) / 2.0, x, -y, 1.0, 0.0, -1.0], [x * y, y, x, 0.0, 1.0, 0.0]];
        for (field, terms) in all.iter_mut().enumerate() {
            terms[MODES..].copy_from_slice(&[shear[0][field], shear[1][field]]);
        }
        all
    }

    /// What each term adds to κ on the unit circle, and to the mass within it.
    pub fn on_unit_circle(&self) -> [[f64; TERMS]; 2] {
        let mut rows = [[0.0; TERMS]; 2];
        for (k, mode) in modes().iter().enumerate().skip(1).filter(|(_, mode)| mode.order == 0) {
            let q = Complex64::new(self.power, FREQUENCIES[mode.frequency]);
            rows[0][k] = part(Complex64::ONE, mode.radial_sine);
            rows[1][k] = part(q.inv(), mode.radial_sine);
        }
        rows
    }
}

/// Whether κ is positive from a twentieth of the Einstein radius to four times it.
pub(crate) fn is_positive(coefficients: &[f64]) -> bool {
    const RADII: usize = 8;
    const ANGLES: usize = 16;
    type Tables = ([[Complex64; FREQUENCIES.len()]; RADII], [[Complex64; ORDERS]; ANGLES]);
    static TABLES: LazyLock<Tables> = LazyLock::new(|| {
        let wave = |i: usize| FREQUENCIES.map(|w| Complex64::cis(w * (0.625 * i as f64 - 3.0)));
        let angle = |j: usize, m: usize| std::f64::consts::TAU * (j * m) as f64 / ANGLES as f64;
        let turns = |j| std::array::from_fn(|m| Complex64::cis(angle(j, m)));
        (std::array::from_fn(wave), std::array::from_fn(turns))
    });
    TABLES.0.iter().all(|waves| {
        let mut sums = [[0.0; 2]; ORDERS];
        for (mode, coefficient) in modes().iter().zip(coefficients) {
            sums[mode.order][usize::from(mode.angular_sine)] +=
                coefficient * part(waves[mode.frequency], mode.radial_sine);
        }
        TABLES.1.iter().all(|turns| {
            sums.iter().zip(turns).map(|([c, s], turn)| c * turn.re + s * turn.im).sum::<f64>()
                > 0.0
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mode_has_its_density_and_the_derivatives_of_its_potential() {
        let (slope, [x, y], step) = (2.2, [0.4, -0.9], 1e-5);
        let harmonics = Harmonics::new(slope);
        let at = |dx: f64, dy: f64| -> [Fields; TERMS] {
            let terms = harmonics.at([x + dx * step, y + dy * step]);
            std::array::from_fn(|k| terms.map(|field| field[k]))
        };
        let (here, east, west, north, south) =
            (at(0.0, 0.0), at(1.0, 0.0), at(-1.0, 0.0), at(0.0, 1.0), at(0.0, -1.0));
        assert_eq!(modes().len(), MODES);
        let first = |order| modes().iter().position(|mode| mode.order == order);
        assert_eq!([first(2), first(4)], [Some(QUADRUPOLE), Some(SIXTEEN_POLE)]);
        for k in 0..TERMS {
            let dx = |f: usize| (east[k][f] - west[k][f]) / (2.0 * step);
            let dy = |f: usize| (north[k][f] - south[k][f]) / (2.0 * step);
            for (found, known) in here[k][1..].iter().zip([dx(0), dy(0), dx(1), dy(1), dy(2)]) {
                assert!((found - known).abs() < 1e-7, "term {k}");
            }
        }
        let (r, phi) = (x.hypot(y), y.atan2(x));
        for (mode, fields) in modes().iter().zip(here) {
            let radial =
                part(Complex64::cis(FREQUENCIES[mode.frequency] * r.ln()), mode.radial_sine);
            let angular = part(Complex64::cis(mode.order as f64 * phi), mode.angular_sine);
            let kappa = (3.0 - slope) / 2.0 * r.powf(1.0 - slope) * radial * angular;
            assert!(((fields[3] + fields[5]) / 2.0 - kappa).abs() < 1e-12, "{mode:?}");
        }
    }
}
