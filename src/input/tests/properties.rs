use super::workbooks::{sheet, workbook};
use super::*;
use crate::limits;
use crate::streams::config;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use std::collections::BTreeSet;

/// Text made of the pieces that the readers act on.
fn soup() -> impl Strategy<Value = String> {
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

/// Random bytes, or a sound file in some form with a few bytes changed and perhaps its end cut off.
fn bytes() -> impl Strategy<Value = Vec<u8>> {
    let mut files: Vec<_> =
        saved_forms(people::CLEAN).into_iter().map(|(_, bytes)| bytes).collect();
    files.push(workbook(&[("Data", &sheet(people::CLEAN))]));
    let damaged =
        (select(files), vec(any::<(usize, u8)>(), 0..3), option::weighted(0.2, 0..100_usize));
    prop_oneof![
        1 => vec(any::<u8>(), 0..60),
        4 => soup().prop_map(String::into_bytes),
        1 => soup().prop_map(|text| workbook(&[("Data", &sheet(&text))])),
        2 => damaged.prop_map(|(mut bytes, changes, end)| {
            let length = bytes.len();
            changes.into_iter().for_each(|(at, byte)| bytes[at % length] = byte);
            bytes.truncate(end.map_or(length, |percent| length * percent / 100));
            bytes
        }),
    ]
}

fn options() -> impl Strategy<Value = EdgeOptions> {
    let column =
        || prop_oneof![(0..4_usize).prop_map(Column::Number), Just(Column::Name("w".into()))];
    let weight =
        prop_oneof![Just(Weight::None), Just(Weight::Rows), column().prop_map(Weight::Column)];
    let decimal = option::weighted(0.2, select(&[Decimal::Point, Decimal::Comma][..]));
    let header = option::weighted(0.3, any::<bool>());
    (header, decimal, option::weighted(0.3, [column(), column()]), weight).prop_map(
        |(header, decimal, columns, weight)| EdgeOptions {
            table: TableOptions { header, decimal, sheet: None },
            columns,
            weight,
        },
    )
}

proptest! {
    #![proptest_config(config(6000))]

    #[test]
    fn any_bytes_give_sound_data_or_an_error(bytes in bytes(), options in options()) {
        with_file(bytes, |path| {
            if let Ok(table) = read_people(path, "x", &options.table, &Fields::new()) {
                assert!(table.people > 0);
                assert_eq!(BTreeSet::from_iter(ids(&table)).len(), table.people);
                assert!(table.roster.groups.is_none_or(|g| g.of_person.len() == table.people));
                let rates = table.recovery_rate.unwrap_or(vec![0.0; table.people]);
                assert_eq!(rates.len(), table.people);
                assert!(rates.iter().all(|rate| *rate == 0.0 || limits::RATES.contains(rate)));
            }
            if let Ok(EdgeList { graph, ids, .. }) = read_edges(path, "x", &options, None) {
                assert_eq!(ids.unwrap().len(), graph.people());
                for person in 0..graph.people() {
                    assert!(graph.neighbours(person).is_sorted_by(|a, b| a < b));
                    let mut contacts = graph.weighted_neighbours(person);
                    assert!(contacts.all(|(other, w)| other != person && w > 0.0 && w.is_finite()));
                }
            }
            if let Ok(Text { text, .. }) = read_text(path) {
                assert!(!text.contains(['\r', '\0']));
            }
        });
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn what_the_csv_crate_writes_is_read_back(
        rows in vec(("[a-z#é][a-z ,;|\t\"'#0-9]{0,6}", 1e-6..1e6_f64, "[a-z ,;\t\"\n#]{0,8}"), 1..12),
        separator in select(&b",;\t|"[..]),
        has_commas: bool,
    ) {
        let style = csv::QuoteStyle::Necessary;
        let mut builder = csv::WriterBuilder::new();
        builder.delimiter(separator).quote_style(style).comment(Some(b'#'));
        let mut writer = builder.from_writer(Vec::new());
        writer.write_record(["id", "mu", "remark"]).unwrap();
        let mut expected = (Vec::new(), Vec::new());
        for (index, (id, rate, remark)) in rows.into_iter().enumerate() {
            let (id, typed) = (format!("{id}_{index}"), format!("{rate:.9}"));
            let cell = if has_commas { typed.replace('.', ",") } else { typed.clone() };
            writer.write_record([&id, &cell, &remark]).unwrap();
            expected.0.push(id);
            expected.1.push(typed.parse::<f64>().unwrap());
        }
        let table = people(writer.into_inner().unwrap()).unwrap();
        prop_assert_eq!((ids(&table), table.recovery_rate.unwrap()), expected);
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
        let header = has_header.then(|| format!("source{separator}target\n"));
        let lines = rows.iter().map(|pair| pair.map(id).join(separator) + "\n");
        let EdgeList { graph, ids, .. } = edges(header.into_iter().chain(lines).collect::<String>()).unwrap();
        let name = |person: usize| ids.as_ref().unwrap()[person].to_string();
        let contacts = |person| graph.weighted_neighbours(person).map(move |(other, _)| [name(person), name(other)]);
        let found: BTreeSet<_> = (0..graph.people()).flat_map(contacts).collect();
        let both_ways = rows.iter().filter(|[a, b]| a != b).flat_map(|&[a, b]| [[a, b], [b, a]]);
        prop_assert_eq!(found, both_ways.map(|pair| pair.map(id)).collect());
        prop_assert_eq!(graph.people(), BTreeSet::from_iter(rows.as_flattened()).len());
    }
}
