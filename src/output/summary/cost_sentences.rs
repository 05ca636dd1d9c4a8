//! The answer in money: what an option costs, what that buys, and which options are beaten.

use super::appraisal::Appraisal;
use super::change::Change;
use super::increment::{Finding, Increment};
use super::measure::Measure;
use crate::model::{CostParts, Metric};
use crate::numeric::known;
use crate::output::wording::join_with_and;
use crate::study::{Outcome, Ratio};
use crate::text::{counted, rounded};

/// The most options that a sentence names as beaten.
const MAX_BEATEN: usize = 3;

/// Money and infections are written alike.
const TOTAL: Measure = Measure::Total(Outcome::Cost);

/// For a scenario with one option.
pub(super) fn of_only_option(appraisal: &Appraisal) -> String {
    let unknown = || "No formula gives the cost; `epilag run` simulates it.".into();
    cost(appraisal, 0, "That").unwrap_or_else(unknown)
}

/// About the option in `focus`. `comparator` is the one that the answer compares it with.
pub(super) fn all(appraisal: &Appraisal, focus: usize, comparator: Option<usize>) -> Vec<String> {
    let options = appraisal.options;
    let peer = comparator.filter(|&other| appraisal.are_peers(focus, other));
    let mut sentences = Vec::new();

    if let Some(mut text) = cost(appraisal, focus, &options.quoted_label(focus)) {
        let other = appraisal.baseline(focus).or(peer);
        text.extend(other.and_then(|other| cost_change(appraisal, focus, other)));
        sentences.push(text);
    }

    // The baseline itself is judged by what another option would buy in its place.
    match (appraisal.baseline(focus), peer) {
        (Some(baseline), _) => sentences.extend(increment(appraisal, focus, baseline)),
        (None, Some(peer)) => sentences.extend(increment(appraisal, peer, focus)),
        (None, None) => {}
    }
    sentences.extend(beaten(appraisal, focus));
    sentences.extend(cheaper_under_other_conditions(appraisal, focus));
    sentences
}

/// "“rota” costs 5,200 a year: 1,200 for tests and 4,000 for isolation."
fn cost(appraisal: &Appraisal, option: usize, subject: &str) -> Option<String> {
    let options = appraisal.options;
    let parts = appraisal.parts(option);
    let scale = appraisal.scale(option);
    let total = rounded(known(parts.total())? * scale);
    let period = options.points[option].period(options.wording);

    let spent: Vec<_> = named_parts(parts).into_iter().filter(|&(_, money)| money > 0.0).collect();
    let breakdown = match spent[..] {
        [] => String::new(),
        [(name, _)] => format!(", all for {name}"),
        _ => {
            let item =
                |&(name, money): &(&str, f64)| format!("{} for {name}", rounded(money * scale));
            format!(": {}", join_with_and(&spent.iter().map(item).collect::<Vec<_>>()))
        }
    };
    Some(format!("{subject} costs {total} {period}{breakdown}."))
}

