//! Checks and sizes every point, without building anyone.

use super::document::{Chosen, Document};
use super::fault::{Fault, Faults};
use super::files::Files;
use super::fitting;
use super::graphs::Shape;
use super::keys::Key;
use super::point::Size;
use super::population::{Population, RatesId};
use super::rates::{Summary, overlap};
use super::size::{Summaries, size};
use super::unused_keys::{UnusedKeys, edge_path};
use super::value::Value;
use crate::error::Problems;
use crate::fit::{self, Fit, Wanted};
use crate::limits;
use crate::model::Illness;
use crate::optimizer::PolicyKind;
use crate::scenario::forms::RateForm;
use crate::text::brief;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

/// A checked point. With its settings, this is enough to build it.
pub(super) struct Outline {
    pub population: Population,
    /// The graph to generate, if any.
    pub shape: Option<Shape>,
    pub size: Size,
    pub named_cases: Option<Arc<[u32]>>,
    /// The point to compare with.
    pub baseline: Option<usize>,
    pub illness: Illness,
    pub test_errors: Arc<[f64]>,
}

type FitId = (usize, Vec<usize>, [Wanted; 4]);

/// What was learnt of the rates, which many points share.
#[derive(Default)]
struct Validator {
    summaries: HashMap<RatesId, Rc<Summary>>,
    never_both_zero: HashSet<[RatesId; 2]>,
    /// Each with what it was asked: the address of its records, their groups and the values wanted.
    fits: Vec<(FitId, Arc<Fit>)>,
}

/// Each point's outline, and whether any point uses each setting.
pub(super) fn validate(
    document: &Document,
    files: &mut Files,
) -> Result<(Vec<Outline>, Vec<bool>), Faults> {
    let (mut validator, mut unused_keys) = (Validator::default(), UnusedKeys::new(document));
    let mut outlines = Vec::with_capacity(document.point_count());
    for index in 0..document.point_count() {
        let chosen = document.choose(index);
        let mut outline =
            validator.point(&chosen, files).map_err(|faults| match document.point_count() {
                1 => faults,
                _ => Problems(
                    faults
                        .0
                        .into_iter()
                        .map(|f| f.note(format!("at {}", chosen.describe())))
                        .collect(),
                ),
            })?;
        unused_keys.record(&chosen, |key| outline.population.column(key).is_some());
        outline.baseline = document.baseline(&chosen, &mut files.notes)?;
        outlines.push(outline);
    }
    Ok((outlines, unused_keys.judge(document, &mut files.notes)?))
}

impl Validator {
    fn point(&mut self, chosen: &Chosen, files: &mut Files) -> Result<Outline, Faults> {
        let mut faults = Faults::default();
        chosen.check_keys(&mut faults);
        let fixed = chosen.policy() == PolicyKind::Fixed;
        let Some(stages) = faults.keep(chosen.illness()) else { return Err(faults) };

        let Some(mut population) =
            faults.keep(Population::gather(chosen, files, fixed, edge_path(chosen)))
        else {
            return Err(faults);
        };
        let Some(fit) = faults.keep(self.fit(chosen, &population, files)) else {
            return Err(faults);
        };
        population.fit = fit;
        let test_errors = faults
            .keep(chosen.test_errors(&stages, population.fit.as_deref()))
            .unwrap_or_default()
            .into();
        let named_cases =
            faults
                .keep(chosen.named_cases(
                    population.read_roster().map(|roster| &**roster),
                    population.people,
                ))
                .flatten();
        let is_generated = chosen.has_contacts() && population.edges.is_none();
        let shape = is_generated.then(|| faults.keep(chosen.shape(population.people))).flatten();
        faults.keep(chosen.check_first_cases(population.people));
        let reach = population.edges.as_ref().zip(chosen.number(Key::ContactRate));
        if reach.is_some_and(|(edges, rate)| edges.strongest * rate > limits::REACH) {
            let fault =
                Fault::new("`contacts.rate` times someone's weights is over the limit of 1e100");
            faults.push(fault.at(chosen.place(Key::ContactRate)).help("scale the weights down"));
        }

        let mut summaries = |keys: [Key; 2]| {
            let [first, second] =
                keys.map(|key| faults.keep(self.summary(chosen, &population, key)));
            Some([first?, second?])
        };
        let illness = summaries([Key::InfectionRate, Key::RecoveryRate]);
        let testing = fixed.then(|| summaries([Key::ScreenRate, Key::RetestRate])).flatten();
        let turnover = summaries([Key::TurnoverRate, Key::ArrivingInfected]);
        let Some((illness, turnover)) = illness.zip(turnover).filter(|_| faults.0.is_empty())
        else {
            return Err(faults);
        };
        if chosen.stages().is_empty() && population.fit.is_none() {
            self.refuse_both_zero(chosen, &population, &illness)?;
        }
        chosen.refuse_dead_end(&stages, turnover[0].zeros.is_empty())?;
        let rates = Summaries { illness, turnover, testing };
        let size = size(chosen, &population, shape, &rates);
        Ok(Outline {
            population,
            shape,
            size,
            illness: stages,
            test_errors,
            named_cases,
            baseline: None,
        })
    }

