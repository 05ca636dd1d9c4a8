//! `figures/*.svg` and `report.html`. Their size does not grow with the people or the points.
//!
//! A [`Report`] keeps some `data` of each result. `figures` turns that into charts, `svg` draws
//! them, and `run_page` sets them beside the summary.

pub(super) mod chart;
mod collector;
mod data;
mod doubt_charts;
mod figures;
pub(super) mod list_page;
pub(super) mod page;
mod run_page;
mod svg;

pub(super) use collector::Report;

pub(super) const FILE: &str = "report.html";