/// Each part, with what it pays for.
pub(super) fn named_parts(parts: CostParts) -> [(&'static str, f64); 4] {
    [
        ("tests", parts.tests),
        ("isolation", parts.isolation),
        ("missed time", parts.missed),
        ("infections", parts.infections),
    ]
}

/// " That is 310 (250 to 370) less than “none”." `None` unless the difference is sure.
fn cost_change(appraisal: &Appraisal, ours: usize, theirs: usize) -> Option<String> {
    let change = appraisal.change(ours, theirs, Metric::Cost.into()).times(appraisal.scale(ours));
    let (amount, direction) = unsigned(change)?;
    Some(format!(" That is {amount} {direction} than with “{}”.", appraisal.options.chosen(theirs)))
}

/// The size of a sure change, and "more" or "less".
fn unsigned(change: Change) -> Option<(String, &'static str)> {
    let sign = change.sure_value()?.signum();
    Some((change.times(sign).amount(TOTAL), if sign > 0.0 { "more" } else { "less" }))
}

/// "In place of “none”, “rota” averts 12 (10 to 14) infections a year, at 430 (370 to 510) each."
fn increment(appraisal: &Appraisal, ours: usize, theirs: usize) -> Option<String> {
    let options = appraisal.options;
    let found = appraisal.increment(ours, theirs);
    let Increment { extra_cost, averted, finding, .. } = found;
    let scale = appraisal.scale(ours);
    let period = options.points[ours].period(options.wording);
    let size = |change: Change| Some(unsigned(change.times(scale))?.0);
    let infections = || Some(format!("{} infections {period}", size(averted)?));
    let each = || found.ratio.map(ratio_in_words);

    let predicate = match finding {
        Finding::Averts => format!("averts {}, at a cost of {} each", infections()?, each()?),
        Finding::AvertsAndSaves => {
            format!("averts {} and saves {}", infections()?, size(extra_cost)?)
        }
        Finding::Adds => format!("adds {}, and saves {} for each", infections()?, each()?),
        Finding::AddsAndCosts => {
            format!("adds {} and costs {} more", infections()?, size(extra_cost)?)
        }
        Finding::AvertsNone => "averts no infections".into(),
        Finding::Unbounded => {
            "averts no infections beyond chance, so the interval for the cost of \
                               each is unbounded"
                .into()
        }
        Finding::NoInterval | Finding::Unknown => return None,
    };

    let names_money = !matches!(finding, Finding::AvertsNone | Finding::Unbounded);
    let proviso = if names_money { apart_from_infections(appraisal, ours) } else { "" };
    let has_negative = found.trade_off().is_some_and(|ratio| ratio.value < 0.0 || ratio.low < 0.0);
    let gloss = match finding {
        Finding::Averts if has_negative => " A cost below 0 is a saving.",
        Finding::Adds if has_negative => " A saving below 0 is a cost.",
        _ => "",
    };
    let ours = options.chosen(ours);
    let theirs = options.chosen(theirs);
    Some(format!("In place of “{theirs}”, “{ours}” {predicate}{proviso}.{gloss}"))
}

fn apart_from_infections(appraisal: &Appraisal, option: usize) -> &'static str {
    let price = appraisal.options.points[option].scoring.prices.outcomes.infection;
    if price > 0.0 { ", leaving out the price of infections" } else { "" }
}

/// "430 (370 to 510)".
pub(super) fn ratio_in_words(Ratio { value, low, high }: Ratio) -> String {
    let change =
        if low.is_nan() { Change::Exact(value) } else { Change::Significant { value, low, high } };
    change.amount(TOTAL)
}

/// "On both cost and infections, “adaptive” beats “rota”."
fn beaten(appraisal: &Appraisal, focus: usize) -> Option<String> {
    let options = appraisal.options;
    let peers = appraisal.peers(focus)?.placed.iter().map(|placed| placed.option);
    let mut defeats = peers.filter_map(|loser| Some((appraisal.beaten_by(loser)?, loser)));
    let clause = |(winner, loser): (usize, usize)| {
        format!("“{}” beats “{}”", options.chosen(winner), options.chosen(loser))
    };

    let mut clauses: Vec<_> = defeats.by_ref().take(MAX_BEATEN).map(clause).collect();
    match defeats.count() {
        0 => {}
        more => clauses.push(counted(more, "more option is beaten", "more options are beaten")),
    }
    let proviso = apart_from_infections(appraisal, focus);
    (!clauses.is_empty())
        .then(|| format!("On both cost and infections{proviso}, {}.", join_with_and(&clauses)))
}

/// The cheapest option of all is under the easiest conditions, and may not be so under the rest.
fn cheaper_under_other_conditions(appraisal: &Appraisal, best: usize) -> Option<String> {
    let options = appraisal.options;
    if !options.are_ranked_by_cost() || options.best() != Some(best) {
        return None;
    }
    let counterpart = |option: usize| options.grid.under_conditions_of(best, option);
    let is_cheaper = |&option: &usize| {
        let usual = counterpart(option);
        usual != best
            && appraisal.are_peers(option, usual)
            && !options.points[option].is_over_budget()
            && options.ranking_change(usual, option).sure_rise().is_some()
    };
    let first = options.distinct().find(is_cheaper)?;
    let beside_it = options.distinct().filter(|&option| appraisal.are_peers(option, first));
    let cheapest = options.best_of(beside_it.filter(is_cheaper))?;
    Some(format!(
        "At {}, “{}” costs less than “{}”.",
        options.given(cheapest),
        options.chosen(cheapest),
        options.chosen(best)
    ))
}
