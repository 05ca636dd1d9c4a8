//! Beliefs that learn a group's force of infection, and wards whose members come and go.

use crate::hospital::Hospital;
use crate::support::Sandbox;
use std::fmt::Write;

const PEOPLE: usize = 6;
const INFECTION_RATE: f64 = 0.002;
const RECOVERY_RATE: f64 = 0.02;
const FALSE_POSITIVE: f64 = 0.01;
const FALSE_NEGATIVE: f64 = 0.15;

struct Swab {
    person: usize,
    day: usize,
    positive: bool,
}

/// All but the last person are swabbed weekly until day 28. Each is positive from their `onsets`.
fn weekly_swabs(onsets: &[usize]) -> Vec<Swab> {
    let mut swabs = Vec::new();
    for day in (0..=28).step_by(7) {
        for person in 0..PEOPLE - usize::from(day > 0) {
            let positive = onsets.get(person).is_some_and(|&onset| onset <= day);
            swabs.push(Swab { person, day, positive });
        }
    }
    swabs
}

/// A scenario of independent people with these results, where a day is so many units of time.
fn ward(swabs: &[Swab], unit: &str, day: usize, keys: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!(
        "time_unit = '{unit}'
        records.file = 'r.csv'
        population.infection_rate = '{INFECTION_RATE} per day'
        population.recovery_rate = '{RECOVERY_RATE} per day'
        tests.false_positive = {FALSE_POSITIVE}
        tests.false_negative = {FALSE_NEGATIVE}
        policy = {{ kind = 'rota', budget = '1 per day', interval = '1 day', learn = true }}
        {keys}"
    ));
    let mut records = "id,time,result\n".to_owned();
    for swab in swabs {
        let result = if swab.positive { "positive" } else { "negative" };
        writeln!(records, "p{},{},{result}", swab.person, swab.day * day).unwrap();
    }
    sandbox.write("r.csv", records);
    sandbox
}

/// The forward algorithm on the manual's four levels and everyone's states together.
struct JointChain {
    /// By level, and then by the set of those infected.
    weights: [[f64; 1 << PEOPLE]; 4],
}

impl JointChain {
    const FORCES: [f64; 4] = [1.0, 6.0, 16.0, 51.0];
    const RAISED: f64 = 45.0 / 1_045.0;
    const LONG_RUN: [f64; 4] =
        [1.0 - Self::RAISED, Self::RAISED / 3.0, Self::RAISED / 3.0, Self::RAISED / 3.0];

    fn after(swabs: &[Swab], days: usize) -> Self {
        let share = INFECTION_RATE / (INFECTION_RATE + RECOVERY_RATE);
        let of_set = |set: usize| {
            let infected = set.count_ones() as i32;
            share.powi(infected) * (1.0 - share).powi(PEOPLE as i32 - infected)
        };
        let weights = Self::LONG_RUN.map(|level| std::array::from_fn(|set| level * of_set(set)));
        let mut chain = Self { weights };
        for day in 0..days {
            swabs.iter().filter(|swab| swab.day == day).for_each(|swab| chain.observe(swab));
            chain.change_level();
            chain.change_states();
        }
        chain
    }

    fn observe(&mut self, swab: &Swab) {
        for (set, weight) in self.weights.iter_mut().flat_map(|sets| sets.iter_mut().enumerate()) {
            let is_infected = set >> swab.person & 1 == 1;
            let positive = if is_infected { 1.0 - FALSE_NEGATIVE } else { FALSE_POSITIVE };
            *weight *= if swab.positive { positive } else { 1.0 - positive };
        }
    }

    fn change_level(&mut self) {
        let kept = f64::exp(-1.0 / 1_000.0 - 1.0 / 45.0);
        for set in 0..1 << PEOPLE {
            let total: f64 = self.weights.iter().map(|sets| sets[set]).sum();
            for (sets, share) in self.weights.iter_mut().zip(Self::LONG_RUN) {
                sets[set] = kept * sets[set] + (1.0 - kept) * share * total;
            }
        }
    }

    fn change_states(&mut self) {
        for (sets, multiple) in self.weights.iter_mut().zip(Self::FORCES) {
            let force = multiple * INFECTION_RATE;
            let time = -f64::exp_m1(-force - RECOVERY_RATE) / (force + RECOVERY_RATE);
            for bit in (0..PEOPLE).map(|person| 1 << person) {
                for set in (0..1 << PEOPLE).filter(|set| set & bit == 0) {
                    let flow = time * (force * sets[set] - RECOVERY_RATE * sets[set | bit]);
                    sets[set] -= flow;
                    sets[set | bit] += flow;
                }
            }
        }
    }

    fn chance(&self, holds: impl Fn(usize, usize) -> bool) -> f64 {
        let cells = (0..4).flat_map(|level| (0..1 << PEOPLE).map(move |set| (level, set)));
        let part = cells.filter(|&(level, set)| holds(level, set));
        let total: f64 = self.weights.iter().flatten().sum();
        part.map(|(level, set)| self.weights[level][set]).sum::<f64>() / total
    }
}

