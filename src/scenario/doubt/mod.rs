//! Doubt about a scenario's inputs: the values of each draw, and the settings that they make.
//!
//! ```text
//! read ─▶ range ─┐                     stated ─┐
//!                ├─▶ inputs (all points) ──────┴─▶ matching ─▶ overlay (one point, one draw)
//!      headings ─┘                      fits ──────────┘
//! ```
//!
//! A draw is a point's settings with the drawn values laid over them, so the code that checks and
//! builds a case does the same for a draw.

mod drawn;
mod headings;
mod inputs;
mod invalid;
mod matching;
mod notes;
mod overlay;
mod range;
mod read;
mod stated;
mod target;

pub(crate) use drawn::{DrawSource, DrawnKey, DrawnWorld};
pub(super) use inputs::Inputs;
pub(super) use invalid::{check_bounds, in_draw};
pub(super) use matching::Matcher;
pub(super) use overlay::PointDraws;
pub(super) use range::TypedRange;
pub(super) use read::read_range;
pub(super) use target::{Form, bounds_of};
