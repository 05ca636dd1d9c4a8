//! The same records, saved in the ways that laboratories and spreadsheets save them.

use crate::support::{Ran, Sandbox};

const WARD: &str = "
population = { infection_rate = 0.01, recovery_rate = 0.1 }
tests = { false_negative = 0.1, false_positive = 0.01 }
policy = { budget = 1, theta = 0.8 }
[records]
file = 'r.txt'
";

/// Runs `next` with these keys of `[records]`, and gives `next.csv` if it was written.
fn next(keys: &str, records: &str) -> (Ran, String) {
    let sandbox = Sandbox::with(&format!("{WARD}{keys}"));
    sandbox.write("r.txt", records);
    let ran = sandbox.epilag("next s.toml --threads 1");
    let table = if ran.status == 0 { sandbox.read("results/s/next.csv") } else { String::new() };
    (ran, table)
}

#[track_caller]
fn assert_same(plain: &str, keys: &str, records: &str) {
    let (ran, table) = next(keys, records);
    assert_eq!(table, next("", plain).1, "{keys}\n{records}\n{}", ran.err);
    assert!(ran.status == 0 && !ran.err.contains("warning"), "{keys}\n{records}\n{}", ran.err);
}

/// Three results, of which the second and third are Ann's.
fn dated([first, second, third]: [&str; 3]) -> String {
    format!("id,date,result\nBo,{first},neg\nAnn,{second},neg\nAnn,{third},pos\n")
}

#[test]
fn every_form_of_date_gives_the_same_list() {
    let plain = dated(["2026-03-02", "2026-03-14", "2026-04-01"]);
    for (keys, dates) in [
        ("", ["20260302", "20260314", "20260401"]),
        ("", ["20260302.0", "20260314.0", "20260401.0"]),
        ("", ["02032026", "14032026", "01042026"]),
        ("", ["2032026", "14032026", "1042026"]),
        ("", ["03022026", "03142026", "04012026"]),
        ("", ["02MAR2026", "14MAR2026", "01APR2026"]),
        ("", ["2 March 2026", "Sat 14 Mar 26", "\"April 1st, 2026\""]),
        ("date_format = '%y%m%d'", ["260302", "260314", "260401"]),
        ("date_format = '%d%m%y'", ["20326", "140326", "10426"]),
        ("date_format = '%y-%m-%d'", ["26-03-02", "26-03-14", "2026-04-01"]),
        ("date_format = '%Y年%m月%d日'", ["2026年3月2日", "2026年3月14日", "2026年4月1日"]),
        ("date_format = '%d/%m/%Y %H.%M'", ["02/03/2026 00.00", "14/03/2026", "01/04/2026"]),
        ("date_format = 'excel'", ["46083", "46095", "46113"]),
    ] {
        assert_same(&plain, keys, &dated(dates));
    }
}

#[test]
fn every_form_of_time_gives_the_same_list() {
    let plain = dated(["2026-03-02 09:30", "2026-03-14 06:00", "2026-03-14 18:00"]);
    for (keys, times) in [
        ("", ["202603020930", "202603140600", "202603141800"]),
        ("", ["20260302093000.000+0100", "20260314060000+0100", "20260314170000+0000"]),
        ("", ["20260302T0930", "20260314T060000", "20260314 18:00"]),
        ("", ["02MAR2026:09:30:00", "14MAR26:06:00", "14MAR2026:18:00:00.000"]),
        ("", ["3/2/2026 9:30 AM", "3/14/2026 6:00 a.m.", "3/14/2026 6:00:00 PM"]),
        ("", ["2026-03-02T09:30+10:00", "2026-03-13T20:00Z", "2026-03-14 18:00 +10"]),
        (
            "utc_offset = '+10:00'",
            ["2026-03-01T23:30Z", "2026-03-13 20:00 UTC", "2026-03-14 18:00"],
        ),
        ("date_format = 'excel'", ["46083.3958333", "46095.25", "46095.75"]),
        ("date_format = '%s'", ["1772443800", "1773468000", "1773511200"]),
        ("date_format = '%d.%m.%y'", ["02.03.26 9:30", "14.03.26 06:00", "14.03.26 18:00"]),
    ] {
        assert_same(&plain, keys, &dated(times));
    }
    for times in [
        ["09:30", "6:00 am", "18:00:00"],
        ["930", "0600", "1800"],
        ["0.3958333", "0.25", "0.75"],
        ["1899-12-31 09:30:00", "1899-12-31 06:00:00", "1899-12-31 18:00:00"],
    ] {
        let [first, second, third] = times;
        let rows = [
            format!("2026-03-02,{first}"),
            format!("2026-03-14,{second}"),
            format!("2026-03-14,{third}"),
        ];
        let records = dated([&rows[0], &rows[1], &rows[2]]).replace("date", "date,hour");
        assert_same(&plain, "columns.time = ['date', 'hour']", &records);
    }
}

