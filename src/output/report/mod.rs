//! `figures/*.svg` and `report.html`. Their size does not grow with the people or the points.

mod chart;
mod figure_data;
mod figures;
mod marks;
mod page;

use super::Summary;
use crate::scenario::Scenario;
use crate::study::PointResult;
use figure_data::{Detail, PointData};
use indexmap::IndexSet;

pub(super) const FILE: &str = "report.html";
/// Up to this many points are all shown person by person. Of more, the first and the last are.
const MOST_DETAILS: usize = 9;

/// What is kept of the results as they stream past.
pub(super) struct Report<'a> {
    scenario: &'a Scenario,
    /// The quantities that figures draw of every point, and of each person.
    sweep_names: IndexSet<&'a str>,
    person_names: IndexSet<&'a str>,
    /// The points, from 0, that get a [`Detail`].
    featured: Vec<usize>,
    digests: Vec<PointData>,
    details: Vec<Detail>,
}

impl<'a> Report<'a> {
    /// `None` if no point asks for one.
    pub fn new(scenario: &'a Scenario) -> Option<Self> {
        let points =
            (0..scenario.point_count()).filter(|&index| scenario.size(index).output.report);
        let points: Vec<_> = points.collect();
        let ends = vec![*points.first()?, *points.last()?];
        let names = |of_people: bool, usual: &[&'static str]| {
            let requests =
                scenario.figures().iter().filter(|request| (request.x == "person") == of_people);
            let asked = requests.flat_map(|request| &request.y).map(String::as_str);
            usual.iter().copied().chain(asked).collect()
        };
        Some(Self {
            scenario,
            sweep_names: names(false, &["objective"]),
            person_names: names(true, &["objective", "screen_rate", "retest_rate"]),
            featured: if points.len() <= MOST_DETAILS { points } else { ends },
            digests: Vec::new(),
            details: Vec::new(),
        })
    }

    pub fn add(&mut self, result: &PointResult) {
        if self.featured.contains(&(result.number() - 1)) {
            let crowded =
                self.featured.iter().any(|&i| Detail::is_crowd(self.scenario.size(i).people));
            self.details.push(Detail::new(result, self.digests.len(), &self.person_names, crowded));
        }
        if result.planned.point.output.report {
            self.digests.push(PointData::new(result, &self.sweep_names));
        }
    }

    /// Each file's name and text.
    pub fn files(&self, summary: &Summary) -> Vec<(String, String)> {
        let drawn =
            |chart: chart::Chart| Some((format!("figures/{}.svg", chart.name), chart.svg()?));
        let mut files: Vec<_> = self.charts().into_iter().filter_map(drawn).collect();
        let page = page::page(self.scenario, summary, &files);
        files.push((FILE.to_owned(), page));
        files
    }
}
