//! The space that a polytope really spans, which hidden equalities make smaller than it looks.

use crate::polytope::Parts;
use crate::simplex::Coupled;
use crate::{Polytope, Result, Stop, interior, tolerance};

/// A polytope whose inequalities can all be slack at once.
#[derive(Clone, Debug)]
pub struct Reduced {
    /// The same points, with each inequality that is always tight made an equality. Its equalities
    /// may be redundant.
    pub polytope: Polytope,
    /// A scaled point at which every inequality is slack.
    pub inside: Parts,
}

/// Fails if the polytope is empty or unbounded.
pub fn reduce(polytope: &Polytope, stop: &Stop) -> Result<Reduced> {
    let blocks = polytope.blocks();
    if interior::is_faster(blocks, interior::Objectives::Few)
        && let Some(centre) = interior::Centre::new(polytope, stop)?
    {
        return Ok(Reduced { polytope: polytope.clone(), inside: centre.point() });
    }
    let mut coupled = Coupled::new(polytope, stop)?;
    coupled.tie(stop)?;
    coupled.check_bounded(stop)?;

    // Push on the sum of the slacks that have been zero so far, until none of them gives way.
    let mut tight: Vec<_> = blocks.iter().map(|b| vec![true; b.inequalities.len()]).collect();
    let mut inside: Parts = blocks.iter().map(|block| block.zeros()).collect();
    for round in 1.. {
        let mut objective: Parts = blocks.iter().map(|block| block.zeros()).collect();
        for ((block, part), tight) in blocks.iter().zip(&mut objective).zip(&tight) {
            let factors: Vec<_> = tight.iter().map(|&tight| f64::from(tight)).collect();
            block.inequalities.add_to(part, &factors);
        }
        coupled.maximize(&objective, stop)?;
        let mut gave_way = false;
        for (b, vertex) in coupled.point().into_iter().enumerate() {
            let least = tolerance::NEARLY_FEASIBLE * tolerance::widening(vertex);
            for (i, tight) in tight[b].iter_mut().enumerate() {
                if *tight && blocks[b].inequalities.slack(i, vertex) > least {
                    (*tight, gave_way) = (false, true);
                }
            }
            inside[b]
                .iter_mut()
                .zip(vertex)
                .for_each(|(mean, x)| *mean += (x - *mean) / f64::from(round));
        }
        if !gave_way || !tight.iter().flatten().any(|&tight| tight) {
            break;
        }
    }
    let reduced = blocks.iter().zip(&tight).map(|(block, tight)| block.with_tight(tight));
    Ok(Reduced { polytope: Polytope::of(reduced.collect()), inside })
}
