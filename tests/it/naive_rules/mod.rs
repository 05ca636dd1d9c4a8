//! A naive simulator of written rules, which shares no code with the program.
//!
//! The `clerk` follows the rules with plain lists, which it searches from end to end. The `ward`
//! draws every event from rates that it works out afresh each time.

pub mod clerk;
pub mod programme;
pub mod random;
pub mod stays;
pub mod ward;
