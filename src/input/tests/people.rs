use super::*;

pub(super) const CLEAN: &str =
    "id,infection_rate,recovery_rate\n007,0.5,1.25\nMüller,0.125,2\nNA,0,0.001\n";

#[test]
fn a_clean_table_is_read_as_typed() {
    let table = people(CLEAN).unwrap();
    assert_eq!(ids(&table), ["007", "Müller", "NA"]);
    assert_eq!(table.infection_rate.unwrap(), [0.5, 0.125, 0.0]);
    assert_eq!(table.recovery_rate.unwrap(), [1.25, 2.0, 0.001]);
    assert_eq!((table.screen_rate, table.retest_rate, table.roster.groups), (None, None, None));
    let summary = "people.csv: 3 people from 3 rows (separated by commas, header on line 1)";
    assert_eq!(table.notes, [crate::monitor::Note::info(summary)]);
}

#[test]
fn ordinary_forms_give_the_clean_table() {
    let rows = |edit: &dyn Fn(usize, &str) -> String| -> String {
        CLEAN.lines().enumerate().map(|(index, line)| edit(index, line) + "\n").collect()
    };
    let headed = |header: &str| CLEAN.replace("id,infection_rate,recovery_rate", header);
    let in_quotes = |line: &str| format!("\"{}\"", line.replace(',', "\",\""));
    let first_or =
        |index: usize, first: &str, rest: String| if index == 0 { first.into() } else { rest };
    let (semicolons, tabs, spaces) =
        (CLEAN.replace(',', ";"), CLEAN.replace(',', "\t"), CLEAN.replace(',', " "));
    let forms = [
        ("semicolons", semicolons.clone()),
        ("tabs", tabs.clone()),
        ("spaces", spaces.clone()),
        ("bars", CLEAN.replace(',', "|")),
        ("aligned", rows(&|_, line| format!("  {} ", line.replace(',', "    ")))),
        ("aligned with tabs", tabs.replace("7\t", "7\t\t").replace("A\t", "A\t\t")),
        ("padded", CLEAN.replace(',', " , ")),
        ("no-break spaces", CLEAN.replace(',', "\u{a0},")),
        ("all in quotes", rows(&|_, line| in_quotes(line))),
        ("quotes after spaces", rows(&|_, line| in_quotes(line).replace(',', ", "))),
        ("sep line", format!("sep=;\n{semicolons}")),
        ("sep line in quotes", format!("\"sep=:\"\n{}", CLEAN.replace(',', ":"))),
        ("decimal commas", semicolons.replace('.', ",")),
        ("decimal commas and tabs", tabs.replace('.', ",")),
        ("decimal commas and spaces", spaces.replace('.', ",")),
        ("decimal commas in quotes", rows(&|_, line| in_quotes(line).replace('.', ","))),
        ("exponents", CLEAN.replace("0.001", "1E-03").replace("0.5", "+5e−1")),
        ("no leading zero", CLEAN.replace("0.", ".")),
        ("full-width digits", CLEAN.replace("1.25", "１．２５")),
        ("minus zero", CLEAN.replace(",0,", ",-0.0,")),
        ("title", format!("Rates by group; ward 3, 2024\n\n{CLEAN}")),
        ("title and spaces", format!("Rates by id and group for ward 3\n{spaces}")),
        ("padded title", format!("Ward 3,,\n,,\n{CLEAN}")),
        ("export details", format!("Exported:,2024-05-01\nRows:,3\n\n{CLEAN}")),
        ("two header rows", format!("Person,Rates,\n{CLEAN}")),
        (
            "comments",
            format!("# it's \"ours\n% too\n{}# end\n", CLEAN.replace("NA", "#see below\nNA")),
        ),
        ("many comments", "# licence, line by line\n".repeat(500) + CLEAN),
        ("header in a comment", format!("# {spaces}")),
        ("header after a sign", format!("#{CLEAN}")),
        ("code fence", format!("```csv\n{CLEAN}```\n")),
        ("empty rows", format!("\n \n{}\n,,\n\"\",\"\"\n", CLEAN.replace("NA", "\n,,\n  \nNA"))),
        ("empty columns", rows(&|_, line| format!(",{},,", line.replace(',', ",,")))),
        (
            "separator after each row",
            rows(&|index, line| format!("{line}{}", first_or(index, "", ",".into()))),
        ),
        (
            "other columns",
            rows(&|index, line| {
                format!(
                    "{line},{}",
                    first_or(index, "county,infection_date", "\"a, \"\"b\"\"\nc\",5' 3\"".into())
                )
            }),
        ),
        ("a column left short", headed("id,infection_rate,recovery_rate,remark")),
        ("header in words", headed("ID , Infection Rate,recovery-rate")),
        ("header as R mends it", headed("Id,Infection.rate,RecoveryRate")),
        ("the paper's names", headed("id,Lambda,mu")),
        ("the paper's letters", headed("id,λ,μ")),
        (
            "pandas",
            rows(&|index, line| format!("{},{line}", first_or(index, "", index.to_string()))),
        ),
        (
            "pandas twice",
            rows(&|index, line| {
                format!("{},{line}", first_or(index, "Unnamed: 0", index.to_string()))
            }),
        ),
        (
            "numbered rows",
            rows(&|index, line| format!("{},{line}", first_or(index, "#", index.to_string()))),
        ),
        (
            "R's write.csv",
            rows(&|index, line| format!("\"{}\",{line}", first_or(index, "", index.to_string()))),
        ),
        (
            "R's write.table",
            rows(&|index, line| {
                first_or(index, &in_quotes(line), format!("\"{index}\",{line}")).replace(',', " ")
            }),
        ),
    ];
    let clean = people(CLEAN).unwrap();
    let forms = forms.into_iter().map(|(name, text)| (name, text.into_bytes()));
    for (name, bytes) in forms.chain(saved_forms(CLEAN)) {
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
    assert_eq!(ids(&people_with("ann,0.5\nbob,0.25\n", &header(false)).unwrap()), ["ann", "bob"]);
    assert_eq!(ids(&people_with("ann\nbob\n", &header(false)).unwrap()), ["ann", "bob"]);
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
    // Far past the rows from which the layout is told.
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
    assert!(error.ends_with("Only the first 5 errors are shown.") && places.len() == 6);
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
    let told = vec![("group", name("pen")), ("id", name("pen")), ("id", name("tag"))];
    let text = "pen,tag\n1-1,2\n1,1-2\n1,3\n";
    let table = with_file(text, |path| read_people(path, "p.csv", &TableOptions::default(), &told));
    let table = table.unwrap();
    assert_eq!(ids(&table), ["1-1 / 2", "1 / 1-2", "1-3"]);
    assert_eq!(table.roster.group(2), Some("1"));
}
