//! One person as a Markov chain on phase × label. A gamma spell of whole shape k is k exponential phases.

use crate::model::{
    Assay, AssayId, Branch, FIRST_STAGE, HEALTHY, Illness, Isolation, Label, Model, Person,
    Schedule, Spell, Stage, State, Timing,
};
use crate::numeric::Matrix;

/// The most states of a chain that is solved.
pub(crate) const MOST_STATES: usize = 1 << 16;
/// The most phases of one person.
const MOST_PHASES: usize = 500;

/// The number of phases of a spell, if it is made of them.
pub(super) fn count(spell: Spell) -> Option<usize> {
    match spell {
        Spell::Exponential | Spell::Weibull { shape: 1.0 } => Some(1),
        Spell::Gamma { shape } if shape.fract() == 0.0 => Some(shape as usize),
        _ => None,
    }
}

/// An illness whose spells are all made of phases.
#[derive(Clone, Debug)]
pub(crate) struct Phases {
    illness: Illness,
    /// The first phase of each stage, and then the number of phases.
    firsts: Vec<usize>,
    /// The stage of each phase.
    pub stages: Vec<usize>,
}

impl Phases {
    pub fn new(illness: &Illness) -> Result<Self, &'static str> {
        let (mut firsts, mut stages) = (vec![0], Vec::new());
        for (index, stage) in illness.stages.iter().enumerate() {
            let phases = if stage.rate == Some(0.0) { Some(1) } else { count(stage.spell) };
            let phases = phases.ok_or("spells that are exponential, or gamma of whole shape")?;
            if stages.len() + phases > MOST_PHASES {
                return Err("gamma shapes that sum to 500 at most");
            }
            stages.resize(stages.len() + phases, index);
            firsts.push(stages.len());
        }
        Ok(Self { illness: illness.clone(), firsts, stages })
    }

    pub fn count(&self) -> usize {
        self.stages.len()
    }

    pub fn stage(&self, phase: usize) -> &Stage {
        &self.illness.stages[self.stages[phase]]
    }

    /// The phase that an infection enters.
    pub fn entry(&self) -> usize {
        self.firsts[FIRST_STAGE]
    }

    /// The phases that follow by themselves, each with its rate.
    pub fn onward(&self, phase: usize, person: &Person) -> impl Iterator<Item = (usize, f64)> {
        let (index, stage) = (self.stages[phase], self.stage(phase));
        let rate =
            stage.leaving_rate(person) * (self.firsts[index + 1] - self.firsts[index]) as f64;
        let is_last = phase + 1 == self.firsts[index + 1];
        let next = stage.next.iter().filter(move |_| is_last);
        let next = next.map(move |&Branch { stage, chance }| (self.firsts[stage], rate * chance));
        next.chain((!is_last).then_some((phase + 1, rate))).filter(|&(_, rate)| rate > 0.0)
    }

    /// The rates between phases, for someone who also leaves them all at the rate `leaving` each.
    pub fn within(&self, person: &Person, leaving: impl Fn(usize) -> f64) -> Matrix {
        let mut rates = Matrix::diagonal(self.count(), 0.0);
        for from in 0..self.count() {
            rates.add_loss(from, leaving(from));
            self.onward(from, person).for_each(|(to, rate)| rates.add_rate(from, to, rate));
        }
        rates
    }

    /// The phases of a newcomer, each with its chance.
    pub fn newcomer(&self, person: &Person) -> [(usize, f64); 2] {
        [(0, 1.0 - person.arriving_infected), (self.entry(), person.arriving_infected)]
    }

    /// The rate of infection from outside in a phase.
    pub fn outside_rate(&self, phase: usize, person: &Person) -> f64 {
        if phase + 1 == self.entry() { person.infection_rate * self.entry() as f64 } else { 0.0 }
    }
}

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
            _ => Some(count(spell).filter(|&count| count <= 100).ok_or(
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
