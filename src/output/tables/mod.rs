//! Results as typed tables in memory, made by pure functions of a stage's data.
//!
//! A table is made in pieces, each with some rows of one point, so that no consumer has to hold it
//! whole. The names and order of columns are promised for good: only append.
//!
//! To add a table of a study, add a function and an entry to `RESULT_TABLES` in `results.rs`.

pub(super) mod alerts;
pub(super) mod costs;
pub(super) mod differences;
pub(super) mod doubt;
mod draws;
pub(super) mod events;
pub(super) mod fit;
pub(super) mod next;
mod pieces;
mod results;
mod rules;
mod table;

pub(super) use pieces::{MAX_PIECE_ITEMS, Piece, ResultTable};
pub(super) use results::result_tables;
pub(super) use table::{Cells, Column, Table};
