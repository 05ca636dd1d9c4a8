//! The keys of one rule that do not go together.

use crate::model::{DueTimes, Occasion, Reach, Rounds};
use crate::scenario::fault::Fault;
use crate::scenario::keys::Key;
use crate::scenario::named_table::NamedTable;
use crate::text::{rounded, show};

/// A round takes only one of them, and far more than this would only waste time.
const MOST_DUE_IN_A_ROUND: f64 = 100.0;

pub(super) fn check(rule: NamedTable, rounds: &Rounds) -> Result<(), Fault> {
    if rule.occasions().is_empty() {
        check_routine(rule)?;
    } else {
        check_trigger(rule)?;
        check_quarantine(rule)?;
        check_release(rule)?;
    }
    // With no samples, the keys of their times are only unused.
    if rule.sampled_assay().is_some() {
        check_times(rule, rounds)?;
    }
    Ok(())
}

fn check_routine(rule: NamedTable) -> Result<(), Fault> {
    let needs_trigger = |&key: &Key| match key {
        Key::Who => rule.has(key) && rule.reach() != Reach::Everyone,
        Key::TriggerAssay => rule.trigger_assay().is_some(),
        Key::Cases => rule.cases() > 1,
        Key::For => rule.number(key).is_some(),
        Key::Quarantine => rule.quarantine().is_some(),
        _ => rule.has(key),
    };
    let keys =
        [Key::Who, Key::TriggerAssay, Key::Cases, Key::For, Key::Quarantine, Key::ReleaseAfter];
    if let Some(key) = keys.into_iter().find(needs_trigger) {
        let leaf = key.leaf();
        let otherwise = if key == Key::Who { ", and name any `groups`" } else { "" };
        return Err(rule
            .fault(&format!("has `{leaf}`, but no `on`"), key)
            .note("with no trigger, a rule tests everyone in its groups, and never stops")
            .help(format!(
                "add a trigger, such as on = \"positive\"; or delete `{leaf}`{otherwise}"
            )));
    }

    if !rule.has(Key::Every) {
        let fix = "add a line such as `every = 7`, or a trigger such as on = \"arrival\"";
        return Err(rule.fault("has neither `on` nor `every`", None).help(fix));
    }
    Ok(())
}

fn check_trigger(rule: NamedTable) -> Result<(), Fault> {
    if rule.trigger_assay().is_some() && !rule.occasions().contains(&Occasion::Positive) {
        return Err(rule
            .fault("has `of`, but is not on \"positive\"", Key::TriggerAssay)
            .at(rule.location(Key::On))
            .note("`of` names the assay whose positive results trigger a rule")
            .help(
                "to name the assay that it tests with, write `test`; or add \"positive\" to `on`",
            ));
    }
    if rule.cases() > 1 && !rule.has(Key::Within) {
        let problem = format!("waits for {} cases, but has no `within`", rule.cases());
        let fix = "add the time in which they must come, such as `within = 14`";
        return Err(rule.fault(&problem, Key::Cases).help(fix));
    }
    Ok(())
}

fn check_quarantine(rule: NamedTable) -> Result<(), Fault> {
    let always_isolates = rule.occasions().iter().all(|occasion| occasion.isolates());
    if rule.quarantine().is_some() && rule.reach() == Reach::Person && always_isolates {
        let fix = "to quarantine others, set `who`, as in who = \"contacts\"; `isolation.length` \
                   says how long a case is isolated";
        let problem = "quarantines only the person whom its trigger has isolated already";
        return Err(rule.fault(problem, Key::Quarantine).at(rule.location(Key::On)).help(fix));
    }
    Ok(())
}

fn check_release(rule: NamedTable) -> Result<(), Fault> {
    if !rule.has(Key::ReleaseAfter) {
        return Ok(());
    }
    let fault = |problem, other| rule.fault(problem, Key::ReleaseAfter).at(rule.location(other));

    if rule.sampled_assay().is_none() {
        let fault = fault("releases after negative results, but takes no samples", Key::RuleTest);
        return Err(fault.help("give it a `test`, or delete `release_after`"));
    }
    if rule.quarantine().is_some() {
        return Ok(());
    }
    if rule.reach() != Reach::Person {
        let fix = "add a `quarantine` for it to end; or to end the case's isolation, set who = \
                   \"self\"";
        return Err(fault("has nothing to release other people from", Key::Who).help(fix));
    }
    if let Some(occasion) = rule.occasions().iter().find(|occasion| !occasion.isolates()) {
        let problem = format!("has nothing to release from on \"{}\"", occasion.name());
        let fix = "add a `quarantine` for it to end; or to end an isolation, put it only on \
                   \"positive\" or \"symptoms\"";
        return Err(fault(&problem, Key::On).help(fix));
    }
    Ok(())
}

fn check_times(rule: NamedTable, rounds: &Rounds) -> Result<(), Fault> {
    let DueTimes::Series { first, every, until } = rule.due_times() else {
        if rule.has(Key::For) {
            let fix = "add the time between its samples, such as `every = 3`; or for the length \
                       of a quarantine, write `quarantine`";
            return Err(rule.fault("has `for`, but no `every`", Key::For).help(fix));
        }
        return Ok(());
    };

    if rule.sample_times().len() > 1 {
        return Err(rule
            .fault("has both `every` and a list of times", Key::At)
            .at(rule.location(Key::Every))
            .help("give only the first time in `at`, or delete `every`, or write two rules"));
    }
    if rounds.is_after(first, until) {
        let problem =
            format!("ends at {}, before its first sample at {}", show(until), show(first));
        return Err(rule
            .fault(&problem, Key::For)
            .at(rule.location(Key::At))
            .help("both count from the trigger, so make `for` at least `at`"));
    }
    let due_in_a_round = rounds.interval / every;
    if due_in_a_round > MOST_DUE_IN_A_ROUND {
        let problem = format!(
            "falls due {} times in each round, which takes only one sample",
            rounded(due_in_a_round)
        );
        let fix = "`every` is the time between samples: raise it, or lower `policy.interval`";
        return Err(rule.fault(&problem, Key::Every).help(fix));
    }
    Ok(())
}
