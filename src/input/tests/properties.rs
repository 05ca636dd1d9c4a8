//! Properties that hold for random files.

use super::helpers::*;
use super::xlsx::{sheet, workbook};
use crate::input::edges::EdgeList;
use crate::input::people::PeopleTable;
use crate::input::{
    Column, ContactTimes, Decimal, EdgeOptions, Fields, TableOptions, Weight, read_edges,
    read_people, read_text,
};
use crate::limits;
use crate::model::Graph;
use crate::streams::config;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use std::collections::BTreeSet;

/// Text made of the pieces that the readers act on. A piece that is listed again is likelier.
fn table_like_text() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        ",",
        ",",
        ",",
        ";",
        "\t",
        " ",
        "|",
        "\n",
        "\n",
        "\n",
        "\r",
        "\"",
        "#",
        "# ",
        "% sym\n",
        "1",
        "2",
        "0",
        "0.5",
        "1,234",
        "1.234",
        "e9",
        "-",
        "a",
        "é",
        "\u{feff}",
        "NA",
        "Total",
        "id",
        "mu",
        "count",
        "group",
        "id,mu\n",
        "i,j,w\n",
        "1,2\n",
        "1,2,3\n",
        "sep=",
        "{'w': 1}",
        "%%MatrixMarket matrix coordinate\n",
    ];
    vec(select(PIECES), 0..30).prop_map(|pieces| pieces.concat())
}

/// A sound file in some form, with a few bytes changed and perhaps its end cut off.
fn damaged_file() -> impl Strategy<Value = Vec<u8>> {
    let mut files: Vec<_> = saved_forms(CLEAN_PEOPLE).into_iter().map(|(_, bytes)| bytes).collect();
    files.push(workbook(&[("Data", &sheet(CLEAN_PEOPLE))]));

    let changes = vec(any::<(usize, u8)>(), 0..3);
    let percent_left = option::weighted(0.2, 0..100_usize);
    (select(files), changes, percent_left).prop_map(|(mut bytes, changes, percent_left)| {
        let length = bytes.len();
        for (offset, byte) in changes {
            bytes[offset % length] = byte;
        }
        if let Some(percent) = percent_left {
            bytes.truncate(length * percent / 100);
        }
        bytes
    })
}

fn any_file() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        1 => vec(any::<u8>(), 0..60),
        4 => table_like_text().prop_map(String::into_bytes),
        1 => table_like_text().prop_map(|text| workbook(&[("Data", &sheet(&text))])),
        2 => damaged_file(),
    ]
}

fn options() -> impl Strategy<Value = EdgeOptions> {
    let column =
        || prop_oneof![(0..4_usize).prop_map(Column::Number), Just(Column::Name("w".into()))];
    let weight =
        prop_oneof![Just(Weight::None), Just(Weight::Rows), column().prop_map(Weight::Column)];
    let decimal = option::weighted(0.2, select(&[Decimal::Point, Decimal::Comma][..]));
    let header = option::weighted(0.3, any::<bool>());
    let times = (column(), option::of(Just(7.0))).prop_map(|(column, repeat)| ContactTimes {
        column,
        unit: None,
        duration: 1.0,
        repeat,
        dates: Default::default(),
    });
    let columns = option::weighted(0.3, [column(), column()]);
    (header, decimal, columns, weight, option::weighted(0.2, times)).prop_map(
        |(header, decimal, columns, weight, times)| EdgeOptions {
            has_stays: false,
            table: TableOptions { header, decimal, sheet: None },
            columns,
            weight: if times.is_some() { Weight::None } else { weight },
            times,
            time_unit: None,
        },
    )
}

fn assert_sound_people(table: PeopleTable) {
    let people = table.people;
    assert!(people > 0);
    assert_eq!(BTreeSet::from_iter(ids(&table)).len(), people);
    assert!(table.roster.groups.is_none_or(|groups| groups.of_person.len() == people));

    let rates = table.recovery_rate.unwrap_or(vec![0.0; people]);
    assert_eq!(rates.len(), people);
    assert!(rates.iter().all(|rate| *rate == 0.0 || limits::RATES.contains(rate)));
}

