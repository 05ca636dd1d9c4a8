//! The option that the answer is about, and those that could be chosen in its place.

use super::draws::{Draws, are_tied};
use crate::output::summary::comparators::{comparators, focus_without_ranking};

pub(crate) struct Decision<'a> {
    pub draws: &'a Draws<'a>,
    /// The option with the least mean, if the options can be ranked.
    pub focus: usize,
    /// The one that it is set against.
    pub(super) comparator: Option<usize>,
    /// Whether the options can be ranked.
    pub is_ranked: bool,
    /// The focus, and all that differ from it in nothing but choices.
    pub peers: Vec<usize>,
    /// Each set of peers that leaves a choice. Empty if the options cannot be ranked.
    pub(super) contests: Vec<Contest>,
    /// For each option, the share of draws in which it is the lowest of its contest.
    chances: Vec<Option<f64>>,
}

/// Two or more peers, which are all within their budgets unless no option is.
pub(super) struct Contest {
    pub entrants: Vec<usize>,
    /// The one with the least mean.
    pub winner: usize,
}

impl<'a> Decision<'a> {
    pub fn new(draws: &'a Draws<'a>) -> Self {
        let options = draws.options;
        let is_within_budget = |option: usize| !options.points[option].is_over_budget();
        let are_all_over = !options.distinct().any(is_within_budget);
        let is_allowed = |&option: &usize| are_all_over || is_within_budget(option);

        let allowed: Vec<_> = options.distinct().filter(is_allowed).collect();
        let can_rank = options.can_be_ranked && !options.default_horizons_differ();
        let best = draws.criterion().best(&allowed).filter(|_| can_rank);
        let focus = best.unwrap_or_else(|| focus_without_ranking(options));

        let mut decision = Self {
            draws,
            focus,
            comparator: None,
            is_ranked: best.is_some(),
            peers: Vec::new(),
            contests: Vec::new(),
            chances: vec![None; options.points.len()],
        };
        for peers in options.peer_groups() {
            if decision.is_ranked {
                decision.hold_contest(peers.iter().copied().filter(is_allowed).collect());
            }
            if peers.contains(&focus) {
                decision.peers = peers;
            }
        }
        decision.comparator = decision.find_comparator();
        decision
    }

    fn hold_contest(&mut self, entrants: Vec<usize>) {
        let criterion = self.draws.criterion();
        if entrants.len() > 1
            && let Some(winner) = criterion.best(&entrants)
        {
            for (&entrant, chance) in entrants.iter().zip(criterion.chances_lowest(&entrants)) {
                self.chances[entrant] = Some(chance);
            }
            self.contests.push(Contest { entrants, winner });
        }
    }

    fn find_comparator(&self) -> Option<usize> {
        if self.contest().is_none() {
            return comparators(self.draws.options, self.focus).first().copied();
        }
        self.baseline().filter(|&baseline| !self.is_as_good(baseline)).or_else(|| self.runner_up())
    }

    /// That of the focus. `None` if there is nothing to choose, or no ranking.
    pub(super) fn contest(&self) -> Option<&Contest> {
        self.contests.iter().find(|contest| contest.entrants.contains(&self.focus))
    }

    /// The share of draws in which an option is the lowest of those that could take its place.
    pub fn chance(&self, option: usize) -> Option<f64> {
        self.chances[option]
    }

    /// The peer that has the choices of the focus's baseline.
    pub fn baseline(&self) -> Option<usize> {
        let options = self.draws.options;
        let baseline = options.grid.under_conditions_of(options.baseline(self.focus)?, self.focus);
        (baseline != self.focus && self.peers.contains(&baseline)).then_some(baseline)
    }

    /// The other entrants of the focus's contest.
    pub(super) fn rivals(&self) -> impl Iterator<Item = usize> {
        let entrants = self.contest().into_iter().flat_map(|contest| &contest.entrants);
        entrants.copied().filter(|&entrant| entrant != self.focus)
    }

    /// Whether an option is tied with the focus in every draw.
    pub(super) fn is_as_good(&self, option: usize) -> bool {
        are_tied(self.draws.criterion(), self.focus, option).all(|is_tied| is_tied)
    }

    /// The best of the rivals that are not as good.
    pub(super) fn runner_up(&self) -> Option<usize> {
        let worse: Vec<_> = self.rivals().filter(|&rival| !self.is_as_good(rival)).collect();
        self.draws.criterion().best(&worse)
    }
}
