//! What the `next` command presents: today's list as tables, in words, and as a page to print.
//!
//! Start at `sheet`. `tasks` sorts the people by what is to be done with them, `answer` and
//! `alerts` put that in sentences, and `rows` and `explanations` in tables, which `terminal` and
//! `wards` lay out.

mod alerts;
mod answer;
mod explanations;
mod rows;
mod sheet;
mod tasks;
mod terminal;
mod wards;

pub(crate) use sheet::{next_file_names, next_sheet};
