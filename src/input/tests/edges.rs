//! Lists of pairs.

use super::helpers::*;
use crate::Result;
use crate::input::edges::EdgeList;
use crate::input::{Column, EdgeOptions, Roster, Weight, read_edges};
use crate::model::Graph;
use crate::monitor::Severity;

const CLEAN: &str = "10,7\n7,30\n30,10\n30,4\n";
const NAMED: &str = "Zoé,Al\nAl,Noël\nNoël,Zoé\nNoël,Di\n";
const WEIGHTED: &str = "source,target,weight\n10,7,4\n7,30,0.5\n30,10,1.125\n30,4,2\n";

/// The pairs of each of those three lists.
const PAIRS: &[[u32; 2]] = &[[0, 1], [0, 2], [1, 2], [2, 3]];
/// The weight that `WEIGHTED` gives each pair.
const WEIGHTS: &[f64] = &[4.0, 1.125, 0.5, 2.0];

fn name(name: &str) -> Column {
    Column::Name(name.into())
}

fn weighted_by(weight: Column) -> EdgeOptions {
    EdgeOptions { weight: Weight::Column(weight), ..EdgeOptions::default() }
}

fn pair_in(first: usize, second: usize) -> Option<[Column; 2]> {
    Some([Column::Number(first), Column::Number(second)])
}

/// Reads contacts among a population that is known beforehand.
fn among(text: &str, roster: &Roster, people: usize) -> Result<EdgeList> {
    with_file(text, |path| {
        read_edges(path, "edges.csv", &EdgeOptions::default(), Some((roster, people)))
    })
}

#[test]
fn ordinary_forms_give_the_clean_graph() {
    for (clean, ids) in [(CLEAN, ["10", "7", "30", "4"]), (NAMED, ["Zoé", "Al", "Noël", "Di"])] {
        let spaces = clean.replace(',', " ");
        let tabs = clean.replace(',', "\t");
        let mirrored = each_row(clean, |_, line| {
            let (from, to) = line.split_once(',').unwrap();
            format!("{line}\n{to},{from}\n{to},{to}\n{line}")
        });
        let mut forms = vec![
            clean.to_owned(),
            spaces.clone(),
            tabs.clone(),
            mirrored,
            clean.replace(',', ";"),
            clean.replace(',', ", "),
            clean.replace(',', ",,"),
            clean.replace('\n', ",\n"),
            each_row(clean, |_, line| in_quotes(line)),
            each_row(&spaces, |_, line| format!("   {line}  # a remark")),
            each_row(&spaces, |_, line| format!("{line} {{}}")),
            each_row(&spaces, |_, line| format!("{line} {{'weight': 4, 'kind': 'a; b'}}")),
            each_row(clean, |_, line| format!("{line},{{'weight': 4, 'day': 1}}")),
            format!("sep=,\n{clean}"),
            format!("Contacts\n{clean}"),
            format!("Contacts in ward three\n{spaces}"),
            format!("Ward contacts\n{tabs}"),
            format!("Ward contacts,\n,\n{clean}"),
            format!(
                "https://example.org/a.html\n# Nodes: 4 Edges: 8\n# FromNodeId\tToNodeId\n{tabs}"
            ),
            format!("#made by hand in May\n{spaces}#the very end\n"),
            format!("% sym positive\n% 4 4 4\n{}", spaces.replace('\n', " 1 1200\n")),
            format!("Exported,today\n\nsource,target\n{clean}"),
            format!("t,i,j\n{}", each_row(clean, |time, line| format!("{time},{line}"))),
            format!("# source, target, hours\n{}", clean.replace('\n', ",1\n")),
            format!(",from,to\n{}", each_row(clean, |index, line| format!("{index},{line}"))),
            format!(",giver,taker\n{}", each_row(clean, |index, line| format!("{index},{line}"))),
            format!(",0,1\n{}", each_row(clean, |index, line| format!("{index},{line}"))),
            format!("\"from\" \"to\"\n{}", each_row(&spaces, |n, line| format!("\"{n}\" {line}"))),
        ];
        let headers = ["source,target", "From,To", "i,j", "id1,id2", "Node A,Node B", "#u,v"];
        forms.extend(headers.map(|header| format!("{header}\n{clean}")));
        if clean == CLEAN {
            forms.extend([
                format!("giver,taker\n{clean}"),
                format!("Ward 3\n\ngiver,taker\n{clean}"),
                format!("#Nodes 4\n{spaces}"),
                spaces.replacen(' ', "\t", 3),
                tabs.replacen('\t', " ", 1),
                format!("% asym positive\n{}", spaces.replace('\n', "\t1\n")),
            ]);
        }

        let saved = saved_forms(clean).into_iter().map(|(_, bytes)| bytes);
        for bytes in forms.into_iter().map(String::into_bytes).chain(saved) {
            let text = String::from_utf8_lossy(&bytes);
            let list = edges(&bytes).unwrap_or_else(|error| panic!("{text}\n{error}"));
            assert_eq!(list.ids.unwrap(), ids.map(Box::from), "{text}");
            assert_eq!(list.graph, Graph::new(4, PAIRS, None), "{text}");
        }
    }
}

