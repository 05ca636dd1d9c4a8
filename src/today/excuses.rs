//! Who is not asked for a sample today: those whom the user skips, and those who have just refused.

use super::history::{History, Snapshot};
use crate::input::{Index, Records};
use crate::model::AssayId;
use crate::scenario::Point;
use crate::text::quoted;
use crate::{Error, Result};
use std::collections::BTreeSet;

/// Someone who refuses on Monday may be chosen by the policy again on Thursday.
const DAYS_SPARED: i64 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Excuse {
    /// Neither the rules nor the policy list them.
    Skipped,
    /// The policy does not choose them, though a rule may.
    Refused { time: f64 },
}

/// The ids in the values of `--skip`. A value is one id, or else several with commas between.
pub(super) fn skipped_ids<'a>(
    point: &Point,
    records: &Records,
    values: &'a [String],
) -> Result<BTreeSet<&'a str>> {
    let mut ids = BTreeSet::new();
    if values.is_empty() {
        return Ok(ids);
    }

    let in_records = Index::of(&records.ids);
    let people = 0..point.assumed.people.len();
    let is_known = |id: &str| {
        in_records.get(id).is_some() || people.clone().any(|person| point.roster.id(person) == id)
    };
    for value in values {
        if is_known(value.trim()) {
            ids.insert(value.trim());
            continue;
        }
        for id in value.split(',').map(str::trim).filter(|id| !id.is_empty()) {
            if !is_known(id) {
                // No near id is suggested, since it would be another patient's.
                return Err(Error::input(format!(
                    "{} cannot be skipped, since no one has that id; write it as next.csv does, \
                     with its capitals and any leading zeros",
                    quoted(id)
                )));
            }
            ids.insert(id);
        }
    }
    Ok(ids)
}

/// A refusal of the policy's assay in the last few days, with no sample or symptoms since.
pub(super) fn recent_refusal(snapshot: &Snapshot, history: &History) -> Option<Excuse> {
    let mut refusals = history.refusals.iter();
    let time = refusals.rfind(|it| it.assay.is_none_or(|assay| assay == AssayId::DEFAULT))?.time;

    let clock = snapshot.clock();
    let is_recent = clock.day(snapshot.time) - clock.day(time) < DAYS_SPARED;
    let has_agreed_since = history.samples.iter().any(|sample| sample.taken > time);
    let has_new_symptoms = history.symptoms.last().is_some_and(|&onset| onset > time);
    (is_recent && !has_agreed_since && !has_new_symptoms).then_some(Excuse::Refused { time })
}
