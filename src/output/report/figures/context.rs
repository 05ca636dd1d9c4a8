//! What every chart is made from, and the labels that charts share.

use crate::model::Metric;
use crate::output::report::data::{FigureData, PointDetail};
use crate::output::summary::Options;
use crate::scenario::FigureQuantity;

pub(super) struct ChartContext<'a> {
    pub data: &'a FigureData,
    pub options: Options<'a>,
}

impl ChartContext<'_> {
    /// What sets one of the compared points apart from the others.
    pub fn compared_label(&self, detail: &PointDetail) -> String {
        self.options.label_on(detail.point, |axis| axis == self.data.compared_axis)
    }

    /// What the compared points have in common.
    pub fn shared_setting(&self) -> String {
        let Some(&point) = self.data.compared_points.first() else { return String::new() };
        self.options.label_without(point, self.data.compared_axis)
    }

    pub fn y_label(&self, quantities: &[FigureQuantity]) -> String {
        let is_share = |&quantity: &FigureQuantity| {
            quantity == FigureQuantity::Metric(Metric::Delta) || self.resolve(quantity).is_share()
        };
        if quantities.len() > 1 && quantities.iter().all(is_share) {
            return "share of people".into();
        }
        let labels: Vec<_> = quantities.iter().map(|&each| self.quantity_label(each)).collect();
        labels.join(", ")
    }

    /// A series' label, which names its quantity only if the figure draws several.
    pub fn series_label(
        &self,
        point_label: &str,
        quantity: FigureQuantity,
        drawn: &[FigureQuantity],
    ) -> String {
        if drawn.len() == 1 {
            point_label.to_owned()
        } else if point_label.is_empty() {
            self.quantity_label(quantity)
        } else {
            format!("{}, {point_label}", self.quantity_label(quantity))
        }
    }

    fn quantity_label(&self, quantity: FigureQuantity) -> String {
        self.resolve(quantity).label(self.options.wording)
    }

    /// The objective goes by its metric's name if all points have the same.
    fn resolve(&self, quantity: FigureQuantity) -> FigureQuantity {
        match (quantity, self.data.sweep.shared_objective()) {
            (FigureQuantity::Objective, Some(metric)) => FigureQuantity::Metric(metric),
            _ => quantity,
        }
    }
}
