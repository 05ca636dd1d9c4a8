//! The chart of how many infections an outbreak, or a window of stays, has.

use super::context::ChartContext;
use crate::output::report::chart::{Chart, Datum, Series, ValueRange, by_category};
use crate::output::summary::{InfectionQuantiles, Options};

/// `None` if none of the compared points is an outbreak.
pub(super) fn chart(context: &ChartContext) -> Option<Chart> {
    let Options { points, wording, .. } = context.options;
    let outbreaks: Vec<_> = context.data.compared().filter(|detail| detail.is_outbreak).collect();
    let first = &points[outbreaks.first()?.point];
    let period = first.period(wording);
    let title = if first.has_stays {
        "How many are infected on the wards"
    } else {
        "How large an outbreak gets"
    };

    let sizes = outbreaks.iter().map(|detail| match points[detail.point].infections {
        Some(InfectionQuantiles { low, median, high }) => {
            Datum { range: Some(ValueRange { low, high }), ..Datum::simulated(median) }
        }
        None => Datum::default(),
    });
    Some(Chart {
        name: "outcomes".into(),
        title: title.into(),
        setting: context.shared_setting(),
        guide: Some(format!("points: the median; bars: 9 {} in 10", first.runs())),
        y_label: format!("infections {period}"),
        categories: outbreaks.iter().map(|detail| context.compared_label(detail)).collect(),
        series: vec![Series { label: String::new(), data: by_category(sizes) }],
        ..Chart::default()
    })
}
