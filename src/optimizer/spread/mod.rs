//! `optimal` where infection passes along contacts: surrogate-based optimisation.
//!
//! A local search runs on a cheap surrogate of the network. Measurements of the real model then
//! calibrate the surrogate, pick among plans and meet the budget.
//!
//! | File | Job |
//! | --- | --- |
//! | `solve`, `notes` | The steps in order, and what the user is told of them. |
//! | `baselines` | Simple plans to start from and to beat. |
//! | `member`, `mean_field`, `adjoint` | One person, the network, and its derivatives. |
//! | `gauss_seidel` | Solves the equations of the last two. |
//! | `surrogate` | The mean field, with exact chains for small clusters. |
//! | `chosen_rates`, `descent` | The rates that a search varies, and the best of them. |
//! | `switches` | Who is tested at all. |
//! | `measure` | What a plan really does. |
//! | `calibration`, `racing`, `spending` | Fit the surrogate, pick a plan, and meet the budget. |

mod adjoint;
mod baselines;
mod calibration;
mod chosen_rates;
mod descent;
mod gauss_seidel;
mod mean_field;
mod measure;
mod member;
mod notes;
mod racing;
mod solve;
mod spending;
mod surrogate;
mod switches;
#[cfg(test)]
mod tests;

pub(super) use solve::solve;
