//! What a service is set up to do: its policy, its rounds and what it assumes.

use super::adaptive::{self, Brief, Wants};
use super::beliefs::{BufferedBeliefs, Outset, SolvedModel};
use super::labels::LabelRules;
use super::view::ListPolicy;
use crate::belief::{LARGEST_PAIRED_POOL, LearningTerms, describe_simplifications};
use crate::model::{
    AssumedModel, Demand, Goal, Labelling, Learning, Outbreak, Place, Rounds, Rule, Stay,
    Whereabouts,
};
use std::fmt;
use std::sync::Arc;

/// The policy that makes each round's list.
#[derive(Clone)]
pub(crate) enum Chooser {
    /// Tests those whose result is worth the most, and labels by belief.
    Adaptive,
    /// Tests those who have waited longest.
    Rota,
    /// Adds no one to those whom the rules list.
    RulesAlone,
    Custom(Arc<dyn ListPolicy>),
}

/// How a service makes its lists and its labels.
#[derive(Clone)]
pub(crate) struct Procedure {
    pub rounds: Rounds,
    /// Those in force, with the most urgent first.
    pub rules: Arc<[Rule]>,
    pub chooser: Chooser,
    pub labelling: Labelling,
    /// `None` if beliefs take each group's force of infection to be as they were told.
    pub learning: Option<Learning>,
    /// The least time from someone's sample until the chooser may take another.
    pub min_gap: f64,
}

impl Procedure {
    /// With rules the labels follow the results. Otherwise they follow what is `asked`, and by
    /// default the chance of infection only under `adaptive`.
    pub fn new(
        rounds: Rounds,
        rules: Arc<[Rule]>,
        chooser: Chooser,
        asked: Option<Labelling>,
    ) -> Self {
        let usual = match chooser {
            Chooser::Adaptive => Labelling::Chance,
            Chooser::Rota | Chooser::RulesAlone | Chooser::Custom(_) => Labelling::Results,
        };
        let mut procedure = Self {
            rounds,
            rules,
            chooser,
            labelling: Labelling::Results,
            learning: None,
            min_gap: 0.0,
        };
        if !procedure.follows_rules() {
            procedure.labelling = asked.unwrap_or(usual);
        }
        procedure
    }

    /// See [`Protocol::follows_rules`].
    pub fn follows_rules(&self) -> bool {
        !self.rules.is_empty() || matches!(self.chooser, Chooser::RulesAlone)
    }

    /// Whether a round will have room for any sample.
    pub fn has_tests(&self, round: i64, goal: &Goal) -> bool {
        capacity(&self.rounds, round, self.has_limit(goal).then(|| goal.budget_or_zero())) > 0
    }

    fn has_limit(&self, goal: &Goal) -> bool {
        goal.budget.is_some() || !matches!(self.chooser, Chooser::RulesAlone)
    }
}