const PLAIN: &str = "id,date,result
Ann Quill,2026-03-14,positive
Ann Marsh,2026-03-14,negative
Ann Quill,2026-03-16,positive
Cy Thorn,2026-03-16,negative
";

#[test]
fn names_with_spaces_stay_whole_under_every_separator() {
    for header in
        ["Patient name,Date,Result", "Patient ID,Sample date,Test result", "Name,Date,Result"]
    {
        for separator in ["\t", ";", " ; ", " | ", ", "] {
            assert_same(
                PLAIN,
                "",
                &PLAIN.replace("id,date,result", header).replace(',', separator),
            );
        }
    }
    let unknown = PLAIN.replace("id,date,result", "Subject name,When,What").replace(',', "\t");
    assert_same(PLAIN, "columns = { id = 1, time = 2, result = 3 }\nheader = true", &unknown);
    let numbers = "NHS number\tday\tresult\n943 476 5919\t1\t1\n943 476 5870\t2\t0\n";
    assert_same(&numbers.replace('\t', ","), "", numbers);
}

#[test]
fn every_form_of_result_gives_the_same_list() {
    for (keys, [positive, again, negative]) in [
        ("", ["Detected", "+VE", "NOT_DETECTED"]),
        ("", ["Isolated", "isolated", "Not isolated"]),
        ("positive = 'isolated'", ["Isolated", "Positive", "No growth"]),
        ("positive = 2\nnegative = 1", ["2", "2.0", "1"]),
        ("positive = { below = 40 }", ["39.9", "<15", "40"]),
        (
            "positive = { below = 38 }\nnegative = 'Undetermined'",
            ["\"21,5\"", "Detected", "Undetermined"],
        ),
        ("positive = { below = 40 }", ["21", "22", ">40"]),
        ("positive = { above = 0, below = 40 }", ["21", "22", "0"]),
        ("positive = { above = 0 }", ["1", ">100000", "0"]),
        ("negative = 'yes'\npositive = 'no'", ["No", "no", "Yes"]),
    ] {
        let records = PLAIN.replacen("positive", positive, 1).replacen(
            "6,positive",
            &format!("6,{again}"),
            1,
        );
        assert_same(PLAIN, keys, &records.replace("negative", negative));
    }
    // In a column that says whether they are clear, "no" is a carrier.
    let answers = PLAIN.replace("positive", "no").replace("negative", "yes");
    assert_eq!(next("negative = 'yes'", &answers).1, next("", PLAIN).1);
    for (keys, cell) in [
        ("", "Patient declined"),
        ("positive = 'positive'", "Not collected"),
        ("negative = 'negative'", "Refused"),
        ("void = ['Haemolysed', 9]", "9"),
        ("declined = 'asleep'", "Asleep"),
    ] {
        // A later sample follows, since the list would name a refusal that still stood.
        assert_same(PLAIN, keys, &format!("{PLAIN}Ann Quill,2026-03-15 09:00,{cell}\n"));
    }
}

#[test]
fn every_shape_of_table_gives_the_same_list() {
    let rows = "Ann Quill,pos,pos\nAnn Marsh,neg,\nCy Thorn,,neg\n";
    for (keys, header) in [
        ("", "Patient,2026-03-14,2026-03-16"),
        ("", "Cow,14/03/2026,16/03/2026"),
        ("", ",14-Mar-26,16-Mar-26"),
        ("", "id,X2026.03.14,X2026.03.16"),
        ("", "id,_14Mar2026,_16Mar2026"),
        ("", "date,2026-03-14,2026-03-16\nPatient ID,,"),
        ("date_format = 'excel'", "id,46095,46097"),
        ("columns = { id = 1, results = [2, 3] }", "who,20260314,20260316"),
    ] {
        assert_same(PLAIN, keys, &format!("{header}\n{rows}"));
    }
    let numbered = PLAIN.replace("2026-03-", "").replace("date", "day");
    assert_same(
        &numbered,
        "columns.results = ['Day 14', 'd16']",
        &format!("id,Day 14,d16\n{rows}"),
    );
    assert_same(&numbered, "columns.results = [2, 3]", &format!("id,14,16\n{rows}"));
    let untested = next("", &format!("id,2026-03-14,2026-03-16\n{rows}Di,,\n")).1;
    assert!(untested.contains(",Di,"), "{untested}");

    assert_same(PLAIN, "", &PLAIN.replace("id,date,result", "MRN,Swab taken on,MRSA"));
    let screens = "id,date,Test,Site,result
        Ann Quill,2026-03-14,MRSA,nose,negative
        Ann Quill,2026-03-14,MRSA,wound,positive
        Ann Quill,2026-03-14,Creatinine,blood,88
        Ann Marsh,2026-03-14,mrsa,nose,negative
        Ann Marsh,2026-03-14,MRSA,groin,negative
        Ann Marsh,2026-03-16,VRE,rectum,positive
        Ann Quill,2026-03-16,MRSA PCR,nose,positive
        Cy Thorn,2026-03-16,MRSA,nose,negative
        Di,2026-03-10,MRSA,nose,positive
        Di,2026-03-12,,,discharged";
    assert_same(PLAIN, "where.Test = ['MRSA', 'MRSA PCR']\nsame_day = 'any_positive'", screens);
}

