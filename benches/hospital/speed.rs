//! How long a large hospital takes to fit and to list, over one year and over ten.

use crate::hospital::Hospital;
use crate::hospital_year::Site;
use std::time::Instant;

const WARDS: usize = 40;
const BEDS_A_WARD: usize = 25;
const SPREAD: f64 = 0.08;
/// The list is by `adaptive` behind the rules, with room for both.
const COMMANDS: [&str; 2] =
    ["fit fitted.toml", "next typed.toml --set policy.kind=adaptive --set policy.budget=300"];

pub fn measure() {
    for years in [1, 10] {
        let hospital = Hospital::new(WARDS, BEDS_A_WARD, 365 * years, 1);
        let site = Site::new(&hospital.admissions_export(), &hospital.window());
        site.simulate(SPREAD, 1);

        println!("{} beds for {} days", WARDS * BEDS_A_WARD, hospital.days);
        for command in COMMANDS {
            let start = Instant::now();
            site.epilag(command);
            println!("  {:6.1} s  epilag {command}", start.elapsed().as_secs_f64());
        }
    }
}