/// What will drive the service.
#[derive(Clone, Copy)]
pub(crate) enum Driver<'a> {
    /// `stays` says who is there at the start, and how large each group gets. With none, everyone
    /// always is there.
    Simulation { stays: Option<&'a [Stay]> },
    /// A replay of records, which shows beliefs under any policy. The first `present` people are
    /// there for the list. The rest count only for what they passed on before they left.
    Replay { present: usize, stays: &'a [Stay] },
}

/// A list policy, prepared once for all its replications. It never changes.
pub(crate) struct Protocol {
    pub model: AssumedModel,
    pub rounds: Rounds,
    /// Those in force, with the most urgent first.
    pub rules: Arc<[Rule]>,
    /// Whether they decide the labels, so that a negative result alone releases no one.
    pub follows_rules: bool,
    pub labelling: Labelling,
    /// Tests per unit time, with a pool as one. 0 if there is no limit.
    pub budget: f64,
    /// Only rules alone can do without a budget.
    pub has_limit: bool,
    pub chooser: Chooser,
    /// Says so if beliefs use a simpler model than the scenario's.
    pub note: Option<String>,
    pub(super) has_refusals: bool,
    /// Where each person is at the start.
    pub(super) start: Vec<Whereabouts>,
    /// In a replay that learns, everyone's stays in order of place, by which alerts count results.
    pub(super) watched_stays: Option<Vec<Stay>>,
    learning: Option<Learning>,
    min_gap: f64,
    /// What the rules are known to need.
    demand: Demand,
    /// `None` when nothing needs beliefs.
    solved: Option<Box<dyn SolvedModel>>,
}

impl Protocol {
    /// `outbreak` is `None` for the long run.
    pub fn new(
        model: &AssumedModel,
        goal: &Goal,
        outbreak: Option<&Outbreak>,
        procedure: Procedure,
        driver: Driver,
    ) -> Self {
        let follows_rules = procedure.follows_rules();
        let has_limit = procedure.has_limit(goal);
        let Procedure { rounds, rules, chooser, labelling, learning, min_gap } = procedure;
        let wants = match (&chooser, labelling, driver) {
            (Chooser::Adaptive, _, _) | (_, Labelling::Chance, _) => Some(Wants::Decisions),
            (Chooser::Custom(_), _, _) | (_, _, Driver::Replay { .. }) => Some(Wants::BeliefsOnly),
            (Chooser::Rota | Chooser::RulesAlone, _, Driver::Simulation { .. }) => None,
        };
        let (present, stays) = match driver {
            Driver::Simulation { stays } => (model.people.len(), stays),
            Driver::Replay { present, stays } => (present, Some(stays)),
        };
        let demand = Demand::of(&rules, model, &rounds);
        let is_timed = model.isolation.length.is_some();
        let usual_day = model.usual_day().map(AssumedModel::new);
        let brief = Brief {
            model: usual_day.as_ref().unwrap_or(model),
            present: usual_day.as_ref().map_or(present, |beds| beds.people.len()),
            followed: model,
            stays,
            goal,
            outbreak,
            interval: rounds.interval,
            rules: &rules,
            demand,
            holds_every_positive: follows_rules || (is_timed && labelling == Labelling::Results),
        };
        let solved = wants.map(|wants| adaptive::solve(brief, wants));
        let note = solved
            .as_ref()
            .and_then(|solved| describe_simplifications(model, solved.crowd_threshold()));
        let watched_stays = match driver {
            Driver::Replay { stays, .. } if learning.is_some() => Some(stays.to_vec()),
            _ => None,
        };
        Self {
            model: model.clone(),
            rounds,
            rules,
            follows_rules,
            labelling,
            budget: goal.budget_or_zero(),
            has_limit,
            chooser,
            note,
            has_refusals: model.has_refusals(),
            start: Whereabouts::at_start(model, stays),
            watched_stays,
            learning,
            min_gap,
            demand,
            solved,
        }
    }

    /// The places in a round, each for a sample or a pool. `usize::MAX` for no limit.
    pub fn capacity(&self, round: i64) -> usize {
        capacity(&self.rounds, round, self.has_limit.then_some(self.budget))
    }

    /// The time from which a sample is too recent for the chooser to take another at `now`. A
    /// sample counts from the round that it followed.
    pub(super) fn too_recent_from(&self, now: f64) -> f64 {
        if self.min_gap == 0.0 {
            return f64::INFINITY;
        }
        self.rounds.time(self.rounds.last_until(now - self.min_gap).saturating_add(1))
    }

    /// About how many samples it takes per unit time, as far as that is known beforehand.
    pub fn foreseen_samples(&self) -> f64 {
        if !matches!(self.chooser, Chooser::RulesAlone) {
            return self.budget * self.model.default_assay().pool_size() as f64;
        }
        let Demand { samples, places } = self.demand;
        if self.has_limit && places > self.budget {
            samples * self.budget / places
        } else {
            samples
        }
    }

    /// See [`Rounds::is_whole`].
    pub fn is_whole(&self, horizon: f64) -> bool {
        self.rounds.is_whole(horizon, self.budget, &self.routine_periods())
    }

    /// See [`Rounds::whole_horizon`].
    pub fn whole_horizon(&self, horizon: f64) -> f64 {
        self.rounds.whole_horizon(horizon, self.budget, &self.routine_periods())
    }

    fn routine_periods(&self) -> Vec<f64> {
        self.rules.iter().filter_map(Rule::routine_period).collect()
    }

    /// The share of their time that a person is infected in the long run, if beliefs are kept.
    pub fn long_run_share(&self, place: Place) -> Option<f64> {
        Some(self.solved.as_ref()?.long_run_share(&self.model, place))
    }

    /// Whether the beliefs take some small groups as crowds, since their pairs would be too many.
    pub fn lacks_pairs(&self) -> bool {
        let threshold = self.solved.as_ref().and_then(|solved| solved.crowd_threshold());
        threshold.is_some_and(|people| people < LARGEST_PAIRED_POOL)
    }

    pub(super) fn label_rules(&self) -> LabelRules {
        LabelRules::new(&self.model.isolation)
    }

    /// The beliefs at `time` if nothing has been observed. `None` if nothing needs them.
    pub(super) fn prior_beliefs(&self, time: f64) -> Option<BufferedBeliefs<'_>> {
        let learning = self.learning.map(|learning| LearningTerms {
            learning,
            groups: self.model.group_count(),
            interval: self.rounds.interval,
            keeps_forecasts: self.watched_stays.is_some(),
        });
        let outset = Outset { model: &self.model, whereabouts: &self.start, time, learning };
        Some(BufferedBeliefs::new(self.solved.as_ref()?.prior_beliefs(outset)))
    }
}

/// The places in a round. `budget` is `None` for no limit.
fn capacity(rounds: &Rounds, round: i64, budget: Option<f64>) -> usize {
    match budget {
        Some(budget) => rounds.capacity(round, budget),
        None if rounds.is_open(round) => usize::MAX,
        None => 0,
    }
}

impl fmt::Debug for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Protocol").field("rounds", &self.rounds).finish_non_exhaustive()
    }
}
