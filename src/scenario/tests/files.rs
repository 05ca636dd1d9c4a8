//! Scenarios on disk, and the files that they name.

use super::{assert_round_trip, points};
use crate::scenario::{Scenario, find};
use std::fs;
use std::path::Path;
use std::sync::Arc;
use tempfile::TempDir;

const STAFF: &str = "id,group,recovery_rate\nann,nurse,1\nbob,clerk,2\ncy,nurse,3\n";
const WARD: &str = "
[population]
file = 'data/staff.csv'
infection_rate = { by_group = { nurse = 0.5, clerk = 0.25 } }
[policy]
budget = 1
[contacts]
rate = 1
";

/// A temporary folder with a file for each name and text.
pub(super) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// Loads `text` from beside a table of staff and an edge list, and checks its round trip.
fn load(text: &str, overrides: &[&str]) -> Scenario {
    let edges = ("edges.csv", "source,target,hours\ncy,ann,2\n");
    let folder = folder(&[("ward.toml", text), ("data/staff.csv", STAFF), edges]);
    let path = folder.path().join("ward.toml");
    let scenario = Scenario::load_with(&path, overrides).unwrap();
    assert_round_trip(&scenario, |text| {
        fs::write(&path, text).unwrap();
        Scenario::load(&path)
    });
    scenario
}

#[test]
fn people_take_each_rate_from_their_file_or_else_from_the_scenario() {
    let scenario = load(WARD, &["contacts.file=edges.csv", "contacts.weight={ column = 'hours' }"]);
    let point = scenario.point(0);
    let rates: Vec<_> = point
        .truth
        .people
        .iter()
        .map(|person| (person.infection_rate, person.recovery_rate))
        .collect();
    assert_eq!(rates, [(0.5, 1.0), (0.25, 2.0), (0.5, 3.0)]);
    assert_eq!(scenario.name(), "ward");
    assert_eq!(point.roster.id(1), "bob");
    let graph = point.truth.contacts.unwrap().graph;
    assert_eq!([0, 1, 2].map(|person| graph.strength(person)), [2.0, 0.0, 2.0]);
    let shown: Vec<_> = scenario.inputs().iter().map(|source| &*source.shown).collect();
    assert_eq!(shown, ["ward.toml", "data/staff.csv", "edges.csv"]);
}

#[test]
fn an_edge_list_alone_names_the_people() {
    let text = "population = { infection_rate = 1, recovery_rate = 1 }
                contacts = { rate = 1, file = 'edges.csv' }
                policy.budget = 1";
    let point = load(text, &[]).point(0);
    assert_eq!(point.roster.ids, Some(vec!["cy".into(), "ann".into()]));
}

#[test]
fn a_file_is_read_once_for_all_the_points() {
    let scenario = load(WARD, &["contacts.file=edges.csv", "sweep.contacts.rate=[1, 2, 3, 4]"]);
    let points = points(&scenario);
    let graph = |index: usize| &points[index].truth.contacts.as_ref().unwrap().graph;
    assert!(Arc::ptr_eq(graph(0), graph(3)));
    assert!(Arc::ptr_eq(&points[0].roster, &points[3].roster));
}

#[test]
fn a_later_file_or_graph_replaces_an_earlier_one() {
    let contacts = |scenario: Scenario| -> Vec<_> {
        (0..scenario.point_count()).map(|index| scenario.size(index).contacts).collect()
    };
    let cases = "[[case]]\n[[case]]\ncontacts.graph = 'complete'";
    assert_eq!(
        contacts(load(&format!("{WARD}file = 'edges.csv'\ncolumns = [1, 2]\n{cases}"), &[])),
        [1, 3]
    );
    let regular = format!("{WARD}graph = 'regular'\ndegree = 2");
    assert_eq!(contacts(load(&regular, &["contacts.file=edges.csv"])), [1]);
}

#[test]
fn a_key_that_a_column_shadows_gets_a_note() {
    let scenario = load(&WARD.replace("[policy]", "recovery_rate = 9\n[policy]"), &[]);
    assert_eq!(scenario.point(0).truth.people[0].recovery_rate, 1.0);
    assert!(scenario.notes().iter().any(|note| note.text.contains("recovery_rate is not used")));
}

#[test]
fn a_windows_path_in_single_quotes_works_anywhere() {
    assert_eq!(load(&WARD.replace("data/", "data\\"), &[]).size(0).people, 3);
}

#[test]
fn no_absolute_path_is_kept() {
    let folder = folder(&[("ward.toml", WARD), ("staff.csv", STAFF)]);
    let absolute = format!("sweep.population.file='{}'", folder.path().join("staff.csv").display());
    let scenario = Scenario::load_with(folder.path().join("ward.toml"), &[absolute]).unwrap();
    assert_eq!(
        scenario.settings().table["sweep"]["population.file"][0].as_str(),
        Some("staff.csv")
    );
    assert_eq!(scenario.inputs()[1].shown, "staff.csv");
    assert_eq!(scenario.point(0).swept[0], "staff.csv");
}

#[test]
fn a_folder_gives_its_scenarios_in_order_without_results_or_hidden_files() {
    let names = [
        "b.toml",
        "a/z.TOML",
        "c/run.toml",
        "out/run.toml",
        "out/summary.csv",
        ".git/x.toml",
        "._b.toml",
    ];
    let folder = folder(&names.map(|name| (name, "")));
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), folder.path().join("a/loop")).unwrap();
    let found = find(&[folder.path().into()]).unwrap();
    let found: Vec<_> = found.iter().map(|path| path.strip_prefix(&folder).unwrap()).collect();
    assert_eq!(found, ["a/z.TOML", "b.toml", "c/run.toml"].map(Path::new));
}

#[test]
fn a_name_cannot_leave_the_output_folder() {
    for name in ["", ".", "..", ".. ", "a/b", "..\\b", "a\nb"] {
        let error = Scenario::parse(name, super::PAPER).unwrap_err();
        assert!(error.to_string().contains("cannot name a folder"), "{name}");
    }
}
