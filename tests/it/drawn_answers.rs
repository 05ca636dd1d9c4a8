//! Each sentence of an answer with draws is true of `draws.csv`.

use crate::drawn_support::{
    DAYS_IN_YEAR, TWO_RATES, assert_range_after, assert_share_after, assert_shown, chance_lowest,
    drawn, mean, minus, numbers_after, quantile, worth_of_everything,
};
use crate::support::{Row, Sandbox, cases};
use proptest::prelude::*;
use proptest::sample::select;

/// What is printed before the stated values' findings.
fn headline(printed: &str) -> &str {
    printed.split_once("\nAt the stated values\n").unwrap().0
}

#[test]
fn the_answer_opens_with_the_draws_and_names_what_to_measure() {
    let sandbox = Sandbox::with(TWO_RATES);
    let ran = sandbox.ok("run s.toml");
    let text = headline(&ran.out);
    let costs = drawn(&sandbox, "cost");
    assert!(mean(&costs[1]) < mean(&costs[0]));

    assert!(text.starts_with("s\n\n“screen rate 0.25” costs least in "), "{text}");
    assert_share_after(text, "costs least in ", chance_lowest(&costs, 1));
    assert_range_after(text, "and saves ", &minus(&costs[0], &costs[1]), DAYS_IN_YEAR);
    let loss = "It may be a loss: “screen rate 0.04” is the cheaper of the two in ";
    assert_share_after(text, loss, chance_lowest(&costs, 0));
    assert_range_after(text, "expect a cost of ", &costs[1], DAYS_IN_YEAR);
    assert_range_after(text, "a year, with ", &drawn(&sandbox, "infections")[1], DAYS_IN_YEAR);
    let missed = drawn(&sandbox, "missed");
    assert_range_after(text, "” saves ", &minus(&missed[0], &missed[1]), 40.0 * DAYS_IN_YEAR);

    let lead = "most worth measuring is the infection rate (population.infection_rate).";
    let worths = numbers_after(text, lead);
    let of_rate = sandbox.table("results/s/influence.csv")[1].number("value_of_information");
    assert_shown(worths[0], of_rate * DAYS_IN_YEAR, text);
    assert_shown(worths[1], worth_of_everything(&costs) * DAYS_IN_YEAR, text);
    assert!(text.contains("95% of 200 draws") && text.contains("no simulation noise"), "{text}");
    assert!(!ran.err.contains("draw_replications"), "{}", ran.err);

    sandbox.write("t.toml", TWO_RATES);
    let batch = sandbox.ok("solve s.toml t.toml").out;
    for line in [text.lines().nth(2).unwrap(), lead] {
        assert!(batch.contains(line), "{batch}");
        assert!(sandbox.read("results/index.html").contains(line));
    }
}

#[test]
fn a_rare_great_loss_can_outweigh_the_usual_winner() {
    let (certain, _) = TWO_RATES.split_once("[uncertain]").unwrap();
    let scenario = certain.replace(", draws = 200", "").replace("0.008", "0.001");
    let sandbox = Sandbox::with(&format!("uncertain.file = 'rates.csv'\n{scenario}"));
    let rates = "0.001\n".repeat(70) + &"0.05\n".repeat(30);
    sandbox.write("rates.csv", format!("population.infection_rate\n{rates}"));

    let text = sandbox.ok("solve s.toml").out;
    for said in [
        "“screen rate 0.25” costs least in 30% of draws",
        "“screen rate 0.04” costs least more often, in 70% of draws, but has a higher mean.",
        "At the stated values “screen rate 0.04” costs least.",
    ] {
        assert!(text.contains(said), "{said}\n{text}");
    }
}