#[test]
fn weights_come_from_a_column_in_any_form() {
    let (_header, rows) = WEIGHTED.split_once('\n').unwrap();
    let networkx = |value: fn(&str) -> String| {
        each_row(rows, |_, line| {
            let (pair, weight) = line.rsplit_once(',').unwrap();
            format!("{} {{'day': 9, 'weight': {}}}", pair.replace(',', " "), value(weight))
        })
    };
    let by_third_column = |columns| EdgeOptions { columns, ..weighted_by(Column::Number(3)) };
    let by_names =
        EdgeOptions { columns: Some([name("Who"), name("with whom")]), ..weighted_by(name("h")) };
    let forms = [
        (WEIGHTED.into(), weighted_by(name("Weight"))),
        (WEIGHTED.into(), by_third_column(None)),
        (WEIGHTED.replace(',', ";").replace('.', ","), by_third_column(None)),
        (
            each_row(WEIGHTED, |_, line| line.rsplit(',').collect::<Vec<_>>().join(",")),
            weighted_by(name("weight")),
        ),
        (
            WEIGHTED.replace("10,7,4", "10,7,1\n7,10,2.5\n10,7,0.5\n7,7,9") + "4,7,0",
            by_third_column(None),
        ),
        (rows.replace(',', ", "), by_third_column(pair_in(1, 2))),
        (rows.into(), by_third_column(pair_in(1, 2))),
        (rows.replace(',', " ").replace('.', ","), by_third_column(pair_in(1, 2))),
        (format!("% sym posweighted\n{}", rows.replace(',', " ")), weighted_by(name("weight"))),
        (format!("Exported,2024-05-01,\n\nA,B,C\n{rows}"), by_third_column(pair_in(1, 2))),
        (format!("who,With Whom,h\n{rows}"), by_names),
        (networkx(|weight| weight.into()), weighted_by(name("weight"))),
        (networkx(|weight| weight.into()), by_third_column(None)),
        (networkx(|weight| format!("np.float64({weight})")), by_third_column(None)),
    ];
    for (text, options) in forms {
        let list = edges_with(&text, &options).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(list.graph, Graph::new(4, PAIRS, Some(WEIGHTS)), "{text}");
    }
}

#[test]
fn rows_are_counted_in_the_columns_asked_for() {
    let options =
        EdgeOptions { columns: pair_in(2, 3), weight: Weight::Rows, ..EdgeOptions::default() };
    let list = edges_with("20 5 6\n40 6 5\n40 6 8\n60 5 6\n", &options).unwrap();
    assert_eq!(list.graph, Graph::new(3, &[[0, 1], [1, 2]], Some(&[3.0, 1.0])));

    // Enough rows for repeats to be merged several times on the way.
    let rows: String = (0..210_000).map(|row| format!("0 {} {}\n", row % 7, 7 + row % 3)).collect();
    let graph = edges_with(rows, &options).unwrap().graph;
    assert_eq!(graph.pair_count(), 21);
    assert!(
        (0..10)
            .flat_map(|person| graph.weighted_neighbours(person))
            .all(|(_, weight)| weight == 10_000.0)
    );
}

