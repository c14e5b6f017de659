//! The lens equation, the delays and the flux ratios, as linear forms about one model.
//!
//! The unknowns are standard normal under the prior: the galaxy's terms, the noise of the delays
//! and of the fluxes, and then the nonlinear parameters. The external convergence is divided out,
//! which changes the other sources' factors and the companions' strengths.

use crate::conditioned::{Form, add_scaled, dot};
use crate::ellipse::Ellipse;
use crate::harmonics::{Fields, Harmonics, SIXTEEN_POLE, TERMS, Terms};
use crate::lens::{Lens, Pairs, Setting};

/// One image at one place.
pub(crate) struct Ray {
    pub place: [f64; 2],
    /// What the potential is divided by for its source.
    pub factor: f64,
    terms: Terms,
    companions: Vec<Fields>,
}

pub(crate) struct Equations<'a> {
    pub lens: &'a Lens,
    setting: Setting<'a>,
    harmonics: Harmonics,
}

fn sum(parts: &[Fields], weights: impl Iterator<Item = f64>) -> Fields {
    let mut total = [0.0; 6];
    parts.iter().zip(weights).for_each(|(part, weight)| add_scaled(&mut total, weight, part));
    total
}

pub(crate) fn determinant([.., xx, xy, yy]: Fields) -> f64 {
    (1.0 - xx) * (1.0 - yy) - xy * xy
}

impl<'a> Equations<'a> {
    pub fn new(lens: &'a Lens, setting: Setting<'a>) -> Self {
        Self { lens, setting, harmonics: Harmonics::new(setting.slope) }
    }

    /// How many unknowns come before the nonlinear ones.
    pub fn linear(&self) -> usize {
        TERMS + self.lens.delays.images.len() + self.lens.fluxes.images.len()
    }

    /// The galaxy's terms, for these unknowns.
    pub fn coefficients(&self, unknowns: &[f64]) -> [f64; TERMS] {
        let mut all =
            std::array::from_fn(|k| f64::from(k == 0) + self.setting.widths[k] * unknowns[k]);
        let fourth = Ellipse::new(self.setting.slope, &all).fourth();
        add_scaled(&mut all[SIXTEEN_POLE..], 1.0, &fourth);
        all
    }

    fn ellipse(&self, unknowns: &[f64]) -> Ellipse {
        Ellipse::new(self.setting.slope, &self.coefficients(unknowns))
    }

    /// Changes `unknowns`, which meet forms made linear about `at`, so that they meet the true
    /// ones. Gives the change in the logarithm of their prior.
    pub fn straighten(&self, unknowns: &mut [f64], at: &[f64]) -> f64 {
        let own = self.ellipse(unknowns);
        let (assumed, exact) = (self.ellipse(at).tangent(&own), own.fourth());
        let changes = [0, 1].map(|i| {
            let (k, before) = (SIXTEEN_POLE + i, unknowns[SIXTEEN_POLE + i]);
            unknowns[k] += (assumed[i] - exact[i]) / self.setting.widths[k];
            (before.powi(2) - unknowns[k].powi(2)) / 2.0
        });
        changes[0] + changes[1]
    }

    /// The rays through the images, moved by their errors or, if not `moved`, as they are listed.
    pub fn rays(&self, nonlinear: &[f64], moved: bool) -> Vec<Ray> {
        let (lens, sheet) = (self.lens, self.setting.external_convergence);
        let center = [0, 1].map(|k| lens.center_error * nonlinear[2 * lens.images.len() + k]);
        let rays = lens.images.iter().enumerate().map(|(i, image)| {
            let error = if moved { image.error } else { 0.0 };
            let place = [0, 1].map(|k| image.position[k] + error * nonlinear[2 * i + k]);
            Ray {
                place,
                factor: (image.source_factor - sheet) / (1.0 - sheet),
                terms: self.harmonics.at([place[0] - center[0], place[1] - center[1]]),
                companions: lens.companions.iter().map(|each| each.at(place)).collect(),
            }
        });
        rays.collect()
    }

    fn galaxy_fields(&self, ray: &Ray, coefficients: &[f64]) -> Fields {
        ray.terms.each_ref().map(|field| dot(field, coefficients) / ray.factor)
    }

    fn companion_fields(&self, ray: &Ray, nonlinear: &[f64]) -> Fields {
        let draws = self.lens.companions.iter().zip(&nonlinear[self.lens.first_companion()..]);
        let strengths = draws.map(|(each, draw)| each.mean + each.sigma * draw);
        sum(&ray.companions, strengths).map(|value| value * self.companion_scale(ray))
    }

    fn companion_scale(&self, ray: &Ray) -> f64 {
        1.0 / (ray.factor * (1.0 - self.setting.external_convergence))
    }

    /// The fields of the whole lens at each ray, for its source.
    pub fn fields(&self, rays: &[Ray], unknowns: &[f64]) -> Vec<Fields> {
        let (coefficients, nonlinear) = (self.coefficients(unknowns), &unknowns[self.linear()..]);
        let at = |ray| {
            let mut total = self.galaxy_fields(ray, &coefficients);
            add_scaled(&mut total, 1.0, &self.companion_fields(ray, nonlinear));
            total
        };
        rays.iter().map(at).collect()
    }