#[test]
fn options_that_are_the_same_do_not_split_their_chance() {
    let twins = "[[case]]\nname = 'east'\n[[case]]\nname = 'west'\n";
    let sandbox = Sandbox::with(&format!("{TWO_RATES}{twins}"));
    let text = sandbox.ok("solve s.toml").out;
    assert_share_after(&text, "costs least in ", chance_lowest(&drawn(&sandbox, "cost")[..2], 1));
    assert!(text.contains("“west, screen rate 0.25” is just as good in every draw."), "{text}");
}

#[test]
fn each_condition_with_another_winner_is_named_or_counted() {
    let sandbox = Sandbox::with(TWO_RATES);
    let text = sandbox.ok("solve s.toml --set sweep.costs.missed=[10,200,300,400,500,600]").out;
    let costs = drawn(&sandbox, "cost");
    let sweep = sandbox.table("results/s/points.csv");
    let mean_at = |missed: f64, rate: f64| {
        let is_it = |row: &Row| {
            (row.number("costs.missed"), row.number("policy.screen_rate")) == (missed, rate)
        };
        mean(&costs[sweep.iter().position(is_it).unwrap()])
    };
    assert!(mean_at(10.0, 0.04) < mean_at(10.0, 0.25));
    assert!(mean_at(200.0, 0.25) < mean_at(200.0, 0.04));

    let text = headline(&text);
    assert_eq!(text.matches("“screen rate 0.25” has the least mean cost").count(), 3, "{text}");
    assert!(text.contains("Under 2 more conditions, too, another option beats"), "{text}");
}

/// With spread, which has no theory.
const ONE_OPTION: &str = "
time_unit = 'day'
population = { size = 30, infection_rate = 0.01, recovery_rate = 0.2 }
contacts = { graph = 'random', degree = 4, rate = 0.012 }
policy = { kind = 'fixed', screen_rate = 0.1, retest_rate = 0.3 }
simulation = { horizon = 100, replications = 4, draws = 300 }
tests.false_negative = 0.015
uncertain.tests.false_negative = [0.01, 0.02]
uncertain.population.infection_rate = [0.007, 0.014]
";

#[test]
fn noise_gets_a_warning_whose_advice_is_enough() {
    let sandbox = Sandbox::with(ONE_OPTION);
    let ran = sandbox.ok("run s.toml");
    let text = headline(&ran.out);
    assert_range_after(text, "s\n\nExpect ", &drawn(&sandbox, "infections")[0], DAYS_IN_YEAR);
    assert!(text.contains("drives the range most is the infection rate"), "{text}");

    // The standard errors give the noise's variance another way.
    let metric = if text.contains("range of the error") { "delta" } else { "missed" };
    let values = &drawn(&sandbox, metric)[0];
    let centre = mean(values);
    let variance = mean(&Vec::from_iter(values.iter().map(|value| (value - centre).powi(2))));
    let rows = sandbox.table("results/s/draws.csv");
    let errors = rows.iter().filter(|row| row.text("metric") == metric);
    let noise = mean(&Vec::from_iter(errors.map(|row| row.number("std_error").powi(2))));
    let shown = numbers_after(text, "Simulation noise is ")[0] / 100.0;
    let ratio = (1.0 - (1.0 - shown).powi(2)) / (noise / variance);
    // The two estimates share a third of their freedom, which leaves √(4/3 / 300) between them.
    assert!((ratio - 1.0).abs() < 3.0 * 0.067, "{ratio}\n{text}");

    let warning = sandbox.ok("run s.toml --quiet").err;
    let advice = numbers_after(&warning, "raise simulation.draw_replications from 4 to about")[0];
    let again = sandbox.ok(&format!("run s.toml --set simulation.draw_replications={advice}"));
    assert!(!again.err.contains("draw_replications"), "{}", again.err);
    assert!((3.0..=10.0).contains(&numbers_after(&again.out, "Simulation noise is ")[0]));

    let once = sandbox.ok("run s.toml --quiet --set simulation.draw_replications=1").err;
    assert!(once.contains("raise simulation.draw_replications to 2 or more"), "{once}");
}