#[test]
fn what_is_merged_or_dropped_is_noted() {
    let text = "from,to,w\na,b,1\nb,a,2\nc,c,1\nd,e,0\n";
    let list = edges_with(text, &weighted_by(name("w"))).unwrap();
    assert_eq!(list.graph, Graph::new(5, &[[0, 1]], Some(&[3.0])));
    let notes = [
        "1 contact among 5 people from 4 rows (separated by commas, header on line 1)",
        "merged 1 row that repeats a pair",
        "dropped 1 self-pair, but not its person",
        "dropped 1 row of weight 0, but not its people",
        "every row has a mirror image, and the two weights are added; \
         if they are one contact listed twice, halve contacts.rate",
        "kept 3 people with no contacts",
    ];
    let texts: Vec<_> = list.notes.iter().map(|note| &note.text["edges.csv: ".len()..]).collect();
    assert_eq!(texts, notes);
    assert_eq!(list.notes[4].severity, Severity::Warning);

    let one_way = edges_with(format!("{text}a,c,1\n"), &weighted_by(name("w"))).unwrap();
    assert!(one_way.notes.iter().all(|note| !note.text.contains("mirror")));

    let notes = |text: &str| edges(text).unwrap().notes;
    assert_noted(&notes(text), "column 3 (`w`) is not used; to weigh the contacts by it, set");
    assert_noted(&notes("0 1 {'weight': 4}\n"), "contacts.weight = { column = 3 }");
    assert_noted(&notes("giver,taker\nann,bob\n"), "if they are a header, set contacts.header");
    assert_noted(&notes("1,2;\n2,3;\n"), "`2;` and `2` are two people");
    assert_noted(&notes("1 2\n2 3\n4 5\n(3 rows)\n"), "whole numbers but for `(3`, `rows)`");
    for [id, twin] in
        [["1e+05", "100000"], ["A  Lee", "A\u{a0}Lee"], ["Ann.", "Ａｎｎ"], ["Zoé", "Zoe\u{301}"]]
    {
        assert_noted(
            &notes(&format!("Al,{twin}\nAl,{id}\n")),
            &format!("`{id}` and `{twin}` are two"),
        );
    }
    assert_eq!(notes("Zoé,Zoè\n1-12,11-2\n11-2,Zoé\n1.5,1.50\n").len(), 1);
    assert_noted(&notes("1.23457E+11,2\n"), "a spreadsheet rounded");
    assert_noted(&notes("1,NA\n"), "`NA` was read as a person's id");
    assert_noted(&notes("7,8\n8,007\n"), "`007` and `7` are two people");
    assert_noted(&notes("ann,bob\nbob,Ann\n"), "`Ann` and `ann` are two people");
}

#[test]
fn odd_ids_are_people_like_the_others() {
    let ids = |text: &str| edges(text).unwrap().ids.unwrap().join("/");
    assert_eq!(ids("007 7\nNA 7\n#12 NA\n"), "007/7/NA/#12");
    assert_eq!(ids("#1 #2\n#2 #3\n"), "#1/#2/#3");
    assert_eq!(ids("#12,ann\nann,bob\n"), "#12/ann/bob");
    assert_eq!(ids("Ann Lee,Bob Ray\nBob Ray,Cy\n"), "Ann Lee/Bob Ray/Cy");
    assert_eq!(ids("Ann Lee\tBob Ray\nBob Ray\tCy Day\n"), "Ann Lee/Bob Ray/Cy Day");
    assert_eq!(ids("Lee, Ann;Ray, Bob\n"), "Lee, Ann/Ray, Bob");
    assert_eq!(ids("a,b\nh,i\ni,j\nj,k\n"), "a/b/h/i/j/k");
    assert_eq!(ids("g,h\nh,i\ni,j\n"), "g/h/i/j");
    assert_eq!(ids("ann,1\nbob,2\n"), "ann/1/bob/2");
    assert_eq!(ids("ann,bob\n1,2\n2,ann\n"), "ann/bob/1/2");
    assert_eq!(ids("node3,node1\nnode1,node2\n"), "node3/node1/node2");
}

