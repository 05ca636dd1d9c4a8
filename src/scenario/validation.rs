//! Checks and sizes a point whose files are read and whose rates are fitted. It builds no one.

use super::document::{PointSettings, SettingId};
use super::doubt::PointDraws;
use super::fault::{Fault, Faults};
use super::fitting::SharedFit;
use super::forms::RateForm;
use super::graphs::GraphSpec;
use super::keys::Key;
use super::mixing::{self, MIXING_RATES, MixingChecker};
use super::point::Size;
use super::population::Population;
use super::rate_sources::{RateSources, RatesId};
use super::rates::{RateSummary, overlap};
use super::rules::RuleReader;
use super::size::{self, FixedPolicySummaries, RateSummaries, Workload};
use super::variation;
use crate::limits;
use crate::model::{Assay, FirstCases, Illness, Mixing, Rule, Variation};
use crate::optimizer::PolicyKind;
use crate::text::brief;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

/// What reading and fitting give a point.
pub(super) struct PointData {
    pub illness: Illness,
    pub population: Population,
    pub variation: Variation,
    pub fit: Option<SharedFit>,
}

/// A point that has passed every check. With its settings, this is enough to build it.
pub(super) struct CheckedPoint {
    pub illness: Illness,
    pub population: Population,
    pub variation: Variation,
    pub fit: Option<SharedFit>,
    /// The graph to generate, if any.
    pub graph: Option<GraphSpec>,
    /// The default one comes first.
    pub assays: Arc<[Assay]>,
    /// Those in force.
    pub rules: Arc<[Rule]>,
    /// Whether a key or a column gives the people a susceptibility.
    pub has_susceptibility: bool,
    pub has_turnover: bool,
    pub mixing: Mixing,
    pub first_cases: FirstCases,
    pub size: Size,
    /// The index of the point to compare with.
    pub baseline: Option<usize>,
    pub draws: PointDraws,
}

impl CheckedPoint {
    /// `point` is this one's settings, as stated or in a draw.
    pub fn sources<'a>(&'a self, point: &'a PointSettings) -> RateSources<'a> {
        RateSources { point, population: &self.population, fit: self.fit.as_ref() }
    }

    /// The parts of its model in the draw that the `sources` are in.
    pub fn parts_in(&self, sources: &RateSources) -> Result<DrawnParts, Fault> {
        let RateSources { point, population, fit } = *sources;
        let has_drawn_stages = point.has_drawn_stages();
        let illness = if has_drawn_stages { point.illness()? } else { self.illness.clone() };
        let assays = point.assays(&illness, fit.map(|shared| &*shared.fit))?;

        let bears_on_mixing = |&key: &Key| point.is_drawn(key);
        let mixing = if has_drawn_stages
            || MIXING_RATES.iter().chain(&[Key::RecoveryRate]).any(bears_on_mixing)
        {
            mixing::drawn_rates(sources, &illness)?
        } else {
            self.mixing
        };
        let first_cases = if point.is_drawn(Key::FirstCases) {
            point.first_cases(&illness, None, population.people)?
        } else {
            self.first_cases.clone()
        };
        let variation = variation::in_draw(point, &self.variation);
        Ok(DrawnParts { illness, assays, mixing, variation, first_cases })
    }
}

/// What a draw may change of a [`CheckedPoint`].
pub(super) struct DrawnParts {
    pub illness: Illness,
    pub assays: Vec<Assay>,
    pub mixing: Mixing,
    pub variation: Variation,
    pub first_cases: FirstCases,
}

/// Remembers what it has learnt of the rates, which many points share.
#[derive(Default)]
pub(super) struct Validator {
    summaries: HashMap<RatesId, Rc<RateSummary>>,
    /// The infection and recovery rates that have been searched for a person with both at 0.
    searched: HashSet<(RatesId, RatesId)>,
    /// The same for recovery rates, susceptibilities and factors on infection.
    searched_for_shields: HashSet<(RatesId, RatesId, Option<SettingId>)>,
    mixing: MixingChecker,
}

