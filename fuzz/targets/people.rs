//! The last byte picks the keys, and the others are a people table.
#![no_main]

use epilag::Scenario;
use epilag_fuzz::{judge, scratch_file, table_keys};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, table)) = bytes.split_last() else { return };
    let rates = [
        "",
        "infection_rate = 1\n",
        "recovery_rate = 1\n",
        "infection_rate = 1\nrecovery_rate = 1\n",
    ];
    let text = format!(
        "policy.kind = 'none'\n[population]\nfile = '{}'\n{}{}{}",
        scratch_file(table).display(),
        table_keys(choice),
        ["", "columns = { id = [1, 2], group = 1 }\n"][usize::from(choice >> 7)],
        rates[usize::from(choice >> 4 & 3)]
    );
    judge(Scenario::parse("fuzz", &text));
});
