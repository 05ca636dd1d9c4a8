//! A seeded hospital, and the two exports that it would hand over: admissions and laboratory.
//!
//! It uses nothing else of the tests, so that benchmarks can include it by its path.

use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::fmt::Write;

/// A Monday, at the hour of the daily round. All times count from it.
pub const WINDOW_START: DateTime = datetime(2025, 1, 6, 8, 0, 0, 0);
const HOUR: i64 = 60;
const DAY: i64 = 24 * HOUR;
/// The hospital opens this long before the window, so that it is full by then.
const RUN_IN: i64 = 150 * DAY;

/// Each with its mean length of stay, in days.
const SPECIALTIES: [(&str, f64); 10] = [
    ("Acute Medicine", 4.0),
    ("Surgery", 6.0),
    ("Elderly Care", 14.0),
    ("Renal", 8.0),
    ("Haematology", 11.0),
    ("Respiratory", 7.0),
    ("Orthopaedics", 8.0),
    ("Cardiology", 5.0),
    ("Intensive Care", 5.0),
    ("Rehabilitation", 20.0),
];

pub struct Ward {
    pub name: String,
    pub beds: usize,
    /// In days. The lengths are log-normal.
    pub mean_stay: f64,
}

pub struct Hospital {
    pub wards: Vec<Ward>,
    /// The length of the window.
    pub days: u32,
    /// That a stay ends in a move to another ward, if a bed is free there.
    pub transfer_chance: f64,
    /// That someone who is discharged comes back, typically a month later.
    pub readmission_chance: f64,
    pub seed: u64,
}

impl Hospital {
    /// With so many wards, each of so many beds.
    pub fn new(wards: usize, beds: usize, days: u32, seed: u64) -> Self {
        let ward = |index: usize| {
            let (specialty, mean_stay) = SPECIALTIES[index % SPECIALTIES.len()];
            let name = match index / SPECIALTIES.len() {
                0 => specialty.to_owned(),
                earlier => format!("{specialty} {}", earlier + 1),
            };
            Ward { name, beds, mean_stay }
        };
        let wards = (0..wards).map(ward).collect();
        Self { wards, days, transfer_chance: 0.2, readmission_chance: 0.25, seed }
    }

    /// The value of `stays.window`, as TOML.
    pub fn window(&self) -> String {
        format!("[\"{}\", \"{}\"]", stamp(0), stamp(self.end()))
    }

    /// A row for each stay that touches the window, in order of admission. Those who are there at
    /// its end have no discharge.
    pub fn admissions_export(&self) -> String {
        let mut text = "MRN,Ward,Bed,Admit Date,Discharge Date\n".to_owned();
        for stay in Wards::new(self).run().iter().filter(|stay| stay.to > 0) {
            let mrn = format!("M{:06}", 100_000 + stay.patient);
            let ward = &self.wards[stay.bed.ward].name;
            let bed = stay.bed.number + 1;
            let discharge = if stay.to < self.end() { stamp(stay.to) } else { String::new() };
            writeln!(text, "{mrn},{ward},{bed},{},{discharge}", stamp(stay.from)).unwrap();
        }
        text
    }

    fn end(&self) -> i64 {
        i64::from(self.days) * DAY
    }
}

/// The laboratory's view of the `events.csv` of one point, which was run in days on a
/// [`Hospital`]'s window. `test` is the laboratory's name for the assay of `[tests]`.
pub fn laboratory_export(events: &str, test: &str) -> String {
    let mut entries = BTreeMap::new();
    for row in csv::Reader::from_reader(events.as_bytes()).deserialize() {
        let row: BTreeMap<String, String> = row.unwrap();
        let minute =
            |column: &str| (row[column].parse::<f64>().unwrap() * DAY as f64).round() as i64;
        let unreported = |result| (minute("time"), result, String::new());
        let reported = |result| (minute("since"), result, stamp(minute("time")));
        let (collected, result, report) = match &*row["event"] {
            "sample" => unreported("Pending"),
            "declined" => unreported("Refused"),
            "report" => unreported("Symptoms"),
            "positive" => reported("Detected"),
            "negative" => reported("Not detected"),
            _ => continue,
        };
        let assay = if row["assay"] == "tests" { test } else { &row["assay"] };
        // A result takes the place of its sample's entry.
        entries.insert((collected, row["person"].clone(), assay.to_owned()), (report, result));
    }

    let mut text = "MRN,Collection Date,Report Date,Test,Result\n".to_owned();
    for ((collected, mrn, assay), (report, result)) in entries {
        writeln!(text, "{mrn},{},{report},{assay},{result}", stamp(collected)).unwrap();
    }
    text
}

