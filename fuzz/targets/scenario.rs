//! The bytes are a scenario file.
#![no_main]

use epilag::Scenario;
use epilag_fuzz::{judge, scratch_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A `file` key may name nothing outside the scratch folder. UTF-16 hides it among zeros.
    let text = String::from_utf8_lossy(bytes).replace('\0', "").to_lowercase();
    if !(text.contains("file") && text.contains(['/', '\\'])) {
        judge(Scenario::load(scratch_file(bytes)));
    }
});