    fn fit(
        &mut self,
        chosen: &Chosen,
        population: &Population,
        files: &mut Files,
    ) -> Result<Option<Arc<Fit>>, Fault> {
        let Some(request) = fitting::request(chosen, population)? else { return Ok(None) };
        let id = (
            std::ptr::from_ref(request.records) as usize,
            request.group_of.clone(),
            request.wanted.clone(),
        );
        if let Some((_, fit)) = self.fits.iter().find(|(known, _)| *known == id) {
            return Ok(Some(fit.clone()));
        }
        let fit =
            Arc::new(fit::fit(&request, &()).map_err(|error| {
                Fault::new(error.to_string()).at(chosen.place(Key::RecordFile))
            })?);
        files.notes.extend(fit.doubts.iter().cloned());
        self.fits.push((id, fit.clone()));
        Ok(Some(fit))
    }

    fn summary(
        &mut self,
        chosen: &Chosen,
        population: &Population,
        key: Key,
    ) -> Result<Rc<Summary>, Fault> {
        let id = population.rates_id(chosen, key);
        if let Some(summary) = self.summaries.get(&id) {
            return Ok(summary.clone());
        }
        let summary = Rc::new(population.rates(chosen, key)?.summary(population.people));
        self.summaries.insert(id, summary.clone());
        Ok(summary)
    }

    fn refuse_both_zero(
        &mut self,
        chosen: &Chosen,
        population: &Population,
        illness: &[Rc<Summary>; 2],
    ) -> Result<(), Fault> {
        let keys = [Key::InfectionRate, Key::RecoveryRate];
        let mut suspects = overlap(&illness[0].zeros, &illness[1].zeros);
        if suspects.is_empty()
            || !self.never_both_zero.insert(keys.map(|key| population.rates_id(chosen, key)))
        {
            return Ok(());
        }
        let rates = [population.rates(chosen, keys[0])?, population.rates(chosen, keys[1])?];
        let Some(person) =
            suspects.find(|&person| rates.iter().all(|rates| rates.of(person) == 0.0))
        else {
            return Ok(());
        };
        let id = population
            .read_roster()
            .map_or((person + 1).to_string(), |roster| brief(&roster.id(person)));
        let mut fault =
            Fault::new(format!("person {id} has an infection_rate and a recovery_rate of 0"))
                .help("raise one of them: such a person would never change");
        for key in keys {
            if population.column(key).is_some() {
                fault = fault.mark(chosen.place(Key::PeopleFile), format!("its {}", key.leaf()));
                continue;
            }
            fault = fault.at(chosen.place(key));
            if let Some(Value::Rates(form)) = chosen.value(key)
                && matches!(**form, RateForm::Shares { total, .. } if total > 0.0)
            {
                fault = fault
                    .help("among this many people a share rounds to 0: bring `ratio` nearer to 1");
            }
        }
        Err(fault)
    }
}
