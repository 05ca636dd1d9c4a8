//! What the results show without a model. It guides the search, and explains a poor fit.

/// One result that counts in the likelihood.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub group: usize,
    pub positive: bool,
    /// The time since the same person's previous result, if they have one.
    pub gap: Option<f64>,
    pub follows_positive: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ResultCounts {
    pub results: usize,
    pub positives: usize,
}

impl ResultCounts {
    fn add(&mut self, positive: bool) {
        self.results += 1;
        self.positives += usize::from(positive);
    }

    /// Whether there are both positive and negative results.
    pub fn is_mixed(self) -> bool {
        0 < self.positives && self.positives < self.results
    }
}

pub(super) struct Overview {
    pub total: ResultCounts,
    pub by_group: Vec<ResultCounts>,
    /// The times above 0 between one person's results, shortest first.
    pub gaps: Vec<f64>,
}

impl Overview {
    pub fn new(outcomes: &[Outcome], groups: usize) -> Self {
        let mut total = ResultCounts::default();
        let mut by_group = vec![ResultCounts::default(); groups];
        let mut gaps = Vec::new();
        for outcome in outcomes {
            total.add(outcome.positive);
            by_group[outcome.group].add(outcome.positive);
            gaps.extend(outcome.gap.filter(|&gap| gap > 0.0));
        }
        gaps.sort_unstable_by(f64::total_cmp);
        Self { total, by_group, gaps }
    }

    /// 1 if there are no gaps.
    pub fn shortest_gap(&self) -> f64 {
        self.gaps.first().copied().unwrap_or(1.0)
    }

    /// 1 if there are no gaps.
    pub fn median_gap(&self) -> f64 {
        self.gaps.get(self.gaps.len() / 2).copied().unwrap_or(1.0)
    }
}