impl Validator {
    /// `faults` are those that the point is already known to have.
    pub fn validate(
        &mut self,
        point: &PointSettings,
        PointData { illness, population, variation, fit }: PointData,
        mut faults: Faults,
    ) -> Result<CheckedPoint, Faults> {
        let people = population.people;
        let roster = population.roster_from_file().map(|roster| &**roster);
        let fitted = fit.as_ref().map(|shared| &*shared.fit);

        let assays = faults.keep(point.assays(&illness, fitted)).unwrap_or_default();
        let mut rules = Vec::new();
        if !assays.is_empty() {
            rules = RuleReader { point, population: &population, assays: &assays }
                .read_all(&mut faults);
        }
        let first_cases =
            faults.keep(point.first_cases(&illness, roster, people)).unwrap_or_default();
        let is_generated = point.has_contacts() && population.edges.is_none();
        let graph = if is_generated { faults.keep(point.graph_spec(people)) } else { None };

        faults.keep(check_weights(point, &population));

        let sources = RateSources { point, population: &population, fit: fit.as_ref() };
        let rates = match self.summaries(&sources, &mut faults) {
            Some(rates) if faults.is_empty() => rates,
            _ => return Err(faults),
        };

        self.refuse_stuck_people(&sources, &rates, &illness, &variation)?;
        let mixing = self.mixing.check(&sources, &illness)?;

        let workload = Workload {
            point,
            population: &population,
            illness: &illness,
            graph,
            rates: &rates,
            mixing: &mixing,
            variation: &variation,
            assays: &assays,
            rules: &rules,
        };
        Ok(CheckedPoint {
            size: size::estimate(&workload),
            has_susceptibility: point.has(Key::Susceptibility)
                || population.column(Key::Susceptibility).is_some(),
            has_turnover: rates.turnover.means.iter().any(|&rate| rate > 0.0),
            mixing: mixing.rates,
            variation,
            illness,
            population,
            fit,
            graph,
            assays: assays.into(),
            rules: rules.into(),
            first_cases,
            baseline: None,
            draws: PointDraws::default(),
        })
    }

    /// Checks a point in one draw, and adds its work to `size`. `stated` are its own settings.
    pub fn validate_draw(
        &mut self,
        drawn: &PointSettings,
        stated: &PointSettings,
        checked: &CheckedPoint,
        size: &mut Size,
    ) -> Result<(), Faults> {
        drawn.check_test_errors()?;
        check_weights(drawn, &checked.population)?;
        let sources = checked.sources(drawn);
        let parts = checked.parts_in(&sources)?;

        let mut faults = Faults::default();
        let Some(rates) = self.summaries(&sources, &mut faults) else { return Err(faults) };
        self.refuse_stuck_people(&sources, &rates, &parts.illness, &parts.variation)?;

        size.add_draw(&Workload {
            point: drawn,
            population: &checked.population,
            illness: &parts.illness,
            graph: checked.graph,
            rates: &rates,
            mixing: &self.mixing.size_up(
                parts.mixing,
                &checked.sources(stated),
                &checked.illness,
            )?,
            variation: &parts.variation,
            assays: &parts.assays,
            rules: &checked.rules,
        });
        Ok(())
    }

    /// Refuses anyone whose state could never change, or who must end in a stage for ever.
    fn refuse_stuck_people(
        &mut self,
        sources: &RateSources,
        rates: &RateSummaries,
        illness: &Illness,
        variation: &Variation,
    ) -> Result<(), Fault> {
        let point = sources.point;
        if !point.has_stages() {
            if sources.fit.is_none() {
                self.refuse_unchanging_person(sources, rates)?;
            }
            self.refuse_shielded_person(sources, rates, variation)?;
        }
        let everyone_leaves = rates.turnover.zeros.is_empty() || point.has_stays();
        if everyone_leaves { Ok(()) } else { point.refuse_dead_end(illness) }
    }

    /// Tries every rate, so that `faults` hears of each one that is wrong.
    fn summaries(&mut self, sources: &RateSources, faults: &mut Faults) -> Option<RateSummaries> {
        let mut summarise = |key| faults.keep(self.summary(sources, key));

        let infection = summarise(Key::InfectionRate);
        let recovery = summarise(Key::RecoveryRate);
        let mut fixed_policy = None;
        if sources.point.policy() == PolicyKind::Fixed {
            let screen = summarise(Key::ScreenRate);
            let retest = summarise(Key::RetestRate);
            fixed_policy =
                screen.zip(retest).map(|(screen, retest)| FixedPolicySummaries { screen, retest });
        }
        let susceptibility = summarise(Key::Susceptibility);
        let turnover = summarise(Key::TurnoverRate);
        let arriving_infected = summarise(Key::ArrivingInfected);
        summarise(Key::Uptake)?;

        Some(RateSummaries {
            infection: infection?,
            recovery: recovery?,
            susceptibility: susceptibility?,
            turnover: turnover?,
            arriving_infected: arriving_infected?,
            fixed_policy,
        })
    }

    fn summary(&mut self, sources: &RateSources, key: Key) -> Result<Rc<RateSummary>, Fault> {
        let people = sources.population.people;
        let summarise = || Ok(Rc::new(sources.unscaled_rates(key)?.summary(people)));
        if sources.is_replaced(key) {
            return summarise();
        }
        let summary = match self.summaries.entry(sources.id(key)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => unknown.insert(summarise()?),
        };
        Ok(match sources.point.drawn_factor(key) {
            Some(factor) => Rc::new(summary.scaled(factor, people)),
            None => summary.clone(),
        })
    }

