//! The billiard walk (Gryazina & Polyak 2014): a ball flies at a random velocity for a random time,
//! and bounces off walls.
//!
//! A flight can be run backward and keeps volume, so it leaves the uniform distribution as it is.
//! It is followed in single precision. Its end is then checked in double precision against the
//! polytope's own rows, and a flight that rounding has led outside is not taken.
//!
//! A bounce in one block changes the speed along the joint axis, and so when every other block's
//! walls will be hit. To keep its cost that of one block, each block sleeps until the earliest
//! time at which it could be hit while that speed stays within a leeway.

use crate::normal::normals;
use crate::part::{Clock, Kick, LEEWAY, Part};
use crate::table::Table;
use pixrs_solver::polytope::Parts;
use pixrs_solver::random::Stream;
use pixrs_solver::{Result, Stop};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The range of a flight's duration. In unit time, each coordinate moves by about its spread.
const DURATION: std::ops::Range<f64> = 1.5..4.5;
/// A flight with more bounces than this for each axis is caught in a corner, and is not taken.
const MOST_BOUNCES_PER_AXIS: usize = 200;

/// One chain.
pub struct Ball<'a> {
    parts: Vec<Part<'a>>,
    most_bounces: usize,
    /// Blocks by the bits of their waking time, which sort as the times do.
    asleep: BinaryHeap<Reverse<(u64, usize)>>,
    awake: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Impact {
    time: f64,
    block: usize,
    wall: usize,
}

impl<'a> Ball<'a> {
    /// A ball at a scaled point of the polytope.
    pub fn new(tables: &'a [Table], point: Parts) -> Self {
        let parts = tables.iter().zip(point).map(|(table, point)| Part::new(table, point));
        let axes: usize = tables.iter().map(|table| table.width).sum();
        Self {
            parts: parts.collect(),
            most_bounces: MOST_BOUNCES_PER_AXIS * axes,
            asleep: BinaryHeap::new(),
            awake: Vec::new(),
        }
    }

    pub fn position(&self) -> Vec<&[f64]> {
        self.parts.iter().map(Part::position).collect()
    }

    /// Makes some flights, and says how many were taken.
    pub fn fly(&mut self, flights: usize, stream: &mut Stream, stop: &Stop) -> Result<usize> {
        (0..flights).map(|_| stop.check().map(|()| usize::from(self.fly_once(stream)))).sum()
    }

    fn fly_once(&mut self, stream: &mut Stream) -> bool {
        let duration = DURATION.start + (DURATION.end - DURATION.start) * stream.uniform();
        let mut velocity = normals(stream).map(|component| component as f32);
        self.parts.iter_mut().for_each(|part| part.launch(&mut velocity, duration));
        let speed = velocity.next().expect("an endless stream");
        let Some(shift) = self.follow(duration, speed) else { return false };
        let inside = self.parts.iter_mut().all(|part| part.land(shift));
        if inside {
            self.parts.iter_mut().for_each(Part::stay);
        }
        inside
    }

    /// Follows all bounces, and returns the distance moved along the joint axis.
    fn follow(&mut self, duration: f64, speed: f32) -> Option<f64> {
        let mut clock = Clock { speed, nominal: speed, ..Clock::default() };
        let end = Impact { time: duration, block: usize::MAX, wall: 0 };
        let mut next = end;
        self.awake.clear();
        self.wake_all_but(None);
        for _ in 0..self.most_bounces {
            while let Some(&Reverse((waking, block))) = self.asleep.peek()
                && f64::from_bits(waking) < next.time
            {
                self.asleep.pop();
                self.look_ahead(block, clock, None, &mut next);
            }
            clock.shift += f64::from(clock.speed) * (next.time - clock.time);
            clock.time = next.time;
            if next.block == end.block {
                return Some(clock.shift);
            }

            let Impact { block, wall, .. } = std::mem::replace(&mut next, end);
            let kick = self.parts[block].bounce(wall, duration, &mut clock);
            let others = self.awake.drain(..).filter(|&other| other != block);
            self.asleep.extend(others.map(|b| Reverse((self.parts[b].waking.to_bits(), b))));
            if (clock.speed - clock.nominal).abs() > LEEWAY {
                clock.nominal = clock.speed;
                self.wake_all_but(Some(block));
            }
            self.look_ahead(block, clock, Some(kick), &mut next);
        }
        None
    }

    fn wake_all_but(&mut self, spared: Option<usize>) {
        let blocks = (0..self.parts.len()).filter(|&block| Some(block) != spared);
        self.asleep.clear();
        self.asleep.extend(blocks.map(|block| Reverse((0, block))));
    }

    /// Surveys a block, and makes its first impact the next one if it is sooner.
    fn look_ahead(&mut self, block: usize, clock: Clock, kick: Option<Kick>, next: &mut Impact) {
        let (time, wall) = self.parts[block].survey(clock, kick);
        self.awake.push(block);
        if time < next.time {
            *next = Impact { time, block, wall };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{rounding::round, walk::tables};
    use pixrs_solver::random::Purpose;
    use pixrs_solver::{Constraints, Polytope, reduce};

    /// A bounce that a sleeping block missed would end the flight outside.
    #[test]
    fn no_block_sleeps_through_a_bounce() {
        let growing = Constraints::unknowns(4, 0.0, 1.0).with_row(&[1., 1., 1., -1.], -1.0, 0.0);
        let shrinking = Constraints::unknowns(3, 0.0, 1.0).with_row(&[1., 1., 1.], 0.0, 1.0);
        let stop = Stop::default();
        for copies in [1, 3, 20] {
            let blocks = vec![[growing.clone(), shrinking.clone()]; copies].concat();
            let reduced = reduce(&Polytope::new(&blocks).unwrap(), &stop).unwrap();
            let (frames, centre) = round(&reduced, &stop).unwrap();
            let tables = tables(&reduced.polytope, frames, &stop).unwrap();
            let mut stream = Stream::new(0, Purpose::Walk, 0);
            let taken = Ball::new(&tables, centre).fly(2000, &mut stream, &stop).unwrap();
            assert!(taken >= 1998, "{taken} flights taken with {copies} copies");
        }
    }
}
