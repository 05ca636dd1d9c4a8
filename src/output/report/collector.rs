//! Collects what the report needs as results stream past, and makes its files at the end.

use super::chart::Chart;
use super::data::FigureData;
use super::{FILE, figures, run_page};
use crate::output::fit;
use crate::output::sheet::TextFile;
use crate::output::summary::Summary;
use crate::output::wording::Wording;
use crate::scenario::Scenario;
use crate::study::PointResult;

pub(crate) struct Report<'a> {
    scenario: &'a Scenario,
    data: FigureData,
    /// The check of the first point that has a fit.
    fit_chart: Option<Chart>,
}

impl<'a> Report<'a> {
    /// `None` if no point asks for a report.
    pub fn new(scenario: &'a Scenario) -> Option<Self> {
        Some(Self { scenario, data: FigureData::new(scenario)?, fit_chart: None })
    }

    pub fn add(&mut self, result: &PointResult) {
        self.data.add(result);

        let point = &result.planned.point;
        if self.fit_chart.is_none() {
            self.fit_chart = point.fit.as_ref().map(|fit| fit::chart(fit, Wording::of(point)));
        }
    }

    /// The figures, and then the page.
    pub fn files(&self, summary: &Summary) -> Vec<TextFile> {
        let charts = figures::charts(&self.data, summary.options(self.scenario));
        let figures = run_page::Figures {
            drawn: figures::of_draws(&summary.options(self.scenario)),
            stated: charts.iter().chain(&self.fit_chart).filter_map(Chart::svg_file).collect(),
        };

        let page = run_page::html(self.scenario, summary, &figures);
        let mut files = figures.drawn;
        files.extend(figures.stated);
        files.push(TextFile { name: FILE.to_owned(), text: page });
        files
    }
}
