//! The `epilag` program: arguments in, a table and an exit status out.

mod account;
mod args;
mod batch;
mod check;
mod console;
mod examples;
mod load;
mod program;
mod slurm;

pub use program::main;
#[cfg(feature = "python")]
pub(crate) use program::run;
