//! Which charts a scenario gets, and in what order.

use super::context::ChartContext;
use super::{by_member, costs, lags, outbreak_size, stages, sweep, timeline};
use crate::output::report::chart::Chart;
use crate::output::report::data::FigureData;
use crate::output::summary::Options;
use crate::output::wording::capital;
use crate::scenario::FigureRequest;

/// Those that the scenario asks for, and then the usual ones whose names are still free.
pub(crate) fn charts(data: &FigureData, options: Options) -> Vec<Chart> {
    let requests = options.scenario.figures();
    let context = ChartContext { data, options };

    let mut charts: Vec<_> = requests.iter().map(|request| requested(&context, request)).collect();
    for chart in usual(&context) {
        if !requests.iter().any(|request| request.name.eq_ignore_ascii_case(&chart.name)) {
            charts.push(chart);
        }
    }
    charts
}

fn requested(context: &ChartContext, request: &FigureRequest) -> Chart {
    let chart = match context.options.grid.figure_axis(request) {
        Some(axis) => sweep::chart(context, axis, &request.y),
        None => by_member::requested(context, request),
    };

    let across = if request.is_by_person() { "person" } else { &chart.x_label };
    let usual_title = capital(&format!("{} by {across}", chart.y_label));
    Chart {
        name: request.name.clone(),
        title: request.title.clone().unwrap_or(usual_title),
        log_x: request.log_x && !chart.is_categorical(),
        log_y: request.log_y,
        ..chart
    }
}

fn usual(context: &ChartContext) -> Vec<Chart> {
    let requests = context.options.scenario.figures();
    let asks_for_sweep = !requests.iter().all(FigureRequest::is_by_person);

    let mut charts = Vec::from_iter(costs::chart(context));
    if context.data.sweep.points.len() > 1 && !asks_for_sweep {
        charts.extend(sweep::usual(context));
    }
    charts.extend(outbreak_size::chart(context));
    charts.push(timeline::infected(context));
    charts.push(timeline::missed(context));
    charts.extend(stages::charts(context));
    charts.extend(by_member::usual(context));
    charts.push(lags::chart(context));
    charts
}
