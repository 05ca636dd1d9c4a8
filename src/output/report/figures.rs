//! Which figures a scenario gets.

use super::Report;
use super::chart::{Chart, Datum, MOST_SERIES, Series};
use super::figure_data::{Detail, OVER_TIME};
use crate::model::Lag;
use crate::output::summary::{Options, noun};
use crate::output::wording::capital;
use crate::scenario::FigureRequest;
use crate::study::Outcome;
use indexmap::{IndexMap, IndexSet};

/// The most names along an x axis.
const MOST_CATEGORIES: usize = 20;
/// The usual figure of a sweep takes a logarithmic x axis from this ratio of its ends.
const WIDE: f64 = 50.0;

pub(super) struct Figures<'a> {
    pub report: &'a Report<'a>,
    pub options: Options<'a>,
}

impl Figures<'_> {
    /// Those that the scenario asks for, and then the usual ones.
    pub fn charts(&self) -> Vec<Chart> {
        let requests = self.report.scenario.figures();
        let mut usual = Vec::new();
        if self.report.points.len() > 1 && requests.iter().all(|request| request.x == "person") {
            usual.extend(self.usual_sweeps());
        }
        usual.extend(self.outcomes());
        usual.extend(self.timelines());
        let by_member = |name: &str, title: &str, y: &str| {
            let has_groups = self.compared().all(|detail| {
                !detail.groups.is_empty()
                    && Some(&detail.groups) == self.compared().next().map(|first| &first.groups)
            });
            let title = title.replace("WHO", if has_groups { "group" } else { "person" });
            Chart {
                name: name.into(),
                title,
                setting: self.shared(),
                ..self.by_member(self.compared().collect(), &[y], has_groups, false)
            }
        };
        usual.push(by_member("plan", "How often each WHO is screened", "screen_rate"));
        if !self.compared().all(|detail| detail.one_rate) {
            usual.push(by_member(
                "plan-retests",
                "How often each WHO is retested in isolation",
                "retest_rate",
            ));
        }
        usual.extend([by_member("error", "The error of each WHO", "objective"), self.lags()]);
        usual.retain(|chart| {
            !requests.iter().any(|request| request.name.eq_ignore_ascii_case(&chart.name))
        });
        requests.iter().map(|request| self.requested(request)).chain(usual).collect()
    }

    fn requested(&self, request: &FigureRequest) -> Chart {
        let y: Vec<_> = request.y.iter().map(String::as_str).collect();
        let chart = match self.report.scenario.swept_keys().iter().position(|key| *key == request.x)
        {
            Some(key) => self.sweep(1 + key, &y, |_| 1.0),
            None => self.by_member(self.report.details.iter().collect(), &y, false, request.share),
        };
        let across = if request.x == "person" { "person" } else { &chart.x_label };
        Chart {
            name: request.name.clone(),
            title: request
                .title
                .clone()
                .unwrap_or_else(|| capital(&format!("{} by {across}", chart.y_label))),
            log_x: request.log_x && chart.categories.is_empty(),
            log_y: request.log_y,
            ..chart
        }
    }

    /// Along the numeric key with the most values, or else along any key or the cases: the error,
    /// and with a time unit what it is made of.
    fn usual_sweeps(&self) -> Vec<Chart> {
        let Options { points, wording, .. } = self.options;
        let axes = self.report.scenario.axes();
        let axis = (0..axes.len())
            .max_by_key(|&axis| (axes[axis] > 1, self.numbers(axis).is_some(), axes[axis]))
            .unwrap_or(0);
        let finished = |name: &str, what: String, chart: Chart| {
            let xs = || chart.series.iter().flat_map(|series| &series.data).map(|&(x, _)| x);
            let (low, high) = (xs().fold(f64::MAX, f64::min), xs().fold(0.0, f64::max));
            let log_x = !chart.apart && low > 0.0 && high >= WIDE * low;
            Chart {
                name: name.into(),
                title: capital(&format!("{what}, by {}", chart.x_label)),
                log_x,
                ..chart
            }
        };
        let outcomes = [
            ("sweep-infections", Outcome::Infections),
            ("sweep-missed", Outcome::MissedTime),
            ("sweep-needless", Outcome::StaleTime),
        ];
        let is_alike = wording.unit.is_some()
            && points.iter().all(|point| point.outbreak == points[0].outbreak);
        let outcomes = outcomes.into_iter().filter(|&(_, outcome)| {
            is_alike && (outcome.is_time() || points.iter().any(|point| point.has_spread))
        });
        let totals = outcomes.map(|(name, outcome)| {
            let chart = self.sweep(axis, &[outcome.metric().name()], |point| {
                points[point].scale(outcome, wording)
            });
            let y_label = format!("{} {}", noun(outcome), points[0].period(wording));
            finished(name, noun(outcome).to_owned(), Chart { y_label, ..chart })
        });
        totals
            .chain([finished(
                "sweep",
                "the error".into(),
                self.sweep(axis, &["objective"], |_| 1.0),
            )])
            .collect()
    }

    /// Each point's value on an axis, if they are all numbers.
    fn numbers(&self, axis: usize) -> Option<Vec<f64>> {
        let key = axis.checked_sub(1)?;
        let scale = self.options.wording.scale(&self.report.scenario.sweep()[key]);
        self.options
            .points
            .iter()
            .map(|point| {
                point.swept[key]
                    .parse()
                    .ok()
                    .map(|number: f64| number * scale)
                    .filter(|x| x.is_finite())
            })
            .collect()
    }

    /// `scale` gives a factor on each point's values.
    fn sweep(&self, axis: usize, y: &[&str], scale: impl Fn(usize) -> f64) -> Chart {
        let (numbers, mut names, mut series) =
            (self.numbers(axis), IndexSet::new(), IndexMap::<_, Vec<_>>::new());
        for point in &self.report.points {
            let x = match &numbers {
                Some(numbers) => numbers[point.index],
                None => names.insert_full(self.options.setting(point.index, axis)).0 as f64 + 1.0,
            };
            for &name in
                y.iter().filter(|_| names.len() <= MOST_CATEGORIES || x <= MOST_CATEGORIES as f64)
            {
                let datum = self
                    .report
                    .sweep_names
                    .get_index_of(name)
                    .map(|index| (x, point.values[index].times(scale(point.index))));
                series
                    .entry((self.options.label(point.index, |other| other != axis), name))
                    .or_default()
                    .extend(datum);
            }
        }
        let series = series.into_iter().map(|((rest, name), mut data)| {
            data.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series { label: self.joined(&rest, name, y.len()), data }
        });
        let mut x_label = axis.checked_sub(1).map_or("case".into(), |key| {
            self.options.wording.key(&self.report.scenario.sweep()[key])
        });
        if names.len() > MOST_CATEGORIES {
            x_label += &format!(" (the first {MOST_CATEGORIES} of {})", names.len());
        }
        let categories = names.into_iter().take(MOST_CATEGORIES).collect();
        Chart {
            x_label,
            y_label: self.y_label(y),
            categories,
            apart: numbers.is_none(),
            series: series.collect(),
            ..Chart::default()
        }
    }

    fn by_member(&self, details: Vec<&Detail>, y: &[&str], by_group: bool, share: bool) -> Chart {
        let varies = |axis: usize| {
            details.windows(2).any(|pair| {
                self.options.setting(pair[0].index, axis)
                    != self.options.setting(pair[1].index, axis)
            })
        };
        let series = |detail: &Detail, name: &str| {
            let column = if by_group { &detail.group_columns[name] } else { &detail.columns[name] };
            let data = column.data.iter().map(|&(x, datum)| {
                (x, datum.times(if share { column.total.recip() } else { 1.0 }))
            });
            Series {
                label: self.joined(&self.options.label(detail.index, varies), name, y.len()),
                data: data.collect(),
            }
        };
        let lists =
            || details.iter().map(|detail| if by_group { &detail.groups } else { &detail.ids });
        let (x_label, categories) =
            match lists().max_by_key(|names| names.len()).filter(|names| !names.is_empty()) {
                None => ("people, from lowest to highest (percentile)", Vec::new()),
                Some(longest) if lists().all(|names| longest.starts_with(names)) => {
                    (if by_group { "group" } else { "person" }, longest.clone())
                }
                // The points have different people, so no one's name fits a place.
                Some(longest) => (
                    "place in the list of people",
                    (1..=longest.len()).map(|i| i.to_string()).collect(),
                ),
            };
        let series: Vec<_> =
            details.iter().flat_map(|detail| y.iter().map(|&name| series(detail, name))).collect();
        let is_simulated = !series.iter().any(Series::has_exact);
        Chart {
            key: (is_simulated && categories.is_empty())
                .then(|| "simulated and sorted, so chance alone gives some slope".into()),
            x_label: x_label.into(),
            y_label: if share { "share of the total".into() } else { self.y_label(y) },
            apart: !categories.is_empty(),
            banded: categories.is_empty(),
            categories,
            series,
            ..Chart::default()
        }
    }

    fn lags(&self) -> Chart {
        let (stale, episodes) = if self.options.wording.is_papers() {
            ("stale", "stale labels")
        } else {
            ("needless", "needless isolations")
        };
        let name = |lag: &Lag| {
            ["median", "90%", "99%"].map(|part| {
                format!("{} {part}", if *lag == Lag::Missed { "missed" } else { stale })
            })
        };
        Chart {
            name: "lags".into(),
            title: "How long a wrong label lasts".into(),
            setting: self.shared(),
            x_label: format!("missed infections and {episodes}, by quantile"),
            y_label: format!("length ({})", self.options.wording.units()),
            categories: Lag::ALL.iter().flat_map(name).collect(),
            apart: true,
            series: self
                .compared()
                .map(|detail| Series { label: self.label(detail), data: detail.lags.clone() })
                .collect(),
            ..Chart::default()
        }
    }

    /// The spread of the sizes of outbreaks.
    fn outcomes(&self) -> Option<Chart> {
        let outbreaks: Vec<_> = self.compared().filter(|detail| detail.is_outbreak).collect();
        let first = &self.options.points[outbreaks.first()?.index];
        let datum = |detail: &&Detail| {
            let [low, _, median, _, high] = self.options.points[detail.index].infections;
            Datum { exact: None, simulated: Some(median), range: Some([low, high]) }.times(1.0)
        };
        Some(Chart {
            name: "outcomes".into(),
            title: "How large an outbreak gets".into(),
            setting: self.shared(),
            key: Some("points: the median; bars: 9 outbreaks in 10".into()),
            y_label: format!("infections {}", first.period(self.options.wording)),
            categories: outbreaks.iter().map(|detail| self.label(detail)).collect(),
            apart: true,
            series: vec![Series {
                label: String::new(),
                data: (1..).map(f64::from).zip(outbreaks.iter().map(datum)).collect(),
            }],
            ..Chart::default()
        })
    }

    /// The share infected, and the share missed.
    fn timelines(&self) -> Vec<Chart> {
        let chart = |(index, name): (usize, &str)| {
            let what = self.options.wording.quantity(OVER_TIME[index].name());
            let is_spread = index == 0
                && self.compared().all(|detail| {
                    detail.is_outbreak && self.options.points[detail.index].infections[0] >= 0.0
                });
            let has_theory = self.compared().any(|detail| {
                detail.timeline[index].iter().any(|(_, datum)| datum.exact.is_some())
            });
            Chart {
                name: name.into(),
                title: format!("The {what} over time"),
                setting: self.shared(),
                key: is_spread.then(|| {
                    format!(
                        "lines: the mean{}; bands: 9 outbreaks in 10",
                        if has_theory { ", exact and simulated" } else { "" }
                    )
                }),
                x_label: format!("time ({})", self.options.wording.units()),
                y_label: what,
                banded: true,
                series: self
                    .compared()
                    .take(MOST_SERIES)
                    .map(|detail| Series {
                        label: self.label(detail),
                        data: detail.timeline[index].clone(),
                    })
                    .collect(),
                ..Chart::default()
            }
        };
        ["timeline", "timeline-missed"].into_iter().enumerate().map(chart).collect()
    }

    fn compared(&self) -> impl Iterator<Item = &Detail> {
        self.report.details.iter().filter(|detail| self.report.compared.contains(&detail.index))
    }

    /// What sets one of the compared points apart, and what they all share.
    fn label(&self, detail: &Detail) -> String {
        self.options.label(detail.index, |axis| axis == self.report.axis)
    }

    fn shared(&self) -> String {
        self.options.label(self.report.compared[0], |axis| axis != self.report.axis)
    }

    fn y_label(&self, y: &[&str]) -> String {
        let objectives: IndexSet<_> =
            self.report.points.iter().map(|point| point.objective.name()).collect();
        let words = |name: &str| match (name, objectives.first()) {
            ("objective", Some(only)) if objectives.len() == 1 => {
                self.options.wording.quantity(only)
            }
            ("objective", _) => "error".into(),
            _ => self.options.wording.quantity(name),
        };
        match y {
            [only] => words(only),
            _ if y.iter().all(|name| words(name).starts_with("share") || *name == "delta") => {
                "share of people".into()
            }
            _ => y.iter().map(|name| words(name)).collect::<Vec<_>>().join(", "),
        }
    }

    /// A series' label, which names its quantity only when the figure has several.
    fn joined(&self, point: &str, name: &str, quantities: usize) -> String {
        match (point, quantities) {
            (_, 1) => point.to_owned(),
            ("", _) => self.y_label(&[name]),
            _ => format!("{}, {point}", self.y_label(&[name])),
        }
    }
}
