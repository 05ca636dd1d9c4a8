//! An illness as stages. The paper's has one.

use super::{Person, Spell, Spells};
use std::sync::Arc;

/// The index of being healthy, and of the stage that an infection enters.
pub(crate) const HEALTHY: usize = 0;
pub(crate) const FIRST_STAGE: usize = 1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stage {
    pub name: String,
    /// One over the mean stay, so 0 for ever. `None` for each person's own λ or μ.
    pub rate: Option<f64>,
    pub spell: Spell,
    /// Whether the right label is "infected".
    pub infected: bool,
    /// A factor on the contact rate.
    pub infectiousness: f64,
    pub reporting_rate: f64,
    /// The stages that may follow, with chances above 0 that sum to 1.
    pub next: Vec<(usize, f64)>,
}

impl Stage {
    /// The two stages of someone who is only ever healthy or infected.
    pub fn plain(infected: bool, spell: Spell) -> Self {
        Self {
            name: if infected { "infected" } else { "healthy" }.into(),
            rate: None,
            spell,
            infected,
            infectiousness: f64::from(infected),
            reporting_rate: 0.0,
            next: vec![(if infected { HEALTHY } else { FIRST_STAGE }, 1.0)],
        }
    }

    #[inline]
    pub fn leaving_rate(&self, person: &Person) -> f64 {
        self.rate.unwrap_or_else(|| person.leaving_rate(self.infected))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Illness {
    /// [`HEALTHY`], and then at least one more. Each can be reached, and one is infected.
    pub stages: Arc<[Stage]>,
}

impl From<Spells> for Illness {
    fn from(Spells { healthy, infected }: Spells) -> Self {
        Self { stages: [Stage::plain(false, healthy), Stage::plain(true, infected)].into() }
    }
}

impl Illness {
    /// Whether symptoms ever make anyone report.
    pub fn has_reports(&self) -> bool {
        self.stages.iter().any(|stage| stage.reporting_rate > 0.0)
    }

    pub fn lasting_stage(&self) -> Option<&Stage> {
        self.stages.iter().find(|stage| stage.rate == Some(0.0))
    }

    /// The mean time in each stage from one infection until the person is healthy again, or leaves.
    /// With turnover it is exact only for exponential spells.
    pub fn times(&self, person: &Person) -> Vec<f64> {
        let count = self.stages.len();
        let ending = |stage: &Stage| stage.leaving_rate(person) + person.turnover_rate;
        // Row k starts as the chances of where stage k leads, and the healthy row as the entry.
        let mut visits = vec![vec![0.0; count]; count];
        for (row, stage) in
            visits.iter_mut().zip(&*self.stages).filter(|(_, stage)| ending(stage) > 0.0)
        {
            let finishes = stage.leaving_rate(person) / ending(stage);
            stage.next.iter().for_each(|&(next, chance)| row[next] = finishes * chance);
        }
        visits[HEALTHY] = (0..count).map(|stage| f64::from(stage == FIRST_STAGE)).collect();
        // Kleene's elimination turns one-step chances into expected numbers of visits.
        for through in FIRST_STAGE..count {
            let (onward, returns) =
                (visits[through].clone(), 1.0 / (1.0 - visits[through][through]));
            for row in &mut visits {
                let entries = row[through] * returns;
                row.iter_mut().zip(&onward).for_each(|(to, further)| *to += entries * further);
            }
        }
        visits[HEALTHY][HEALTHY] = 0.0;
        let time = |(&visits, stage): (&f64, &Stage)| {
            if visits > 0.0 { visits / ending(stage) } else { 0.0 }
        };
        visits[HEALTHY].iter().zip(&*self.stages).map(time).collect()
    }

    /// The part of [`Self::times`] that is spent infected, or not infected.
    pub fn total(&self, times: &[f64], infected: bool) -> f64 {
        let each = self.stages.iter().zip(times);
        each.filter(|(stage, _)| stage.infected == infected).map(|(_, time)| time).sum()
    }

    /// The mean of a quantity by stage over the time infected.
    pub fn mean_while_infected(&self, person: &Person, of: impl Fn(usize) -> f64) -> f64 {
        let infected = self
            .times(person)
            .into_iter()
            .enumerate()
            .filter(|&(stage, _)| self.stages[stage].infected);
        let weights: Vec<_> = infected.map(|(stage, time)| (of(stage), time.min(1e100))).collect();
        let total: f64 = weights.iter().map(|(_, time)| time).sum();
        weights.iter().map(|(value, time)| value * (time / total)).sum()
    }
}

/// What a label of infected means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Isolation {
    /// The mean time after which the label ends. `None` when a test ends it.
    pub length: Option<f64>,
    pub spell: Spell,
    /// The share of their contact that an isolated person keeps.
    pub leak: f64,
}

impl Isolation {
    /// Complete, and until a negative result.
    pub const PAPERS: Self = Self { length: None, spell: Spell::Fixed, leak: 0.0 };

    /// The share of their contact that someone keeps.
    #[inline]
    pub fn kept(&self, labelled: bool) -> f64 {
        if labelled { self.leak } else { 1.0 }
    }
}
