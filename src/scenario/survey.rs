//! Checks and sizes every point, without building anyone.

use super::crowd::{Crowd, RatesId};
use super::document::{Chosen, Document};
use super::fault::{Fault, Faults, brief};
use super::files::Files;
use super::graphs::Shape;
use super::keys::Key;
use super::point::Size;
use super::rates::{Summary, overlap};
use super::size::size;
use super::usage::{Usage, edge_path};
use super::value::{RateForm, Value};

use crate::limits;
use crate::optimizer::Kind;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// A checked point. With its settings, this is enough to build it.
pub(super) struct Outline {
    pub crowd: Crowd,
    /// The graph to generate, if any.
    pub shape: Option<Shape>,
    pub size: Size,
}

/// What was learnt of the rates, which many points share.
#[derive(Default)]
struct Survey {
    summaries: HashMap<RatesId, Rc<Summary>>,
    never_both_zero: HashSet<[RatesId; 2]>,
}

/// Each point's outline, and whether any point uses each setting.
pub(super) fn survey(
    document: &Document,
    files: &mut Files,
) -> Result<(Vec<Outline>, Vec<bool>), Faults> {
    let (mut survey, mut usage) = (Survey::default(), Usage::new(document));
    let mut outlines = Vec::with_capacity(document.point_count());
    for index in 0..document.point_count() {
        let chosen = document.choose(index);
        let outline =
            survey.point(&chosen, files).map_err(|faults| match document.point_count() {
                1 => faults,
                _ => faults.noting(&format!("at {}", chosen.describe())),
            })?;
        usage.record(&chosen, |key| outline.crowd.column(key).is_some());
        outlines.push(outline);
    }
    Ok((outlines, usage.judge(document, &mut files.notes)?))
}

impl Survey {
    fn point(&mut self, chosen: &Chosen, files: &mut Files) -> Result<Outline, Faults> {
        let mut faults = Faults::default();
        chosen.check_keys(&mut faults);
        let fixed = chosen.policy() == Kind::Fixed;
        let Some(crowd) = faults.keep(Crowd::gather(chosen, files, fixed, edge_path(chosen)))
        else {
            return Err(faults);
        };
        let is_generated = chosen.has_contacts() && crowd.edges.is_none();
        let shape = is_generated.then(|| faults.keep(chosen.shape(crowd.people))).flatten();
        faults.keep(chosen.check_first_cases(crowd.people));
        let reach = crowd.edges.as_ref().zip(chosen.number(Key::ContactRate));
        if reach.is_some_and(|(edges, rate)| edges.strongest * rate > limits::REACH) {
            let fault =
                Fault::new("`contacts.rate` times someone's weights is over the limit of 1e100");
            faults.push(fault.at(chosen.place(Key::ContactRate)).help("scale the weights down"));
        }

        let mut summaries = |keys: [Key; 2]| {
            let [first, second] = keys.map(|key| faults.keep(self.summary(chosen, &crowd, key)));
            Some([first?, second?])
        };
        let illness = summaries([Key::InfectionRate, Key::RecoveryRate]);
        let testing = fixed.then(|| summaries([Key::ScreenRate, Key::RetestRate])).flatten();
        let Some(illness) = illness.filter(|_| faults.is_empty()) else { return Err(faults) };
        self.refuse_both_zero(chosen, &crowd, &illness)?;
        let size = size(chosen, &crowd, shape, &illness, testing.as_ref());
        Ok(Outline { crowd, shape, size })
    }

    fn summary(&mut self, chosen: &Chosen, crowd: &Crowd, key: Key) -> Result<Rc<Summary>, Fault> {
        let id = crowd.rates_id(chosen, key);
        if let Some(summary) = self.summaries.get(&id) {
            return Ok(summary.clone());
        }
        let summary = Rc::new(crowd.rates(chosen, key)?.summary(crowd.people));
        self.summaries.insert(id, summary.clone());
        Ok(summary)
    }

    fn refuse_both_zero(
        &mut self,
        chosen: &Chosen,
        crowd: &Crowd,
        illness: &[Rc<Summary>; 2],
    ) -> Result<(), Fault> {
        let keys = [Key::InfectionRate, Key::RecoveryRate];
        let mut suspects = overlap(&illness[0].zeros, &illness[1].zeros);
        if suspects.is_empty()
            || !self.never_both_zero.insert(keys.map(|key| crowd.rates_id(chosen, key)))
        {
            return Ok(());
        }
        let rates = [crowd.rates(chosen, keys[0])?, crowd.rates(chosen, keys[1])?];
        let Some(person) =
            suspects.find(|&person| rates.iter().all(|rates| rates.of(person) == 0.0))
        else {
            return Ok(());
        };
        let id = crowd
            .read_roster()
            .map_or((person + 1).to_string(), |roster| brief(&roster.id(person)));
        let mut fault =
            Fault::new(format!("person {id} has an infection_rate and a recovery_rate of 0"))
                .help("raise one of them: such a person would never change");
        for key in keys {
            if crowd.column(key).is_some() {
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
