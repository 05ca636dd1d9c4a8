use super::people::CLEAN;
use super::*;
use crate::input::workbook::unpacks_past;
use flate2::write::DeflateEncoder;
use std::io::Cursor;

pub(super) fn zip(entries: &[(&str, &str)]) -> Vec<u8> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for (name, text) in entries {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        let packed = encoder.finish().unwrap();
        let numbers = [
            crc32fast::hash(text.as_bytes()),
            packed.len() as u32,
            text.len() as u32,
            name.len() as u32,
        ];
        let fields =
            [&b"\x14\0\0\0\x08\0\0\0\x21\0"[..], numbers.map(u32::to_le_bytes).as_flattened()]
                .concat();
        let offset = (archive.len() as u32).to_le_bytes();
        directory.extend(
            [b"PK\x01\x02\x14\0", &fields[..], &[0; 10], &offset, name.as_bytes()].concat(),
        );
        archive.extend([b"PK\x03\x04", &fields[..], name.as_bytes(), &packed].concat());
    }
    let end = [entries.len() as u32 * 0x1_0001, directory.len() as u32, archive.len() as u32];
    [
        &archive[..],
        &directory,
        b"PK\x05\x06\0\0\0\0",
        end.map(u32::to_le_bytes).as_flattened(),
        b"\0\0",
    ]
    .concat()
}

/// A workbook of named sheets, each given as the XML of its rows. Styles 1 to 3 are the formats
/// `000`, a percentage and a date. A sheet named `hidden` is hidden.
pub(super) fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{KIND}/{kind}" Target="{target}"/>"#)
    };
    let (mut list, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        let state = if *name == "hidden" { "hidden" } else { "visible" };
        list += &format!(r#"<sheet name="{name}" state="{state}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{id}.xml"), sheet));
    }
    let styles = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="9"/><xf numFmtId="14"/></cellXfs>
        </styleSheet>"#;
    let related = |links| format!("<Relationships>{links}</Relationships>");
    parts.extend([
        ("_rels/.rels".into(), related(link(0, "officeDocument", "xl/workbook.xml"))),
        ("xl/_rels/workbook.xml.rels".into(), related(links)),
        ("xl/workbook.xml".into(), format!("<workbook><sheets>{list}</sheets></workbook>")),
        ("xl/styles.xml".into(), styles.into()),
    ]);
    zip(&parts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>())
}

/// Comma-separated text as a sheet's rows, with the numbers stored as numbers.
pub(super) fn sheet(text: &str) -> String {
    let cell = |cell: &str| match cell.parse::<f64>() {
        Ok(number) if number.to_string() == cell => format!("<c><v>{cell}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
    };
    text.lines()
        .map(|line| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>()))
        .collect()
}

fn on_sheet(name: &str) -> TableOptions {
    TableOptions { sheet: Some(name.into()), ..TableOptions::default() }
}

#[test]
fn a_sheet_gives_the_clean_table() {
    let rows = sheet(CLEAN);
    let far_away = r#"<row r="1048576"><c r="XFD1048576" s="1"/></row>"#;
    let remark = r#"<c r="XFD4" t="inlineStr"><is><t>ask again</t></is></c></row>"#;
    let forms = [
        rows.clone(),
        sheet(&format!(
            "Ward 3\n\n{}",
            CLEAN.lines().map(|line| format!(",{line}\n\n")).collect::<String>()
        )),
        rows.replace(r#"<c t="inlineStr"><is><t>007</t></is></c>"#, r#"<c s="1"><v>7</v></c>"#),
        rows.replace("<c><v>0.5</v>", r#"<c s="2"><f>1/2</f><v>0.5</v>"#),
        rows.replace("<c><v>1.25</v>", r#"<c t="str"><v>1,25</v>"#),
        format!("{rows}{far_away}"),
        format!("{}{remark}", rows.strip_suffix("</row>").unwrap()),
    ];
    let clean = people(CLEAN).unwrap();
    for rows in forms {
        let table = people(workbook(&[
            ("Notes", &sheet("mu,per day")),
            ("Data", &rows),
            ("hidden", &rows),
        ]));
        assert_eq!(content(&table.unwrap()), content(&clean), "{rows}");
    }
    let exact = people(workbook(&[("Empty", ""), ("Data", &sheet("mu\n1.234"))])).unwrap();
    assert_eq!((exact.recovery_rate.unwrap(), exact.notes.len()), (vec![1.234], 1));

    let list = "1,2\n2,30\n";
    let (stored, typed) =
        (edges(workbook(&[("Data", &sheet(list))])).unwrap(), edges(list).unwrap());
    assert_eq!((stored.graph, stored.ids), (typed.graph, typed.ids));
}

#[test]
fn one_of_several_sheets_must_be_named() {
    let book = workbook(&[("Staff", &sheet("id,mu\na,1")), ("Patients", &sheet("id,mu\nb,1"))]);
    assert_refused(people(&book), &["set population.sheet to one of `Staff`, `Patients`"]);
    assert_refused(people_with(&book, &on_sheet("Guests")), &["no sheet `Guests`", "`Staff`"]);
    assert_eq!(ids(&people_with(&book, &on_sheet("patients")).unwrap()), ["b"]);
    assert_refused(people_with(CLEAN, &on_sheet("Staff")), &["remove population.sheet"]);
    assert_refused(people(workbook(&[("Empty", "")])), &["no visible sheet"]);
}

#[test]
fn a_problem_names_the_sheet_and_the_cell() {
    let with = |cell: &str| {
        people(workbook(&[("Data", &sheet("id,mu\n\na,1").replace("<c><v>1</v></c>", cell))]))
    };
    let place = "people.csv, sheet `Data`, row 3, column B (`mu`)";
    assert_refused(with(r#"<c t="e"><v>#DIV/0!</v></c>"#), &[place, "`#DIV/0!`"]);
    assert_refused(with(r#"<c s="3"><v>45000</v></c>"#), &[place, "`2023-03-15` is not a number"]);
    assert_refused(with("<c><f>1/2</f></c>"), &[place, "never calculated"]);
    assert_refused(with(r#"<c r="A3"><v>1</v></c>"#), &["row 3", "out of order"]);

    let stray = sheet(CLEAN) + r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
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
    assert!(!unpacks_past(Cursor::new(&archive), 1000).unwrap());
    assert!(unpacks_past(Cursor::new(&archive), 999).unwrap());
}
