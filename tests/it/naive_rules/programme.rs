//! A programme as plain numbers, and as a scenario.

use super::stays::Stays;
use std::fmt::Write;

/// The stages are healthy, latent and ill.
pub const ILL: usize = 2;
pub const ASSAY_NAMES: [&str; 2] = ["tests", "pcr"];

#[derive(Clone, Debug)]
pub struct Assay {
    /// The chance of a positive result in each stage.
    pub positive: [f64; 3],
    pub delay: f64,
    pub cost: f64,
    pub pool: usize,
    /// The pool's own chance in the last stage.
    pub positive_in_pool: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub on: Vec<&'static str>,
    pub of: Option<usize>,
    pub cases: Option<(usize, f64)>,
    pub exempt: f64,
    /// Empty for the person themselves.
    pub who: &'static str,
    pub only_group: Option<usize>,
    pub at: Vec<f64>,
    pub every: Option<f64>,
    pub lasting: Option<f64>,
    pub test: Option<usize>,
    pub quarantine: Option<f64>,
    pub release_after: Option<u32>,
}

/// The beds are in two groups, and each person's contacts are the others of their household.
#[derive(Clone, Debug)]
pub struct Programme {
    pub groups: [usize; 2],
    pub household_size: usize,
    pub infection_rate: f64,
    pub contact_rate: f64,
    pub within_group: f64,
    /// Of the latent stage and of illness.
    pub means: [f64; 2],
    pub reporting_rate: f64,
    pub turnover_rate: f64,
    pub arriving_infected: f64,
    /// For each group.
    pub uptake: [f64; 2],
    pub assays: [Assay; 2],
    pub isolation_length: Option<f64>,
    pub leak: f64,
    pub rules: Vec<Rule>,
    pub kind: &'static str,
    pub interval: f64,
    /// The places in each round of a cycle, which may be unlimited where they are above 0.
    pub places: Vec<usize>,
    pub is_limited: bool,
    /// They take the place of `groups`, `turnover_rate` and `arriving_infected`.
    pub stays: Option<Stays>,
}

pub const COST_OF_ISOLATION: f64 = 3.0;
pub const COST_OF_MISSING: f64 = 5.0;
pub const COST_OF_INFECTION: f64 = 20.0;

impl Programme {
    pub fn beds(&self) -> usize {
        self.stays.as_ref().map_or(self.groups[0] + self.groups[1], Stays::people)
    }

    pub fn group_of(&self, bed: usize) -> usize {
        usize::from(bed >= self.groups[0])
    }

    pub fn are_contacts(&self, one: usize, other: usize) -> bool {
        one != other && one / self.household_size == other / self.household_size
    }

    /// The name and the text of each file that the scenario names.
    pub fn files(&self) -> Vec<(&'static str, String)> {
        let Some(stays) = &self.stays else { return Vec::new() };
        let mut edges = "source,target\n".to_owned();
        for one in 0..self.beds() {
            for other in (0..one).filter(|&other| self.are_contacts(one, other)) {
                writeln!(edges, "{},{}", one + 1, other + 1).unwrap();
            }
        }
        vec![("stays.csv", stays.csv()), ("edges.csv", edges)]
    }

    /// The tables of who is there and how they meet. They end in `[population]`.
    fn setting(&self) -> String {
        let Self { groups: [first, second], contact_rate, within_group, .. } = self;
        let Some(stays) = &self.stays else {
            return format!(
                "[contacts]
graph = 'households'
household_size = {}
rate = {contact_rate}
[mixing]
within_group = {within_group}
[population]
groups = {{ g0 = {first}, g1 = {second} }}
turnover_rate = {}
arriving_infected = {}",
                self.household_size, self.turnover_rate, self.arriving_infected
            );
        };
        let by_group = |[g0, g1]: [f64; 2]| format!("{{ by_group = {{ g0 = {g0}, g1 = {g1} }} }}");
        format!(
            "[stays]
file = 'stays.csv'
window = [0, {}]
[contacts]
file = 'edges.csv'
rate = {contact_rate}
[mixing]
within_group = {within_group}
everyone = {}
factor = {{ from = [0, {}], value = [1, {}], groups = ['g0'] }}
[population]
susceptibility = {}
arriving_infected = {}",
            stays.length,
            stays.everyone,
            stays.length / 2.0,
            stays.late_factor,
            by_group(stays.susceptibility),
            by_group(stays.arriving_infected)
        )
    }

