//! Writes small zip archives and workbooks, so that a test controls each cell's XML.

use flate2::Compression;
use flate2::write::DeflateEncoder;
use std::io::Write;

/// A zip archive of named texts.
pub(super) fn zip(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = Vec::new();
    let mut directory = Vec::new();
    for (name, text) in entries {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        let packed = encoder.finish().unwrap();

        // The fields that an entry's header shares with the directory: version 2.0, no flags,
        // deflate and a date, and then the checksum and the sizes.
        let mut fields = b"\x14\0\0\0\x08\0\0\0\x21\0".to_vec();
        fields.extend(crc32fast::hash(text.as_bytes()).to_le_bytes());
        for size in [packed.len(), text.len(), name.len()] {
            fields.extend((size as u32).to_le_bytes());
        }

        directory.extend(b"PK\x01\x02\x14\0");
        directory.extend(&fields);
        directory.extend([0; 10]);
        directory.extend((archive.len() as u32).to_le_bytes());
        directory.extend(name.as_bytes());

        archive.extend(b"PK\x03\x04");
        archive.extend(&fields);
        archive.extend(name.as_bytes());
        archive.extend(packed);
    }

    let directory_offset = archive.len() as u32;
    archive.extend(&directory);

    // The end record counts the entries twice: on this disk, and in all.
    archive.extend(b"PK\x05\x06\0\0\0\0");
    archive.extend((entries.len() as u16).to_le_bytes().repeat(2));
    archive.extend((directory.len() as u32).to_le_bytes());
    archive.extend(directory_offset.to_le_bytes());
    archive.extend(b"\0\0");
    archive
}

/// A workbook of named sheets, each given as the XML of its rows. Styles 1 to 3 are the formats
/// `000`, a percentage and a date. A sheet named `hidden` is hidden.
pub(super) fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{KIND}/{kind}" Target="{target}"/>"#)
    };

    let mut list = String::new();
    let mut links = String::new();
    let mut parts = Vec::new();
    for (id, (name, rows)) in sheets.iter().enumerate() {
        let state = if *name == "hidden" { "hidden" } else { "visible" };
        list += &format!(r#"<sheet name="{name}" state="{state}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{id}.xml"), sheet));
    }

    let styles = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="9"/><xf numFmtId="14"/>
        </cellXfs></styleSheet>"#;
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
