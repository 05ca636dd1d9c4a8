//! A Python function as a policy. It is given the fields of `Problem` or `Round` in `_policies.py`.

use super::watch::Watch;
use crate::optimizer::{ListPolicy, Plan, Policy, Problem, View};
use crate::{Label, Person, Result, Schedule};
use numpy::{Element, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::sync::Arc;

pub(super) struct Function {
    pub name: String,
    pub call: Py<PyAny>,
    pub watch: Arc<Watch>,
}

impl Policy for Function {
    fn name(&self) -> &str {
        &self.name
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let rates: Vec<(f64, f64)> = self.watch.call(|py| {
            let fields = Fields::new(py, problem.people(), |person| problem.contacts(person))?;
            fields.dict.set_item("budget", problem.budget())?;
            fields.dict.set_item("budget_counts", problem.budget_counts().name())?;
            fields.dict.set_item("objective", problem.objective().name())?;
            fields.dict.set_item("theta", problem.theta())?;
            fields.dict.set_item("false_positive", problem.false_positive())?;
            fields.dict.set_item("false_negative", problem.false_negative())?;
            fields.dict.set_item("delay", problem.delay())?;
            self.call.bind(py).call((), Some(&fields.dict))?.extract()
        })?;
        rates.into_iter().map(|(screen, retest)| Schedule::new(screen, retest)).collect()
    }
}

impl ListPolicy for Function {
    fn name(&self) -> &str {
        &self.name
    }

    fn list(&self, view: &View) -> Result<Vec<usize>> {
        let mut testable = vec![false; view.people().len()];
        view.testable().for_each(|person| testable[person] = true);
        let or_nan = |value: Option<f64>| value.unwrap_or(f64::NAN);
        self.watch.call(|py| {
            let fields = Fields::new(py, view.people(), |person| view.contacts(person))?;
            fields.dict.set_item("time", view.time())?;
            fields.dict.set_item("capacity", view.capacity())?;
            fields.each("testable", |person| testable[person])?;
            fields.each("isolated", |person| view.label(person) == Label::Infected)?;
            fields.each("chance_infected", |person| view.chance_infected(person))?;
            fields.each("last_sample", |person| or_nan(view.last_sample(person)))?;
            fields.each("last_result", |person| or_nan(view.last_result(person).map(f64::from)))?;
            fields.each("pending", |person| view.pending(person) as i64)?;
            fields.each("last_report", |person| or_nan(view.last_report(person)))?;
            fields.each("arrival", |person| or_nan(view.arrival(person)))?;
            self.call.bind(py).call((), Some(&fields.dict))?.extract()
        })
    }
}

struct Fields<'py> {
    dict: Bound<'py, PyDict>,
    people: usize,
}

impl<'py> Fields<'py> {
    /// With the people's rates and contacts, which both kinds of policy see.
    fn new<C: Iterator<Item = (usize, f64)>>(
        py: Python<'py>,
        people: &[Person],
        contacts: impl Fn(usize) -> C,
    ) -> PyResult<Self> {
        let fields = Self { dict: PyDict::new(py), people: people.len() };
        fields.each("infection_rate", |person| people[person].infection_rate())?;
        fields.each("recovery_rate", |person| people[person].recovery_rate())?;
        let ends = (0..people.len()).flat_map(|person| {
            contacts(person).map(move |(other, rate)| (person as i64, other as i64, rate))
        });
        let (from, to, rates): (Vec<_>, Vec<_>, Vec<_>) = ends.collect();
        let arrays = (
            PyArray1::from_vec(py, from),
            PyArray1::from_vec(py, to),
            PyArray1::from_vec(py, rates),
        );
        fields.dict.set_item("contacts", arrays).map(|()| fields)
    }

    /// An array with a value for each person.
    fn each<T: Element>(&self, name: &str, value: impl Fn(usize) -> T) -> PyResult<()> {
        self.dict.set_item(name, PyArray1::from_iter(self.dict.py(), (0..self.people).map(value)))
    }
}