    /// It ends in `[simulation]`, to which more can be added.
    pub fn toml(&self) -> String {
        let Self { uptake, places, .. } = self;
        let mut text = format!(
            "{}
infection_rate = {}
uptake = {{ by_group = {{ g0 = {}, g1 = {} }} }}
[stages.latent]
mean = {}
infectiousness = 0
[stages.ill]
mean = {}
reporting_rate = {}
[costs]
isolation = {COST_OF_ISOLATION}
missed = {COST_OF_MISSING}
infection = {COST_OF_INFECTION}
[isolation]
leak = {}
",
            self.setting(),
            self.infection_rate,
            uptake[0],
            uptake[1],
            self.means[0],
            self.means[1],
            self.reporting_rate,
            self.leak,
        );
        if let Some(length) = self.isolation_length {
            writeln!(text, "length = {length}").unwrap();
        }
        for (header, assay) in ["tests", "assays.pcr"].iter().zip(&self.assays) {
            writeln!(text, "[{header}]\n{}", assay.toml()).unwrap();
        }
        for (index, rule) in self.rules.iter().enumerate() {
            writeln!(text, "[rules.r{index}]\n{}", rule.toml()).unwrap();
        }

        let names: Vec<_> = (0..self.rules.len()).map(|index| format!("r{index}")).collect();
        writeln!(text, "[policy]\nkind = '{}'\nrules = {names:?}", self.kind).unwrap();
        writeln!(text, "interval = {}\npattern = {places:?}", self.interval).unwrap();
        if self.is_limited {
            let budget = places.iter().sum::<usize>() as f64 / places.len() as f64 / self.interval;
            writeln!(text, "budget = {budget}\nbudget_counts = 'tests'").unwrap();
        }
        text + "[simulation]\n"
    }
}

impl Assay {
    fn toml(&self) -> String {
        let [false_positive, latent, ill] = self.positive;
        let misses = |ill: f64| {
            format!("{{ by_stage = {{ latent = {}, ill = {} }} }}", 1.0 - latent, 1.0 - ill)
        };
        let mut text = format!(
            "false_positive = {false_positive}\nfalse_negative = {}\ndelay = {}\ncost = {}\n",
            misses(ill),
            self.delay,
            self.cost
        );
        if self.pool > 1 {
            let misses = misses(self.positive_in_pool);
            writeln!(text, "pool = {{ size = {}, false_negative = {misses} }}", self.pool).unwrap();
        }
        text
    }
}

impl Rule {
    fn toml(&self) -> String {
        let mut text = String::new();
        let mut add = |key: &str, value: Option<String>| {
            if let Some(value) = value {
                writeln!(text, "{key} = {value}").unwrap();
            }
        };
        let number = |value: Option<f64>| value.map(|value| value.to_string());
        let quoted = |word: &str| format!("'{word}'");

        add("on", (!self.on.is_empty()).then(|| format!("{:?}", self.on)));
        add("of", self.of.map(|assay| quoted(ASSAY_NAMES[assay])));
        add("cases", self.cases.map(|(cases, _)| cases.to_string()));
        add("within", number(self.cases.map(|(_, within)| within)));
        add("exempt", number((self.exempt > 0.0).then_some(self.exempt)));
        add("who", (!self.who.is_empty()).then(|| quoted(self.who)));
        add("groups", self.only_group.map(|group| format!("['g{group}']")));
        match self.at[..] {
            [] => {}
            [at] => add("at", number(Some(at))),
            _ => add("at", Some(format!("{:?}", self.at))),
        }
        add("every", number(self.every));
        add("for", number(self.lasting));
        add("test", Some(quoted(self.test.map_or("none", |assay| ASSAY_NAMES[assay]))));
        add("quarantine", number(self.quarantine));
        add("release_after", self.release_after.map(|count| count.to_string()));
        text
    }
}
