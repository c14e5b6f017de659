//! What is known of one lens, and the fields of its companions.

use crate::harmonics::Fields;
use num_complex::Complex64;

#[derive(Clone, Debug)]
pub struct Image {
    pub position: [f64; 2],
    pub error: f64,
    /// The index of its source's first image.
    pub first: usize,
    /// Its source's D_S/D_LS over that of the source that sets the unit of κ.
    pub source_factor: f64,
}

/// A singular isothermal sphere, whose strength is θ_E, or a point mass, whose strength is θ_E².
#[derive(Clone, Debug)]
pub struct Companion {
    pub position: [f64; 2],
    pub is_point: bool,
    /// A Gaussian that is like the strength's prior.
    pub mean: f64,
    pub sigma: f64,
}

/// Differences between pairs of images, with a Gaussian that is like their likelihood.
#[derive(Clone, Debug, Default)]
pub struct Pairs {
    pub images: Vec<(usize, usize)>,
    /// The second's less the first's.
    pub values: Vec<f64>,
    /// The lower Cholesky factor of their covariance, by rows.
    pub noise: Vec<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub struct Lens {
    pub images: Vec<Image>,
    pub center_error: f64,
    pub companions: Vec<Companion>,
    /// In a unit that makes the ratio of a delay to its Fermat potential about one.
    pub delays: Pairs,
    /// Logarithms of flux ratios.
    pub fluxes: Pairs,
}

/// What is held fixed during one draw.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    pub slope: f64,
    pub external_convergence: f64,
    /// The prior's standard deviation for each mode and for each component of the shear.
    pub widths: &'a [f64],
}

impl Lens {
    /// The nonlinear parameters are, in standard deviations: x and y of each image's error and of
    /// the centre's, and each companion's strength. Last is ln of the delays' ratio.
    pub fn nonlinear(&self) -> usize {
        self.first_companion() + self.companions.len() + usize::from(self.has_delays())
    }

    pub(crate) fn first_companion(&self) -> usize {
        2 * self.images.len() + 2
    }

    pub(crate) fn has_delays(&self) -> bool {
        !self.delays.images.is_empty()
    }
}

impl Companion {
    /// For a strength of one.
    pub(crate) fn at(&self, [x, y]: [f64; 2]) -> Fields {
        let offset = Complex64::new(x - self.position[0], y - self.position[1]);
        let r = offset.norm().max(1e-9);
        let (potential, slope, kappa, shear) = match self.is_point {
            true => (r.ln(), 1.0 / r, 0.0, 1.0 / (r * r)),
            false => (r, 1.0, 0.5 / r, 0.5 / r),
        };
        let (alpha, gamma) = (offset * (slope / r), offset * offset * (-shear / (r * r)));
        [potential, alpha.re, alpha.im, kappa + gamma.re, gamma.im, kappa - gamma.re]
    }
}
