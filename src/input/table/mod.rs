//! The one table reader, which people, contacts and records share.
//!
//! [`read`] opens a file and hands a [`Table`] to its caller. `reader` defines that type and
//! streams its rows, after `layout` and `header` have found where they start. `columns`, `names`
//! and `numbers` add the methods that find a column and read a cell.

mod columns;
mod decimal;
mod header;
mod layout;
mod names;
mod numbers;
mod open;
mod reader;
mod request;

pub(super) use columns::columns_named;
pub(crate) use columns::{Column, Fields};
pub(crate) use open::Reading;
pub(super) use open::read;
pub(super) use reader::Table;
pub(super) use request::Request;
pub(crate) use request::TableOptions;
