//! Each accepted form is compared with a clean file, and each refused one names its place.

mod edges;
mod files;
mod helpers;
mod networks;
mod people;
mod properties;
mod workbooks;
mod xlsx;
