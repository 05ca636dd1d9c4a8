//! Random scenarios of every family, under every policy. Each ends in bounded memory, keeps to its
//! budget, and gives an answer that its tables bear out.

use crate::hospital::Hospital;
use crate::support::{Row, Sandbox, cases};
use proptest::prelude::*;
use proptest::sample::select;

const ILLNESSES: &[&str] = &[
    "population.recovery_rate = 0.15",
    "population.recovery_rate = 0.1\npopulation.infected_spell = { distribution = 'gamma', shape = 3 }",
    "stages.ill = { mean = 10, reporting_rate = 0.5 }",
    "stages.latent = { mean = 3, infectiousness = 0 }\nstages.ill = { mean = 6, reporting_rate = 0.2 }",
    "stages.ill = { mean = 8, spell = 'fixed' }\nstages.immune = { mean = 40, infected = false }",
    "stages.early = { mean = 2, next = { mild = 0.4, ill = 0.6 } }
    stages.mild = { mean = 5, next = 'healthy' }
    stages.ill = { mean = 7, reporting_rate = 1 }",
];
const TURNOVERS: &[&str] =
    &["", "", "population.turnover_rate = 0.2\npopulation.arriving_infected = 0.15"];
const CONTACTS: &[&str] = &[
    "",
    "",
    "",
    "contacts = { graph = 'random', degree = 3, rate = 0.05 }",
    "contacts = { graph = 'households', household_size = 2, rate = 0.15 }",
    "contacts.rate = 0.01",
];
const ISOLATIONS: &[&str] = &["", "", "isolation.length = 7", "isolation.leak = 0.3"];
const TESTS: &[&str] = &[
    "",
    "tests = { false_negative = 0.2, false_positive = 0.02 }",
    "tests.delay = 2",
    "tests = { false_negative = 0.3, false_positive = 0.01, delay = 1, timing = 'periodic' }",
];
const ROUNDS: &[&str] = &["", "", "policy.interval = 3", "policy.pattern = [1, 1, 1, 1, 1, 0, 0]"];
pub const MIXINGS: &[&str] = &[
    "mixing.everyone = { r0 = 1.5 }",
    "mixing.within_group = 0.2",
    "mixing = { everyone = 0.05, within_group = { r0 = 2 } }",
    "",
];
const SUSCEPTIBILITIES: &[&str] = &[
    "",
    "population.susceptibility.by_group = { a = 0.3, b = 2 }",
    "population.susceptibility = [0, 1, 1, 1, 0.5, 1, 1, 1, 1, 1, 0, 3]",
];
const FACTORS: &[&str] = &[
    "",
    "",
    "population.infection_factor = { from = [0, 5], value = [1, 3], repeat = 7, groups = ['a'] }",
    "population.infection_factor = 2",
];
const UPTAKES: &[&str] = &[
    "population.uptake = 0.6",
    "population.uptake.by_group = { a = 0.1, b = 0.9 }",
    "population.uptake = [0, 1, 1, 0.3, 0.5, 1, 0.8, 1, 1, 0.05, 0, 0.7]",
];
const PEOPLE: f64 = 12.0;
/// Whole cycles of all of [`ROUNDS`].
const OUTBREAK_DAYS: f64 = 84.0;

#[derive(Debug)]
pub struct Drawn {
    pub text: String,
    objective: &'static str,
    has_unit: bool,
    is_outbreak: bool,
    command: &'static str,
    /// The text of `admissions.csv`, which only a scenario with stays names.
    admissions: String,
}

