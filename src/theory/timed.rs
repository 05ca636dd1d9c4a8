//! One independent person whose isolation has a fixed length.
//!
//! With the isolations cut out of time, the phases of the unlabelled are a Markov chain: a label
//! jumps to wherever the isolation ends.

use super::chain;
use super::phased::Phased;
use super::stationary::Moves;
use crate::model::{Averages, Person, Schedule};
use crate::numeric::MatrixExponential;

pub(super) fn averages(
    model: &Phased,
    length: f64,
    person: &Person,
    schedule: &Schedule,
) -> Option<Averages> {
    let (phases, count) = (&model.phases, model.phases.count());
    let MatrixExponential { at_end: after, integral: during } =
        phases.generator(person, |_| person.turnover_rate).exponential(length);
    let labelling: Vec<_> = (0..count).map(|phase| model.labelling_rate(phase, schedule)).collect();
    let leaves = -libm::expm1(-person.turnover_rate * length);
    let mut moves = Moves::new();
    for (from, &labelled) in labelling.iter().enumerate() {
        let arrivals = phases
            .newcomer(person)
            .map(|(to, chance)| (to, chance * (person.turnover_rate + labelled * leaves)));
        let released = after.row(from).iter().map(|chance| labelled * chance).enumerate();
        let all = phases.onward(from, person).chain(arrivals).chain(released);
        moves.push_state(
            all.filter(|&(to, rate)| to != from && rate > 0.0).map(|(to, rate)| (to as u32, rate)),
        );
    }
    let free = chain::long_run(&moves, 0, [|_| 0; 2], &mut 0)?;
    let entering: Vec<_> = free.iter().zip(&labelling).map(|(share, rate)| share * rate).collect();
    let (mut shares, mut infections) = ([0.0; 4], 0.0);
    for (phase, isolated) in during.left_product(&entering).into_iter().enumerate() {
        let infected = usize::from(phases.stage(phase).infected);
        shares[infected] += free[phase];
        shares[2 + infected] += isolated;
        infections += (free[phase] + isolated) * phases.outside_rate(phase, person);
    }
    let tests = schedule.screen_rate * (shares[0] + shares[1]);
    let sums = Averages {
        infections,
        ..Averages::from_shares(shares.into(), crate::model::PerLag::from_fn(|_| f64::NAN), tests)
    };
    Some(sums * shares.iter().sum::<f64>().recip())
}
