//! The last byte picks the keys, and the others are test records.
#![no_main]

use epilag::Scenario;
use epilag_fuzz::{judge, scratch_file, table_keys};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, table)) = bytes.split_last() else { return };
    let keys = [
        "",
        "date_order = 'dmy'\n",
        "positive = ['x']\n",
        "columns = { id = 1, time = 2, result = 3 }\n",
    ];
    let rate = ["1", "'fit'"][usize::from(choice >> 6 & 1)];
    let text = format!(
        "policy.kind = 'none'\npopulation = {{ infection_rate = {rate}, recovery_rate = {rate} }}\n[records]\nfile = '{}'\n{}{}",
        scratch_file(table).display(),
        table_keys(choice),
        keys[usize::from(choice >> 4 & 3)]
    );
    judge(Scenario::parse("fuzz", &text));
});
