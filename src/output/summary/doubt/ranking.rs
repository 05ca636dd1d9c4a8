//! How sure it is that the option with the least mean is the best, in sentences.

use super::decision::{Contest, Decision};
use super::draws::are_tied;
use super::share::of_draws;
use crate::numeric::{SampleMean, Z_95};
use crate::output::summary::change::Change;
use crate::output::summary::comparison;
use crate::output::summary::options::Options;
use crate::output::wording::capital;
use crate::text::{counted, grouped};

/// The most conditions whose own winner is named. The others are counted.
const MAX_CONDITIONS: usize = 3;

/// "“B” costs least in 83% of draws, and saves 210 (40 to 460) a year against “A”.", with all that
/// would make it misleading if it stood alone. The focus must have a contest.
pub(super) fn opening(decision: &Decision) -> String {
    let Decision { draws, focus, .. } = *decision;
    let options = draws.options;
    let equals: Vec<_> = decision.rivals().filter(|&rival| decision.is_as_good(rival)).collect();
    let chances = equals.iter().chain([&focus]).filter_map(|&option| decision.chance(option));
    let chance: f64 = chances.sum();

    let mut text =
        format!("{} {} in {}", name(options, focus), is_lowest(options), of_draws(chance));
    if let Some(conditions) = options.conditions_of_choice(focus) {
        text = format!("{}, {text}", capital(&conditions));
    }
    if has_some_ties(decision) {
        text += " (ties are shared)";
    }

    let mut sentences = Vec::new();
    match decision.comparator {
        Some(other) if options.are_ranked_by_cost() => {
            sentences.push(format!("{text}{}.", saving(decision, other).unwrap_or_default()));
            sentences.extend(possible_loss(decision, other));
        }
        Some(other) => sentences.extend([text + ".", effects(decision, other)]),
        None => sentences.push(text + "."),
    }
    sentences.extend(as_good(options, &equals));
    sentences.extend(lowest_more_often(decision, chance));
    sentences.extend(close_mean(decision));
    sentences.extend(best_at_stated_values(decision));
    sentences.join(" ")
}

/// An option by its choices, since its conditions are said once.
fn name(options: &Options, option: usize) -> String {
    format!("“{}”", options.chosen(option))
}

fn is_lowest(options: &Options) -> &'static str {
    if options.are_ranked_by_cost() { "costs least" } else { "has the lowest error" }
}

/// Whether a rival is tied with the focus in some draws, and not in all.
fn has_some_ties(decision: &Decision) -> bool {
    let criterion = decision.draws.criterion();
    let is_ever_tied = |rival| are_tied(criterion, decision.focus, rival).any(|is_tied| is_tied);
    decision.rivals().any(|rival| is_ever_tied(rival) && !decision.is_as_good(rival))
}

/// ", and saves 210 (40 to 460) a year against “A”".
fn saving(decision: &Decision, other: usize) -> Option<String> {
    let options = decision.draws.options;
    let cost = options.criterion_measure(decision.focus);
    let saving = decision.draws.change(other, decision.focus, cost)?;
    let period = options.points[decision.focus].period(options.wording);
    let other = name(options, other);
    // A baseline that is over its budget can be cheaper than the best.
    Some(if saving.expected_value()? < 0.0 {
        format!(", but costs {} more {period} than {other}", saving.times(-1.0).amount(cost))
    } else {
        format!(", and saves {} {period} against {other}", saving.amount(cost))
    })
}

/// `Some` if the range of the difference in cost holds both signs.
fn possible_loss(decision: &Decision, other: usize) -> Option<String> {
    let Decision { draws, focus, .. } = *decision;
    let cost = draws.options.criterion_measure(focus);
    draws.change(focus, other, cost).filter(|change| change.has_both_signs())?;

    let excesses = draws.criterion().differences(focus, other);
    let losses = excesses.iter().filter(|&&excess| excess > 0.0).count();
    let share = of_draws(losses as f64 / draws.count() as f64);
    let other = name(draws.options, other);
    Some(format!("It may be a loss: {other} is the cheaper of the two in {share}."))
}

/// What the focus saves and adds in place of another option.
pub(super) fn effects(decision: &Decision, other: usize) -> String {
    let Decision { draws, focus, .. } = *decision;
    let changes = |ours, theirs, measure| draws.change(ours, theirs, measure);
    comparison::sentence(draws.options, &changes, focus, other)
}

