//! Independent standard normal numbers, given that some linear forms of them are zero.

use std::f64::consts::TAU;

/// Added to each form's variance, so that forms which repeat one another can be met.
const JITTER: f64 = 1e-14;

/// A coefficient for each unknown, and then a constant.
pub(crate) type Form = Vec<f64>;

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums, which the compiler can keep in one vector.
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[inline(always)]
pub(crate) fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

pub(crate) struct Conditioned {
    /// The same conditions, made orthonormal by the modified Gram–Schmidt process.
    forms: Vec<Form>,
    log_volume: f64,
    size: usize,
}

impl Conditioned {
    pub fn new(mut forms: Vec<Form>, size: usize) -> Self {
        let log_volume = pulp::Arch::new().dispatch(GramSchmidt { forms: &mut forms, size });
        Self { forms, log_volume, size }
    }

    /// The squared length of the least numbers that meet the conditions.
    pub fn chi_squared(&self) -> f64 {
        self.forms.iter().map(|form| form[self.size].powi(2)).sum()
    }

    /// The logarithm of the forms' probability density at zero.
    pub fn log_evidence(&self) -> f64 {
        -0.5 * (self.chi_squared() + self.forms.len() as f64 * TAU.ln()) - self.log_volume
    }

    /// A draw, from one that is free of the conditions. Zeros give the mean.
    pub fn project(&self, mut numbers: Vec<f64>) -> Vec<f64> {
        for form in &self.forms {
            let miss = dot(&numbers, form) + form[self.size];
            add_scaled(&mut numbers, -miss, form);
        }
        numbers
    }

    pub fn covariance(&self, i: usize, j: usize) -> f64 {
        f64::from(i == j) - self.forms.iter().map(|form| form[i] * form[j]).sum::<f64>()
    }
}

/// Makes forms orthonormal, and gives the logarithm of the volume that they spanned.
struct GramSchmidt<'a> {
    forms: &'a mut [Form],
    size: usize,
}

impl pulp::WithSimd for GramSchmidt<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> f64 {
        let (Self { forms, size }, mut log_volume) = (self, 0.0);
        for k in 0..forms.len() {
            let (form, later) = forms[k..].split_first_mut().expect("k is in range");
            let length = (dot(&form[..size], form) + JITTER).sqrt();
            let inverse = length.recip();
            form.iter_mut().for_each(|entry| *entry *= inverse);
            log_volume += length.ln();
            for other in later {
                let overlap = dot(&form[..size], other);
                add_scaled(other, -overlap, form);
            }
        }
        log_volume
    }
}
