//! The chart of how many infections an outbreak has.

use super::context::ChartContext;
use crate::output::report::chart::{Chart, Datum, Series, ValueRange, by_category};
use crate::output::summary::{InfectionQuantiles, Options};

/// `None` if none of the compared points is an outbreak.
pub(super) fn chart(context: &ChartContext) -> Option<Chart> {
    let Options { points, wording, .. } = context.options;
    let outbreaks: Vec<_> = context.data.compared().filter(|detail| detail.is_outbreak).collect();
    let period = points[outbreaks.first()?.point].period(wording);

    let sizes = outbreaks.iter().map(|detail| match points[detail.point].infections {
        Some(InfectionQuantiles { low, median, high }) => {
            Datum { range: Some(ValueRange { low, high }), ..Datum::simulated(median) }
        }
        None => Datum::default(),
    });
    Some(Chart {
        name: "outcomes".into(),
        title: "How large an outbreak gets".into(),
        setting: context.shared_setting(),
        guide: Some("points: the median; bars: 9 outbreaks in 10".into()),
        y_label: format!("infections {period}"),
        categories: outbreaks.iter().map(|detail| context.compared_label(detail)).collect(),
        series: vec![Series { label: String::new(), data: by_category(sizes) }],
        ..Chart::default()
    })
}
