//! People tables, and through them the layouts and numbers that all tables share.

use super::helpers::*;
use crate::input::{Column, Decimal, Groups, TableOptions, read_people};
use crate::monitor::Note;

#[test]
fn a_clean_table_is_read_as_typed() {
    let table = people(CLEAN_PEOPLE).unwrap();
    assert_eq!(ids(&table), ["007", "Müller", "NA"]);
    assert_eq!(table.infection_rate.unwrap(), [0.5, 0.125, 0.0]);
    assert_eq!(table.recovery_rate.unwrap(), [1.25, 2.0, 0.001]);
    assert_eq!(table.screen_rate, None);
    assert_eq!(table.retest_rate, None);
    assert_eq!(table.roster.groups, None);

    let summary = "people.csv: 3 people from 3 rows (separated by commas, header on line 1)";
    assert_eq!(table.notes, [Note::info(summary)]);
}

/// The clean table, with text added to the end of its header and of each row.
fn with_endings(of_header: &str, of_rows: &str) -> String {
    each_row(CLEAN_PEOPLE, |index, line| match index {
        0 => format!("{line}{of_header}"),
        _ => format!("{line}{of_rows}"),
    })
}

/// The clean table, after a column of row numbers with this heading.
fn with_row_numbers(heading: &str) -> String {
    each_row(CLEAN_PEOPLE, |index, line| match index {
        0 => format!("{heading},{line}"),
        _ => format!("{index},{line}"),
    })
}

/// The clean table, after R's row numbers in quotes.
fn with_row_names(edit_header: fn(&str) -> String) -> String {
    each_row(CLEAN_PEOPLE, |index, line| match index {
        0 => edit_header(line),
        _ => format!("\"{index}\",{line}"),
    })
}