fn as_good(options: &Options, equals: &[usize]) -> Option<String> {
    let first = name(options, *equals.first()?);
    let subject = match equals.len() - 1 {
        0 => format!("{first} is"),
        more => format!("{first} and {} are", counted(more, "other option", "other options")),
    };
    Some(format!("{subject} just as good in every draw."))
}

/// `chance` is that of the focus.
fn lowest_more_often(decision: &Decision, chance: f64) -> Option<String> {
    let options = decision.draws.options;
    let chances = decision.rivals().filter_map(|rival| Some((rival, decision.chance(rival)?)));
    let (rival, most) = chances.max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    (most > chance).then(|| {
        format!(
            "{} {} more often, in {}, but has a higher mean.",
            name(options, rival),
            is_lowest(options),
            of_draws(most)
        )
    })
}

/// `Some` if other draws might well have put the runner-up first.
fn close_mean(decision: &Decision) -> Option<String> {
    let runner_up = decision.runner_up()?;
    let lead = SampleMean::of(&decision.draws.criterion().differences(runner_up, decision.focus));
    (lead.mean < Z_95 * lead.std_error).then(|| {
        let runner_up = name(decision.draws.options, runner_up);
        format!("The mean of {runner_up} may be too close to tell apart with this many draws.")
    })
}

fn best_at_stated_values(decision: &Decision) -> Option<String> {
    let options = decision.draws.options;
    let stated = options.best_of(decision.contest()?.entrants.iter().copied())?;
    let proviso = match options.ranking_change(decision.focus, stated) {
        _ if stated == decision.focus => return None,
        Change::WithinChance => ", though within chance",
        lead => lead.sure_rise().map(|_| "")?,
    };
    Some(format!("At the stated values {} {}{proviso}.", name(options, stated), is_lowest(options)))
}

/// The next best, unless the opening has set the focus against it already.
pub(super) fn runner_up(decision: &Decision) -> Option<String> {
    let Decision { draws, focus, .. } = *decision;
    let options = draws.options;
    let second = decision.runner_up().filter(|&second| Some(second) != decision.comparator)?;
    let criterion = options.criterion_measure(focus);
    let excess = draws.change(second, focus, criterion)?.amount(criterion);
    let predicate = if options.are_ranked_by_cost() {
        format!("costs {excess} more {}", options.points[focus].period(options.wording))
    } else {
        format!("has an error that is higher by {excess}")
    };
    let share = of_draws(decision.chance(second)?);
    Some(format!(
        "The next best, {}, {predicate}, and is lowest in {share}.",
        name(options, second)
    ))
}

/// Which options were compared, if not all.
pub(super) fn scope(decision: &Decision, contest: &Contest) -> Option<String> {
    let count = decision.draws.options.points.len();
    (contest.entrants.len() < count).then(|| {
        format!(
            "This compares the {} options that can take each other's place. doubt.csv and \
             influence.csv compare all {}.",
            grouped(contest.entrants.len() as u128),
            grouped(count as u128)
        )
    })
}

/// The least mean of all is under the easiest conditions, and another choice may suit the rest.
pub(super) fn under_other_conditions(decision: &Decision) -> Vec<String> {
    let options = decision.draws.options;
    let criterion = decision.draws.criterion();
    let has_other_winner = |contest: &&Contest| {
        let usual = options.grid.under_conditions_of(decision.focus, contest.winner);
        usual != decision.focus
            && contest.entrants.contains(&usual)
            && !are_tied(criterion, usual, contest.winner).all(|is_tied| is_tied)
    };
    let sentence = |&Contest { winner, .. }: &Contest| {
        Some(format!(
            "At {}, {} has the least mean {}, and is lowest in {}.",
            options.given(winner),
            name(options, winner),
            options.criterion_name(),
            of_draws(decision.chance(winner)?)
        ))
    };
    let mut others = decision.contests.iter().filter(has_other_winner);
    let mut sentences: Vec<_> = others.by_ref().take(MAX_CONDITIONS).filter_map(sentence).collect();
    let rest = others.count();
    if rest > 0 {
        let conditions = counted(rest, "more condition", "more conditions");
        let usual = name(options, decision.focus);
        sentences.push(format!("Under {conditions}, too, another option beats {usual}."));
    }
    sentences
}
