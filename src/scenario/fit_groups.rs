//! The groups of a fit, and which of them each person of the records is in.

use super::fault::Fault;
use super::population::Population;
use crate::input::{Groups, Index, Records};

/// One group with no name, for a fit in which groups do not matter.
pub(super) fn one_group(records: &Records) -> Groups {
    Groups { names: vec![String::new()], of_person: vec![0; records.ids.len()] }
}

/// The wards of the stays, or the records' own groups, or else those that the population gives its
/// people. A fit that `follows_moves` also needs the groups that people only passed through.
pub(super) fn groups(
    records: &Records,
    population: &Population,
    follows_moves: bool,
) -> Result<Groups, Fault> {
    let Some(last_groups) = &records.groups else {
        return groups_from_population(records, population);
    };
    if let Some(wards) = population.group_names().filter(|_| records.has_stays()) {
        // Someone who is in no ward has no stay, and so no part in the fit.
        let ward_of = |name| wards.iter().position(|ward| ward == name).unwrap_or(0) as u32;
        let by_last_group: Vec<_> = last_groups.names.iter().map(ward_of).collect();
        let of_person = last_groups.of_person.iter().map(|&group| by_last_group[group as usize]);
        return Ok(Groups { names: wards.to_vec(), of_person: of_person.collect() });
    }

    // The records' groups may be of another kind than those in which the scenario's people mix.
    let has_none_in_common =
        |names: &[String]| !last_groups.names.iter().any(|name| names.contains(name));
    if follows_moves && population.group_names().is_some_and(has_none_in_common) {
        return groups_from_population(records, population);
    }

    let mut groups = last_groups.clone();
    if follows_moves {
        groups.names = records.groups_after(&groups.names).into_iter().map(String::from).collect();
    }
    Ok(groups)
}

fn groups_from_population(records: &Records, population: &Population) -> Result<Groups, Fault> {
    let numbered = population.numbered_roster();
    let roster = population.roster_from_file().map_or(&numbered, |roster| roster);
    let Some(groups) = &roster.groups else {
        let fix = "add a `group` or `ward` column to the records, or name it in records.columns";
        return Err(Fault::new("this is by group, but there are no groups").help(fix));
    };

    let ids: Vec<_> = (0..population.people).map(|person| roster.id(person).into()).collect();
    let index = Index::of(&ids);
    let group_name = |id: &str| index.get(id).map_or(Groups::NONE, |person| groups.name(person));
    Ok(Groups::of(records.ids.iter().map(|id| group_name(id))))
}
