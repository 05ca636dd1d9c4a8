//! From TOML to checked points.
//!
//! Loading begins in `load`, and goes through these steps:
//!
//! 1. `read` checks each value alone against the table in `keys`, and layers the values in a
//!    `document`.
//! 2. `pipeline` takes each point in turn. `population` reads its files, `fitting` fits its rates
//!    to the records, and `validation` checks and sizes it, also in each draw that `doubt` lays
//!    over it.
//! 3. The `loaded` scenario has `build` make a point only when it is asked for one.

mod accuracy;
mod argument;
mod assays;
mod baseline;
mod build;
mod command;
mod contact_times;
mod decimal;
mod distribution;
mod document;
mod doubt;
mod factor;
mod fault;
mod figure;
mod figure_quantity;
mod file_contents;
mod file_options;
mod files;
mod find;
mod first_cases;
mod fit_groups;
mod fit_notes;
mod fitting;
mod forms;
mod graphs;
mod horizon;
mod key_checks;
mod key_search;
mod keys;
mod load;
mod loaded;
mod mixing;
mod model_parts;
mod named_table;
mod names;
mod node;
mod pipeline;
mod point;
mod point_notes;
mod population;
mod rate_sources;
mod rates;
mod read;
mod read_value;
mod rules;
mod schema;
mod size;
mod slips;
mod spelling;
mod stages;
mod stay_checks;
mod stays;
mod sweep;
mod syntax;
mod table_keys;
mod table_values;
#[cfg(test)]
mod tests;
mod toml_values;
mod units;
mod unknown;
mod unused_keys;
mod validation;
mod value;
mod variation;
mod why_unused;
mod write;

pub(crate) use command::Command;
pub(crate) use document::SweptKey;
pub(crate) use doubt::{DrawSource, DrawnKey, DrawnWorld};
pub(crate) use figure::FigureRequest;
pub(crate) use figure_quantity::FigureQuantity;
pub(crate) use files::FileRole;
pub(crate) use find::find;
pub(crate) use keys::{Key, Phrase, Unit, Version};
pub use loaded::Scenario;
pub(crate) use point::{Output, Point, Size, StartKind};
pub(crate) use schema::schema;
pub(crate) use write::Scope;