fn assert_sound_edges(EdgeList { graph, ids, .. }: EdgeList) {
    assert_eq!(ids.unwrap().len(), graph.people());
    for person in 0..graph.people() {
        assert!(graph.neighbours(person).is_sorted_by(|earlier, later| earlier < later));
        for (other, weight) in graph.weighted_neighbours(person) {
            assert!(other != person && weight > 0.0 && weight.is_finite());
        }
    }
}

/// The ids of each contact's people, in both orders.
fn pairs_of_ids(graph: &Graph, ids: &[Box<str>]) -> BTreeSet<(String, String)> {
    let mut pairs = BTreeSet::new();
    for person in 0..graph.people() {
        for (other, _) in graph.weighted_neighbours(person) {
            pairs.insert((ids[person].to_string(), ids[other].to_string()));
        }
    }
    pairs
}

/// An id, a rate and a remark, with the characters that need quotes.
fn awkward_row() -> impl Strategy<Value = (String, f64, String)> {
    ("[a-z#é][a-z ,;|\t\"'#0-9]{0,6}", 1e-6..1e6_f64, "[a-z ,;\t\"\n#]{0,8}")
}

proptest! {
    #![proptest_config(config(6000))]

    #[test]
    fn any_bytes_give_sound_data_or_an_error(bytes in any_file(), options in options()) {
        with_file(bytes, |path| {
            if let Ok(table) = read_people(path, "x", &options.table, &Fields::new()) {
                assert_sound_people(table);
            }
            if let Ok(list) = read_edges(path, "x", &options, None) {
                assert_sound_edges(list);
            }
            if let Ok(scenario) = read_text(path) {
                assert!(!scenario.text.contains(['\r', '\0']));
            }
        });
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn what_the_csv_crate_writes_is_read_back(
        rows in vec(awkward_row(), 1..12),
        separator in select(&b",;\t|"[..]),
        has_decimal_commas: bool,
    ) {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(separator)
            .quote_style(csv::QuoteStyle::Necessary)
            .comment(Some(b'#'))
            .from_writer(Vec::new());
        writer.write_record(["id", "mu", "remark"]).unwrap();

        let mut expected_ids = Vec::new();
        let mut expected_rates = Vec::new();
        for (index, (id, rate, remark)) in rows.into_iter().enumerate() {
            let id = format!("{id}_{index}");
            let rate = format!("{rate:.9}");
            let cell = if has_decimal_commas { rate.replace('.', ",") } else { rate.clone() };
            writer.write_record([&id, &cell, &remark]).unwrap();
            expected_ids.push(id);
            expected_rates.push(rate.parse::<f64>().unwrap());
        }

        let table = people(writer.into_inner().unwrap()).unwrap();
        prop_assert_eq!(ids(&table), expected_ids);
        prop_assert_eq!(table.recovery_rate.unwrap(), expected_rates);
    }

    #[test]
    fn an_edge_list_gives_its_set_of_pairs(
        rows in vec([0..12_u32, 0..12], 1..30),
        prefix in select(&["", "0", "p", "#", "nurse", "Ward "][..]),
        separator in select(&[",", ", ", ";", "\t", " ", "  "][..]),
        has_header: bool,
    ) {
        prop_assume!(!prefix.ends_with(' ') || !separator.starts_with(' '));
        let id = |person: u32| format!("{prefix}{person}");

        let mut text = String::new();
        if has_header {
            text += &format!("source{separator}target\n");
        }
        let mut expected = BTreeSet::new();
        for &[source, target] in &rows {
            text += &format!("{}{separator}{}\n", id(source), id(target));
            if source != target {
                expected.insert((id(source), id(target)));
                expected.insert((id(target), id(source)));
            }
        }

        let EdgeList { graph, ids, .. } = edges(text).unwrap();
        prop_assert_eq!(pairs_of_ids(&graph, &ids.unwrap()), expected);
        prop_assert_eq!(graph.people(), BTreeSet::from_iter(rows.as_flattened()).len());
    }
}