#[test]
fn without_theory_solve_points_to_run() {
    let sandbox = Sandbox::with(ONE_OPTION);
    let ran = sandbox.ok("solve s.toml --set sweep.tests.delay=[0,1]");
    let said = "No formula gives every option's error in every draw; `epilag run` simulates it.";
    assert_eq!(headline(&ran.out).trim_end(), format!("s\n\n{said}"));
    let influence = sandbox.table("results/s/influence.csv");
    assert!(influence.iter().all(|row| row.text("value_of_information").is_empty()));
}

#[test]
fn errors_that_differ_in_meaning_get_ranges_and_no_ranking() {
    let sandbox = Sandbox::with(&TWO_RATES.replace("costs = {", "# {"));
    let ran = sandbox.ok("solve s.toml --set sweep.policy.theta=[0.3,0.8]");
    let text = headline(&ran.out);
    assert!(text.contains("cannot be ranked") && !text.contains("lowest"), "{text}");
    assert!(text.contains("95% range") && !text.contains("worth measuring"), "{text}");
    let influence = sandbox.table("results/s/influence.csv");
    assert!(influence.iter().all(|row| row.text("value_of_information").is_empty()));
}

#[test]
fn an_answer_that_takes_fitted_values_as_known_says_so() {
    let sandbox = Sandbox::new();
    sandbox.ok("example ward-swabs --out ward");
    let run =
        "run ward/ward-swabs.toml --set simulation.horizon=70 --set simulation.replications=2";
    let ran = sandbox.ok(&format!("{run} --set simulation.draws=0"));
    let said = ran.out.lines().find(|line| line.starts_with("This takes the fitted")).unwrap();
    assert!(said.contains("population.infection_rate and population.recovery_rate"), "{said}");
    assert!(said.contains("simulation.draws") && !ran.err.contains("as known"), "{}", ran.err);

    let ran = sandbox.ok(&format!("{run} --set simulation.draws=8"));
    assert!(!ran.out.contains("takes the fitted") && ran.out.contains("of 8 draws"), "{}", ran.out);
}

/// One that is too large for theory.
const NETWORK: &str = "contacts = { graph = 'random', degree = 5, rate = 0.012 }";

/// Cases that a programme chooses between, each under every one of some conditions.
#[derive(Clone, Debug)]
struct Mix {
    command: &'static str,
    has_days: bool,
    has_costs: bool,
    spread: &'static str,
    /// One for each case. Above 0.15, it is over the budget.
    screen_rates: Vec<f64>,
    recovery_rates: &'static [f64],
    seed: u32,
}

fn mixes() -> impl Strategy<Value = Mix> {
    let screen_rates = prop::collection::vec(select(&[0.02, 0.05, 0.09, 0.14, 0.3][..]), 1..5);
    let recovery_rates = select(vec![&[0.1][..], &[0.03, 0.25][..]]);
    let worlds = select(&[("solve", ""), ("run", ""), ("run", NETWORK)][..]);
    (worlds, any::<[bool; 2]>(), screen_rates, recovery_rates, 1..1000u32).prop_map(
        |((command, spread), [has_days, has_costs], screen_rates, recovery_rates, seed)| Mix {
            command,
            has_days,
            has_costs,
            spread,
            screen_rates,
            recovery_rates,
            seed,
        },
    )
}

impl Mix {
    fn scenario(&self) -> String {
        let Self { spread, recovery_rates, seed, .. } = self;
        let unit = if self.has_days { "time_unit = 'day'" } else { "" };
        let costs = if self.has_costs { "costs = { isolation = 30, missed = 60 }" } else { "" };
        let mut text = format!(
            "{unit}\n{costs}\n{spread}
            population = {{ size = 20, infection_rate = 0.008 }}
            tests = {{ false_negative = 0.2, false_positive = 0.08, cost = 7 }}
            policy = {{ kind = 'fixed', retest_rate = 0.1, budget = 5, budget_counts = 'rates' }}
            simulation = {{ horizon = 100, replications = 2, draws = 50, seed = {seed} }}
            output.report = false
            uncertain.population.infection_rate = [0.002, 0.03]
            uncertain.tests.false_positive = [0.02, 0.25]
            sweep.population.recovery_rate = {recovery_rates:?}\n"
        );
        for (case, rate) in self.screen_rates.iter().enumerate() {
            text += &format!("[[case]]\nname = 'plan{case}'\npolicy.screen_rate = {rate}\n");
        }
        text
    }