/// "2025-01-06 08:00", for so many minutes into the window.
fn stamp(minute: i64) -> String {
    (WINDOW_START + SignedDuration::from_mins(minute)).strftime("%Y-%m-%d %H:%M").to_string()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bed {
    ward: usize,
    number: usize,
}

/// Its times are in minutes.
struct Stay {
    patient: usize,
    bed: Bed,
    from: i64,
    to: i64,
}

/// What a bed is doing, and until when.
#[derive(Clone, Copy)]
struct Booking {
    patient: Option<usize>,
    until: i64,
}

/// The hospital at work.
struct Wards<'a> {
    hospital: &'a Hospital,
    random: Xoshiro256PlusPlus,
    now: i64,
    bookings: BTreeMap<Bed, Booking>,
    /// The end of each booking, and of some that a transfer has cut short.
    ends: BinaryHeap<Reverse<(i64, Bed)>>,
    /// When each former patient needs a bed again.
    returns: BinaryHeap<Reverse<(i64, usize)>>,
    patients: usize,
    stays: Vec<Stay>,
}

impl<'a> Wards<'a> {
    fn new(hospital: &'a Hospital) -> Self {
        Self {
            hospital,
            random: Xoshiro256PlusPlus::seed_from_u64(hospital.seed),
            now: -RUN_IN,
            bookings: BTreeMap::new(),
            ends: BinaryHeap::new(),
            returns: BinaryHeap::new(),
            patients: 0,
            stays: Vec::new(),
        }
    }

    fn run(mut self) -> Vec<Stay> {
        for (ward, &Ward { beds, .. }) in self.hospital.wards.iter().enumerate() {
            (0..beds).for_each(|number| self.vacate(Bed { ward, number }));
        }
        while let Some(Reverse((time, bed))) = self.ends.pop()
            && time < self.hospital.end()
        {
            self.now = time;
            match self.bookings[&bed] {
                Booking { until, .. } if until != time => {}
                Booking { patient: Some(patient), .. } => self.end_stay(patient, bed),
                Booking { patient: None, .. } => {
                    let patient = self.next_patient();
                    self.admit(patient, bed);
                }
            }
        }
        self.stays
    }

    fn next_patient(&mut self) -> usize {
        if let Some(&Reverse((due, patient))) = self.returns.peek()
            && due <= self.now
        {
            self.returns.pop();
            return patient;
        }
        self.patients += 1;
        self.patients
    }

    fn admit(&mut self, patient: usize, bed: Bed) {
        let ready = self.now + self.log_normal(self.hospital.wards[bed.ward].mean_stay, 0.9);
        // People leave between 10:00 and 20:00, and never within hours of coming.
        let in_daytime =
            ready.div_euclid(DAY) * DAY + self.random.random_range(2 * HOUR..12 * HOUR);
        let to = if in_daytime < self.now + 4 * HOUR { in_daytime + DAY } else { in_daytime };
        self.stays.push(Stay { patient, bed, from: self.now, to });
        self.book(bed, Booking { patient: Some(patient), until: to });
    }

    fn end_stay(&mut self, patient: usize, bed: Bed) {
        self.vacate(bed);
        if self.random.random_bool(self.hospital.transfer_chance)
            && let Some(free_bed) = self.free_bed_outside(bed.ward)
        {
            self.admit(patient, free_bed);
        } else if self.random.random_bool(self.hospital.readmission_chance) {
            let due = self.now + DAY + self.log_normal(45.0, 1.0);
            self.returns.push(Reverse((due, patient)));
        }
    }

    fn free_bed_outside(&mut self, ward: usize) -> Option<Bed> {
        let is_free =
            |(bed, booking): &(&Bed, &Booking)| bed.ward != ward && booking.patient.is_none();
        let free = Vec::from_iter(self.bookings.iter().filter(is_free).map(|(&bed, _)| bed));
        (!free.is_empty()).then(|| free[self.random.random_range(0..free.len())])
    }

    /// A bed stands empty for about a tenth of the time.
    fn vacate(&mut self, bed: Bed) {
        let empty_for = self.log_normal(0.1 * self.hospital.wards[bed.ward].mean_stay, 1.0);
        self.book(bed, Booking { patient: None, until: self.now + HOUR + empty_for });
    }

    fn book(&mut self, bed: Bed, booking: Booking) {
        self.bookings.insert(bed, booking);
        self.ends.push(Reverse((booking.until, bed)));
    }

    /// In minutes, by Box and Muller's method.
    fn log_normal(&mut self, mean_days: f64, sigma: f64) -> i64 {
        let radius = (-2.0 * libm::log(1.0 - self.random.random::<f64>())).sqrt();
        let normal = radius * libm::cos(std::f64::consts::TAU * self.random.random::<f64>());
        (mean_days * DAY as f64 * libm::exp(sigma * normal - sigma * sigma / 2.0)) as i64
    }
}
