//! One person as a Markov chain on phase × label.

use super::phases::{Phases, phase_count};
use crate::model::{
    Assay, AssayId, HEALTHY, Isolation, Label, Model, Person, Schedule, Spell, State, Timing,
};

/// The most states of a chain that is solved.
pub(crate) const MOST_STATES: usize = 1 << 16;

/// A model whose illness and tests have no memory beyond their phases.
pub(super) struct Phased<'a> {
    pub model: &'a Model,
    pub phases: Phases,
    /// The phases of a label of infected. `None` for an isolation of fixed length.
    pub isolation: Option<usize>,
}

impl<'a> TryFrom<&'a Model> for Phased<'a> {
    /// What theory needs and the model lacks.
    type Error = &'static str;

    fn try_from(model: &'a Model) -> Result<Self, Self::Error> {
        // Every field is named, so that a new one does not compile until it is decided on here.
        let Model { people: _, illness, contacts: _, assays, timing, isolation } = model;
        let [Assay { errors: _, delay }] = assays[..] else { return Err("one assay") };
        let Isolation { length, spell, leak: _ } = *isolation;
        if *timing == Timing::Periodic || delay > 0.0 {
            return Err("tests at random times, with results at once");
        }
        let isolation = match (length, spell) {
            (None, _) => Some(1),
            (_, Spell::Fixed) => None,
            _ => Some(phase_count(spell).filter(|&count| count <= 100).ok_or(
                "an isolation that is fixed, exponential, or gamma of whole shape up to 100",
            )?),
        };
        Ok(Self { model, phases: Phases::new(illness)?, isolation })
    }
}

/// One state of one person's chain.
pub(super) struct Node {
    pub state: State,
    pub infectiousness: f64,
    pub susceptibility: f64,
    /// The node that an infection by a contact leads to.
    pub caught: usize,
    pub tests: f64,
    /// Of infections from outside.
    pub infections: f64,
    /// Where its moves lie among the person's.
    pub moves: std::ops::Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub to: usize,
    pub rate: f64,
    /// A newcomer takes the place, which ends any episode of a wrong label.
    pub is_arrival: bool,
}

/// One person's chain. A healthy start is node 0.
pub(super) struct Life {
    pub nodes: Vec<Node>,
    pub moves: Vec<Move>,
}

impl Phased<'_> {
    /// The number of nodes under a schedule, unless its isolation is of fixed length.
    pub fn nodes(&self, schedule: &Schedule) -> Option<usize> {
        let labels = if schedule.fixed_label.is_some() { 1 } else { 1 + self.isolation? };
        Some(labels * self.phases.count())
    }

    /// The rate at which someone labelled healthy is labelled infected.
    pub fn labelling_rate(&self, phase: usize, schedule: &Schedule) -> f64 {
        let positives = schedule.screen_rate
            * self.model.result_chance(AssayId::DEFAULT, self.phases.stages[phase], true);
        positives + self.phases.stage(phase).reporting_rate
    }

    /// The schedule must have [`Self::nodes`].
    pub fn life(&self, person: &Person, schedule: &Schedule) -> Life {
        let (Self { model, phases, .. }, count) = (self, self.phases.count());
        let labels = self.nodes(schedule).unwrap_or(count) / count;
        let mut life = Life {
            nodes: Vec::with_capacity(labels * count),
            moves: Vec::with_capacity(4 * labels * count),
        };
        for (label, phase) in
            (0..labels).flat_map(|label| (0..count).map(move |phase| (label, phase)))
        {
            let labelled = label > 0 || schedule.fixed_label == Some(Label::Infected);
            let relabelling = match model.isolation.length {
                _ if labels == 1 => 0.0,
                _ if label == 0 => self.labelling_rate(phase, schedule),
                Some(length) => (labels - 1) as f64 / length,
                None => {
                    schedule.retest_rate
                        * model.result_chance(AssayId::DEFAULT, phases.stages[phase], false)
                }
            };
            let own = phases.onward(phase, person).map(|(to, rate)| (label * count + to, rate));
            let own = own.chain([((label + 1) % labels * count + phase, relabelling)]);
            let arrivals = phases.newcomer(person).map(|(to, chance)| Move {
                to,
                rate: chance * person.turnover_rate,
                is_arrival: true,
            });
            let first = life.moves.len();
            let all = own.map(|(to, rate)| Move { to, rate, is_arrival: false }).chain(arrivals);
            life.moves.extend(all.filter(|step| step.rate > 0.0));
            let kept = model.isolation.contact_share(labelled);
            life.nodes.push(Node {
                state: State::new(phases.stage(phase).infected, labelled),
                infectiousness: kept * phases.stage(phase).infectiousness,
                susceptibility: kept * f64::from(phases.stages[phase] == HEALTHY),
                caught: label * count + phases.entry(),
                tests: schedule.rate(labelled),
                infections: phases.outside_rate(phase, person),
                moves: first..life.moves.len(),
            });
        }
        life
    }
}
