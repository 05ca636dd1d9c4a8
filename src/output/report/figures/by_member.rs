//! Charts with a place for each person or group, and a series for each point.

use super::context::ChartContext;
use crate::output::report::chart::{Chart, DataPoint, Series};
use crate::output::report::data::{Members, PointDetail};
use crate::output::summary::Options;
use crate::scenario::{FigureQuantity, FigureRequest};

/// How often each member is tested, and each member's error.
pub(super) fn usual(context: &ChartContext) -> Vec<Chart> {
    let details: Vec<_> = context.data.compared().collect();
    let members = if share_groups(&details) { Members::Groups } else { Members::People };
    let member = members.singular();
    let usual_chart = |name: &str, title: String, quantity: FigureQuantity| Chart {
        name: name.into(),
        title,
        setting: context.shared_setting(),
        ..chart(context, &details, &[quantity], members, Amounts::Absolute)
    };

    let title = format!("How often each {member} is screened");
    let mut charts = vec![usual_chart("plan", title, FigureQuantity::ScreenRate)];

    if details.iter().any(|detail| detail.has_own_retest_rates) {
        let title = format!("How often each {member} is retested in isolation");
        charts.push(usual_chart("plan-retests", title, FigureQuantity::RetestRate));
    }

    let title = format!("The error of each {member}");
    charts.push(usual_chart("error", title, FigureQuantity::Objective));
    charts
}

/// A chart by person, with no name or title yet.
pub(super) fn requested(context: &ChartContext, request: &FigureRequest) -> Chart {
    let details: Vec<_> = context.data.details.iter().collect();
    let amounts = if request.share { Amounts::SharesOfTotal } else { Amounts::Absolute };
    chart(context, &details, &request.y, Members::People, amounts)
}

#[derive(Clone, Copy)]
enum Amounts {
    Absolute,
    SharesOfTotal,
}

/// Whether the points have groups, and all the same ones.
fn share_groups(details: &[&PointDetail]) -> bool {
    let Some(first) = details.first() else { return true };
    let names = &first.breakdown(Members::Groups).names;
    !names.is_empty()
        && details.iter().all(|detail| detail.breakdown(Members::Groups).names == *names)
}

fn chart(
    context: &ChartContext,
    details: &[&PointDetail],
    quantities: &[FigureQuantity],
    members: Members,
    amounts: Amounts,
) -> Chart {
    let mut series = Vec::new();
    for detail in details {
        let point_label = label_among(&context.options, detail, details);
        for &quantity in quantities {
            let values = &detail.breakdown(members).columns[&quantity];
            let scale = match amounts {
                Amounts::Absolute => 1.0,
                Amounts::SharesOfTotal => values.total.recip(),
            };
            let scaled = |point: &DataPoint| DataPoint::new(point.x, point.y.times(scale));
            series.push(Series {
                label: context.series_label(&point_label, quantity, quantities),
                data: values.data.iter().map(scaled).collect(),
            });
        }
    }

    let MemberAxis { label: x_label, categories } = MemberAxis::new(details, members);
    let y_label = match amounts {
        Amounts::Absolute => context.y_label(quantities),
        Amounts::SharesOfTotal => "share of the total".into(),
    };
    let is_distribution = categories.is_empty();
    let is_simulated = !series.iter().any(Series::has_exact);
    let guide = (is_distribution && is_simulated)
        .then(|| "simulated and sorted, so chance alone gives some slope".into());
    Chart {
        guide,
        x_label,
        y_label,
        categories,
        is_banded: is_distribution,
        series,
        ..Chart::default()
    }
}

/// A point's settings on the axes where the `shown` points differ.
fn label_among(options: &Options, detail: &PointDetail, shown: &[&PointDetail]) -> String {
    options.label_on(detail.point, |axis| {
        let own = options.setting(detail.point, axis);
        shown.iter().any(|other| options.setting(other.point, axis) != own)
    })
}

/// The x axis of a chart by member.
struct MemberAxis {
    label: String,
    /// Empty for a distribution.
    categories: Vec<String>,
}

impl MemberAxis {
    fn new(details: &[&PointDetail], members: Members) -> Self {
        let name_lists: Vec<&[String]> =
            details.iter().map(|detail| detail.breakdown(members).names.as_slice()).collect();
        let longest = name_lists.iter().copied().max_by_key(|names| names.len()).unwrap_or(&[]);

        if longest.is_empty() {
            let label = "people, from lowest to highest (percentile)".into();
            Self { label, categories: Vec::new() }
        } else if name_lists.iter().all(|names| longest.starts_with(names)) {
            Self { label: members.singular().into(), categories: longest.to_vec() }
        } else {
            // The points have different people, so no one's name fits a place.
            let categories = (1..=longest.len()).map(|place| place.to_string()).collect();
            Self { label: "place in the list of people".into(), categories }
        }
    }
}