    /// The cases that may be chosen.
    fn allowed(&self) -> Vec<usize> {
        let all = 0..self.screen_rates.len();
        let within: Vec<_> = all.clone().filter(|&case| self.screen_rates[case] < 0.15).collect();
        if within.is_empty() { all.collect() } else { within }
    }

    fn check(&self) {
        let sandbox = Sandbox::with(&self.scenario());
        let ran = sandbox.ok(&format!("{} s.toml", self.command));
        let text = headline(&ran.out);
        let values = drawn(&sandbox, if self.has_costs { "cost" } else { "delta" });
        let year = if self.has_days { DAYS_IN_YEAR } else { 1.0 };
        let scale = if self.has_costs { year } else { 1.0 };

        let conditions = self.recovery_rates.len();
        let allowed = self.allowed();
        let points = allowed.iter().flat_map(|case| case * conditions..(case + 1) * conditions);
        let best = points.min_by(|&a, &b| mean(&values[a]).total_cmp(&mean(&values[b]))).unwrap();
        let best_case = best / conditions;
        let of_case = |case: usize| &values[case * conditions + best % conditions];
        assert_range_after(text, "xpect a cost of ", &drawn(&sandbox, "cost")[best], year);
        assert_eq!(text.contains("is over its budget"), self.screen_rates.contains(&0.3), "{text}");
        if allowed.len() == 1 {
            assert!(!text.contains("% of draws") && !text.contains("worth measuring"), "{text}");
            return;
        }

        let entrants: Vec<_> = allowed.iter().map(|&case| of_case(case).clone()).collect();
        let equals = (0..entrants.len()).filter(|&entrant| entrants[entrant] == values[best]);
        let chance = equals.map(|entrant| chance_lowest(&entrants, entrant)).sum();
        let verb = if self.has_costs { "costs least" } else { "has the lowest error" };
        assert_share_after(text, &format!("“plan{best_case}” {verb} in "), chance);
        assert_eq!(text.contains("doubt.csv and influence.csv"), allowed.len() < values.len());
        assert_eq!(text.contains("\nAt recovery rate"), conditions > 1, "{text}");

        let case_after = |lead: &str| {
            let (_, rest) = text.split_once(&format!("{lead}“plan"))?;
            rest[..1].parse::<usize>().ok()
        };
        if let Some(other) = case_after(" against ") {
            let savings = minus(of_case(other), &values[best]);
            assert_range_after(text, "and saves ", &savings, scale);
            assert_eq!(text.contains("may be a loss"), quantile(&savings, 0.025) < 0.0, "{text}");
        }
        if let Some(second) = case_after("The next best, ") {
            let lead = if self.has_costs { "”, costs " } else { "higher by " };
            assert_range_after(text, lead, &minus(of_case(second), &values[best]), scale);
        }

        let worth = worth_of_everything(&entrants);
        assert_eq!(text.contains("No measurement would change"), worth < 1e-12, "{text}");
        if text.contains("worth measuring") {
            // At θ = 0.5, an error is as bad as twice as many missed days.
            let unit = if self.has_days && !self.has_costs { 2.0 * 20.0 * year } else { scale };
            assert_shown(numbers_after(text, "on average, against ")[0], worth * unit, text);
        }
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn the_answer_is_true_of_random_mixes(mix in mixes()) {
        mix.check();
    }
}
