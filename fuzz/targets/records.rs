//! The last two bytes pick the keys, and the others are test records.
#![no_main]

use epilag::Scenario;
use epilag_fuzz::{judge, scratch_file, table_keys};

const COLUMNS: [&str; 8] = [
    "",
    "columns = { assay = 4 }\nassays = { pcr = ['x', 1], tests = '' }\n",
    "columns = { id = 1, time = 2, result = 3 }\n",
    "columns = { id = [1, 2], time = 3, result = 4, group = 1 }\n",
    "columns = { id = 1, time = [2, 3], result = 4 }\n",
    "columns = { reported = 4 }\n",
    "columns = { id = 1, results = [2, 3] }\n",
    "where = { 4 = ['x', 1] }\n",
];
const WORDS: [&str; 8] = [
    "",
    "",
    "positive = ['x']\n",
    "negative = ['yes', 40]\n",
    "positive = { below = 40 }\n",
    "positive = { above = 0 }\nnegative = ''\n",
    "void = 'x'\ndeclined = 9\n",
    "same_day = 'any_positive'\n",
];
const DATES: [&str; 8] = [
    "",
    "date_order = 'dmy'\n",
    "date_format = 'excel'\n",
    "date_format = 'number'\n",
    "date_format = '%d%m%y'\n",
    "date_format = '%y-%m-%d %H:%M %z'\n",
    "date_format = '%s'\n",
    "utc_offset = '+10:00'\n",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((table, &[first, second])) = bytes.split_last_chunk() else { return };
    let rate = ["1", "'fit'"][usize::from(first >> 7)];
    let unit = ["", "", "time_unit = 'hour'\n", "time_unit = 'year'\n"][usize::from(second >> 6)];
    let keys = [
        &table_keys(first),
        COLUMNS[usize::from(first >> 4 & 7)],
        WORDS[usize::from(second & 7)],
        DATES[usize::from(second >> 3 & 7)],
    ];
    let text = format!(
        "{unit}policy.kind = 'none'\nassays.pcr.false_negative = 0.1\npopulation = {{ infection_rate = {rate}, recovery_rate = {rate} }}\n[records]\nfile = '{}'\n{}",
        scratch_file(table).display(),
        keys.concat()
    );
    judge(Scenario::parse("fuzz", &text));
});