#[test]
fn what_could_mean_something_else_gets_a_warning_that_its_key_ends() {
    let column = |name: &str, cells: [&str; 4]| {
        let cells = [name].into_iter().chain(cells);
        PLAIN.lines().zip(cells).map(|(row, cell)| format!("{row},{cell}\n")).collect::<String>()
    };
    let two_days = ["2026-03-13", "2026-03-13", "2026-03-15", "2026-03-15"];
    let numbered =
        "id,cow,date,result\n1,a,2026-03-14,pos\n2,b,2026-03-14,neg\n3,a,2026-03-16,pos\n";
    for (records, key, settled) in [
        (dated(["46083", "46095", "46113"]), "date_format = \"excel\"", "date_format = 'excel'"),
        (dated(["1772443800", "1772443801", "1772443809"]), "\"%s\"", "date_format = 'number'"),
        (dated(["2.03", "14.03", "1.04"]), "date_format", "date_format = 'number'"),
        (
            dated(["260302", "260314", "260401"]).replace("date", "day"),
            "%y%m%d",
            "date_format = '%y%m%d'",
        ),
        (dated(["26-03-14"; 3]), "date_format", "date_order = 'dmy'"),
        (column("Time", ["09:00"; 4]), "columns.time", "columns.time = ['date', 'Time']"),
        (column("Date of swab", two_days), "columns.time", "columns.time = 'Date of swab'"),
        (column("VRE", ["neg"; 4]), "columns.result", "columns.result = 'result'"),
        (column("Test", ["MRSA", "MRSA", "VRE", "VRE"]), "records.where", "where.Test = 'MRSA'"),
        (column("Surname", ["a"; 4]).replace("id,", "Name,"), "columns.id", "columns.id = [1, 4]"),
        (
            column("DOB", ["1950-01-01"; 4]).replace("id,", "Name,"),
            "columns.id",
            "columns.id = [1, 4]",
        ),
        (column("Procedure", ["MRSA", "MRSA", "Flu", "Flu"]), "records.where", "where.4 = 'MRSA'"),
        (
            column("Status", ["Final", "Final", "Final", "Cancelled"]),
            "`Cancelled`",
            "where.Status = 'Final'",
        ),
        (
            dated(["2088000000", "2088086400", "2088172800"]),
            "export them",
            "date_format = 'number'",
        ),
        (
            PLAIN.replacen("positive", "MRSA - sensitivities to follow", 1),
            "may give one",
            "positive = 'MRSA - sensitivities to follow'",
        ),
        (numbered.into(), "columns.id = \"cow\"", "columns.id = 'cow'"),
        (format!("{PLAIN}Ann Quill,2026-03-17,-\n"), "records.void", "void = '-'"),
        (
            format!("{PLAIN}Ann Quill,2026-03-17,absent\n"),
            "records.declined",
            "declined = 'absent'",
        ),
    ] {
        let ran = next("", &records).0;
        let is_warned =
            ran.err.lines().any(|line| line.starts_with("warning") && line.contains(key));
        assert!(ran.status == 0 && is_warned, "{records}\n{}", ran.err);
        let ran = next(settled, &records).0;
        assert!(ran.status == 0 && !ran.err.contains("warning"), "{settled}\n{}", ran.err);
    }
    for (keys, records, words) in [
        ("", column("Reported", two_days), "records.columns.reported = \"Reported\""),
        (
            "columns.reported = 4",
            column("Reported", two_days),
            "reported before the day of the sample",
        ),
        ("", column("Event", ["", "", "", "discharged"]), "only as a row of its own"),
        ("positive = 'MRSA'", PLAIN.replace("4,negative", "4,Haemolysed"), "`Haemolysed`"),
        ("positive = 'MRSA'", PLAIN.replace("negative", "growth"), "positive, as usual"),
        (
            "where.Test = 'MRSA'",
            column("Test", ["MRSA PCR", "MRSA", "MRSA", "VRE"]),
            "with `MRSA PCR` in",
        ),
        ("where.Ward = 'B'", column("Ward", ["A", "B", "B", "B"]), "may be a carrier's"),
        (
            "where.Site = ['nose', 'wound']",
            column("Site", ["nose"; 4]) + "Ann Quill,2026-03-16,negative,wound\n",
            "records.same_day",
        ),
        (
            "same_day = 'any_positive'",
            format!("{PLAIN}Cy Thorn,2026-03-16,pending\n"),
            "a part is pending",
        ),
        ("positive.below = 40", PLAIN.replace("negative", "0"), "`0` was read as positive"),
        ("", dated(["2026-04-03", "14/03/2026", "15/03/2026"]), "may have swapped"),
    ] {
        let ran = next(keys, &records).0;
        assert!(ran.status == 0 && ran.err.contains(words), "{words}: {}", ran.err);
    }
}

