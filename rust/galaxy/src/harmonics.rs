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

fn part(value: Complex64, sine: bool) -> f64 {
    if sine { value.im } else { value.re }
}

/// The modes at one slope.
pub(crate) struct Harmonics {
    power: f64,
    /// ψ of each order and frequency at r = 1.
    potentials: [[Complex64; FREQUENCIES.len()]; ORDERS],
}

impl Harmonics {
    pub fn new(slope: f64) -> Self {
        let power = 3.0 - slope;
        let potential =
            |m: usize, omega| power / (Complex64::new(power, omega).powi(2) - (m * m) as f64);
        Self { power, potentials: std::array::from_fn(|m| FREQUENCIES.map(|w| potential(m, w))) }
    }

    /// The fields of each term, with a coefficient of one.
    pub fn at(&self, [x, y]: [f64; 2]) -> [Fields; TERMS] {
        let r = x.hypot(y).max(1e-9);
        let (unit, log) = (Complex64::new(x / r, y / r), r.ln());
        let waves = FREQUENCIES.map(|omega| Complex64::new(self.power * log, omega * log).exp());
        let turns: [_; ORDERS] = std::array::from_fn(|m| unit.powu(m as u32));
        let (twice, inverse) = (turns[2], r.recip());
        let mut all = [[0.0; 6]; TERMS];
        for (fields, mode) in all.iter_mut().zip(modes()) {
            let (m, q) =
                (mode.order as f64, Complex64::new(self.power, FREQUENCIES[mode.frequency]));
            let psi = self.potentials[mode.order][mode.frequency] * waves[mode.frequency];
            // The radial factor, and its derivatives times powers of r.
            let [f, df, ddf] =
                [psi, q * psi, q * (q - 1.0) * psi].map(|z| part(z, mode.radial_sine));
            let turn = turns[mode.order];
            let [t, dt] = [turn, turn * Complex64::new(0.0, m)].map(|z| part(z, mode.angular_sine));
            let alpha = Complex64::new(df * t, f * dt) * unit * inverse;
            let (rr, tt, rt) = (ddf * t, (df - m * m * f) * t, (df - f) * dt);
            let kappa = (rr + tt) / 2.0 * inverse * inverse;
            let gamma = Complex64::new((rr - tt) / 2.0, rt) * twice * (inverse * inverse);
            *fields = [f * t, alpha.re, alpha.im, kappa + gamma.re, gamma.im, kappa - gamma.re];
        }
        all[MODES] = [(x * x - y * y) / 2.0, x, -y, 1.0, 0.0, -1.0];
        all[MODES + 1] = [x * y, y, x, 0.0, 1.0, 0.0];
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
        let at = |dx: f64, dy: f64| harmonics.at([x + dx * step, y + dy * step]);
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
