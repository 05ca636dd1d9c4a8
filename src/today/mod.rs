//! `next`: today's list. The records are replayed, round by round, through the very `Service` that
//! the simulator drives.
//!
//! ```text
//! records ─▶ history ─▶ cast ─▶ priors ─▶ replay ─▶ advice, with symptoms and reasons
//! ```

mod advice;
mod cast;
mod history;
mod notes;
mod priors;
mod reasons;
mod replay;
mod symptoms;

use crate::input::{Clock, Entry};
use crate::monitor::{Monitor, Note};
use crate::scenario::Point;
use crate::{Error, Result};
pub(crate) use advice::Standing;
use cast::Cast;
use history::Viewpoint;
pub(crate) use reasons::{Advice, WhyDoubted, WhyIsolated, WhyTested};

/// How far ahead a round with tests is looked for.
const MOST_EMPTY_ROUNDS: i64 = 100_000;

pub(crate) struct Today {
    pub point: Point,
    pub clock: Clock,
    pub time: f64,
    /// Everyone who is there, in the scenario's order.
    pub people: Vec<Standing>,
    /// Those whose latest result is positive and who are not to be isolated, the newest first.
    pub doubted: Vec<Doubted>,
    pub notes: Vec<Note>,
}

pub(crate) struct Doubted {
    pub id: String,
    pub why: WhyDoubted,
    /// The time of the positive sample.
    pub sampled: f64,
    /// `None` for someone who is not on the list.
    pub chance_infected: Option<f64>,
}

/// The list for the time `on`, or else for the first round after the records that has tests.
pub(crate) fn today(point: Point, on: Option<&str>, monitor: &dyn Monitor) -> Result<Today> {
    let records = point.records.as_deref().ok_or_else(|| {
        Error::input(
            "a list needs test records; add a section [records] with `file = \"results.csv\"`",
        )
    })?;
    if !point.policy.kind.makes_lists() {
        return Err(Error::input(format!(
            "the `{}` policy gives rates and no list; set policy.kind to \"adaptive\" or \"rota\"",
            point.policy.kind.name()
        )));
    }
    let rounds = &point.policy.rounds;
    let budget = point.goal.budget.unwrap_or(0.0);
    let time = match on {
        Some(on) => rounds.snap(records.read_time(on)?),
        None => {
            let after = rounds.last_until(records.last_time()) + 1;
            let mut later = after..after.saturating_add(MOST_EMPTY_ROUNDS);
            rounds.time(later.find(|&round| rounds.capacity(round, budget) > 0).unwrap_or(after))
        }
    };
    let cutoff = records.cutoff(on)?;
    let view =
        Viewpoint { records, rounds, time, cutoff, delay: point.assumed.default_assay().delay };
    let cast = Cast::new(&point, &view);
    let advised = advice::advise(&point, &view, &cast, monitor)?;

    let mut doubted = Vec::from_iter(advised.people.iter().filter_map(|each| listed(&point, each)));
    doubted.extend(cast.outsiders.iter().filter_map(|entries| unlisted(&view, entries)));
    doubted.sort_by(|a, b| b.sampled.total_cmp(&a.sampled));

    let mut notes = notes::of_fit(&point);
    notes.extend(notes::of_records(&view, &cast));
    notes.extend(notes::of_newcomers(&point, &cast));
    if on.is_none() {
        notes.extend(notes::of_skipped_round(&view, budget));
    }
    notes.extend(advised.notes);
    Ok(Today { clock: records.clock(), time, people: advised.people, doubted, notes, point })
}

fn listed(point: &Point, standing: &Standing) -> Option<Doubted> {
    let Advice::Doubt(why) = standing.advice else { return None };
    Some(Doubted {
        id: point.roster.id(standing.person).into_owned(),
        why,
        sampled: standing.last_positive?,
        chance_infected: Some(standing.chance_infected),
    })
}

/// Someone whom the list lacks, though their positive sample shows that they may well be there.
fn unlisted(view: &Viewpoint, entries: &[Entry]) -> Option<Doubted> {
    let history = view.history(entries);
    let positive = history.standing_positive(view.clock())?;
    let why = match history.stays.departure() {
        None => WhyDoubted::NotInPopulation,
        Some(left) if positive.recorded > left => WhyDoubted::HasLeft,
        Some(_) if view.records.may_end_in_transfer(entries) => WhyDoubted::MayBeTransferred,
        Some(_) => return None,
    };
    let id = view.records.ids[entries[0].person as usize].to_string();
    Some(Doubted { id, why, sampled: positive.recorded, chance_infected: None })
}
