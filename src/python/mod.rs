//! The native half of the Python package, whose other half is `python/epilag/`.
//!
//! The work runs on threads of its own. The caller's thread waits without the interpreter's lock,
//! and wakes to pass on notes and progress, and to look for Ctrl-C.

mod module;
mod monitor;
mod policy;
mod questions;
mod task;
