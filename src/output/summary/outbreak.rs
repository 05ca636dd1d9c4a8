//! An outbreak's attack rate and the share of its infectiousness that is isolated.

use super::change::Change;
use super::measure::Measure;
use super::options::Options;
use crate::model::OutbreakShare;
use crate::output::wording::{capital, join_with_and, share_name};

/// Whether any option is a simulated outbreak with a share that is worth telling.
pub(super) fn is_simulated(options: &Options) -> bool {
    (0..options.points.len()).any(|option| description(options, option).is_some())
}

/// "The attack rate is 33%, and 46% of infectiousness is isolated." `None` unless the option is a
/// simulated outbreak with spread or stages.
pub(super) fn description(options: &Options, option: usize) -> Option<String> {
    let clause = |&share: &OutbreakShare| {
        let measure = Measure::Share(share);
        let value = measure.with_unit(options.value(option, measure)?);
        Some(match share {
            OutbreakShare::InfectiousnessIsolated => {
                format!("{value} of infectiousness is isolated")
            }
            _ => format!("the {} is {value}", share_name(share)),
        })
    };
    let clauses: Vec<_> = told_shares(options, option).iter().filter_map(clause).collect();
    if clauses.is_empty() {
        return None;
    }

    let text = clauses.join(", and ");
    Some(if options.has_several() {
        format!("With {}, {text}.", options.quoted_label(option))
    } else {
        capital(&text) + "."
    })
}

/// "Against “none”, the attack rate is 12 (11 to 13) points lower and …". `None` if no change can
/// be judged.
pub(super) fn comparison(options: &Options, ours: usize, theirs: usize) -> Option<String> {
    let clause = |share: OutbreakShare| {
        let measure = Measure::Share(share);
        let change = options.change(ours, theirs, measure)?;
        let predicate = match change {
            Change::Negligible => "the same".into(),
            Change::WithinChance => "within chance of it".into(),
            _ if change.sure_value()? > 0.0 => format!("{} points higher", change.amount(measure)),
            _ => format!("{} points lower", change.times(-1.0).amount(measure)),
        };
        Some(format!("the {} is {predicate}", share_name(share)))
    };
    let clauses: Vec<_> = told_shares(options, ours).iter().copied().filter_map(clause).collect();
    let name = options.quoted_label(theirs);
    (!clauses.is_empty()).then(|| format!("Against {name}, {}.", join_with_and(&clauses)))
}

/// Without spread no test changes the attack rate. Without stages either, the share isolated says
/// no more than the time missed does. Stays are told in other words.
fn told_shares(options: &Options, option: usize) -> &'static [OutbreakShare] {
    let point = &options.points[option];
    if point.has_stays {
        &[]
    } else if point.has_spread {
        &[OutbreakShare::AttackRate, OutbreakShare::InfectiousnessIsolated]
    } else if point.has_stages {
        &[OutbreakShare::InfectiousnessIsolated]
    } else {
        &[]
    }
}
