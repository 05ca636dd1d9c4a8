//! Tables in `.xlsx` workbooks.

use super::helpers::*;
use super::xlsx::{sheet, workbook, zip};
use crate::input::TableOptions;
use crate::input::unpack::zip_unpacks_past;
use std::io::Cursor;

fn on_sheet(name: &str) -> TableOptions {
    TableOptions { sheet: Some(name.into()), ..TableOptions::default() }
}

#[test]
fn a_sheet_gives_the_clean_table() {
    let rows = sheet(CLEAN_PEOPLE);
    let far_away = r#"<row r="1048576"><c r="XFD1048576" s="1"/></row>"#;
    let remark = r#"<c r="XFD4" t="inlineStr"><is><t>ask again</t></is></c></row>"#;
    let forms = [
        rows.clone(),
        sheet(&format!(
            "Ward 3\n\n{}",
            CLEAN_PEOPLE.lines().map(|line| format!(",{line}\n\n")).collect::<String>()
        )),
        rows.replace(r#"<c t="inlineStr"><is><t>007</t></is></c>"#, r#"<c s="1"><v>7</v></c>"#),
        rows.replace("<c><v>0.5</v>", r#"<c s="2"><f>1/2</f><v>0.5</v>"#),
        rows.replace("<c><v>1.25</v>", r#"<c t="str"><v>1,25</v>"#),
        format!("{rows}{far_away}"),
        format!("{}{remark}", rows.strip_suffix("</row>").unwrap()),
    ];
    let clean = people(CLEAN_PEOPLE).unwrap();
    for rows in forms {
        let table = people(workbook(&[
            ("Notes", &sheet("mu,per day")),
            ("Data", &rows),
            ("hidden", &rows),
        ]));
        assert_eq!(content(&table.unwrap()), content(&clean), "{rows}");
    }

    let exact = people(workbook(&[("Empty", ""), ("Data", &sheet("mu\n1.234"))])).unwrap();
    assert_eq!(exact.recovery_rate.unwrap(), [1.234]);
    assert_eq!(exact.notes.len(), 1);

    let list = "1,2\n2,30\n";
    let stored = edges(workbook(&[("Data", &sheet(list))])).unwrap();
    let typed = edges(list).unwrap();
    assert_eq!(stored.graph, typed.graph);
    assert_eq!(stored.ids, typed.ids);
}

#[test]
fn one_of_several_sheets_must_be_named() {
    let book = workbook(&[("Staff", &sheet("id,mu\na,1")), ("Patients", &sheet("id,mu\nb,1"))]);
    assert_refused(people(&book), &["set population.sheet to one of `Staff`, `Patients`"]);
    assert_refused(people_with(&book, &on_sheet("Guests")), &["no sheet `Guests`", "`Staff`"]);
    assert_eq!(ids(&people_with(&book, &on_sheet("patients")).unwrap()), ["b"]);
    assert_refused(people_with(CLEAN_PEOPLE, &on_sheet("Staff")), &["remove population.sheet"]);
    assert_refused(people(workbook(&[("Empty", "")])), &["no visible sheet"]);
}

#[test]
fn a_problem_names_the_sheet_and_the_cell() {
    let with_cell = |cell: &str| {
        people(workbook(&[("Data", &sheet("id,mu\n\na,1").replace("<c><v>1</v></c>", cell))]))
    };
    let place = "people.csv, sheet `Data`, row 3, column B (`mu`)";
    assert_refused(with_cell(r#"<c t="e"><v>#DIV/0!</v></c>"#), &[place, "`#DIV/0!`"]);
    assert_refused(
        with_cell(r#"<c s="3"><v>45000</v></c>"#),
        &[place, "`2023-03-15` is not a number"],
    );
    assert_refused(with_cell("<c><f>1/2</f></c>"), &[place, "never calculated"]);
    assert_refused(with_cell(r#"<c r="A3"><v>1</v></c>"#), &["row 3", "out of order"]);

    let stray = sheet(CLEAN_PEOPLE) + r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
    assert_refused(
        people(workbook(&[("Data", &stray)])),
        &["row 1048576, column A", "id is missing"],
    );
}

#[test]
fn formulas_that_all_give_zero_get_a_warning() {
    let rows = sheet("id,mu,lambda\na,1,2").replace("<c><v>2</v>", "<c><f>1/8</f><v>0</v>");
    assert_noted(&people(workbook(&[("Data", &rows)])).unwrap().notes, "every formula gives 0");
}

#[test]
fn merged_cells_are_named() {
    let rows = sheet("id,group\na,staff\nb,")
        + r#"</sheetData><mergeCells><mergeCell ref="B2:B3"/></mergeCells><sheetData>"#;
    assert_refused(people(workbook(&[("Data", &rows)])), &["row 3, column B", "merged cells"]);
}

#[test]
fn the_unpacked_size_is_measured() {
    let archive = zip(&[("P", &"P".repeat(600)), ("b", &"K".repeat(400))]);
    assert!(!zip_unpacks_past(Cursor::new(&archive), 1000).unwrap());
    assert!(zip_unpacks_past(Cursor::new(&archive), 999).unwrap());
}
