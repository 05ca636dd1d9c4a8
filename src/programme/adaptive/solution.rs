//! What is worked out before the first round: the filter's model, and each class's best choices.

use super::brief::{Brief, LabelCosts, PersonParameters, Wants};
use super::classes::Classes;
use super::first_cases::starting_belief;
use super::grid::{GridEffort, GridTerms, GridTestValues, PricedGrids};
use super::mean_field::person_parameters;
use super::point_based::{DecisionProblem, PointBasedSolver, PointBasedTestValues, Terms};
use crate::belief::{FIRST_PHASE, HiddenMarkovModel, OutlookByPhase, PerPhase, Routes};
use crate::model::{AssayId, Model, Person, Place};
use crate::theory::Phases;
use rayon::prelude::*;

/// The most prices that the point-based solvers try.
const PRICES: usize = 7;
/// Real results may take longer than the stated delay.
const LEAST_AFTERGLOW_ROUNDS: f64 = 3.0;

pub(super) struct SolvedPolicy<const N: usize> {
    pub markov: HiddenMarkovModel<N>,
    pub routes: Option<Routes>,
    pub costs: LabelCosts,
    /// By [profile](Self::profile).
    pub people: Vec<PersonParameters>,
    /// Whether people have the rates of their present ward, and not rates of their own.
    has_wards: bool,
    /// How long someone who has left a group is still linked to it.
    pub afterglow: f64,
    /// The mean time between the samples that the policy takes of one person.
    pub test_gap: f64,
    /// About anyone at a healthy start. `None` for the long run.
    starting_belief: Option<PerPhase<N>>,
    /// Empty for a policy that wants only beliefs.
    pub decisions: Decisions<N>,
}

#[derive(Default)]
pub(super) struct Decisions<const N: usize> {
    /// For each [profile](SolvedPolicy::profile), its index in the lists below.
    pub class_of: Vec<u32>,
    pub test_values: Vec<TestValues<N>>,
    /// Empty with two states, whose outlook has a closed form, and where beliefs decide no label.
    pub labellers: Vec<Labeller<N>>,
}

/// The value of a test as a function of the belief, for one class.
pub(super) enum TestValues<const N: usize> {
    Grid(GridTestValues),
    PointBased(Box<PointBasedTestValues<N>>),
}

/// What decides the labels of one class of people with stages.
pub(super) struct Labeller<const N: usize> {
    pub outlook: OutlookByPhase<N>,
    /// Only where isolation hides symptoms, which the outlook alone would not count against it.
    pub lookahead: Option<PointBasedSolver<N>>,
}

impl<const N: usize> SolvedPolicy<N> {
    pub fn new(brief: &Brief, phases: &Phases, wants: Wants) -> Self {
        let mut people = person_parameters(brief);
        let infected: f64 = people.iter().map(|person| person.infected_among(1.0)).sum();
        let prevalence = infected / people.len() as f64;
        let markov = HiddenMarkovModel::new(brief.model, phases, brief.interval, prevalence);

        let mut decisions = Decisions::default();
        if wants == Wants::Decisions {
            let present = &people[..brief.present];
            let fits_grid = markov.transitions.has_closed_form()
                && brief.model.isolation.length.is_none()
                && !brief.holds_every_positive;
            decisions = if fits_grid {
                Decisions::on_grids(brief, &markov, present)
            } else {
                Decisions::point_based(brief, &markov, phases, present)
            };
            // Those who have left are never ranked, so any class serves.
            decisions.class_of.resize(people.len(), 0);
        }

        let has_wards = brief.followed.wards.is_some();
        if has_wards {
            people = of_first_beds(&people, brief.model);
            decisions.class_of = of_first_beds(&decisions.class_of, brief.model);
        }

        Self {
            markov,
            has_wards,
            afterglow: afterglow(brief),
            routes: Routes::new(brief.followed, brief.stays),
            costs: LabelCosts::of(brief.goal),
            people,
            test_gap: brief.test_gap(),
            starting_belief: starting_belief(brief, phases),
            decisions,
        }
    }

    /// Whose parameters and decisions apply to someone in this group: their ward's, or their own.
    #[inline(always)]
    pub fn profile(&self, place: Place, group: usize) -> usize {
        if self.has_wards { group } else { place }
    }

    /// The belief about someone in this group who is there before anything is observed.
    pub fn prior(&self, model: &Model, place: Place, group: usize) -> PerPhase<N> {
        self.starting_belief.unwrap_or_else(|| self.long_run(model, place, group))
    }