    /// Refuses a person whose infection and recovery rates are both 0.
    fn refuse_unchanging_person(
        &mut self,
        sources: &RateSources,
        rates: &RateSummaries,
    ) -> Result<(), Fault> {
        let mut suspects = overlap(&rates.infection.zeros, &rates.recovery.zeros);
        if suspects.is_empty() {
            return Ok(());
        }
        let is_new =
            [Key::InfectionRate, Key::RecoveryRate].iter().any(|&key| sources.is_drawn(key))
                || self
                    .searched
                    .insert((sources.id(Key::InfectionRate), sources.id(Key::RecoveryRate)));
        if !is_new {
            return Ok(());
        }

        let infection = sources.rates(Key::InfectionRate)?;
        let recovery = sources.rates(Key::RecoveryRate)?;
        match suspects.find(|&person| infection.of(person) == 0.0 && recovery.of(person) == 0.0) {
            Some(person) => Err(unchanging_person(sources.point, sources.population, person)),
            None => Ok(()),
        }
    }

    /// Refuses a person who never recovers, and whose infection rate is multiplied by 0.
    fn refuse_shielded_person(
        &mut self,
        sources: &RateSources,
        rates: &RateSummaries,
        variation: &Variation,
    ) -> Result<(), Fault> {
        let RateSources { point, population, fit } = *sources;
        let zero_factor = variation.infection.as_ref().filter(|factor| factor.steps.peak() == 0.0);
        // A fitted person with no susceptibility is given the least recovery rate.
        let has_immune = fit.is_none() && !rates.susceptibility.zeros.is_empty();
        if rates.recovery.zeros.is_empty() || !(has_immune || zero_factor.is_some()) {
            return Ok(());
        }
        let id = (
            sources.id(Key::RecoveryRate),
            sources.id(Key::Susceptibility),
            point.id(Key::InfectionFactor),
        );
        let keys = [Key::RecoveryRate, Key::Susceptibility, Key::InfectionFactor];
        let is_new =
            keys.iter().any(|&key| sources.is_drawn(key)) || self.searched_for_shields.insert(id);
        if !is_new {
            return Ok(());
        }

        let recovery = sources.rates(Key::RecoveryRate)?;
        let susceptibility = sources.rates(Key::Susceptibility)?;
        let grouping = population.grouping();
        for person in rates.recovery.zeros.clone().filter(|&person| recovery.of(person) == 0.0) {
            let group = grouping.as_ref().map_or(0, |groups| groups.group_of(person));
            if has_immune && susceptibility.of(person) == 0.0 {
                return Err(shielded_person(point, population, person, Key::Susceptibility));
            }
            if zero_factor.is_some_and(|factor| factor.applies_to(group)) {
                return Err(shielded_person(point, population, person, Key::InfectionFactor));
            }
        }
        Ok(())
    }
}

fn person_id(population: &Population, person: usize) -> String {
    match population.roster_from_file() {
        Some(roster) => brief(&roster.id(person)),
        None => (person + 1).to_string(),
    }
}

/// `shield` is the key that is 0 for the person.
fn shielded_person(
    point: &PointSettings,
    population: &Population,
    person: usize,
    shield: Key,
) -> Fault {
    let id = person_id(population, person);
    let given_by = |key| if population.column(key).is_some() { Key::PeopleFile } else { key };
    let message = format!("person {id} has 0 as both {} and recovery_rate", shield.leaf());
    let fix = "raise one of them; or for an infection that never ends, write a stage with mean = \
               \"forever\"";
    point.clash(message, given_by(shield), given_by(Key::RecoveryRate)).help(fix)
}

fn unchanging_person(point: &PointSettings, population: &Population, person: usize) -> Fault {
    let id = person_id(population, person);
    let mut fault =
        Fault::new(format!("person {id} has an infection_rate and a recovery_rate of 0"))
            .help("raise one of them: such a person would never change");

    for key in [Key::InfectionRate, Key::RecoveryRate] {
        if population.column(key).is_some() {
            fault = fault.mark(point.location(Key::PeopleFile), format!("its {}", key.leaf()));
            continue;
        }
        fault = fault.at(point.location(key));
        if matches!(point.rate_form(key), Some(&RateForm::Shares { total, .. }) if total > 0.0) {
            fault =
                fault.help("among this many people a share rounds to 0: bring `ratio` nearer to 1");
        }
    }
    fault
}

/// Refuses an edge list whose weights give someone a contact rate over the limit.
fn check_weights(point: &PointSettings, population: &Population) -> Result<(), Fault> {
    if let Some(edges) = &population.edges
        && let Some(rate) = point.number(Key::ContactRate)
        && edges.strongest * rate > limits::REACH
    {
        let fault =
            Fault::new("`contacts.rate` times someone's weights is over the limit of 1e100");
        return Err(fault.at(point.location(Key::ContactRate)).help("scale the weights down"));
    }
    Ok(())
}
