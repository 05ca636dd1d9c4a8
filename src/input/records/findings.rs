//! The different cells in the columns of results, and the doubts that they raise together.

use super::vocabulary::{Ground, Meaning, Token, Vocabulary};
use super::words::{self, Finding};
use crate::input::number;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::text::{listed, quoted};
use hashbrown::DefaultHashBuilder;
use indexmap::{IndexMap, IndexSet};

/// One different cell.
struct Seen {
    meaning: Option<Meaning>,
    /// The line and the column where it was first used. `records.where` may drop all its rows.
    first_use: Option<(u64, usize)>,
}

pub(super) struct Findings<'a> {
    vocabulary: &'a Vocabulary<'a>,
    seen: IndexMap<Box<str>, Seen, DefaultHashBuilder>,
}

impl<'a> Findings<'a> {
    pub fn new(vocabulary: &'a Vocabulary<'a>) -> Self {
        Self { vocabulary, seen: IndexMap::default() }
    }

    fn look_up(&mut self, cell: &str) -> &mut Seen {
        let index = self.seen.get_index_of(cell).unwrap_or_else(|| {
            let seen = Seen { meaning: self.vocabulary.meaning(cell), first_use: None };
            self.seen.insert_full(cell.into(), seen).0
        });
        &mut self.seen[index]
    }

    /// What a cell would be read as.
    pub fn peek(&mut self, cell: &str) -> Option<Finding> {
        self.look_up(cell).meaning.map(|meaning| meaning.finding)
    }

    /// Whether every result is `F`, which is how HL7 marks one as final.
    pub fn are_all_final(&self) -> bool {
        let used = self.seen.iter().filter(|(_, seen)| seen.first_use.is_some());
        let is_result = |seen: &Seen| seen.meaning.is_some_and(|it| it.finding.result().is_some());
        used.filter(|(_, seen)| is_result(seen)).all(|(cell, _)| cell.eq_ignore_ascii_case("f"))
    }

    /// After a `None` the table has a problem, which is told once for each different cell.
    pub fn read(&mut self, table: &mut Table, row: &Row, column: usize) -> Option<Finding> {
        let cell = row.cell(column);
        let has_thresholds = self.vocabulary.lists.thresholds.is_some();
        let seen = self.look_up(cell);
        if seen.meaning.is_none() && seen.first_use.is_none() {
            let problem = format!(
                "{} is no known result or event; {}",
                quoted(cell),
                fix_for_unknown(cell, has_thresholds)
            );
            table.problem(row.line, column, &problem);
        }
        seen.first_use.get_or_insert((row.line, column));
        seen.meaning.map(|meaning| meaning.finding)
    }

    /// Adds the notes, warnings and problems that only all the cells can show.
    pub fn remark(&self, table: &mut Table) {
        self.refuse_lone_isolated(table);
        self.doubt_blanks(table);
        self.doubt_phrases(table);
        self.doubt_vague_positives(table);
        if self.vocabulary.lists.thresholds.is_some_and(|thresholds| thresholds.above.is_none()) {
            self.doubt_missing_cycles(table);
        }
        self.doubt_unlisted_positives(table);
        let negatives = self.used(Finding::Negative, Ground::Unlisted);
        if !negatives.is_empty() {
            table.report.warn(format!(
                "read as negative, only because records.positive lacks them: {}; list each in \
                 records.positive or records.negative, or if it is no result, in records.void or \
                 records.declined",
                listed(negatives)
            ));
        }
    }

    /// The cells that were given this meaning.
    fn used(&self, finding: Finding, ground: Ground) -> Vec<&str> {
        let meaning = Some(Meaning { finding, ground });
        let used = self.seen.iter().filter(|(_, seen)| seen.first_use.is_some());
        used.filter(|(_, seen)| seen.meaning == meaning).map(|(cell, _)| &**cell).collect()
    }

    fn has_word(&self, word: &str) -> bool {
        self.seen.keys().any(|cell| words::plain(cell) == word)
    }

    /// An organism is isolated from a sample, but so is a patient from the ward.
    fn refuse_lone_isolated(&self, table: &mut Table) {
        let positives = self.used(Finding::Positive, Ground::Usual);
        let Some(cell) = positives.into_iter().find(|cell| words::plain(cell) == "isolated") else {
            return;
        };
        let has_opposite =
            self.has_word("not isolated") || self.vocabulary.listed("not isolated").is_some();
        if let Some((line, column)) = self.seen[cell].first_use.filter(|_| !has_opposite) {
            let problem = format!(
                "{} may be said of an organism or of the patient; if it is a positive result, list \
                 it in records.positive, and otherwise in records.void",
                quoted(cell)
            );
            table.problem(line, column, &problem);
        }
    }

    /// Beside `negative`, a dash or `absent` may well mean that there was no sample.
    fn doubt_blanks(&self, table: &mut Table) {
        let negatives = self.used(Finding::Negative, Ground::Usual);
        let mut doubtful = negatives.clone();
        doubtful.retain(|cell| ["-", "−", "–", "absent"].contains(&&*words::plain(cell)));
        let has_other = negatives.iter().any(|cell| words::is_surely_result(&words::plain(cell)))
            || !self.used(Finding::Negative, Ground::Listed).is_empty();
        if has_other && !doubtful.is_empty() {
            table.report.warn(format!(
                "read as negative, though other negatives have other words: {}; list each in \
                 records.void or records.declined if it is no result, and otherwise in \
                 records.negative",
                listed(doubtful)
            ));
        }
    }

