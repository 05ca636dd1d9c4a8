//! Which figures a scenario gets.

use super::Report;
use super::chart::{Chart, Datum, MOST_SERIES, Series};
use super::figure_data::{Detail, OVER_TIME, PointData};
use crate::model::Lag;
use crate::scenario::FigureRequest;
use indexmap::{IndexMap, IndexSet};

/// The most names along an x axis.
const MOST_CATEGORIES: usize = 20;
/// The usual figure of a sweep takes a logarithmic x axis from this ratio of its ends.
const WIDE: f64 = 50.0;

impl Report<'_> {
    /// Those that the scenario asks for, and then the usual ones.
    pub(super) fn charts(&self) -> Vec<Chart> {
        let requests = self.scenario.figures();
        let mut charts: Vec<_> = requests.iter().map(|request| self.requested(request)).collect();
        let mut usual = Vec::new();
        if self.digests.len() > 1 && requests.iter().all(|request| request.x == "person") {
            usual.push(self.usual_sweep());
        }
        let by_person = |name: &str, title: &str, y: &[&str]| Chart {
            name: name.into(),
            title: title.into(),
            ..self.by_person(y, false)
        };
        if self.details.iter().all(|detail| detail.one_rate) {
            let chart = by_person("plan", "How often each person is tested", &["screen_rate"]);
            usual.push(Chart { y_label: "test rate".into(), ..chart });
        } else if self.details.len() == 1 {
            let chart = by_person(
                "plan",
                "How often each person is tested",
                &["screen_rate", "retest_rate"],
            );
            usual.push(Chart { y_label: "test rate".into(), ..chart });
        } else {
            usual.push(by_person("plan", "Tests while labelled healthy", &["screen_rate"]));
            usual.push(by_person(
                "plan-retests",
                "Tests while labelled infected",
                &["retest_rate"],
            ));
        }
        usual.push(by_person("error", "Each person's error", &["objective"]));
        usual.push(self.lags());
        usual.extend(self.timelines());
        usual.retain(|chart| {
            !requests.iter().any(|request| request.name.eq_ignore_ascii_case(&chart.name))
        });
        charts.extend(usual);
        charts
    }

    fn requested(&self, request: &FigureRequest) -> Chart {
        let y: Vec<_> = request.y.iter().map(String::as_str).collect();
        let chart = match self.scenario.swept_keys().iter().position(|key| *key == request.x) {
            Some(key) => self.sweep(Some(key), &y),
            None => self.by_person(&y, request.share),
        };
        Chart {
            name: request.name.clone(),
            title: request
                .title
                .clone()
                .unwrap_or_else(|| format!("{} by {}", chart.y_label, request.x)),
            log_x: request.log_x && chart.categories.is_empty(),
            log_y: request.log_y,
            ..chart
        }
    }

    /// The objective along the numeric key with the most values, or else along any key or the cases.
    fn usual_sweep(&self) -> Chart {
        let rank = |&key: &usize| {
            let values = self.values(Some(key));
            (values.len() > 1, numbers(&values).is_some(), values.len())
        };
        let key = (0..self.scenario.swept_keys().len()).max_by_key(rank).filter(|key| rank(key).0);
        let chart = self.sweep(key, &["objective"]);
        let xs = || chart.series.iter().flat_map(|series| &series.data).map(|&(x, _)| x);
        let (low, high) = (xs().fold(f64::MAX, f64::min), xs().fold(0.0, f64::max));
        Chart {
            name: "sweep".into(),
            title: format!("{} by {}", chart.y_label, chart.x_label),
            log_x: !chart.apart && low > 0.0 && high >= WIDE * low,
            ..chart
        }
    }

    /// The different values of a swept key, or for `None` the cases.
    fn values(&self, key: Option<usize>) -> IndexSet<&str> {
        self.digests.iter().map(|digest| value(digest, key)).collect()
    }

    fn sweep(&self, key: Option<usize>, y: &[&str]) -> Chart {
        let values = self.values(key);
        let numbers = key.and_then(|_| numbers(&values));
        let mut series = IndexMap::<_, Vec<_>>::new();
        for digest in &self.digests {
            let place = values.get_index_of(value(digest, key)).unwrap_or(0);
            let x = match &numbers {
                Some(numbers) => numbers[place],
                None if place < MOST_CATEGORIES => place as f64 + 1.0,
                None => continue,
            };
            let rest = self.label(digest, Some(key));
            for &name in y {
                let datum = self.sweep_names.get_index_of(name).map(|index| digest.values[index]);
                series
                    .entry((rest.clone(), name))
                    .or_default()
                    .extend(datum.map(|datum| (x, datum)));
            }
        }
        let series = series.into_iter().map(|((rest, name), mut data)| {
            data.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series { label: joined(&rest, name, y.len()), data }
        });
        let named = values.iter().take(if numbers.is_some() { 0 } else { MOST_CATEGORIES });
        let mut x_label = key.map_or("case", |key| &self.scenario.swept_keys()[key]).to_owned();
        if numbers.is_none() && values.len() > MOST_CATEGORIES {
            x_label += &format!(" (the first {MOST_CATEGORIES} of {})", values.len());
        }
        Chart {
            x_label,
            y_label: self.y_label(y),
            categories: named.map(|&name| name.to_owned()).collect(),
            apart: numbers.is_none(),
            series: series.collect(),
            ..Chart::default()
        }
    }

    fn by_person(&self, y: &[&str], share: bool) -> Chart {
        let series = |detail: &Detail, name: &str| {
            let column = &detail.columns[name];
            let part = |value: Option<f64>| {
                value
                    .map(|value| if share { value / column.total } else { value })
                    .filter(|v| v.is_finite())
            };
            let scaled = |&(x, d): &(f64, Datum)| {
                (
                    x,
                    Datum {
                        exact: part(d.exact),
                        simulated: part(d.simulated),
                        half_width: part(d.half_width),
                    },
                )
            };
            let label = joined(&self.detail_label(detail), name, y.len());
            Series { label, data: column.data.iter().map(scaled).collect() }
        };
        let (x_label, categories) = self.people_axis();
        let pairs =
            self.details.iter().flat_map(|detail| y.iter().map(move |&name| (detail, name)));
        Chart {
            x_label: x_label.into(),
            y_label: format!(
                "{}{}",
                if share { "share of the total " } else { "" },
                self.y_label(y)
            ),
            categories,
            series: pairs.map(|(detail, name)| series(detail, name)).collect(),
            ..Chart::default()
        }
    }

    /// The label of an axis of people, and their names if it has any.
    fn people_axis(&self) -> (&str, Vec<String>) {
        let lists = || self.details.iter().map(|detail| &detail.ids);
        match lists().max_by_key(|ids| ids.len()).filter(|ids| !ids.is_empty()) {
            None => ("people, from lowest to highest (percentile)", Vec::new()),
            Some(longest) if lists().all(|ids| longest.starts_with(ids)) => {
                ("person", longest.clone())
            }
            // The points have different people, so no one's name fits a place.
            Some(longest) => (
                "place in the list of people",
                (1..=longest.len()).map(|i| i.to_string()).collect(),
            ),
        }
    }

    fn lags(&self) -> Chart {
        let name = |lag: &Lag| Lag::QUANTILES.map(|q| format!("{} {:.0}%", lag.name(), 100.0 * q));
        let series = |detail: &Detail| Series {
            label: self.detail_label(detail),
            data: detail.lags.clone(),
        };
        Chart {
            name: "lags".into(),
            title: "How long a wrong label lasts".into(),
            x_label: "kind of episode, and quantile".into(),
            y_label: "length (time units)".into(),
            categories: Lag::ALL.iter().flat_map(name).collect(),
            apart: true,
            series: self.details.iter().map(series).collect(),
            ..Chart::default()
        }
    }

    /// One figure for a lone point, and otherwise one for each metric.
    fn timelines(&self) -> Vec<Chart> {
        let chart = |name: String, y_label: &str, series| Chart {
            name,
            title: format!("The share {y_label} over time"),
            x_label: "time".into(),
            y_label: format!("share {y_label}"),
            banded: true,
            series,
            ..Chart::default()
        };
        let series = |label: String, data: &Vec<_>| Series { label, data: data.clone() };
        if let [detail] = &self.details[..] {
            let all = OVER_TIME
                .iter()
                .zip(&detail.timeline)
                .map(|(m, data)| series(m.name().into(), data));
            return vec![chart("timeline".into(), "of people", all.collect())];
        }
        let of_metric = |(index, name): (usize, &str)| {
            let all = self.details.iter().map(|d| series(self.detail_label(d), &d.timeline[index]));
            chart(name.into(), OVER_TIME[index].name(), all.take(MOST_SERIES).collect())
        };
        ["timeline", "timeline-missed"].into_iter().enumerate().map(of_metric).collect()
    }

    fn detail_label(&self, detail: &Detail) -> String {
        self.label(&self.digests[detail.index], None)
    }

    /// What sets a point apart, but for the key (or the case) that runs along the x axis.
    fn label(&self, digest: &PointData, along: Option<Option<usize>>) -> String {
        let keys = self.scenario.swept_keys();
        let part = |key: Option<usize>| match (key, value(digest, key)) {
            (Some(key), text) if text.parse::<f64>().is_ok() || text.parse::<bool>().is_ok() => {
                format!("{} = {text}", keys[key])
            }
            (_, text) => text.to_owned(),
        };
        let all = [None].into_iter().chain((0..keys.len()).map(Some));
        let parts = all.filter(|&key| Some(key) != along).map(part).filter(|part| !part.is_empty());
        parts.collect::<Vec<_>>().join(", ")
    }

    fn y_label(&self, y: &[&str]) -> String {
        let objectives: IndexSet<_> =
            self.digests.iter().map(|digest| digest.objective.name()).collect();
        let objective = Vec::from_iter(objectives).join(" or ");
        let names = y.iter().map(|&name| if name == "objective" { &objective } else { name });
        names.collect::<Vec<_>>().join(", ")
    }
}

fn value(digest: &PointData, key: Option<usize>) -> &str {
    key.map_or(&digest.case, |key| &digest.swept[key])
}

/// The values as numbers, if they all are.
fn numbers(values: &IndexSet<&str>) -> Option<Vec<f64>> {
    values
        .iter()
        .map(|value| value.parse().ok().filter(|number: &f64| number.is_finite()))
        .collect()
}

/// A series' label, which names its quantity only when the figure has several.
fn joined(point: &str, name: &str, quantities: usize) -> String {
    match (point, quantities) {
        (_, 1) => point.to_owned(),
        ("", _) => name.to_owned(),
        _ => format!("{name}, {point}"),
    }
}