#[test]
fn the_header_key_settles_the_first_row() {
    let ids = |text: &str, table| {
        let options = EdgeOptions { table, ..EdgeOptions::default() };
        edges_with(text, &options).unwrap().ids.unwrap().join("/")
    };
    assert_eq!(ids("giver,taker\nann,bob\n", WITH_HEADER), "ann/bob");
    assert_eq!(ids("0,1\n5,6\n", WITH_HEADER), "5/6");
    assert_eq!(ids("i,j\nj,k\n", WITH_HEADER), "j/k");
    assert_eq!(ids("i,j\nj,k\n", WITHOUT_HEADER), "i/j/k");
    assert_eq!(ids("ann,bob\n1,2\n", WITHOUT_HEADER), "ann/bob/1/2");
}

#[test]
fn a_known_population_numbers_the_people() {
    let numbers = Roster::default();
    let list = among("3,1\n", &numbers, 4).unwrap();
    assert_eq!(list.graph, Graph::new(4, &[[0, 2]], None));
    assert_eq!(list.ids, None);
    assert_refused(
        among("1,2\n0,1\n", &numbers, 4),
        &["line 2, column 1", "1 to 4", "counts from 0"],
    );
    assert_refused(among("1,5\n", &numbers, 4), &["line 1, column 2", "population.file"]);
    assert_refused(among("1,02\n", &numbers, 4), &["write it as `2`"]);

    let names = Roster { ids: Some(["007", "Bob", "cy"].map(Box::from).into()), groups: None };
    assert_eq!(among("cy 007\n", &names, 3).unwrap().graph, Graph::new(3, &[[0, 2]], None));
    assert_refused(among("7,bob\n", &names, 3), &["write it as `007`"]);
    assert_refused(among("cy,bob\n", &names, 3), &["write it as `Bob`"]);
    assert_refused(among("cy,Bob\ncy,di\n", &names, 3), &["line 2, column 2", "add it to"]);
    assert_refused(among("giver,taker\ncy,Bob\n", &names, 3), &["contacts.header = true"]);
}