    fn doubt_phrases(&self, table: &mut Table) {
        let excuses = [Finding::Pending, Finding::Void, Finding::Declined];
        let cells = excuses.into_iter().flat_map(|finding| self.used(finding, Ground::Usual));
        let phrases = listed(cells.filter(|cell| words::says_more(&words::plain(cell))));
        if !phrases.is_empty() {
            table.report.warn(format!(
                "read as no result, though they may give one: {phrases}; list each in \
                 records.positive if it is positive, and otherwise in records.negative or \
                 records.void"
            ));
        }
    }

    /// Beside a list such as `["MRSA"]`, `growth` may be that of anything else.
    fn doubt_vague_positives(&self, table: &mut Table) {
        let mut cells = self.used(Finding::Positive, Ground::Usual);
        cells.retain(|cell| !words::is_surely_result(&words::plain(cell)));
        if self.vocabulary.lists.positive.is_some() && !cells.is_empty() {
            table.report.warn(format!(
                "read as positive, as usual, though records.positive lacks them: {}; list each \
                 there, or in records.negative",
                listed(cells)
            ));
        }
    }

    /// Instruments mark a sample that never amplified with 0 or −1, with a blank or as missing.
    fn doubt_missing_cycles(&self, table: &mut Table) {
        let positives = self.used(Finding::Positive, Ground::Threshold);
        let is_marker = |cell: &&str| matches!(Token::new(cell), Token::Number(..=0.0));
        if let Some(marker) = positives.into_iter().find(is_marker) {
            table.report.warn(format!(
                "{} was read as positive, being below the threshold; list it in records.negative if \
                 it means that nothing was detected, and in records.void if it is no result",
                quoted(marker)
            ));
        }
        let mut missing = self.used(Finding::Void, Ground::Usual);
        missing.extend(self.used(Finding::Pending, Ground::Usual));
        if missing.iter().any(|cell| cell.is_empty() || number::is_missing(cell)) {
            table.report.warn(
                "blank or missing values were read as no result; only if every one means that \
                 nothing was detected, list them in records.negative, with \"\" for a blank",
            );
        }
    }

    fn doubt_unlisted_positives(&self, table: &mut Table) {
        let cells = self.used(Finding::Positive, Ground::Unlisted);
        if cells.is_empty() {
            return;
        }
        let note = format!("read as positive: {}", listed(cells.iter().copied()));
        // Codes such as 2 and 3 may well share a meaning, but different words seldom do.
        let long_cells = cells.iter().filter(|cell| cell.len() > 2);
        let words: IndexSet<_> = long_cells.map(|cell| words::plain(cell)).collect();
        let is_usually_negative =
            |cell: &&str| words::usual(&words::plain(cell)) == Some(Finding::Negative);
        if let Some((least, most)) = self.range_of_measurements(&cells) {
            table.report.warn(format!(
                "every number that records.negative lacks was read as positive, from {least} to \
                 {most}; for Ct values, set records.positive = {{ below = 40 }} with your own cut-off"
            ));
        } else if words.len() > 1 || cells.iter().any(is_usually_negative) {
            table.report.warn(format!(
                "{note}; if some are not, list them in records.negative, records.void or \
                 records.declined"
            ));
        } else {
            table.report.note(note);
        }
    }

    /// The least and the most of the numbers among these cells, if they seem to be no codes: some
    /// have a fraction, or they lie on both sides of a negative.
    fn range_of_measurements(&self, cells: &[&str]) -> Option<(f64, f64)> {
        let value = |cell: &&str| match Token::new(cell.trim_start_matches(['<', '>', '='])) {
            Token::Number(value) => Some(value),
            Token::Word(_) => None,
        };
        let values: Vec<_> = cells.iter().filter_map(value).collect();
        let least = values.iter().copied().reduce(f64::min)?;
        let most = values.iter().copied().reduce(f64::max)?;
        let negatives = self.used(Finding::Negative, Ground::Listed);
        let is_among_them = |negative: f64| least < negative && negative <= most;
        let are_measured = values.iter().any(|value| value.fract() != 0.0)
            || negatives.iter().filter_map(value).any(is_among_them);
        are_measured.then_some((least, most))
    }
}

fn fix_for_unknown(cell: &str, has_thresholds: bool) -> &'static str {
    if words::is_other_event(&words::plain(cell)) {
        "the events are `admitted`, `discharged` and `symptoms`. To pass over any other, list it \
         in records.void"
    } else if has_thresholds {
        "list it in records.void if it is no result, or in records.negative if it is a negative \
         one. If it is positive, write `positive`"
    } else if number::is_number(cell.trim_start_matches(['<', '>', '=', ' '])) {
        "for Ct values or counts, set records.positive = { below = 40 } or { above = 0 }, with \
         your own cut-off. For codes, list each in records.positive, records.negative or \
         records.void"
    } else {
        "if it is no result, list it in records.void, or for a refusal in records.declined. If it \
         is one, give both records.positive and records.negative, since one alone makes every \
         unknown cell the opposite"
    }
}
