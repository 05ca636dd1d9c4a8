//! The last two bytes pick the keys. The others are stays, and after a NUL byte, test records.
#![no_main]

use epilag::Scenario;
use epilag_fuzz::{judge, named_scratch_file, scratch_file, table_keys};

const COLUMNS: [&str; 8] = [
    "",
    "",
    "columns = { id = 1, group = 2, from = 3, to = 4 }\n",
    "columns = { id = 1, from = 2, to = 3 }\n",
    "columns = { id = [1, 2], from = [3, 4], to = [5, 6] }\n",
    "where = { 2 = ['x', 1] }\n",
    "show = [1, 2]\n",
    "columns = { from = 3 }\nshow = 'bed'\n",
];
const COVERAGE: [&str; 8] = [
    "",
    "",
    "gap = 0\n",
    "gap = 3\n",
    "window = [0, 10]\n",
    "window = [-1e9, 0.5]\ngap = 0.25\n",
    "window = ['2026-01-05', '2026-02-05']\n",
    "window = ['2026-01-05 08:00', '2126-01-05']\n",
];
const DATES: [&str; 8] = [
    "",
    "",
    "date_order = 'dmy'\n",
    "date_format = 'excel'\n",
    "date_format = 'number'\n",
    "date_format = '%d%m%y'\n",
    "date_format = '%s'\n",
    "utc_offset = '+10:00'\n",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((tables, &[first, second])) = bytes.split_last_chunk() else { return };
    let mut tables = tables.splitn(2, |&byte| byte == 0);
    let stays = tables.next().unwrap_or_default();
    let unit = ["", "", "time_unit = 'hour'\n", "time_unit = 'year'\n"][usize::from(second >> 6)];
    let interval = ["1", "0.25"][usize::from(first >> 7)];

    let mut text = format!(
        "{unit}policy = {{ kind = 'rota', budget = 1, interval = {interval} }}\n\
         population = {{ infection_rate = 1, recovery_rate = 1, arriving_infected = 0.1 }}\n"
    );
    if let Some(records) = tables.next() {
        let path = named_scratch_file("records", records);
        text += &format!("records.file = '{}'\n", path.display());
    }
    text += "[stays]\n";
    text += COVERAGE[usize::from(second & 7)];
    // With no stays of their own, they come from the records.
    if !stays.is_empty() {
        text += &format!("file = '{}'\n", scratch_file(stays).display());
        text += &table_keys(first);
        text += COLUMNS[usize::from(first >> 4 & 7)];
        text += DATES[usize::from(second >> 3 & 7)];
    }
    judge(Scenario::parse("fuzz", &text));
});
