//! The figures of the draws: the options' ranges and clouds, and the inputs' influence.

use crate::model::Metric;
use crate::numeric::thinned;
use crate::output::report::chart::{Caption, Position, ValueRange};
use crate::output::report::doubt_charts::{Cloud, CloudChart, Row, RowChart};
use crate::output::sheet::TextFile;
use crate::output::summary::{
    Decision, Draws, Influence, InfluenceKind, Measure, Options, whole_percent,
};
use crate::output::wording::capital;
use crate::scenario::FigureQuantity;
use crate::study::{Doubt, DrawnRange, Outcome};
use crate::text::{counted, rounded};

/// The most options or inputs that get a row.
const MAX_ROWS: usize = 20;
/// More clouds than this hide each other.
const MAX_CLOUDS: usize = 5;

/// Empty without draws. A figure that the scenario asks for keeps its name.
pub(crate) fn of_draws(options: &Options) -> Vec<TextFile> {
    let Some(draws) = Draws::new(options) else { return Vec::new() };
    let decision = Decision::new(&draws);
    let figures = [
        ("doubt", ranges(&decision).svg()),
        ("doubt-differences", differences(&decision).and_then(|chart| chart.svg())),
        ("doubt-plane", plane(&decision).svg()),
        ("influence", influence(&decision).and_then(|chart| chart.svg())),
    ];

    let requests = options.scenario.figures();
    let is_free = |name: &str| !requests.iter().any(|it| it.name.eq_ignore_ascii_case(name));
    let free = figures.into_iter().filter(|(name, _)| is_free(name));
    free.filter_map(|(name, svg)| Some(TextFile::figure(name, svg?))).collect()
}

/// Each option's cost or error.
fn ranges(decision: &Decision) -> RowChart {
    let draws = decision.draws;
    let options = draws.options;
    let all: Vec<_> = options.distinct().collect();
    let row = |option: usize| {
        let range = draws.range(option, options.criterion_measure(option))?;
        Some(option_row(decision, option, options.label(option), range))
    };
    let rows: Vec<_> = some_with(decision.focus, &all, MAX_ROWS).filter_map(row).collect();

    let whose = if all.len() > 1 { "each option's" } else { "the" };
    RowChart {
        caption: Caption {
            title: format!("The range of {whose} {}", options.criterion_name()),
            setting: shown_of(rows.len(), all.len(), "options"),
            guide: range_guide(draws),
        },
        axis_label: criterion_label(options, options.period()),
        rows,
    }
}

/// Ranges overlap where options rise and fall together, and only their differences show that.
/// `None` if the options cannot be ranked.
fn differences(decision: &Decision) -> Option<RowChart> {
    let draws = decision.draws;
    let options = draws.options;
    let Compared { reference, others } = Compared::new(decision).filter(|_| decision.is_ranked)?;
    let row = |option: usize| {
        let range =
            draws.range_of_difference(option, reference, options.criterion_measure(option))?;
        Some(option_row(decision, option, options.chosen(option), range))
    };
    let rows: Vec<_> = some_with(decision.focus, &others, MAX_ROWS).filter_map(row).collect();

    let period = options.points[reference].period(options.wording);
    let settings = [options.given(reference), shown_of(rows.len(), others.len(), "options")];
    Some(RowChart {
        caption: Caption {
            title: format!(
                "Change in {} from “{}”",
                options.criterion_name(),
                options.chosen(reference)
            ),
            setting: joined(settings),
            guide: range_guide(draws) + "; below 0 is better",
        },
        axis_label: format!("change in {}", criterion_label(options, period)),
        rows,
    })
}

fn option_row(decision: &Decision, option: usize, label: String, range: DrawnRange) -> Row {
    let remark = match decision.chance(option) {
        _ if decision.draws.options.points[option].is_over_budget() => "over its budget".into(),
        Some(chance) => format!("lowest in {}", whole_percent(chance)),
        None => String::new(),
    };
    Row {
        label,
        remark,
        value: range.mean,
        range: Some(ValueRange { low: range.low, high: range.high }),
        stands_out: option == decision.focus || decision.chance(decision.focus).is_none(),
    }
}

fn range_guide(draws: &Draws) -> String {
    format!("points: the mean; lines: 95% of {}", counted(draws.count(), "draw", "draws"))
}

/// "cost a year", or "error Δ".
fn criterion_label(options: &Options, period: String) -> String {
    match options.first().criterion {
        Metric::Cost => format!("cost {period}"),
        error if options.can_be_ranked => FigureQuantity::Metric(error).label(options.wording),
        _ => "each option's own error".into(),
    }
}

/// The peers of the answer's option, and the one of them that differences are taken from.
struct Compared {
    reference: usize,
    others: Vec<usize>,
}

impl Compared {
    /// `None` if it has no peer.
    fn new(decision: &Decision) -> Option<Self> {
        let reference = decision.baseline().unwrap_or(decision.focus);
        let others = Vec::from_iter(decision.peers.iter().copied().filter(|&it| it != reference));
        (!others.is_empty()).then_some(Self { reference, others })
    }
}

/// What one axis of the plane shows.
struct PlaneAxis<'a> {
    doubt: &'a Doubt<'a>,
    /// The factor from the metric to what is shown, which peers share.
    scale: f64,
    name: &'static str,
    is_total: bool,
}

