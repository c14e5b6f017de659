//! The ball's motion within one block.

use crate::kernels::{Aligned, Survey, zeros};
use crate::table::Table;
use pixrs_solver::kernels::Isa;

/// How far the speed along the joint axis may stray before all blocks are woken.
pub const LEEWAY: f32 = 0.5;

/// The time, and the motion along the joint axis.
#[derive(Clone, Copy, Default)]
pub struct Clock {
    pub time: f64,
    pub shift: f64,
    pub speed: f32,
    /// The speed when all blocks were last woken.
    pub nominal: f32,
}

/// A wall, and the multiple of its normal that a bounce has added to the velocity.
pub type Kick = (usize, f32);

pub struct Part<'a> {
    table: &'a Table,
    /// Where the ball was before this flight.
    rest: Place,
    /// In flight, its gaps are those at the last survey.
    trial: Place,
    surveyed: Clock,
    /// No wall can be hit before this, while the speed stays within the leeway.
    pub waking: f64,
    /// How fast the motion along the block's own axes closes each gap.
    rates: Aligned,
    /// Where the flight will end along those axes, if there are no more bounces.
    reach: Aligned,
    spare_cosines: Aligned,
    spare_slacks: Vec<f64>,
}

/// A block's point, and its distance from each wall.
#[derive(Clone)]
struct Place {
    point: Vec<f64>,
    gaps: Aligned,
}

impl<'a> Part<'a> {
    pub fn new(table: &'a Table, point: Vec<f64>) -> Self {
        let place = Place { point, gaps: zeros(table.height()) };
        let mut part = Self {
            table,
            rest: place.clone(),
            trial: place,
            surveyed: Clock::default(),
            waking: 0.0,
            rates: zeros(table.height()),
            reach: zeros(table.width),
            spare_cosines: zeros(table.height()),
            spare_slacks: vec![0.0; table.walls.len()],
        };
        part.measure();
        part.stay();
        part
    }

    pub fn position(&self) -> &[f64] {
        &self.rest.point[..self.table.frame.axes.nrows()]
    }

    /// Starts a flight, with as many components of the velocity as the block has axes of its own.
    pub fn launch(&mut self, velocity: impl Iterator<Item = f32>, duration: f64) {
        self.reach[..self.table.frame.own()].iter_mut().zip(velocity).for_each(|(x, v)| *x = v);
        self.table.rates(&self.reach, &mut self.rates);
        self.reach.iter_mut().for_each(|x| *x *= duration as f32);
        self.trial.gaps.copy_from_slice(&self.rest.gaps);
        self.surveyed = Clock::default();
    }

    /// Returns when and where the block will be hit if the joint speed stays as it is.
    pub fn survey(&mut self, clock: Clock, kick: Option<Kick>) -> (f64, usize) {
        let (cosines, impulse) = match kick {
            Some((wall, impulse)) => (self.table.cosines(wall, &mut self.spare_cosines), impulse),
            None => (&self.table.couplings[..], 0.0),
        };
        let outlook = Isa::chosen().arch().dispatch(Survey {
            gaps: &mut self.trial.gaps,
            rates: &mut self.rates,
            couplings: &self.table.couplings,
            elapsed: (clock.time - self.surveyed.time) as f32,
            shift: (clock.shift - self.surveyed.shift) as f32,
            impulse,
            cosines,
            speed: clock.speed,
            leeway: LEEWAY + (clock.speed - clock.nominal).abs(),
        });
        // An urgency of minus zero must mean never too.
        let when = |urgency: f32| clock.time + f64::from(urgency).abs().recip();
        self.surveyed = clock;
        self.waking = when(outlook.worst);
        (when(outlook.urgency), outlook.wall)
    }

    /// Reflects the velocity in a wall. The next survey must be given the kick.
    pub fn bounce(&mut self, wall: usize, duration: f64, clock: &mut Clock) -> Kick {
        let coupling = self.table.couplings[wall];
        let impulse = -2.0 * (self.rates[wall] + coupling * clock.speed);
        clock.speed += impulse * coupling;
        let detour = impulse * (duration - clock.time) as f32;
        self.reach.iter_mut().zip(self.table.normal(wall)).for_each(|(x, n)| *x += detour * n);
        (wall, impulse)
    }

    /// Works out where the flight ends, and says whether that is inside.
    pub fn land(&mut self, shift: f64) -> bool {
        let own = self.reach[..self.table.frame.own()].iter().map(|&x| f64::from(x));
        self.trial.point.copy_from_slice(&self.rest.point);
        self.table.frame.advance(&mut self.trial.point, &own.chain([shift]).collect::<Vec<_>>());
        self.measure()
    }

    /// Takes the flight that has landed.
    pub fn stay(&mut self) {
        std::mem::swap(&mut self.rest, &mut self.trial);
    }

    /// Works out the trial point's gaps, and says whether it is inside every wall.
    fn measure(&mut self) -> bool {
        self.table.walls.slacks(&self.trial.point, &mut self.spare_slacks);
        let distances = self.spare_slacks.iter().zip(&self.table.scales).map(|(a, b)| a * b);
        self.trial.gaps.iter_mut().zip(distances).for_each(|(gap, wide)| *gap = wide as f32);
        self.spare_slacks.iter().all(|&slack| slack >= 0.0)
    }
}