    /// A weighted sum of a ray's fields: its value, and its derivatives by the linear unknowns
    /// and, where there is room for them, by the companions' strengths.
    fn weighted(&self, ray: &Ray, fields: &Fields, weights: Fields, about: About) -> Form {
        let (size, mut form) = (about.size, vec![0.0; about.size + 1]);
        for (field, weight) in ray.terms.iter().zip(weights).filter(|(_, weight)| *weight != 0.0) {
            add_scaled(&mut form, weight / ray.factor, field);
        }
        about.ellipse.chain(&mut form);
        form.iter_mut().zip(self.setting.widths).for_each(|(entry, width)| *entry *= width);
        if size > self.linear() {
            let entries = &mut form[self.linear() + self.lens.first_companion()..];
            for (k, companion) in self.lens.companions.iter().enumerate() {
                entries[k] =
                    dot(&ray.companions[k], &weights) * companion.sigma * self.companion_scale(ray);
            }
        }
        form[size] = dot(fields, &weights);
        form
    }

    /// The forms that must be zero, over the first `size` unknowns, made linear about `at`.
    pub fn forms(&self, rays: &[Ray], at: &[f64], size: usize, use_data: Use) -> Vec<Form> {
        let (lens, linear) = (self.lens, self.linear());
        let (free, center) = (size > linear, linear + 2 * lens.images.len());
        let about = About { size, ellipse: self.ellipse(at) };
        let fields = self.fields(rays, at);

        // Where each ray lands in the source's plane, and θ²/2 − ψ along it.
        let mut landings = Vec::with_capacity(rays.len());
        for (i, ray) in rays.iter().enumerate() {
            let [mut x, mut y, mut time] = [1, 2, 0].map(|field| {
                let weights = std::array::from_fn(|k| -f64::from(k == field));
                self.weighted(ray, &fields[i], weights, about)
            });
            x[size] += ray.place[0];
            y[size] += ray.place[1];
            time[size] += dot(&ray.place, &ray.place) / 2.0;
            if free {
                let [.., xx, xy, yy] = fields[i];
                let own = self.galaxy_fields(ray, &self.coefficients(at));
                let by_place = [[1.0 - xx, -xy], [-xy, 1.0 - yy], [0.0, 0.0]];
                let by_center = [[own[3], own[4]], [own[4], own[5]], [own[1], own[2]]];
                for (k, form) in [&mut x, &mut y, &mut time].into_iter().enumerate() {
                    add_scaled(&mut form[linear + 2 * i..], lens.images[i].error, &by_place[k]);
                    add_scaled(&mut form[center..], lens.center_error, &by_center[k]);
                }
            }
            landings.push([x, y, time]);
        }

        let mut forms = Vec::new();
        for (i, image) in lens.images.iter().enumerate().filter(|(i, image)| image.first != *i) {
            forms.extend([0, 1].map(|k| difference(&landings[image.first][k], &landings[i][k])));
        }
        if use_data.delays {
            let ratio = at.last().expect("there are unknowns").exp();
            forms.extend(measured(&lens.delays, TERMS, at, |a, b| {
                let source = &landings[lens.images[a].first];
                let mut form = difference(&landings[a][2], &landings[b][2]);
                (0..2).for_each(|k| {
                    add_scaled(&mut form, rays[a].place[k] - rays[b].place[k], &source[k])
                });
                form.iter_mut().for_each(|entry| *entry *= ratio * rays[a].factor);
                if free {
                    form[size - 1] = form[size];
                }
                form
            }));
        }
        if use_data.fluxes {
            let log_flux = |i: usize| {
                let ([.., xx, xy, yy], det) = (fields[i], determinant(fields[i]));
                let weights = [0.0, 0.0, 0.0, 1.0 - yy, 2.0 * xy, 1.0 - xx].map(|w| w / det);
                let mut form = self.weighted(&rays[i], &fields[i], weights, about);
                form[size] = -det.abs().ln();
                form
            };
            let first_noise = TERMS + lens.delays.images.len();
            let ratio = |a, b| difference(&log_flux(a), &log_flux(b));
            forms.extend(measured(&lens.fluxes, first_noise, at, ratio));
        }
        for form in &mut forms {
            form[size] -= dot(&form[..size], at);
        }

        // The slope is that at the Einstein radius, so no departure changes it there.
        forms.extend(self.harmonics.on_unit_circle().map(|row| {
            let mut form = vec![0.0; size + 1];
            form[..TERMS]
                .iter_mut()
                .enumerate()
                .for_each(|(k, e)| *e = row[k] * self.setting.widths[k]);
            form
        }));
        forms
    }
}

/// How many unknowns the forms have, and the ellipse that they are made linear about.
#[derive(Clone, Copy)]
struct About {
    size: usize,
    ellipse: Ellipse,
}

/// Which data to use beside the positions.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub delays: bool,
    pub fluxes: bool,
}

fn difference(first: &[f64], second: &[f64]) -> Form {
    first.iter().zip(second).map(|(a, b)| b - a).collect()
}

/// For each pair, what is predicted, plus its noise, less what was measured.
fn measured(
    pairs: &Pairs,
    first_noise: usize,
    at: &[f64],
    predicted: impl Fn(usize, usize) -> Form,
) -> impl Iterator<Item = Form> {
    pairs.images.iter().zip(&pairs.values).zip(&pairs.noise).map(
        move |((&(a, b), value), noise)| {
            let mut form = predicted(a, b);
            add_scaled(&mut form[first_noise..], 1.0, noise);
            *form.last_mut().expect("a form has a constant") +=
                dot(noise, &at[first_noise..]) - value;
            form
        },
    )
}
