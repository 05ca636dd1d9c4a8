//! Makes each person's stays follow one another, and counts what that took.

use super::rows::StayRow;
use crate::input::records::stays::MoveTiming;
use crate::model::Stay;
use crate::monitor::Note;
use crate::numeric::ordered_bits;
use crate::text::counted;
use std::cmp::Reverse;

/// How often one thing was found.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub count: usize,
    /// The earliest line that shows it.
    pub line: u32,
}

impl Tally {
    pub fn add(&mut self, line: u32) {
        self.line = if self.count == 0 { line } else { self.line.min(line) };
        self.count += 1;
    }

    /// "2 stays end", or `None` if there is none.
    pub fn counted(self, singular: &str, plural: &str) -> Option<String> {
        (self.count > 0).then(|| counted(self.count, singular, plural))
    }
}

#[derive(Default)]
pub(super) struct Mends {
    pub reversed: Tally,
    repeated: Tally,
    /// Stays with no end, that another follows.
    unended: Tally,
    overlapping: Tally,
    /// People with a positive result, whom one of the other mends would have had leave.
    carriers_kept: Tally,
    pub in_two_wards: Vec<TwoWards>,
}

/// Someone with a positive result who is there, and has a stay with no end in another ward too.
pub(super) struct TwoWards {
    pub person: u32,
    /// The ward whose list has them.
    pub listed: u32,
    pub other: u32,
}

impl Mends {
    /// One person's `rows` as parts that do not overlap, in order of time.
    pub fn separate(
        &mut self,
        rows: &[StayRow],
        timing: MoveTiming,
        is_carrier: bool,
    ) -> Vec<StayRow> {
        let mut rows = rows.to_vec();
        // Of two that begin together the shorter comes last, and so holds while it lasts.
        rows.sort_unstable_by_key(|row| {
            (ordered_bits(row.from), Reverse(ordered_bits(row.to)), row.ward, row.line)
        });
        rows.dedup_by(|row, first| {
            let is_repeat = row.from == first.from && row.to == first.to && row.ward == first.ward;
            if is_repeat {
                self.repeated.add(row.line);
            }
            is_repeat
        });

        let open_wards: Vec<_> =
            rows.iter().filter(|row| row.is_open()).map(|row| row.ward).collect();
        let doubtful = self.settle_ends(&mut rows, timing);
        let mut parts = self.cut_overlaps(&rows);
        if let (Some(row), Some(last)) = (doubtful, parts.last())
            && is_carrier
            && last.to.is_finite()
        {
            self.carriers_kept.add(row.line);
            parts.push(StayRow { from: last.to, to: f64::INFINITY, ..row });
        }
        if is_carrier
            && let Some(last) = parts.last()
            && let Some(&other) = open_wards.iter().rfind(|&&ward| ward != last.ward)
        {
            self.in_two_wards.push(TwoWards { person: last.person, listed: last.ward, other });
        }
        parts
    }

    /// Gives an end to the stays whose own is missing or impossible. Returns the last of them, if
    /// it leaves it in doubt whether the person has gone.
    fn settle_ends(&mut self, rows: &mut [StayRow], timing: MoveTiming) -> Option<StayRow> {
        let mut doubtful = None;
        for index in 0..rows.len() {
            let (row, later) = rows[index..].split_first_mut().expect("the index is a row's");
            if row.to < row.from {
                if !timing.is_date_of(row.to, row.from) {
                    self.reversed.add(row.line);
                    doubtful = if later.is_empty() { Some(*row) } else { doubtful };
                }
                row.to = row.from;
            } else if row.is_open()
                && let Some(next) = later.iter().find(|other| follows(other, row, timing))
            {
                self.unended.add(row.line);
                doubtful = Some(*row);
                row.to = next.from;
            }
        }
        doubtful
    }

    /// The stay that began last holds while it lasts, and then the one that it interrupted goes on.
    fn cut_overlaps(&mut self, rows: &[StayRow]) -> Vec<StayRow> {
        let mut parts = Vec::with_capacity(rows.len());
        let mut under_way = Vec::new();
        let mut now = f64::NEG_INFINITY;
        for row in rows {
            advance(&mut under_way, now, row.from, &mut parts);
            now = row.from;
            if row.to > row.from {
                if !under_way.is_empty() {
                    self.overlapping.add(row.line);
                }
                under_way.push(*row);
            } else if under_way.is_empty() {
                parts.push(*row);
            }
        }
        advance(&mut under_way, now, f64::INFINITY, &mut parts);
        parts
    }

    /// None has an id in it.
    pub fn notes(&self) -> Vec<Note> {
        let say = |tally: Tally, singular, plural, fault: &str, mend: &str| {
            let rows = tally.counted(singular, plural)?;
            Some(format!("{rows} {fault}, as on line {}; {mend}", tally.line))
        };
        let repeated =
            say(self.repeated, "row repeats", "rows repeat", "another", "each counts once");
        let warnings = [
            say(
                self.overlapping,
                "stay begins",
                "stays begin",
                "before another of the same person has ended",
                "the later one holds while it lasts",
            ),
            say(
                self.unended,
                "stay has",
                "stays have",
                "no end, though another follows",
                "each ends where the next begins, so fill in the end if they went home between",
            ),
            say(
                self.reversed,
                "stay has",
                "stays have",
                "a discharge before the admission",
                "each counts for no time, so mend the dates",
            ),
            say(
                self.carriers_kept,
                "person with a positive result is",
                "people with a positive result are",
                "taken to be still there, since the end of a stay is in doubt",
                "if they have left, give that stay its end",
            ),
        ];
        let warnings = warnings.into_iter().flatten().map(Note::warning);
        repeated.map(Note::info).into_iter().chain(warnings).collect()
    }
}

/// Whether `other`, which begins no earlier, comes after the `open` stay. If they begin together,
/// as far as the times tell, one that has an end is the shorter and so comes first.
fn follows(other: &StayRow, open: &StayRow, timing: MoveTiming) -> bool {
    let begin_together = other.from == open.from || timing.is_date_of(open.from, other.from);
    other.is_open() || !begin_together
}

/// Adds the parts of the stays `under_way` from `now` to `until`, and drops those that end by then.
fn advance(under_way: &mut Vec<StayRow>, mut now: f64, until: f64, parts: &mut Vec<StayRow>) {
    while let Some(&latest) = under_way.last() {
        let end = latest.to.min(until);
        if end > now {
            parts.push(StayRow { from: now, to: end, ..latest });
            now = end;
        }
        if latest.to > until {
            return;
        }
        under_way.pop();
    }
}

/// Adds a stay after the others. Through a short gap the person stays in the earlier ward, and two
/// stays that touch in one ward become one.
pub(super) fn append(stays: &mut Vec<Stay>, stay: Stay, timing: MoveTiming) {
    if let Some(last) = stays.last_mut()
        && last.place == stay.place
        && (timing.is_transfer(last.to, stay.from) || timing.is_date_of(last.to, stay.from))
    {
        if last.group == stay.group || stay.from == stay.to {
            last.to = stay.to;
            return;
        }
        last.to = stay.from;
        if last.from == last.to {
            stays.pop();
        }
    }
    stays.push(stay);
}
