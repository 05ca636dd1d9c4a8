//! The table of what each rule uses and finds.

use super::options::Options;
use crate::output::text_blocks::TextBlock;
use crate::output::wording::Wording;
use crate::study::{Outcome, PointResult, RuleYields};
use crate::text::{TextRow, cell, percent, rounded};

/// Once the table has this many rows it takes no further option, in the report and in brief.
const MAX_ROWS: usize = 100;
const MAX_BRIEF_ROWS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Brief,
    Full,
}

#[derive(Default)]
pub(super) struct RulesTable {
    rows: Vec<Row>,
    /// How many options have simulated rules, with rows here or not.
    option_count: usize,
}

struct Row {
    option: usize,
    rule: String,
    assay: String,
    yields: RuleYields,
}

impl RulesTable {
    pub fn add(&mut self, result: &PointResult) {
        if !result.planned.has_rules() || result.replications() == 0 {
            return;
        }
        self.option_count += 1;
        if self.rows.len() >= MAX_ROWS {
            return;
        }
        for rule in result.rules() {
            self.rows.extend(rule.yields.map(|yields| Row {
                option: result.number() - 1,
                rule: rule.name.into(),
                assay: rule.assay_name().into(),
                yields,
            }));
        }
    }

    /// Empty if no rule was simulated.
    pub fn blocks(&self, options: &Options, detail: Detail) -> Vec<TextBlock> {
        let most = if detail == Detail::Brief { MAX_BRIEF_ROWS } else { MAX_ROWS };
        let mut shown: Vec<&Row> = Vec::new();
        let mut unlisted = self.option_count;
        for rows in self.rows.chunk_by(|row, next| row.option == next.option) {
            if shown.len() < most {
                shown.extend(rows);
                unlisted -= 1;
            }
        }
        if shown.is_empty() {
            return Vec::new();
        }

        let layout = Layout::new(options, &shown, detail);
        let mut legend = layout.legend();
        if unlisted > 0 {
            legend += " rules.csv has the other options too.";
        }
        vec![
            TextBlock::Heading("What each rule uses and finds".into()),
            TextBlock::Table(shown.iter().map(|row| layout.row(row)).collect()),
            TextBlock::Text(legend),
        ]
    }
}

/// Which columns the table has. One that would hold only zeros is left out.
struct Layout<'a> {
    options: &'a Options<'a>,
    counts: Vec<CountColumn>,
    /// Whether any sample found no room in a round.
    is_short: bool,
}

#[derive(Clone, Copy)]
struct CountColumn {
    heading: &'static str,
    rate: fn(&RuleYields) -> f64,
}

impl<'a> Layout<'a> {
    fn new(options: &'a Options<'a>, rows: &[&Row], detail: Detail) -> Self {
        let column = |heading, rate| CountColumn { heading, rate };
        let any = |holds: &dyn Fn(&RuleYields) -> bool| rows.iter().any(|row| holds(&row.yields));

        let mut counts = vec![column("samples", |yields| yields.samples)];
        // Without pools there is a test for each sample.
        if any(&|yields| (yields.tests - yields.samples).abs() > 1e-9 * yields.samples) {
            counts.push(column("tests", |yields| yields.tests));
        }
        counts.push(column("positives", |yields| yields.positives));
        counts.push(column("new isolations", |yields| yields.new_isolations));

        let mut optional = vec![column("quarantines", |yields| yields.quarantines)];
        if detail == Detail::Full {
            optional.push(column("releases", |yields| yields.releases));
            optional.push(column("refusals", |yields| yields.refusals));
            optional.push(column("cost of tests", |yields| yields.cost));
        }
        optional.retain(|column| any(&|yields| (column.rate)(yields) > 0.0));
        counts.extend(optional);

        let is_short = any(&|yields| yields.waits.is_some_and(|waits| waits.put_off > 0.0));
        Self { options, counts, is_short }
    }

    fn row(&self, row: &Row) -> TextRow {
        let Options { points, wording, .. } = *self.options;
        let mut cells = vec![
            cell("option", (points.len() > 1).then(|| (row.option + 1).to_string())),
            cell("rule", row.rule.clone()),
            cell("assay", row.assay.clone()),
        ];
        let scale = points[row.option].scale(Outcome::Tests, wording);
        for CountColumn { heading, rate } in &self.counts {
            cells.push(cell(heading, rounded(rate(&row.yields) * scale)));
        }
        if self.is_short {
            let waits = row.yields.waits;
            cells.extend([
                cell("put off", waits.map(|waits| percent(waits.put_off))),
                cell("mean wait", waits.map(|waits| wait(waits.mean, wording))),
                cell("longest", waits.map(|waits| wait(waits.longest, wording))),
            ]);
        }
        cells
    }

    fn legend(&self) -> String {
        let mut legend = format!(
            "Totals {}. A sample that serves several rules counts for the most urgent.",
            self.options.period()
        );
        if self.is_short {
            legend += " It is put off if its round has no room for it, and it waits from the time \
                       it falls due.";
        }
        legend
    }
}

/// A rule whose samples were all put off has no wait that ended.
fn wait(time: f64, wording: Wording) -> String {
    if time.is_nan() { "never taken".into() } else { wording.time(time) }
}