    pub fn long_run(&self, model: &Model, place: Place, group: usize) -> PerPhase<N> {
        let person = model.wards.as_ref().map_or(model.people[place], |wards| wards[group].bed());
        self.markov.long_run(&person, self.people[self.profile(place, group)].force)
    }
}

/// For each ward of a usual day, the value of its first bed. There are none if `by_bed` is empty.
fn of_first_beds<T: Copy>(by_bed: &[T], usual_day: &Model) -> Vec<T> {
    let mut values = Vec::new();
    let mut first = 0;
    for beds in usual_day.group_sizes() {
        values.extend(by_bed.get(first));
        first += beds;
    }
    values
}

/// Long enough for the results of a leaver's last samples, and of those taken beside them.
fn afterglow(brief: &Brief) -> f64 {
    let delays = brief.model.assays.iter().map(|assay| assay.delay);
    let until_result = delays.fold(0.0, f64::max) + brief.interval;
    until_result.max(LEAST_AFTERGLOW_ROUNDS * brief.interval)
}

impl<const N: usize> Decisions<N> {
    fn on_grids(brief: &Brief, markov: &HiddenMarkovModel<N>, people: &[PersonParameters]) -> Self {
        // A grid knows of no infectiousness, so the harm must include it.
        let with_infectiousness = |person: &PersonParameters| PersonParameters {
            harm: person.harm * markov.infectiousness[FIRST_PHASE],
            ..*person
        };
        let people: Vec<_> = people.iter().map(with_infectiousness).collect();
        let effort = GridEffort::for_population(people.len());
        let classes = Classes::new(&people, effort.most_classes);

        let terms = GridTerms {
            costs: LabelCosts::of(brief.goal),
            results: markov.results(AssayId::DEFAULT).two_state(),
            interval: brief.interval,
            delay: brief.model.default_assay().delay,
        };
        let PricedGrids { grids, .. } =
            PricedGrids::new(&classes, &terms, brief.own_samples(), effort);
        Self {
            class_of: classes.class_of,
            test_values: grids.iter().map(|grid| TestValues::Grid(grid.test_values())).collect(),
            labellers: Vec::new(),
        }
    }

    fn point_based(
        brief: &Brief,
        markov: &HiddenMarkovModel<N>,
        phases: &Phases,
        people: &[PersonParameters],
    ) -> Self {
        let most_classes = if people.len() <= 2_000 { 16 } else { 64 };
        let classes = Classes::new(people, most_classes);
        let terms = Terms {
            model: brief.model,
            markov,
            costs: LabelCosts::of(brief.goal),
            interval: brief.interval,
            delay: brief.model.default_assay().delay,
            test_gap: brief.test_gap(),
            holding: brief.holding(),
        };

        let problems =
            classes.classes.iter().map(|class| DecisionProblem::new(&terms, &class.mean));
        let mut solvers: Vec<_> = problems.map(PointBasedSolver::new).collect();
        classes.find_price(&mut solvers, brief.own_samples(), PRICES, PointBasedSolver::solve);
        let test_values =
            solvers.iter().map(|solver| TestValues::PointBased(Box::new(solver.test_values())));

        let labellers = if markov.transitions.has_closed_form() || brief.holds_every_positive {
            Vec::new()
        } else {
            classes
                .classes
                .par_iter()
                .map(|class| Labeller::new(&terms, phases, &class.mean))
                .collect()
        };
        Self { class_of: classes.class_of, test_values: test_values.collect(), labellers }
    }
}

impl<const N: usize> Labeller<N> {
    fn new(terms: &Terms<N>, phases: &Phases, parameters: &PersonParameters) -> Self {
        let person = Person {
            infection_rate: parameters.force,
            recovery_rate: parameters.recovery,
            turnover_rate: parameters.turnover,
            arriving_infected: parameters.arriving_infected,
            // The force already includes it.
            susceptibility: 1.0,
            uptake: 1.0,
        };
        let isolation_hides_symptoms =
            terms.model.illness.has_reports() && terms.model.isolation.length.is_none();
        Self {
            outlook: OutlookByPhase::new(terms.markov, phases, &person),
            lookahead: isolation_hides_symptoms
                .then(|| PointBasedSolver::for_labels_alone(terms, parameters)),
        }
    }
}
