//! Roughly how much work a point's rules make. It only sizes a run, and no result comes from here.

use crate::model::{Assay, DueTimes, HEALTHY, Occasion, Reach, Rule, Sampling};

/// What the estimate needs to know of a point. Rates are for the whole population.
pub(in crate::scenario) struct Surroundings<'a> {
    pub assays: &'a [Assay],
    pub people: f64,
    /// They are taken to be of one size. 1 if there are none.
    pub groups: f64,
    /// One person's contacts.
    pub degree: f64,
    pub arrivals: f64,
    pub transfers: f64,
    pub infections: f64,
    /// About how long an infection lasts.
    pub infection_time: f64,
    /// The time between rounds.
    pub interval: f64,
    /// The samples that the policy takes for its own list.
    pub listed: f64,
}

/// Per unit time.
#[derive(Default)]
pub(in crate::scenario) struct Demand {
    /// The times that a rule looks at someone, to quarantine them or for a sample that falls due.
    pub visits: f64,
    pub samples: f64,
    /// The sum of the samples' waits for their results.
    pub waiting: f64,
    /// The most samples that share a place in a round. 0 if no rule takes any.
    largest_pool: usize,
}

impl Demand {
    /// With no limit on the tests.
    pub fn of(rules: &[Rule], around: &Surroundings) -> Self {
        let positives = around.positives(rules);
        let mut demand = Self::default();
        for rule in rules {
            let reached = around.reached(rule, positives);
            if rule.quarantine.is_some() {
                demand.visits += reached;
            }
            let Some(sampling) = &rule.sampling else { continue };
            let assay = &around.assays[sampling.assay.index()];
            let due = around.due(rule, sampling, reached);
            let samples = due.min(around.covered(rule) / around.interval);
            demand.visits += due;
            demand.samples += samples;
            demand.waiting += samples * assay.delay;
            demand.largest_pool = demand.largest_pool.max(assay.pool_size());
        }
        demand
    }

    /// What is left of it when there are only `budget` places per unit time.
    pub fn within(self, budget: f64) -> Self {
        let most = budget * self.largest_pool as f64;
        if self.samples <= most {
            return self;
        }
        Self { samples: most, waiting: self.waiting * most / self.samples, ..self }
    }
}

impl Surroundings<'_> {
    /// Every infection, and the false positives of the samples that no positive result sets off.
    fn positives(&self, rules: &[Rule]) -> f64 {
        let false_positive = |assay: &Assay| assay.errors[HEALTHY];
        let mut positives = self.infections + self.listed * false_positive(&self.assays[0]);
        for rule in rules {
            let Some(sampling) = &rule.sampling else { continue };
            let due = self.due(rule, sampling, self.reached(rule, 0.0));
            positives += due * false_positive(&self.assays[sampling.assay.index()]);
        }
        positives
    }

    /// The people in a rule's groups.
    fn covered(&self, rule: &Rule) -> f64 {
        rule.groups.as_ref().map_or(1.0, |groups| groups.len() as f64 / self.groups) * self.people
    }

    /// The people whom a rule's triggers reach per unit time.
    fn reached(&self, rule: &Rule, positives: f64) -> f64 {
        let rate = |occasion: &Occasion| match occasion {
            Occasion::Arrival => self.arrivals,
            Occasion::Transfer => self.transfers,
            Occasion::Positive => positives,
            Occasion::Symptoms => self.infections,
        };
        let triggers: f64 = rule.trigger.iter().flat_map(|trigger| &trigger.on).map(rate).sum();
        let each = match rule.reach {
            Reach::Person => 1.0,
            Reach::Contacts => self.degree,
            Reach::Group => self.people / self.groups,
            Reach::Everyone => self.people,
        };
        triggers * each * self.covered(rule) / self.people
    }

    /// The samples that fall due per unit time, if so many are `reached`.
    fn due(&self, rule: &Rule, sampling: &Sampling, reached: f64) -> f64 {
        let mut each = sampling.times.count();
        let DueTimes::Series { every, .. } = sampling.times else { return reached * each };

        // No one has more than one series of a rule.
        let for_all = self.covered(rule) / every;
        if rule.trigger.is_none() {
            return for_all;
        }
        if let Some(negatives) = rule.release_after.filter(|_| rule.ends_isolation()) {
            each = each.min(f64::from(negatives) + self.infection_time / every);
        }
        if reached > 0.0 { for_all.min(reached * each) } else { 0.0 }
    }
}
