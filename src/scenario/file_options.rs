//! The keys that say how a data file is read, as the options that its reader takes.

use super::assays::find_assay;
use super::command::Command;
use super::document::PointSettings;
use super::fault::Fault;
use super::keys::Key;
use super::table_keys::{date_options, decimal_mark};
use super::table_values::TypedCells;
use super::value::Value;
use crate::input::{
    AssayCells, Condition, Coverage, Decimal, EdgeOptions, RecordOptions, SameDay, StayOptions,
    TableOptions, Weight, WordLists,
};
use crate::model::TimeUnit;

pub(super) const PEOPLE_OPTIONS: &[Key] =
    &[Key::PeopleHeader, Key::PeopleDecimal, Key::PeopleSheet, Key::PeopleColumns];

pub(super) const EDGE_OPTIONS: &[Key] = &[
    Key::EdgeHeader,
    Key::EdgeDecimal,
    Key::EdgeSheet,
    Key::Columns,
    Key::Weight,
    Key::ContactTime,
];

pub(super) const RECORD_OPTIONS: &[Key] = &[
    Key::RecordHeader,
    Key::RecordDecimal,
    Key::RecordSheet,
    Key::RecordColumns,
    Key::Where,
    Key::Positive,
    Key::Negative,
    Key::Void,
    Key::Declined,
    Key::SameDay,
    Key::RecordAssays,
    Key::DateOrder,
    Key::DateFormat,
    Key::UtcOffset,
    Key::RecordShow,
];

pub(super) const DRAW_OPTIONS: &[Key] = &[Key::DrawHeader, Key::DrawDecimal, Key::DrawSheet];

/// Those that need `stays.file`.
pub(super) const STAY_OPTIONS: &[Key] = &[
    Key::StayHeader,
    Key::StayDecimal,
    Key::StaySheet,
    Key::StayColumns,
    Key::StayWhere,
    Key::StayShow,
    Key::StayDateOrder,
    Key::StayDateFormat,
    Key::StayUtcOffset,
];

impl PointSettings<'_> {
    pub fn people_options(&self) -> TableOptions {
        TableOptions {
            header: self.flag(Key::PeopleHeader),
            decimal: self.decimal_mark(Key::PeopleDecimal),
            sheet: self.text(Key::PeopleSheet).map(String::from),
        }
    }

    /// Only its header can say which keys the table has.
    pub fn draw_options(&self) -> TableOptions {
        TableOptions {
            header: self.flag(Key::DrawHeader).or(Some(true)),
            decimal: self.decimal_mark(Key::DrawDecimal),
            sheet: self.text(Key::DrawSheet).map(String::from),
        }
    }

    pub fn edge_options(&self, time_unit: Option<TimeUnit>) -> EdgeOptions {
        let table = TableOptions {
            header: self.flag(Key::EdgeHeader),
            decimal: self.decimal_mark(Key::EdgeDecimal),
            sheet: self.text(Key::EdgeSheet).map(String::from),
        };
        let columns = match self.value(Key::Columns) {
            Some(Value::Columns(columns)) => Some((**columns).clone()),
            _ => None,
        };
        let weight = match self.value(Key::Weight) {
            Some(Value::Weight(weight)) => weight.clone(),
            _ => Weight::None,
        };
        let times = self.contact_times().cloned();
        EdgeOptions { table, columns, weight, times, time_unit, has_stays: self.has_stays() }
    }

    pub fn record_options(&self) -> Result<RecordOptions, Fault> {
        let table = TableOptions {
            header: self.flag(Key::RecordHeader),
            decimal: self.decimal_mark(Key::RecordDecimal),
            sheet: self.text(Key::RecordSheet).map(String::from),
        };
        Ok(RecordOptions {
            table,
            columns: self.fields(Key::RecordColumns),
            conditions: self.conditions(Key::Where),
            words: self.result_words(),
            assays: self.assay_cells()?,
            same_day: self.optional_choice(Key::SameDay, SameDay::ALL),
            dates: date_options(
                self.text(Key::DateOrder),
                self.text(Key::DateFormat),
                self.text(Key::UtcOffset),
            ),
            time_unit: self.time_unit(),
            show: self.words(Key::RecordShow).unwrap_or_default().into(),
            ..RecordOptions::default()
        })
    }

    pub fn stay_options(&self) -> StayOptions {
        let table = TableOptions {
            header: self.flag(Key::StayHeader),
            decimal: self.decimal_mark(Key::StayDecimal),
            sheet: self.text(Key::StaySheet).map(String::from),
        };
        StayOptions {
            table,
            columns: self.fields(Key::StayColumns),
            conditions: self.conditions(Key::StayWhere),
            show: self.words(Key::StayShow).unwrap_or_default().into(),
            dates: date_options(
                self.text(Key::StayDateOrder),
                self.text(Key::StayDateFormat),
                self.text(Key::StayUtcOffset),
            ),
            time_unit: self.time_unit(),
        }
    }

    pub fn coverage(&self) -> Coverage {
        let window = match self.value(Key::StayWindow) {
            Some(Value::Window(window)) => Some((**window).clone()),
            _ => None,
        };
        let needs_window = !matches!(self.command(), Command::Next(_));
        Coverage { window, needs_window, gap: self.number(Key::StayGap) }
    }

    fn conditions(&self, key: Key) -> Vec<Condition> {
        match self.value(key) {
            Some(Value::Conditions(conditions)) => conditions.clone(),
            _ => Vec::new(),
        }
    }

    /// Every assay, with the cells that `records.assays` lists for it.
    fn assay_cells(&self) -> Result<Vec<AssayCells>, Fault> {
        let names = self.assay_names();
        let mut assays: Vec<_> =
            names.iter().map(|&name| AssayCells { name: name.into(), cells: Vec::new() }).collect();
        let Some(Value::CellsByAssay(lists)) = self.value(Key::RecordAssays) else {
            return Ok(assays);
        };

        let has_column = self.fields(Key::RecordColumns).iter().any(|(field, _)| *field == "assay");
        if !has_column && !lists.is_empty() {
            return Err(Fault::new(
                "`records.assays` lists cells, but no column is named for them",
            )
            .at(self.location(Key::RecordAssays))
            .help("name it, as in records.columns.assay = \"Test\""));
        }
        for TypedCells { assay, cells } in lists {
            let id = find_assay(&assay.name, &names).map_err(|fault| fault.at(assay.location))?;
            assays[id.index()].cells = cells.clone();
        }
        Ok(assays)
    }

    fn result_words(&self) -> WordLists {
        let list = |key| self.words(key).map(Vec::from);
        let thresholds = match self.value(Key::Positive) {
            Some(&Value::Thresholds(thresholds)) => Some(thresholds),
            _ => None,
        };
        WordLists {
            positive: list(Key::Positive),
            negative: list(Key::Negative),
            void: list(Key::Void),
            declined: list(Key::Declined),
            thresholds,
        }
    }

    fn decimal_mark(&self, key: Key) -> Option<Decimal> {
        self.text(key).map(decimal_mark)
    }
}