#[test]
fn what_is_surely_misread_is_refused_with_its_fix() {
    let repeated = "id,Date,Result,Date.1,Result.1\nK1,2026-03-01,neg,2026-03-08,pos\n";
    for (keys, records, words) in [
        ("", dated(["260302", "260314", "260401"]), "records.date_format = \"%y%m%d\""),
        ("", dated(["2026-03-02", "14.03.26 9h30", ""]), "records.date_format"),
        ("", dated(["09:30", "10:00", "11:00"]), "hold the time"),
        (
            "date_format = '%d%m%y'",
            dated(["1126", "140326", "10426"]),
            "no date in records.date_format",
        ),
        ("date_format = '%d/%m/%Y'", dated(["02/03/26"; 3]), "no date in records.date_format"),
        ("date_format = '%d.%m'", PLAIN.into(), "no day, month and year"),
        ("utc_offset = 'Sydney'", PLAIN.into(), "no offset from UTC"),
        ("", repeated.into(), "repeats the header"),
        ("", "id,date,status\nK1,2026-03-01,admitted\n".into(), "no positive or negative result"),
        (
            "",
            "id,date,Culture,Status\nA,2026-03-01,MRSA,F\n".into(),
            "no positive or negative result",
        ),
        ("", "id,date,Nose,Wound\nA,2026-03-01,neg,pos\n".into(), "a row of its own"),
        ("", PLAIN.replace("positive", "23.5"), "{ below = 40 }"),
        ("", PLAIN.replace("positive", "Heavy"), "give both records.positive and records.negative"),
        ("positive.below = 40", PLAIN.replace("positive", ">35"), "no known result"),
        ("positive = {}", PLAIN.into(), "needs `below` or `above`"),
        ("negative = 'nil'", PLAIN.replace("positive", "isolated"), "or of the patient"),
        ("positive = 'x'", PLAIN.replace("negative", "isolation room"), "the events are"),
        ("positive = 'x'\nvoid = 'X'", PLAIN.into(), "two lists"),
        ("where.id = 'Di'", PLAIN.into(), "no result has that"),
        ("where.Test = 'MRSA'", PLAIN.into(), "records.where names `Test`"),
        ("columns.time = [1, 2, 3]", PLAIN.into(), "too many columns"),
        ("columns = { time = 2, results = 3 }", PLAIN.into(), "keep one or the other"),
        ("columns.results = [2, 3]", "id,Week 1,Week 2\na,pos,neg\n".into(), "a number of days"),
    ] {
        let ran = next(keys, &records).0;
        assert!(ran.status == 2 && ran.err.contains(words), "{words}: {}", ran.err);
    }
}

#[test]
fn run_toml_keeps_the_new_keys_and_adds_no_share_of_newcomers() {
    let keys = "where.result = [21, 45]\npositive.below = 40\nvoid = 9\ndeclined = 'no'
        same_day = 'any_positive'\ndate_format = '%y%m%d'\nutc_offset = '+1'";
    let sandbox = Sandbox::with(&format!("{WARD}{keys}"));
    sandbox.write(
        "r.txt",
        "id,date,result\na,260314,admitted\na,260314,21\nb,260314,45\nb,260315,7\n",
    );
    sandbox.ok("next s.toml");
    sandbox.ok("solve s.toml --set policy.kind=adaptive --set policy.budget_counts=tests");
    let written = sandbox.read("results/s/run.toml");
    assert!(!written.contains("arriving_infected"), "{written}");
    sandbox.write("s.toml", written);
    sandbox.ok("next s.toml --out again");
    assert_eq!(sandbox.read("again/s/next.csv"), sandbox.read("results/s/next.csv"));
}
