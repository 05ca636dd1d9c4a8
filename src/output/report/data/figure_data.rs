//! Which points and quantities the figures show, and what is kept of them.

use super::breakdown::{PeopleShown, USUAL_BY_MEMBER};
use super::detail::PointDetail;
use super::sweep::SweepData;
use crate::model::{Metric, OutbreakShare};
use crate::numeric::thinned;
use crate::output::summary::{Axis, OptionGrid};
use crate::scenario::{FigureQuantity, FigureRequest, Scenario, StartKind};
use crate::study::PointResult;
use indexmap::IndexSet;

/// The most points that share one of the usual figures.
const MAX_COMPARED: usize = 6;
/// The most points that share a figure by person that the scenario asks for.
const MAX_REQUESTED: usize = 9;

/// What the usual figures draw of every point.
const USUAL_BY_POINT: &[FigureQuantity] = &[
    FigureQuantity::Objective,
    FigureQuantity::Metric(Metric::Infections),
    FigureQuantity::Metric(Metric::Missed),
    FigureQuantity::Metric(Metric::Stale),
];

/// A point is known by its index in the scenario.
pub(crate) struct FigureData {
    /// Totals of every point that asks for a report.
    pub sweep: SweepData,
    /// More about a few of them.
    pub details: Vec<PointDetail>,
    /// The one axis on which the points of a usual figure differ.
    pub compared_axis: Axis,
    /// Those points. There is at least one.
    pub compared_points: Vec<usize>,
    /// The points that get a detail, which include the compared ones.
    detailed_points: Vec<usize>,
    person_quantities: IndexSet<FigureQuantity>,
    people_shown: PeopleShown,
}

impl FigureData {
    /// `None` if no point asks for a report.
    pub fn new(scenario: &Scenario) -> Option<Self> {
        let reported: Vec<_> = (0..scenario.point_count())
            .filter(|&point| scenario.size(point).output.report)
            .collect();
        let last = *reported.last()?;

        // Only points that differ in one thing are compared: the policy, or else the case, or else
        // any key.
        let grid = OptionGrid::new(scenario);
        let compared_axis =
            grid.policy_axis().or_else(|| grid.varying_axes().next()).unwrap_or(Axis::Cases);
        let is_in_line_with_last = |&point: &usize| {
            grid.axes_between(point, last).iter().all(|&axis| axis == compared_axis)
        };
        let in_line = reported.iter().copied().filter(is_in_line_with_last);
        let compared_points = thinned(in_line.collect(), MAX_COMPARED);

        let mut point_quantities: IndexSet<_> = USUAL_BY_POINT.iter().copied().collect();
        if scenario
            .sizes()
            .any(|size| size.simulation.start == StartKind::Healthy || size.has_stays)
        {
            point_quantities.extend(OutbreakShare::ALL.iter().copied().map(FigureQuantity::Share));
        }
        let mut person_quantities: IndexSet<_> = USUAL_BY_MEMBER.iter().copied().collect();
        for request in scenario.figures() {
            if request.is_by_person() {
                person_quantities.extend(&request.y);
            } else {
                point_quantities.extend(&request.y);
            }
        }

        let asks_by_person = scenario.figures().iter().any(FigureRequest::is_by_person);
        let detailed_points = if asks_by_person && reported.len() <= MAX_REQUESTED {
            reported
        } else {
            compared_points.clone()
        };
        // The points share their figures, so the largest decides for all.
        let most_people = detailed_points.iter().map(|&point| scenario.size(point).people).max()?;

        Some(Self {
            sweep: SweepData::new(point_quantities),
            details: Vec::new(),
            compared_axis,
            compared_points,
            detailed_points,
            person_quantities,
            people_shown: PeopleShown::for_population(most_people),
        })
    }

    pub fn add(&mut self, result: &PointResult) {
        if self.detailed_points.contains(&(result.number() - 1)) {
            self.details.push(PointDetail::new(result, &self.person_quantities, self.people_shown));
        }
        if result.planned.point.output.report {
            self.sweep.add(result);
        }
    }

    /// The details of the points that the usual figures compare.
    pub fn compared(&self) -> impl Iterator<Item = &PointDetail> {
        self.details.iter().filter(|detail| self.compared_points.contains(&detail.point))
    }
}
