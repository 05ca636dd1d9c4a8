//! The two likelihoods against exact ones, and the search.

mod alone;
mod exact_pen;
mod together;

use crate::input::{RecordOptions, Records, read_records};

fn read(table: &str) -> Records {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("records.csv");
    std::fs::write(&path, table).unwrap();
    read_records(&path, "records.csv", &RecordOptions::default()).unwrap()
}
