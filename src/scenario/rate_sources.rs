//! Where each rate of a point's people comes from: the stages, a column, a fit or the key.

use super::command::Command;
use super::document::{PointSettings, SettingId};
use super::fault::Fault;

use super::fitting::SharedFit;
use super::forms::RateForm;
use super::keys::{Key, Section};
use super::population::{GroupsId, Population, group_rates};
use super::rates::{Rates, Run};
use super::value::Value;
use crate::model::{Illness, Person};
use crate::text::brief;

/// All that can give a point's people a rate.
pub(super) struct RateSources<'a> {
    pub point: &'a PointSettings<'a>,
    pub population: &'a Population,
    pub fit: Option<&'a SharedFit>,
}

/// Equal for two points whose people have the same rates under one key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RatesId {
    key: Key,
    setting: Option<SettingId>,
    /// This tells the table of people too.
    groups: GroupsId,
    /// The settings of the stages, which give the recovery rate.
    stages: Vec<SettingId>,
    fit: Option<usize>,
    people: usize,
}

impl<'a> RateSources<'a> {
    pub fn id(&self, key: Key) -> RatesId {
        let point = self.point;
        RatesId {
            key,
            setting: point.id(key),
            groups: self.population.groups_id(point),
            stages: if key == Key::RecoveryRate { point.stage_ids().collect() } else { Vec::new() },
            fit: self.fit.map(|fit| fit.id),
            people: self.population.people,
        }
    }

    /// Whether a draw has replaced what gives the people their `key`. Its [`Self::id`] is then the
    /// same for different rates. Nor does an id tell a draw's factor.
    pub fn is_replaced(&self, key: Key) -> bool {
        self.point.is_replaced(key) || (key == Key::RecoveryRate && self.point.has_drawn_stages())
    }

    /// Whether the people's `key` may be other than at the stated values.
    pub fn is_drawn(&self, key: Key) -> bool {
        self.point.is_drawn(key)
            || (key == Key::RecoveryRate && self.point.is_drawn(Key::StageMean))
    }

    /// Each person's value of `key`.
    pub fn rates(&self, key: Key) -> Result<Rates<'a>, Fault> {
        let rates = self.unscaled_rates(key)?;
        Ok(match self.point.drawn_factor(key) {
            Some(factor) => rates.scaled(factor),
            None => rates,
        })
    }

    /// The same before any factor of a draw.
    pub fn unscaled_rates(&self, key: Key) -> Result<Rates<'a>, Fault> {
        if key == Key::RecoveryRate
            && let Some(illness) = self.point.staged_illness()?
        {
            return self.recovery_from_stages(&illness);
        }
        if let Some(column) = self.population.column(key) {
            return Ok(Rates::Each(column.into()));
        }

        let people = self.population.people;
        match self.point.value(key) {
            Some(Value::Fit { .. }) => self.fitted(key),
            Some(&Value::Number(rate)) => Ok(Rates::alike(rate, people)),
            Some(Value::Rates(form)) => match &**form {
                RateForm::List(rates) => Ok(Rates::Each(rates.into())),
                &RateForm::Shares { total, ratio } => Ok(Rates::shares(total, ratio, people)),
                RateForm::ByGroup(given) => {
                    self.by_group(key, |groups| group_rates(self.point, key, groups, given))
                }
            },
            // No one is retested during an isolation of set length.
            _ if key == Key::RetestRate && self.point.has(Key::IsolationLength) => {
                Ok(Rates::alike(0.0, people))
            }
            _ if matches!(key, Key::Susceptibility | Key::Uptake) => Ok(Rates::alike(1.0, people)),
            _ => Err(self.missing(key)),
        }
    }

    /// One over the mean time that an infection spends in infected stages.
    fn recovery_from_stages(&self, illness: &Illness) -> Result<Rates<'a>, Fault> {
        if self.population.column(Key::RecoveryRate).is_some() {
            let message = "the people have a `recovery_rate` column, but stages take its place";
            return Err(Fault::new(message)
                .at(self.point.location(Key::PeopleFile))
                .help("take that column out, or delete the stages"));
        }
        let stage_times = illness.stage_times(&Person::without_turnover(0.0, 0.0));
        Ok(Rates::alike(illness.time_infected(&stage_times).recip(), self.population.people))
    }

    fn missing(&self, key: Key) -> Fault {
        let fault = self.point.missing(key, "0.1");
        match &self.population.table {
            Some(table) => fault.note(format!("{} has no `{}` column", table.shown, key.leaf())),
            None if key.section() == Section::Policy => fault.note("the `fixed` policy needs it"),
            None => fault,
        }
    }

    fn fitted(&self, key: Key) -> Result<Rates<'a>, Fault> {
        if let Some(rate) = self.fitted_value(key, None) {
            return Ok(Rates::alike(rate, self.population.people));
        }
        self.by_group(key, |groups| {
            groups.iter().map(|group| self.fitted_for_group(key, group)).collect()
        })
    }

    fn fitted_for_group(&self, key: Key, group: &str) -> Result<f64, Fault> {
        self.fitted_value(key, Some(group)).ok_or_else(|| {
            Fault::new(format!("no one in the group `{}` has a record to fit", brief(group)))
                .at(self.point.location(key))
                .help("join it to another group, or fit one rate for all")
        })
    }

    /// `None` unless the key is fitted for this group, or for all.
    pub fn fitted_value(&self, key: Key, group: Option<&str>) -> Option<f64> {
        let fitted = self.fit?.fit.find(key.quantity()?, group)?;
        let is_for_list = matches!(self.point.command(), Command::Next(_));
        Some(fitted.in_place_of_zero().filter(|_| is_for_list).unwrap_or(fitted.value))
    }

    /// Gives each person the rate of their group. `rates_of` takes the names of the groups.
    fn by_group(
        &self,
        key: Key,
        rates_of: impl Fn(&[String]) -> Result<Vec<f64>, Fault>,
    ) -> Result<Rates<'a>, Fault> {
        let table = self.population.table.as_ref();
        if let Some(groups) = table.and_then(|table| table.roster.groups.as_ref()) {
            let rates = rates_of(&groups.names)?;
            let of_person = groups.of_person.iter().map(|&group| rates[group as usize]);
            return Ok(Rates::Each(of_person.collect()));
        }

        if let Some(heads) = &self.population.head_counts {
            let mut runs = Vec::with_capacity(heads.counts.len());
            let mut start = 0;
            for (count, rate) in heads.counts.iter().zip(rates_of(&heads.names)?) {
                runs.push(Run { people: start..start + count, rate });
                start += count;
            }
            return Ok(Rates::Runs(runs));
        }

        Err(self.population.no_groups(self.point, key, "is given by group"))
    }
}