#[test]
fn ordinary_forms_give_the_clean_table() {
    let with_header =
        |header: &str| CLEAN_PEOPLE.replace("id,infection_rate,recovery_rate", header);
    let semicolons = CLEAN_PEOPLE.replace(',', ";");
    let tabs = CLEAN_PEOPLE.replace(',', "\t");
    let spaces = CLEAN_PEOPLE.replace(',', " ");
    let forms = [
        ("semicolons", semicolons.clone()),
        ("tabs", tabs.clone()),
        ("spaces", spaces.clone()),
        ("bars", CLEAN_PEOPLE.replace(',', "|")),
        ("aligned", each_row(CLEAN_PEOPLE, |_, line| format!("  {} ", line.replace(',', "    ")))),
        ("aligned with tabs", tabs.replace("7\t", "7\t\t").replace("A\t", "A\t\t")),
        ("padded", CLEAN_PEOPLE.replace(',', " , ")),
        ("no-break spaces", CLEAN_PEOPLE.replace(',', "\u{a0},")),
        ("all in quotes", each_row(CLEAN_PEOPLE, |_, line| in_quotes(line))),
        (
            "quotes after spaces",
            each_row(CLEAN_PEOPLE, |_, line| in_quotes(line).replace(',', ", ")),
        ),
        ("sep line", format!("sep=;\n{semicolons}")),
        ("sep line in quotes", format!("\"sep=:\"\n{}", CLEAN_PEOPLE.replace(',', ":"))),
        ("decimal commas", semicolons.replace('.', ",")),
        ("decimal commas and tabs", tabs.replace('.', ",")),
        ("decimal commas and spaces", spaces.replace('.', ",")),
        (
            "decimal commas in quotes",
            each_row(CLEAN_PEOPLE, |_, line| in_quotes(line).replace('.', ",")),
        ),
        ("exponents", CLEAN_PEOPLE.replace("0.001", "1E-03").replace("0.5", "+5e−1")),
        ("no leading zero", CLEAN_PEOPLE.replace("0.", ".")),
        ("full-width digits", CLEAN_PEOPLE.replace("1.25", "１．２５")),
        ("minus zero", CLEAN_PEOPLE.replace(",0,", ",-0.0,")),
        ("title", format!("Rates by group; ward 3, 2024\n\n{CLEAN_PEOPLE}")),
        ("title and spaces", format!("Rates by id and group for ward 3\n{spaces}")),
        ("padded title", format!("Ward 3,,\n,,\n{CLEAN_PEOPLE}")),
        ("export details", format!("Exported:,2024-05-01\nRows:,3\n\n{CLEAN_PEOPLE}")),
        ("two header rows", format!("Person,Rates,\n{CLEAN_PEOPLE}")),
        (
            "comments",
            format!(
                "# it's \"ours\n% too\n{}# end\n",
                CLEAN_PEOPLE.replace("NA", "#see below\nNA")
            ),
        ),
        ("many comments", "# licence, line by line\n".repeat(500) + CLEAN_PEOPLE),
        ("header in a comment", format!("# {spaces}")),
        ("header after a sign", format!("#{CLEAN_PEOPLE}")),
        ("code fence", format!("```csv\n{CLEAN_PEOPLE}```\n")),
        (
            "empty rows",
            format!("\n \n{}\n,,\n\"\",\"\"\n", CLEAN_PEOPLE.replace("NA", "\n,,\n  \nNA")),
        ),
        (
            "empty columns",
            each_row(CLEAN_PEOPLE, |_, line| format!(",{},,", line.replace(',', ",,"))),
        ),
        ("separator after each row", with_endings("", ",")),
        ("other columns", with_endings(",county,infection_date", ",\"a, \"\"b\"\"\nc\",5' 3\"")),
        ("a column left short", with_header("id,infection_rate,recovery_rate,remark")),
        ("header in words", with_header("ID , Infection Rate,recovery-rate")),
        ("header as R mends it", with_header("Id,Infection.rate,RecoveryRate")),
        ("the paper's names", with_header("id,Lambda,mu")),
        ("the paper's letters", with_header("id,λ,μ")),
        ("pandas", with_row_numbers("")),
        ("pandas twice", with_row_numbers("Unnamed: 0")),
        ("numbered rows", with_row_numbers("#")),
        ("R's write.csv", with_row_names(|header| format!("\"\",{header}"))),
        ("R's write.table", with_row_names(in_quotes).replace(',', " ")),
    ];

    let clean = people(CLEAN_PEOPLE).unwrap();
    let forms = forms.into_iter().map(|(name, text)| (name, text.into_bytes()));
    for (name, bytes) in forms.chain(saved_forms(CLEAN_PEOPLE)) {
        let table = people(bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(content(&table), content(&clean), "{name}");
    }
}

#[test]
fn ids_stay_as_typed() {
    let table =
        people("id,mu\n7,1\n007,1\n7.0,1\n#12,1\nNA,1\n=1+1,1\n\"Lee, \"\"Al\"\"\",1\n\"# 3\",1\n");
    let table = table.unwrap();
    assert_eq!(ids(&table), ["7", "007", "7.0", "#12", "NA", "=1+1", "Lee, \"Al\"", "# 3"]);
    assert_noted(&table.notes, "`#12` on line 5 starts a row");
    assert_eq!(ids(&people("id,mu\n#a,1\n#b,1\n").unwrap()), ["#a", "#b"]);
    assert_eq!(ids(&people("id\nAnn Lee\nRay, Bob\n").unwrap()), ["Ann Lee", "Ray, Bob"]);
}

#[test]
fn a_count_stands_for_alike_people() {
    let table = people("id,group,count,mu\na,x,2,1\nb,y,0,2\nc,z,1,3\nd,x,1.0,4\n").unwrap();
    assert_eq!(ids(&table), ["a#1", "a#2", "c#1", "d#1"]);
    assert_eq!(table.recovery_rate.unwrap(), [1.0, 1.0, 3.0, 4.0]);
    let groups = Groups { names: vec!["x".into(), "z".into()], of_person: vec![0, 0, 1, 0] };
    assert_eq!(table.roster.groups, Some(groups));
    assert_noted(&table.notes, "dropped 1 row with a count of 0");
    assert_eq!(ids(&people("count,mu\n2,1\n1,2\n").unwrap()), ["1", "2", "3"]);
}

#[test]
fn two_columns_with_no_header_are_ids_and_groups() {
    let clean = people("id,group\n35,DISQ\n184,DSE\n751,DISQ\n").unwrap();
    for text in ["35\tDISQ\r\n184\tDSE\r\n751\tDISQ\r\n", "Staff\n35 DISQ\n184 DSE\n751 DISQ"] {
        let table = people(text).unwrap();
        assert_eq!(content(&table), content(&clean));
        assert_noted(&table.notes, "the two columns are id and group: `35` is in `DISQ`");
    }
    assert_eq!(ids(&people("35 ID\n36 ICU\n").unwrap()), ["35", "36"]);
    assert_refused(people("ann,0.5\nbob,0.25\n"), &["line 1:", "population.header = false"]);
    assert_refused(people("Name,Role\nann,nurse\n"), &["line 1:", "names no known column"]);
    assert_eq!(ids(&people_with("ann,0.5\nbob,0.25\n", &WITHOUT_HEADER).unwrap()), ["ann", "bob"]);
    assert_eq!(ids(&people_with("ann\nbob\n", &WITHOUT_HEADER).unwrap()), ["ann", "bob"]);
}

#[test]
fn other_numbers_settle_what_a_comma_means() {
    let rates = |text: &str| people(text).unwrap().recovery_rate.unwrap();
    assert_eq!(rates("id;mu\na;1,234\nb;0,5\n"), [1.234, 0.5]);
    assert_eq!(rates("id;mu\na;1,234\nb;0.5\n"), [1234.0, 0.5]);
    assert_eq!(rates("id\tmu\na\t1.234\nb\t0,5\n"), [1234.0, 0.5]);
    assert_eq!(rates("id;mu\na;1.234\nb;1,234.5\nc;1,234,567\n"), [1.234, 1234.5, 1_234_567.0]);
    assert_eq!(rates("id;mu\na;1.234,5\nb;1\u{202f}234,5\nc;1'000\n"), [1234.5, 1234.5, 1000.0]);
    assert_eq!(rates("id,mu\na,1.234\n"), [1.234]);
    assert_eq!(rates("mu\n0,123\n1,234\n"), [0.123, 1.234]);
    // Far past the rows from which the layout is inferred.
    assert_eq!(rates(&format!("mu\n1,234\n{}0,5\n", "1\n".repeat(1000)))[0], 1.234);

    let notes = |text: &str| people(text).unwrap().notes;
    assert_noted(&notes("id;mu\na;1,234\nb;0.5\n"), "read as 1234, as line 3 has a decimal point");
    assert_noted(&notes("id\tmu\na\t1.234\n"), "if it means 1234, set population.decimal");

    for (decimal, rate) in [(Decimal::Point, 1234.0), (Decimal::Comma, 1.234)] {
        let options = TableOptions { decimal: Some(decimal), ..TableOptions::default() };
        assert_eq!(
            people_with("id;mu\na;1,234\n", &options).unwrap().recovery_rate.unwrap(),
            [rate]
        );
    }
    let comma = TableOptions { decimal: Some(Decimal::Comma), ..TableOptions::default() };
    assert_refused(people_with("id;mu\na;0.5\n", &comma), &["population.decimal is \",\""]);
}

#[test]
fn what_could_be_misread_is_refused_with_its_place() {
    // Each case is a file, the place that the error names, and a part of its cause.
    let cases = [
        (
            "id;mu\na;2\nb;1,234\n",
            "line 3, column 2 (`mu`)",
            "1234 or 1.234, and no other number shows which; set population.decimal",
        ),
        ("id;mu\na;1.234\n", "line 2, column 2", "population.decimal"),
        ("id,mu\na,\"1,234\"\n", "line 2, column 2", "population.decimal"),
        ("id\tcount\na\t1.000\n", "line 2, column 2", "could be 1 or 1000"),
        ("id;mu\na;0.5\nb;0,5\n", "line 3, column 2", "line 2 has a decimal point"),
        ("id,mu\na,5%\n", "line 2, column 2", "could mean 0.05 or 5"),
        ("id,mu\r\n\r\na,1\r\nb,\r\n", "line 4, column 2", "is empty"),
        ("id,lambda,mu\na,1\n", "line 2, column 3", "is empty"),
        ("id,mu\ra,NA\r", "line 2, column 2", "missing value"),
        ("id,mu\na,NaN\n", "line 2, column 2", "missing value"),
        ("id,mu\na,inf\n", "line 2, column 2", "not finite"),
        ("id,mu\na,1e999\n", "line 2, column 2", "not finite"),
        ("id,mu\na,#DIV/0!\n", "line 2, column 2", "not a number"),
        ("id,mu\na,1/7\n", "line 2, column 2", "not a number"),
        ("id;mu\na;1,23,4\n", "line 2, column 2", "not a number"),
        ("id,mu\n,per day\na,1\n", "line 2, column 2", "not a number"),
        ("id,mu\na,−0.5\n", "line 2, column 2", "negative"),
        ("id,mu\na,1e13\n", "line 2, column 2", "1e-12 to 1e12"),
        ("id,mu\na,1e-999\n", "line 2, column 2", "1e-12 to 1e12"),
        ("id,lambda,mu\na,0,0\n", "line 2, column 3", "both 0"),
        ("id,count\na,2.5\n", "line 2, column 2", "whole number"),
        ("id,count\na,9999999\nb,2\n", "line 3, column 2", "limit of 10,000,000 people"),
        ("id,count\na,1e300\n", "line 2, column 2", "limit of 10,000,000 people"),
        ("id,x,mu\na,\"1\n2\",1\nb,,1\na,,2\n", "line 5, column 1", "`a` is on line 2 too"),
        ("id,mu\na,1\n,2\n", "line 3, column 1", "id is missing"),
        ("id,group\na,x\nb,\n", "line 3, column 2", "group is missing"),
        ("id,group\na,x # new\n", "line 2, column 2", "end in a comment"),
        ("id,mu\na,1\nGrand Total:,1\n", "line 3, column 1", "totals"),
        ("name,mu\na,1\nSum,1\n", "line 3, column 1", "totals"),
        ("id,lambda,mu\na,1,2\nb,0.1,3\nc,0.2,4\n合計,1.3,9\n", "line 5:", "sums of those above"),
        ("id,mu\na,1\n\"b,2\nc,3\n", "line 3, column 1", "not closed"),
        ("id,mu,x\na,1,\"y\nb,2,\"z\"\n", "line 2, column 3", "not closed"),
        ("id,mu\n\"a,\"2\"\n", "line 2, column 1", "not closed"),
        ("id,mu\n\"a,1\nb\",2\n", "line 2, column 1", "runs over a line end"),
        ("id,mu\n1,0,5\n2,1,5\n", "line 2, column 3", "decimal comma"),
        ("\"id\",\"mu\"\n\"1\",0,5\n\"2\",1,5\n", "line 2, column 3", "decimal comma"),
        ("id,mu,remark\na,1,5,\n", "line 2, column 2", "decimal comma"),
        ("id,mu,\na,1,5\n", "line 2, column 2", "decimal comma"),
        ("id,mu\nLee, Ann,1\n", "line 2, column 3", "double quotes"),
        (
            "id age mu x\na 1 2 3\nb 2 3\nc 1 2 3\n",
            "line 3, column 4",
            "3 cells, but the header has 4",
        ),
        (
            "id,mu,Recovery rate\na,1,2\n",
            "line 1, column 3",
            "column 2 (`mu`) gives recovery_rate too",
        ),
        ("id,infecton_rate\na,1\n", "line 1, column 2", "did you mean `infection_rate`"),
        ("id,Recovery rate (%)\na,1\n", "line 1, column 2", "did you mean `recovery_rate`"),
        ("lamda,screening rate\n1,1\n", "line 1, column 2", "did you mean `screen_rate`"),
        ("x,y,z\n1,2,3\n", "line 1:", "none of `id`"),
        ("1,2,3\n4,5,6\n", "line 1:", "names no known column"),
        ("a,1\nid,mu\nz,2\n", "line 1:", "the header is on line 2"),
        ("id,group\na,x\nid,group\nb,y\n", "line 3, column 1", "header is repeated"),
        ("id,mu\np1,1\n#p2,1\n", "line 3, column 1", "a row or a comment"),
        ("id,mu\n1,1\n#2,1\n", "line 3, column 1", "a row or a comment"),
    ];
    for (text, place, cause) in cases {
        let result = people(text);
        assert!(result.is_err(), "{text:?} gave {result:?}");
        assert_refused(result, &[&format!("people.csv, {place}"), cause]);
    }
    assert_refused(people("id,mu\n"), &["people.csv", "no rows"]);
    assert_refused(people("id,count\na,0\n"), &["people.csv", "no people"]);
}

#[test]
fn the_first_few_problems_come_together() {
    let error = people(format!("id,mu\na,x\na,1\nb,-1\n{}", "c,1,2\n".repeat(50))).unwrap_err();
    let error = error.to_string();
    let places: Vec<_> = error.lines().map(|line| line.split([':', '(']).next().unwrap()).collect();
    let expected = ["2, column 2 ", "3, column 1 ", "4, column 2 ", "5, column 3", "6, column 3"];
    assert_eq!(places[..5], expected.map(|place| format!("people.csv, line {place}")));
    assert_eq!(places.len(), 6);
    assert!(error.ends_with("Only the first 5 errors are shown."));
}

#[test]
fn whatever_is_passed_over_is_noted() {
    let notes = |text: &str| people(text).unwrap().notes;
    assert_noted(
        &notes("Ward 3\nid,mu\na,1\n"),
        "skipped 1 line above the table, from `Ward 3` on",
    );
    assert_noted(&notes("id,mu,age,sex\na,1,2,f\n"), "ignored the columns `age`, `sex`");
    assert_noted(&notes("id,lambda,lamda\na,1,2\n"), "did you mean `lamda` for `infection_rate`");
    assert_noted(&notes("id,mu\na,1\n# b,2\n"), "1 comment that looks like a row, from line 3 on");
    assert_noted(&notes("id,mu,x\na,1,\"\nb,2,\"\n"), "lines 2 to 3 are one row");
    assert_noted(&notes("mu\n1\n2\n3\n"), "on line 4 the numbers are the sums of those above");
}

#[test]
fn messages_cannot_steer_the_terminal() {
    let error =
        people(format!("id,mu\na,\u{1b}[2J{}\n", "x".repeat(1000))).unwrap_err().to_string();
    assert!(!error.contains('\u{1b}') && error.len() < 200, "{error}");
}

#[test]
fn names_with_spaces_stay_whole_between_tabs() {
    for text in [
        "id\tgroup\nAnn Quill\tWard 3\nAnn Marsh\tWard 4\n",
        "id\tage group\nAnn Quill\t30\nAnn Marsh\t40\n",
        "id\tgroup\tnote\nAnn Quill\tA\nAnn Marsh\tB\tnew here\n",
        "Ann Quill\tWard 3\nAnn Marsh\tWard 4\n",
    ] {
        assert_eq!(ids(&people(text).unwrap()), ["Ann Quill", "Ann Marsh"], "{text}");
    }
}

#[test]
fn an_id_may_join_columns_of_which_one_is_the_group() {
    let name = |name: &str| Column::Name(name.into());
    let configured = vec![("group", name("pen")), ("id", name("pen")), ("id", name("tag"))];
    let text = "pen,tag\n1-1,2\n1,1-2\n1,3\n";
    let table =
        with_file(text, |path| read_people(path, "p.csv", &TableOptions::default(), &configured));
    let table = table.unwrap();
    assert_eq!(ids(&table), ["1-1 / 2", "1 / 1-2", "1-3"]);
    assert_eq!(table.roster.group(2), Some("1"));
}
