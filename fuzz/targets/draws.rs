//! The last byte picks the keys, and the others are a table of draws.
#![no_main]

use epilag::Scenario;
use epilag_fuzz::{judge, scratch_file, table_keys};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, table)) = bytes.split_last() else { return };
    let ranges = ["", "", "tests.false_negative = [0.1, 0.3]", "contacts.rate.factor = [0.5, 2]"];
    let draws = ["", "", "draws = 0", "draws = 2"];
    let text = format!(
        "population = {{ size = 2, infection_rate = [1, 2] }}\nstages.ill.mean = 2\n\
         contacts.rate = 1\nmixing.everyone.r0 = 2\npolicy.kind = 'none'\n\
         [uncertain]\nfile = '{}'\n{}{}\n[simulation]\n{}\n",
        scratch_file(table).display(),
        table_keys(choice),
        ranges[usize::from(choice >> 4 & 3)],
        draws[usize::from(choice >> 6)]
    );
    judge(Scenario::parse("fuzz", &text));
});
