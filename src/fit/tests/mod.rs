//! The two likelihoods against exact ones, the search, and the draws.

mod alone;
mod draws;
mod exact_pen;
mod quadrature;
mod together;

use crate::input::{RecordOptions, Records, read_records};

fn read(table: &str) -> Records {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("records.csv");
    std::fs::write(&path, table).unwrap();
    read_records(&path, "records.csv", &RecordOptions::default()).unwrap()
}
