//! A scenario's points as a grid, with an axis for the cases and one for each swept key.

use crate::scenario::{FigureRequest, Scenario, SweptKey};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Axis {
    Cases,
    /// By its index among the swept keys.
    Key(usize),
}

impl Axis {
    /// Its index in [`Scenario::axes`] and [`Scenario::positions`].
    fn index(self) -> usize {
        match self {
            Self::Cases => 0,
            Self::Key(key) => 1 + key,
        }
    }
}

/// A point is known by its index. Its position on an axis counts that axis's values from 0.
pub(crate) struct OptionGrid<'a> {
    scenario: &'a Scenario,
    lengths: Vec<usize>,
}

impl<'a> OptionGrid<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, lengths: scenario.axes() }
    }

    /// The cases, and then the swept keys.
    pub fn axes(&self) -> impl Iterator<Item = Axis> {
        let keys = (0..self.scenario.sweep().len()).map(Axis::Key);
        std::iter::once(Axis::Cases).chain(keys)
    }

    /// The number of values on an axis, which is at least 1.
    pub fn length(&self, axis: Axis) -> usize {
        self.lengths[axis.index()]
    }

    pub fn varies(&self, axis: Axis) -> bool {
        self.length(axis) > 1
    }

    pub fn varying_axes(&self) -> impl Iterator<Item = Axis> {
        self.axes().filter(|&axis| self.varies(axis))
    }

    /// The swept key of an axis. The cases have none.
    pub fn key(&self, axis: Axis) -> Option<&'a SweptKey> {
        match axis {
            Axis::Cases => None,
            Axis::Key(key) => Some(&self.scenario.sweep()[key]),
        }
    }

    /// The axis of `policy.kind`, if that varies.
    pub fn policy_axis(&self) -> Option<Axis> {
        self.scenario.swept_policy().map(Axis::Key).filter(|&axis| self.varies(axis))
    }

    /// The axis along which a figure is drawn. `None` for a figure by person.
    pub fn figure_axis(&self, figure: &FigureRequest) -> Option<Axis> {
        self.scenario.sweep().iter().position(|swept| swept.name == figure.x).map(Axis::Key)
    }

    /// Whether an axis is something that a programme can choose, and not a fact that it is given.
    pub fn is_choice(&self, axis: Axis) -> bool {
        self.key(axis).is_none_or(|swept| swept.key.is_programme_choice())
    }

    pub fn position(&self, point: usize, axis: Axis) -> usize {
        self.scenario.positions(point)[axis.index()]
    }

    /// The axes on which two points differ.
    pub fn axes_between(&self, ours: usize, theirs: usize) -> Vec<Axis> {
        let our_positions = self.scenario.positions(ours);
        let their_positions = self.scenario.positions(theirs);
        self.axes()
            .filter(|axis| our_positions[axis.index()] != their_positions[axis.index()])
            .collect()
    }

    /// The point that differs from `point` only in having `position` on an axis.
    pub fn moved(&self, point: usize, axis: Axis, position: usize) -> usize {
        let stride: usize = self.lengths[axis.index() + 1..].iter().product();
        point - self.position(point, axis) * stride + position * stride
    }

    /// The point that has the choices of `point`, under the conditions of `other`.
    pub fn under_conditions_of(&self, point: usize, other: usize) -> usize {
        let conditions = self.axes().filter(|&axis| !self.is_choice(axis));
        conditions.fold(point, |point, axis| self.moved(point, axis, self.position(other, axis)))
    }

    /// `point` and all that differ from it only on an axis, in the order of their positions.
    pub fn line_through(&self, point: usize, axis: Axis) -> impl Iterator<Item = usize> {
        (0..self.length(axis)).map(move |position| self.moved(point, axis, position))
    }
}
