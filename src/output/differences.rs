//! `differences.csv`. A baseline may come after its point, so it is written last.

use super::cells::{Rows, columns};
use super::staging::{Closed, Staging};
use super::summary::Scored;
use crate::{Result, Scenario};

pub(super) const FILE: &str = "differences.csv";

pub(super) fn wanted(scenario: &Scenario) -> bool {
    (0..scenario.point_count()).any(|index| scenario.baseline(index).is_some())
}

pub(super) fn write(staging: &Staging, scenario: &Scenario, points: &[Scored]) -> Result<Closed> {
    let mut file = staging.create(FILE)?;
    file.write(&Rows::header(
        scenario,
        &columns("baseline metric theory difference std_error ci_low ci_high"),
    ))?;
    for (index, point) in points.iter().enumerate() {
        let Some(baseline) = scenario.baseline(index) else { continue };
        let mut rows = Rows::named(scenario, index + 1, &point.case, &point.swept);
        for &metric in &point.metrics {
            let e = point.less(&points[baseline], metric);
            rows.row(|cells| {
                cells.number((baseline + 1) as f64).name(metric.name());
                cells.numbers([e.theory, e.simulated, e.std_error, e.ci_low, e.ci_high]);
            });
        }
        file.write(&rows.take())?;
    }
    file.close()
}