/// The bank takes people to be independent given the present level, so it is near and not equal.
/// The manual quotes how near.
#[test]
fn learnt_chances_are_near_those_of_the_joint_chain() {
    let mut alerts = Vec::new();
    for onsets in [&[][..], &[21], &[0, 0, 0, 0], &[21, 28], &[21, 21, 28], &[14, 21, 21, 28]] {
        let swabs = weekly_swabs(onsets);
        let exact = JointChain::after(&swabs, 31);
        for (delay, tolerance) in [(0, 0.06), (2, 0.13)] {
            let sandbox = ward(&swabs, "day", 1, &format!("tests.delay = {delay}"));
            let list = sandbox.next("--on 31");
            for person in 0..PEOPLE {
                let expected = exact.chance(|_, set| set >> person & 1 == 1);
                let chance = list.chance(&format!("p{person}"));
                let error = (chance / expected - 1.0).abs();
                assert!(error < tolerance, "{onsets:?}, p{person}: {chance} for {expected}");
            }
            let is_alert = sandbox.table("results/s/alerts.csv")[0].text("alert") == "true";

            assert_eq!(is_alert, exact.chance(|level, _| level > 0) > 0.5, "{onsets:?}");
            alerts.push(is_alert);
        }
    }
    assert!(alerts.contains(&true) && alerts.contains(&false));
}

#[test]
fn learning_is_the_same_in_any_unit_of_time() {
    let swabs = weekly_swabs(&[21, 21, 28]);
    let in_days = ward(&swabs, "day", 1, "").next("--on 31").chance("p5");
    let in_hours = ward(&swabs, "hour", 24, "").next("--on 744").chance("p5");
    assert!((in_hours / in_days - 1.0).abs() < 1e-9, "{in_hours} and {in_days}");
}

/// Where symptoms would be reported, both a report and its absence tell of the level.
#[test]
fn symptoms_and_silence_are_evidence_of_the_level() {
    let ratio_to_unlearnt = |reports: usize| {
        let sandbox = Sandbox::with(
            "records.file = 'r.csv'
            population.infection_rate = 0.002
            stages.latent = { mean = 5, infectiousness = 0 }
            stages.ill = { mean = 8, reporting_rate = 0.5 }
            policy = { kind = 'rota', budget = 1 }",
        );
        let mut records = "id,day,result\n".to_owned();
        for person in 0..30 {
            writeln!(records, "p{person},0,negative").unwrap();
            if person < reports {
                writeln!(records, "p{person},{},symptoms", 54 + person).unwrap();
            }
        }
        sandbox.write("r.csv", records);
        let list = |learns| sandbox.next(&format!("--on 60 --set policy.learn={learns}"));
        let learnt = list(true);
        assert_eq!(learnt.ran.out.contains("do not explain the reports of symptoms"), reports > 0);
        learnt.chance("p29") / list(false).chance("p29")
    };
    // With no evidence the mean force is twice the usual one.
    assert!((1.0..1.3).contains(&ratio_to_unlearnt(0)), "{}", ratio_to_unlearnt(0));
    assert!(ratio_to_unlearnt(6) > 4.0, "{}", ratio_to_unlearnt(6));
}

/// One visitor to another ward is enough to make the filter follow every ward by its seats.
#[test]
fn a_ward_has_the_same_chances_whether_or_not_people_come_and_go_elsewhere() {
    let chances = |more_rows: &str| {
        let sandbox = Sandbox::with(
            "records.file = 'r.csv'
            population = { infection_rate = 0.002, recovery_rate = 0.02 }
            mixing.within_group = 0.1
            tests = { false_positive = 0.01, false_negative = 0.15, delay = 2 }
            isolation.leak = 0.3
            policy = { kind = 'rota', budget = 1 }",
        );
        let mut records = format!("id,day,result,ward\nq,0,negative,B\n{more_rows}");
        for Swab { person, day, positive } in weekly_swabs(&[14, 28]) {
            let result = if positive { "positive" } else { "negative" };
            writeln!(records, "p{person},{day},{result},A").unwrap();
        }
        sandbox.write("r.csv", records);
        let list = sandbox.next("--on 31");
        Vec::from_iter((0..PEOPLE).map(|person| list.chance(&format!("p{person}"))))
    };
    let seated = chances("v,3,admitted,B\nv,9,discharged,B\n");
    for (seated, linked) in seated.into_iter().zip(chances("")) {
        assert!((seated / linked - 1.0).abs() < 1e-5, "{seated} and {linked}");
    }
}

/// One ward's spread is raised by this factor, in four of six months.
fn hospital(factor: f64) -> Sandbox {
    let hospital = Hospital::new(4, 20, 182, 1);
    let sandbox = Sandbox::with(&format!(
        "stays = {{ file = 'a.csv', window = {} }}
        population = {{ infection_rate = 0.0005, recovery_rate = 0.005, arriving_infected = 0.04 }}
        mixing.within_group = 0.05
        mixing.factor = {{ from = [0, 60], value = [1, {factor}], groups = ['Elderly Care'] }}
        tests = {{ false_negative = 0.2, false_positive = 0.002, delay = 2 }}
        isolation.leak = 0.3
        policy = {{ budget = 14, theta = 0.9 }}
        simulation.replications = 64
        sweep.policy.learn = [false, true]
        output.report = false",
        hospital.window()
    ));
    sandbox.write("a.csv", hospital.admissions_export());
    sandbox.ok("run s.toml");
    sandbox
}

/// What learning adds to Δ, and the standard error of that, as shares of Δ without it.
fn change_in_error(sandbox: &Sandbox) -> (f64, f64) {
    let unlearnt = sandbox.summary("delta")[0].number("simulated");
    let rows = sandbox.table("results/s/differences.csv");
    let row = rows.iter().find(|row| row.text("metric") == "delta").unwrap();
    (row.number("difference") / unlearnt, row.number("std_error") / unlearnt)
}

#[test]
fn learning_lowers_the_error_in_an_outbreak() {
    let (change, error) = change_in_error(&hospital(12.0));
    assert!(change < -0.1 - 3.0 * error, "{change} ± {error}");
}

#[test]
fn learning_costs_little_without_an_outbreak() {
    let (change, error) = change_in_error(&hospital(1.0));
    assert!(change + 2.0 * error < 0.03, "{change} ± {error}");
}
