//! `figures/*.svg` and `report.html`. Their size does not grow with the people or the points.

pub(super) mod chart;
mod figure_data;
mod figures;
mod marks;
pub(super) mod page;

use super::Summary;
use super::wording::Wording;
use crate::numeric::thinned;
use crate::scenario::Scenario;
use crate::study::PointResult;
use chart::Chart;
use figure_data::{Detail, PointData};
use figures::Figures;
use indexmap::IndexSet;

pub(super) const FILE: &str = "report.html";
/// The most points that share one of the usual figures, and one that is asked for by person.
const MOST_COMPARED: usize = 6;
const MOST_REQUESTED: usize = 9;

/// What is kept of the results as they stream past.
pub(super) struct Report<'a> {
    scenario: &'a Scenario,
    /// The quantities that figures draw of every point, and of each person.
    sweep_names: IndexSet<&'a str>,
    person_names: IndexSet<&'a str>,
    /// The axis along which the usual figures compare plans, and the points on it.
    axis: usize,
    compared: Vec<usize>,
    /// The points that a figure by person, if one is asked for, shows.
    requested: Vec<usize>,
    points: Vec<PointData>,
    details: Vec<Detail>,
    fit: Option<Chart>,
}

impl<'a> Report<'a> {
    /// `None` if no point asks for one.
    pub fn new(scenario: &'a Scenario) -> Option<Self> {
        let points: Vec<_> = (0..scenario.point_count())
            .filter(|&index| scenario.size(index).output.report)
            .collect();
        let (last, axes) = (scenario.places(*points.last()?), scenario.axes());
        let names = |of_people: bool, usual: &[&'static str]| {
            let requests =
                scenario.figures().iter().filter(|request| (request.x == "person") == of_people);
            usual
                .iter()
                .copied()
                .chain(requests.flat_map(|request| &request.y).map(String::as_str))
                .collect()
        };
        // Only points that differ in one thing are compared: the policy, or else the case, or else any key.
        let policies = scenario.swept_policy().map(|key| 1 + key);
        let axis =
            policies.into_iter().chain(0..axes.len()).find(|&axis| axes[axis] > 1).unwrap_or(0);
        let is_in_line = |&point: &usize| {
            scenario
                .places(point)
                .iter()
                .zip(&last)
                .enumerate()
                .all(|(other, (a, b))| other == axis || a == b)
        };
        let compared = thinned(points.iter().copied().filter(is_in_line).collect(), MOST_COMPARED);
        let is_asked = scenario.figures().iter().any(|request| request.x == "person");
        Some(Self {
            scenario,
            sweep_names: names(false, &["objective", "infections", "missed", "stale"]),
            person_names: names(true, &["objective", "screen_rate", "retest_rate"]),
            axis,
            requested: if is_asked && points.len() <= MOST_REQUESTED {
                points
            } else {
                compared.clone()
            },
            compared,
            points: Vec::new(),
            details: Vec::new(),
            fit: None,
        })
    }

    pub fn add(&mut self, result: &PointResult) {
        let point = &result.planned.point;
        if self.requested.contains(&(point.number - 1)) {
            let crowded =
                self.requested.iter().any(|&i| Detail::is_crowd(self.scenario.size(i).people));
            self.details.push(Detail::new(result, &self.person_names, crowded));
        }
        if point.output.report {
            self.points.push(PointData::new(result, &self.sweep_names));
        }
        self.fit = self
            .fit
            .take()
            .or_else(|| Some(super::fit::chart(point.fit.as_ref()?, Wording::of(point))));
    }

    /// Each file's name and text.
    pub fn files(&self, summary: &Summary) -> Vec<(String, String)> {
        let charts = Figures { report: self, options: summary.options(self.scenario) }.charts();
        let drawn = |chart: &Chart| Some((format!("figures/{}.svg", chart.name), chart.svg()?));
        let mut files: Vec<_> = charts.iter().chain(&self.fit).filter_map(drawn).collect();
        let page = page::report(self.scenario, summary, &files);
        files.push((FILE.to_owned(), page));
        files
    }
}