impl<'a> PlaneAxis<'a> {
    /// A total, or in the paper's symbols the share that a total of time comes from.
    fn new(decision: &Decision<'a>, total: Outcome) -> Self {
        let options = decision.draws.options;
        let is_share = total.is_time() && options.wording.uses_symbols();
        let measure =
            if is_share { Measure::Metric(total.metric()) } else { Measure::Total(total) };
        Self {
            doubt: match total {
                Outcome::Cost => &decision.draws.cost_before_infections,
                _ => decision.draws.of(total.metric()),
            },
            scale: options.scale(decision.focus, measure),
            name: measure.name(),
            is_total: measure.is_total(),
        }
    }

    /// An option's value in each draw, less that of any `reference`.
    fn values(&self, option: usize, reference: Option<usize>) -> impl Iterator<Item = f64> {
        let values = match reference {
            Some(reference) => self.doubt.differences(option, reference),
            None => self.doubt.values(option),
        };
        values.into_iter().map(|value| value * self.scale)
    }

    fn label(&self, reference: Option<usize>) -> String {
        let extra = if reference.is_some() { "extra " } else { "" };
        format!("{extra}{}", self.name)
    }
}

/// Cost against infections. With no prices, needless isolation stands for the cost, and where
/// nothing spreads it is set against missed infection.
fn plane(decision: &Decision) -> CloudChart {
    let options = decision.draws.options;
    let focus = &options.points[decision.focus];
    let is_priced = decision.peers.iter().any(|&peer| options.points[peer].has_cost());
    let has_spread = decision.peers.iter().any(|&peer| options.points[peer].has_spread);
    let harm = if is_priced || has_spread { Outcome::Infections } else { Outcome::MissedTime };
    let across = PlaneAxis::new(decision, harm);
    let up = PlaneAxis::new(decision, if is_priced { Outcome::Cost } else { Outcome::StaleTime });

    // Without spread no choice changes the infections, so their differences would all be 0.
    let compared = Compared::new(decision).filter(|_| has_spread || !is_priced);
    let reference = compared.as_ref().map(|compared| compared.reference);
    let all = compared.as_ref().map_or(&decision.peers, |compared| &compared.others);
    let cloud = |option: usize| {
        let pairs = across.values(option, reference).zip(up.values(option, reference));
        let points: Vec<_> = pairs.map(|(x, y)| Position { x, y }).collect();
        let is_known = points.iter().all(|point| point.x.is_finite() && point.y.is_finite());
        is_known.then(|| Cloud { label: options.chosen(option), points })
    };
    let clouds: Vec<_> = some_with(decision.focus, all, MAX_CLOUDS).filter_map(cloud).collect();

    let mut title = format!("{} against {}", capital(up.name), across.name);
    if let Some(reference) = reference {
        title += &format!(", in place of “{}”", options.chosen(reference));
    }
    let mut guide = String::from("small points: draws; large: their mean");
    if across.is_total {
        guide = format!("totals {}; {guide}", focus.period(options.wording));
    }
    if focus.scoring.prices.outcomes.infection > 0.0 {
        guide += "; the cost leaves out the price of infections";
    }
    let settings = [options.given(decision.focus), shown_of(clouds.len(), all.len(), "options")];
    CloudChart {
        caption: Caption { title, setting: joined(settings), guide },
        x_label: across.label(reference),
        y_label: up.label(reference),
        clouds,
    }
}

/// `None` if no input is seen to have any.
fn influence(decision: &Decision) -> Option<RowChart> {
    let Influence { kind, inputs } = Influence::new(decision)?;
    let bar = |label: String, value: f64, remark: String| Row {
        label,
        remark,
        value,
        range: None,
        stands_out: true,
    };
    let shown = inputs.iter().take(MAX_ROWS);
    let given = decision.draws.options.given(decision.focus);
    let setting = joined([given, shown_of(shown.len(), inputs.len(), "inputs")]);

    Some(match kind {
        InfluenceKind::Worth { of_everything, unit } => {
            let worth = |label: String, value: f64| bar(label, value, rounded(value));
            let everything = worth("everything".into(), of_everything);
            let mut rows: Vec<_> = shown.map(|it| worth(it.key.words.clone(), it.value)).collect();
            rows.push(Row { stands_out: false, ..everything });
            let title = "What it would be worth to know each input".into();
            let guide = "on average, if it were known before choosing".into();
            RowChart { caption: Caption { title, setting, guide }, axis_label: unit.label(), rows }
        }
        InfluenceKind::Variance { of } => {
            let share = |label: String, share: f64| bar(label, 100.0 * share, whole_percent(share));
            let title = format!("What drives {of}");
            let guide = "each input on its own".into();
            RowChart {
                caption: Caption { title, setting, guide },
                axis_label: "share of the variance explained (%)".into(),
                rows: shown.map(|it| share(it.key.words.clone(), it.value)).collect(),
            }
        }
    })
}

/// At most `most` of some options, in order and evenly spread, with the `focus` if it is one.
fn some_with(focus: usize, options: &[usize], most: usize) -> impl Iterator<Item = usize> {
    let mut shown = thinned(options.to_vec(), most);
    if options.contains(&focus)
        && let Some(nearest) = shown.iter_mut().min_by_key(|option| option.abs_diff(focus))
    {
        *nearest = focus;
    }
    shown.into_iter()
}

/// "20 of 30 options", or nothing if all are shown.
fn shown_of(shown: usize, all: usize, nouns: &str) -> String {
    if shown < all { format!("{shown} of {}", counted(all, nouns, nouns)) } else { String::new() }
}

fn joined(settings: [String; 2]) -> String {
    Vec::from_iter(settings.into_iter().filter(|setting| !setting.is_empty())).join("; ")
}
