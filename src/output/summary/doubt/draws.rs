//! The options' results in every draw.

use crate::model::Statistic;
use crate::output::summary::options::Options;
use crate::study::{Doubt, DrawResult};

pub(crate) struct Draws<'a> {
    pub options: &'a Options<'a>,
    /// For each option.
    results: Vec<&'a [DrawResult]>,
}

impl<'a> Draws<'a> {
    /// `None` if no input is in doubt.
    pub fn new(options: &'a Options<'a>) -> Option<Self> {
        let has_draws = !options.first().draws.is_empty();
        let results = options.points.iter().map(|point| &*point.draws);
        has_draws.then(|| Self { options, results: results.collect() })
    }

    /// Making it reads every draw of every option.
    pub fn doubt(&self, statistic: impl Into<Statistic>) -> Doubt<'_> {
        Doubt::new(&self.results, statistic)
    }
}
