//! Makes the two exports of the built-in example `hospital`.

use crate::hospital::Hospital;
use crate::hospital_year::Site;
use std::fs;
use std::path::Path;

const DAYS: u32 = 182;
const SPREAD: f64 = 0.08;
/// The scenario's comments say the same.
const TRUTH: &str = "
population.uptake = 0.97
mixing.factor = { from = [0, 164], value = [1, 8], groups = ['Renal'] }
";

pub fn write() {
    let hospital = Hospital::new(6, 24, DAYS, 1);
    let site = Site::new(&hospital.admissions_export(), &hospital.window());
    site.simulate_with(SPREAD, 1, TRUTH, "");

    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/examples");
    for export in ["admissions.csv", "laboratory.csv"] {
        let path = folder.join(format!("hospital-{export}"));
        fs::copy(site.path(export), &path).unwrap();
        println!("wrote {}", path.display());
    }
}