#[test]
fn what_could_be_misread_is_refused_with_its_place() {
    // Each case is a file, the place that the error names, and a part of its cause.
    let plain = [
        ("20 1 2\n40 2 3\n", ", line 1:", "contacts.columns = [1, 2]"),
        ("a,b,c\n1,2,3\n", ", line 1:", "3 columns (`a`, `b`, `c`)"),
        ("from,to,id1,id2\n1,2,3,4\n", ", line 1:", "contacts.columns"),
        ("from,to,to\n1,2,3\n", ", line 1:", "contacts.columns"),
        ("1 2 0,5\n2 3 1,5\n", ", line 1:", "3 columns"),
        ("1\n2\n", ", line 1:", "needs two ids"),
        ("1,2\n3\n4,5\n", ", line 2, column 2", "id is missing"),
        ("1 2\n3\n4 5\n", ", line 2, column 2", "1 cell, but other rows have 2"),
        ("1 2\n2 3 4\n4 5\n", ", line 2, column 3", "3 cells"),
        ("1,2\n2,3,4\n4,5,6\n", ", line 1:", "looks like a row"),
        ("4\n1 2\n2 3\n", ", line 1:", "looks like a row"),
        ("Mary Ann Bob\nBob Cy\nCy Di\n", ", line 1:", "looks like a row"),
        ("ann,bob\nsource,target\nzed,ann\n", ", line 1:", "contacts.header = false"),
        ("id1,id2\nid5,id7\n", ", line 1, column 1", "set contacts.header"),
        ("i,j\nj,k\n", ", line 1, column 2", "set contacts.header"),
        ("from,to\n1,2\nfrom,to\n", ", line 3, column 1", "header is repeated"),
        ("from,to\n(id),(id)\n1,2\n2,3\n", ", line 2, column 1", "second header"),
        ("1,2\n2,3 #new\n", ", line 2, column 2", "end in a comment"),
        ("#DIV/0!,2\n2,3\n3,4\n", ", line 1, column 1", "failed formula"),
        ("1,2\n#N/A,3\n", ", line 2, column 1", "failed formula"),
        ("1,2\nTotal,2\n", ", line 2, column 1", "totals"),
        ("1 2\n#2 3\n3 4\n", ", line 2, column 1", "a row or a comment"),
        ("% bip unweighted\n1 1\n", ":", "bipartite"),
        ("source,target\n", ":", "no rows"),
        ("(1, 2)\n(2, 3)\n", " looks like", "Python list"),
        ("*Vertices 2\n1 a\n2 b\n", " looks like", "Pajek"),
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n",
            " looks like",
            "LFS",
        ),
    ];
    let weighted = [
        ("i,j,w\n1,2,-1\n", ", line 2, column 3", "negative"),
        ("i,j,w\n1,2,inf\n", ", line 2, column 3", "not finite"),
        ("i,j,w\n1,2,NaN\n", ", line 2, column 3", "missing value"),
        ("i;j;w\n1;2;1,234\n", ", line 2, column 3", "contacts.decimal"),
        ("i,j,w\n1,2,0,5\n", ", line 2, column 4", "decimal comma"),
        ("i,j,w\n1,2,1e308\n2,1,1e308\n", ":", "too large"),
        ("1 2 {'weight': 1}\n2 3 {}\n", ", line 2, column 3", "has no `weight`"),
        ("1 2 {'weight': -1}\n", ", line 1, column 3", "0 or more"),
        ("1,2\n", ":", "the columns are 1 to 2"),
        ("w,i,j\n1,2,3\n", ":", "holds ids"),
    ];
    for (cases, options) in
        [(&plain[..], EdgeOptions::default()), (&weighted, weighted_by(Column::Number(3)))]
    {
        for (text, place, cause) in cases {
            let result = edges_with(text, &options);
            assert!(result.is_err(), "{text:?} gave {result:?}");
            assert_refused(result, &[&format!("edges.csv{place}"), cause]);
        }
    }

    let cut = EdgeOptions { columns: pair_in(1, 2), ..weighted_by(Column::Number(3)) };
    assert_refused(
        edges_with("1,2,1,5\n2,3,0,5\n", &cut),
        &["line 2, column 3", "contacts.decimal"],
    );

    let columns = |columns| EdgeOptions { columns, ..EdgeOptions::default() };
    assert_refused(edges_with(CLEAN, &columns(pair_in(1, 1))), &["column 1 twice"]);
    assert_refused(edges_with(CLEAN, &columns(pair_in(0, 1))), &["the columns are 1 to 2"]);
    assert_refused(
        edges_with(CLEAN, &weighted_by(name("w"))),
        &["contacts.weight names `w`, but no header"],
    );
    assert_refused(
        edges_with(WEIGHTED, &weighted_by(name("w"))),
        &["the header has `source`, `target`"],
    );
    assert_refused(edges_with("i,j,w,w\n1,2,3,4\n", &weighted_by(name("w"))), &["several columns"]);
}

#[test]
fn names_with_spaces_stay_whole_between_tabs() {
    let rows = "Ann Lee\tAnn Ray\nAnn Ray\tCy Day\n";
    for text in [
        format!("source\ttarget\n{rows}"),
        format!("from id\tto id\n{rows}"),
        format!("infector\tcase id\n{rows}"),
        format!("person a\tperson b\n{rows}"),
        format!("# people\n{rows}"),
    ] {
        assert_eq!(
            edges(&text).unwrap().ids.unwrap().join("/"),
            "Ann Lee/Ann Ray/Cy Day",
            "{text}"
        );
    }
    let mixed = edges("source target\tnote\na b\tx\nb c\ty\n").unwrap();
    assert_eq!(mixed.ids.unwrap().join("/"), "a/b/c");
    assert_noted(&mixed.notes, "spaces were read as separators");
}

#[test]
fn a_repeated_pair_of_columns_is_refused() {
    assert_refused(
        edges("source,target,source,target\na,b,c,d\n"),
        &["line 1", "a row of its own"],
    );
}