prop_compose! {
    pub fn scenarios()(
        model in (select(ILLNESSES), select(TURNOVERS), select(CONTACTS), select(ISOLATIONS)),
        tests in select(TESTS),
        rounds in select(ROUNDS),
        objective in select(&["delta", "delta", "delta", "delta_e", "delta_s"][..]),
        theta in select(&[0.5, 0.8, 0.95][..]),
        (infections, ratio, budget) in (0.05..0.5, select(&[1.0, 0.8][..]), 0.3..6.0),
        (counts_tests, has_unit) in (prop::bool::weighted(0.8), prop::bool::weighted(0.7)),
        is_outbreak in prop::bool::weighted(0.4),
        (command, replications) in select(&[("run --verify", 24), ("run --verify", 24), ("run --verify", 24), ("run", 1), ("solve", 24)][..]),
    ) -> Drawn {
        let (illness, turnover, contacts, isolation) = model;
        let mut kinds = vec!["uniform", "optimal", "none", "fixed"];
        kinds.push(if objective == "delta" { "alternating" } else { "greedy" });
        kinds.extend((!contacts.is_empty()).then_some("by_contacts"));
        kinds.extend(counts_tests.then_some("rota"));
        kinds.extend((counts_tests && objective != "delta_s").then_some("adaptive"));
        let unit = if has_unit { "time_unit = 'day'" } else { "" };
        let counts = if counts_tests { "tests" } else { "rates" };
        let start = match is_outbreak {
            true => format!("start = 'healthy', first_cases = 2, horizon = {OUTBREAK_DAYS}"),
            false => "horizon = 500".into(),
        };
        let text = format!("{unit}\n{illness}\n{turnover}\n{contacts}\n{isolation}\n{tests}\n{rounds}
population.size = {PEOPLE}
population.infection_rate = {{ total = {infections}, ratio = {ratio} }}
policy.objective = '{objective}'
policy.theta = {theta}
policy.budget = {budget}
policy.budget_counts = '{counts}'
policy.screen_rate = 0.2
policy.retest_rate = 0.2
simulation = {{ {start}, replications = {replications} }}
output.report = false
sweep.policy.kind = {kinds:?}");
        Drawn { text, objective, has_unit, is_outbreak, command, admissions: String::new() }
    }
}

/// One scenario's tables, and its answer.
struct Outcome {
    drawn: Drawn,
    sandbox: Sandbox,
    points: Vec<Row>,
    printed: String,
    answer: Vec<String>,
}

impl Outcome {
    fn new(drawn: Drawn) -> Self {
        let sandbox = Sandbox::with(&drawn.text);
        sandbox.write("admissions.csv", &drawn.admissions);
        let printed = sandbox.ok_within_limits(&format!("{} s.toml", drawn.command)).out;
        let answer = printed.lines().skip(2).take_while(|line| !line.is_empty());
        let answer = answer.map(String::from).collect();
        Self { points: sandbox.table("results/s/points.csv"), drawn, sandbox, printed, answer }
    }

    #[track_caller]
    fn check(&self, holds: bool, what: &str) {
        assert!(holds, "{what}\n{}\n{}", self.drawn.text, self.printed);
    }

    /// The option with the `nth` name in quotes.
    fn named(&self, sentence: &str, nth: usize) -> usize {
        let name = sentence.split(['“', '”']).nth(2 * nth + 1).unwrap();
        self.points.iter().position(|point| point.text("policy") == name).unwrap()
    }

    fn is_marked(&self, option: usize) -> bool {
        let row = format!("  {}. {} ", option + 1, self.points[option].text("policy"));
        self.printed.lines().any(|line| line.starts_with(&row) && line.contains("over its budget"))
    }

    /// Only `fixed` may overspend, and then it is marked.
    fn check_budgets(&self) {
        for (option, (point, tests)) in
            self.points.iter().zip(self.sandbox.summary("tests")).enumerate()
        {
            let budget = point.number("budget");
            let is_fixed = point.text("policy") == "fixed";
            let counts_tests = self.drawn.text.contains("'tests'");
            let (spent, error) = match tests.optional("simulated").filter(|_| counts_tests) {
                Some(simulated) => (Some(simulated), tests.optional("std_error")),
                None => (point.optional("budget_used"), Some(0.0)),
            };
            let Some((spent, error)) = spent.zip(error) else { continue };
            self.check(is_fixed || !self.is_marked(option), "a policy that plans is marked");
            let is_over = spent > 1.01 * budget + 4.5 * error;
            self.check(!is_over || is_fixed && self.is_marked(option), "an option overspends");
            self.check(
                spent > budget - 4.5 * error || !self.is_marked(option),
                "a thrifty option is marked",
            );
        }
    }

    fn check_ranking(&self) {
        let rows = self.sandbox.summary(self.drawn.objective);
        let is_exact = rows.iter().all(|row| row.optional("theory").is_some());
        let has_intervals = rows.iter().all(|row| row.optional("std_error").is_some());
        let ranking = self.answer.iter().find(|sentence| sentence.contains("lowest error is with"));
        self.check(ranking.is_some() == (is_exact || has_intervals), "the ranking has no ground");
        let Some(ranking) = ranking else { return };
        let error =
            |option: usize| rows[option].number(if is_exact { "theory" } else { "simulated" });
        let best = self.named(ranking, 0);
        let mut within_budget = (0..rows.len()).filter(|&option| !self.is_marked(option));
        self.check(!self.is_marked(best), "the best is over its budget");
        self.check(within_budget.all(|option| error(best) <= error(option)), "another is better");
    }

    /// The person-time that the answer's totals are for.
    fn days_of_totals(&self) -> f64 {
        if self.drawn.admissions.is_empty() {
            return PEOPLE * if self.drawn.is_outbreak { OUTBREAK_DAYS } else { 365.0 };
        }
        let before = self.printed.split_once(" bed-days in ").unwrap().0;
        before.rsplit(' ').next().unwrap().replace(',', "").parse().unwrap()
    }

    /// Every amount that a comparison tells is the difference of two rows, to its rounding.
    fn check_amounts(&self) -> usize {
        let days = self.days_of_totals();
        let mut checked = 0;
        for sentence in self.answer.iter().filter(|sentence| sentence.contains("” in place of “"))
        {
            let told = sentence.split(". The change in").next().unwrap();
            let words: Vec<_> = told.split(' ').collect();
            for (metric, noun, symbol) in [("missed", "missed", "Δ1"), ("stale", "needless", "Δ2")]
            {
                let name = if self.drawn.has_unit { noun } else { symbol };
                let Some(at) = words.iter().position(|word| *word == name) else { continue };
                let amount = match self.drawn.has_unit {
                    true if words[at - 3].ends_with(')') => words[at - 6],
                    true => words[at - 3],
                    false => words[at + 2],
                };
                let amount: f64 = amount.replace(',', "").trim_end_matches('.').parse().unwrap();
                let rises = words[..at].iter().any(|word| ["adds", "raises"].contains(word));
                let change = if rises { amount } else { -amount };
                let rows = self.sandbox.summary(metric);
                let scale = if self.drawn.has_unit { days } else { 1.0 };
                let agrees = |column: &str| {
                    let [ours, theirs] =
                        [0, 1].map(|nth| rows[self.named(told, nth)].optional(column));
                    let difference = ours.zip(theirs).map(|(ours, theirs)| scale * (ours - theirs));
                    difference.is_some_and(|difference| (change / difference - 1.0).abs() < 0.05)
                };
                self.check(
                    agrees("simulated") || agrees("theory"),
                    &format!("{name} is not {change}"),
                );
                checked += 1;
            }
        }
        checked
    }

    fn check_claims_of_chance(&self) {
        let has_intervals = self.sandbox.summary("missed")[0].optional("std_error").is_some();
        self.check(has_intervals || !self.printed.contains("chance"), "chance needs an interval");
    }
}

#[test]
fn every_policy_ends_within_its_budget_and_the_answer_is_true() {
    let amounts = std::cell::Cell::new(0);
    let test = |drawn: Drawn| {
        let outcome = Outcome::new(drawn);
        outcome.check_budgets();
        outcome.check_ranking();
        outcome.check_claims_of_chance();
        amounts.set(amounts.get() + outcome.check_amounts());
        Ok(())
    };
    proptest::test_runner::TestRunner::new(cases(60)).run(&scenarios(), test).unwrap();
    assert!(amounts.get() > 60, "only {} amounts were checked", amounts.get());
}

#[test]
fn so_it_is_with_mixing_susceptibility_and_factors() {
    let test = |(mut drawn, mixing, susceptibility, factor): (Drawn, &str, &str, &str)| {
        drawn.text += &format!(
            "\npopulation.groups = {{ a = 4, b = 8 }}\n{mixing}\n{susceptibility}\n{factor}"
        );
        let outcome = Outcome::new(drawn);
        // No policy is told a factor, so one may then spend more tests than it meant to.
        if factor.is_empty() {
            outcome.check_budgets();
        }
        outcome.check_ranking();
        outcome.check_claims_of_chance();
        outcome.check_amounts();

        let has_bound = outcome.points.iter().any(|point| point.optional("lower_bound").is_some());
        outcome.check(!has_bound || (mixing.is_empty() && factor.is_empty()), "a bound is claimed");
        Ok(())
    };
    let drawn = (scenarios(), select(MIXINGS), select(SUSCEPTIBILITIES), select(FACTORS));
    proptest::test_runner::TestRunner::new(cases(30)).run(&drawn, test).unwrap();
}

#[test]
fn so_it_is_with_refusals_and_isolation_for_ever() {
    let test = |(mut drawn, uptake, mixing, is_for_ever): (Drawn, &str, &str, bool)| {
        drawn.text += &format!("\npopulation.groups = {{ a = 4, b = 8 }}\n{uptake}\n{mixing}");
        if is_for_ever {
            drawn.text = drawn.text.replace("isolation.length = 7", "");
            drawn.text += "\nisolation.length = 'forever'";
        }
        let outcome = Outcome::new(drawn);
        outcome.check_budgets();
        outcome.check_ranking();
        outcome.check_claims_of_chance();
        outcome.check_amounts();
        outcome.check(!outcome.printed.contains("NaN"), "a number is NaN");
        Ok(())
    };
    let mixing = prop_oneof![Just(""), select(MIXINGS)];
    let drawn = (scenarios(), select(UPTAKES), mixing, prop::bool::weighted(0.3));
    proptest::test_runner::TestRunner::new(cases(30)).run(&drawn, test).unwrap();
}

#[test]
fn so_it_is_on_stays() {
    let amounts = std::cell::Cell::new(0);
    let test = |(mut drawn, seed, mixing, extra): (Drawn, u64, &str, &str)| {
        let hospital = Hospital::new(2, 6, OUTBREAK_DAYS as u32, seed);
        drawn.admissions =
            hospital.admissions_export().replace("Acute Medicine", "a").replace("Surgery", "b");
        drawn.has_unit = true;

        let settled_by_stays = [
            "population.size",
            "population.infection_rate",
            "population.turnover",
            "population.arriving",
            "contacts",
            "simulation",
            "sweep",
            "policy.budget_counts",
        ];
        let is_kept = |line: &&str| !settled_by_stays.iter().any(|key| line.starts_with(key));
        let kept = Vec::from_iter(drawn.text.lines().filter(is_kept)).join("\n");
        let replications = if drawn.command == "run" { 1 } else { 24 };
        let adaptive = if drawn.objective == "delta_s" { "" } else { "'adaptive'" };
        drawn.text = format!(
            "{kept}\n{mixing}\n{extra}
            stays = {{ file = 'admissions.csv', window = {} }}
            population.infection_rate = 0.02
            population.arriving_infected = 0.15
            policy.budget_counts = 'tests'
            simulation.replications = {replications}
            sweep.policy.kind = ['none', 'fixed', 'rota', {adaptive}]",
            hospital.window()
        );

        let outcome = Outcome::new(drawn);
        outcome.check_budgets();
        outcome.check_ranking();
        outcome.check_claims_of_chance();
        amounts.set(amounts.get() + outcome.check_amounts());
        outcome.check(!outcome.printed.contains("NaN"), "a number is NaN");
        let has_bound = outcome.points.iter().any(|point| point.optional("lower_bound").is_some());
        outcome.check(!has_bound, "a bound is claimed");
        Ok(())
    };
    let extras = [SUSCEPTIBILITIES[1], FACTORS[2], FACTORS[3], UPTAKES[0], UPTAKES[1], ""];
    let drawn = (scenarios(), 0..1_000_u64, select(MIXINGS), select(extras.to_vec()));
    proptest::test_runner::TestRunner::new(cases(24)).run(&drawn, test).unwrap();
    assert!(amounts.get() > 12, "only {} amounts were checked", amounts.get());
}
