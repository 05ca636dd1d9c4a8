//! Presents what a stage found, and runs no stage itself.
//!
//! ```text
//!                  ┌─▶ tables ─▶ csv_files ─┐
//! a stage's data ──┤                        ├─▶ staging ─▶ folder
//!                  └─▶ summary, report ─────┘
//! ```
//!
//! A [`Writer`] does this for a study, and a [`Sheet`] for a fit or for today's list. Files are
//! written aside, and moved into place only when all are whole.

mod csv_files;
mod earlier;
mod figure_words;
mod fit;
mod fit_sheet;
mod folder;
mod index;
mod list;
mod lock;
mod reasons;
mod record;
mod report;
mod rule_words;
mod sheet;
mod staging;
mod summary;
mod swept_tables;
mod tables;
mod text_blocks;
mod wording;
mod writer;

pub(crate) use fit_sheet::{fit_file_names, fit_sheet};
pub(crate) use folder::Folder;
pub(crate) use index::{IndexPage, IndexUpdate};
pub(crate) use list::{next_file_names, next_sheet};
pub(crate) use lock::Lock;
pub(crate) use sheet::Sheet;
pub(crate) use summary::{RuleCheck, Summary};
pub(crate) use text_blocks::{TextBlock, brief_text, plain_text};
pub(crate) use writer::{Writer, study_file_names};
