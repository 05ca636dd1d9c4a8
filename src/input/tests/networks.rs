//! Matrices, declared sizes, default headers and line lists.

use super::helpers::*;
use crate::input::edges::EdgeList;
use crate::input::{EdgeOptions, Weight, read_edges};

/// Each contact as `id-id:weight`, in order.
fn contacts(list: &EdgeList) -> String {
    let ids = list.ids.as_ref().unwrap();
    let mut contacts = Vec::new();
    for person in 0..list.graph.people() {
        for (other, weight) in list.graph.weighted_neighbours(person) {
            if person < other {
                contacts.push(format!("{}-{}:{weight}", ids[person], ids[other]));
            }
        }
    }
    contacts.join(" ")
}

fn by_cells() -> EdgeOptions {
    EdgeOptions { weight: Weight::Cells, ..EdgeOptions::default() }
}

#[test]
fn a_square_matrix_is_read_as_each_program_saves_it() {
    for (text, expected) in [
        ("0,2,0\n2,0,3\n0,3,0", "1-2:2 2-3:3"),
        (
            "0.0e+00 2.0e+00 0.0e+00\n2.0e+00 0.0e+00 3.0e+00\n0.0e+00 3.0e+00 0.0e+00",
            "1-2:2 2-3:3",
        ),
        ("ann,bo,cy\n0,2,0\n2,0,3\n0,3,0", "ann-bo:2 bo-cy:3"),
        (",ann,bo,cy\nann,0,2,0\nbo,2,0,3\ncy,0,3,0", "ann-bo:2 bo-cy:3"),
        (",ann,bo,cy,\nann,0,2,0,\nbo,2,0,3,\ncy,0,3,0,", "ann-bo:2 bo-cy:3"),
        ("name;ann;bo;cy\ncy;0;3;NA\nann;NA;2;0\nbo;2;NA;3", "ann-bo:2 bo-cy:3"),
        (",ann,bo,cy\nann,,2,\nbo,,,3\ncy,0,,", "ann-bo:2 bo-cy:3"),
        ("\"ann\" \"bo\" \"cy\"\n\"ann\" 0 2 0\n\"bo\" 2 0 3\n\"cy\" 0 3 0", "ann-bo:2 bo-cy:3"),
        ("ann,0,2,0\nbo,2,0,3\ncy,0,3,0", "ann-bo:2 bo-cy:3"),
        (",0,1,2\n0,0,2,0\n1,2,0,3\n2,0,3,0", "0-1:2 1-2:3"),
        ("\"\",\"7\",\"8\",\"9\"\n\"7\",0,2,0\n\"8\",2,0,3\n\"9\",0,3,0", "7-8:2 8-9:3"),
        ("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,2,0\n\"2\",2,0,3\n\"3\",0,3,0", "V1-V2:2 V2-V3:3"),
    ] {
        assert_eq!(contacts(&edges_with(text, &by_cells()).expect(text)), expected, "{text}");
        assert_noted(&edges(text).unwrap().notes, "contacts.weight = \"cells\"");
    }
}

#[test]
fn a_matrix_larger_than_the_sample_is_read_whole() {
    // A chain, in which each person meets the next.
    let row = |person: usize| {
        let cells = (0..300).map(|other| if person.abs_diff(other) == 1 { "1" } else { "0" });
        cells.collect::<Vec<_>>().join(",")
    };
    let rows: Vec<_> = (0..300).map(row).collect();
    let graph = edges(rows.join("\n")).unwrap().graph;
    assert_eq!(graph.people(), 300);
    assert_eq!(graph.pair_count(), 299);
    assert_refused(edges(rows[..250].join("\n")), &["250 rows and 300 columns"]);
}

#[test]
fn other_matrices_are_named() {
    assert_refused(edges("id1,id2,id3,id4\n0,1,1,0\n1,0,0,1"), &["2 rows and 4 columns"]);
    assert_refused(edges(",mon,tue,wed\nann,1,0,1\nbo,0,1,1"), &["no adjacency matrix"]);
    assert_refused(edges(",0-4,5-9,10+\n0-4,2,1,1\n5-9,1,3,1\n10+,1,1,2"), &["age bands"]);
    assert_noted(
        &edges(",staff,beds\nstaff,4,2\nbeds,2,3").unwrap().notes,
        "mixing between groups",
    );
    assert_refused(
        edges("%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0"),
        &["`coordinate`"],
    );
    assert_refused(edges_with("a,b\nb,c", &by_cells()), &["not a matrix"]);
    assert_eq!(
        contacts(&edges("source,target,weight\n0,1,2\n1,0,3\n2,3,0").unwrap()),
        "0-1:1 2-3:1"
    );
}

#[test]
fn konect_counts_are_used() {
    assert_eq!(edges("% sym unweighted\n% 2 5 5\n1 2\n2 3").unwrap().graph.people(), 5);
    assert_refused(edges("% sym unweighted\n% 9 5 5\n1 2\n2 3"), &["9 entries are declared"]);
    assert_noted(&edges("% sym positive\n% 9 3 3\n1 2 4\n2 3 5").unwrap().notes, "9 entries");
}

#[test]
fn default_headers_are_not_people() {
    for header in ["V1,V2", "X1,X2", "0,1", "Column1,Column2", "Column 1,Column 2", "Var1,Var2"] {
        assert_eq!(
            contacts(&edges(format!("{header}\nann,bo\nbo,cy")).unwrap()),
            "ann-bo:1 bo-cy:1"
        );
        assert_eq!(ids(&people(format!("{header}\nann,staff\nbo,beds")).unwrap()), ["ann", "bo"]);
    }
    assert_eq!(contacts(&edges("v1,v2\nv2,v3").unwrap()), "v1-v2:1 v2-v3:1");
    assert_eq!(contacts(&edges("0,1\n1,2").unwrap()), "0-1:1 1-2:1");
}

#[test]
fn a_first_case_has_no_infector() {
    let list = edges("case_id,infector\na,NA\nb,a\nc,").unwrap();
    assert_eq!(contacts(&list), "a-b:1");
    assert_eq!(list.graph.people(), 3);
    assert_refused(edges("source,target\na,b\n,c"), &["id is missing"]);
}

#[test]
fn a_row_with_a_count_of_one_is_found_by_its_id() {
    let table = people("id,count\nmatron,1\nbed,2").unwrap();
    let read = |text| {
        with_file(text, |path| {
            read_edges(path, "e", &EdgeOptions::default(), Some((&table.roster, 3)))
        })
    };
    assert_eq!(read("matron,bed#2\nmatron#1,bed#1").unwrap().graph.neighbours(0), [1, 2]);
    assert_refused(read("matron,bed"), &["`bed` is not in the population"]);
}

#[test]
fn a_head_count_beside_an_id_is_only_pointed_out() {
    let table = people("id,number\na,7\nb,9").unwrap();
    assert_eq!(table.people, 2);
    assert_noted(&table.notes, "population.columns = { count = 2 }");
}

#[test]
fn unmarked_utf16_is_read_in_any_script() {
    for text in
        ["Александра,Владимир\nВладимир,Екатерина\n", "上田一郎,山本花子\n山本花子,一ノ瀬上\n"]
    {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(edges(utf16(text, order)).unwrap().ids, edges(text).unwrap().ids);
        }
    }
}
