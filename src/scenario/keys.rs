//! The table of keys. Checks, defaults, suggestions and the JSON Schema all come from it.

use super::graphs::GraphKind;
use super::point::StartKind;
use crate::fit::Quantity;
use crate::input::{PEOPLE_FIELDS, RECORD_FIELDS, SameDay};
use crate::model::{BudgetCounts, Label, Objective, TimeUnit, Timing};
use crate::{limits, optimizer};

/// What a key's value may be.
#[derive(Clone, Copy)]
pub(super) enum ValueKind {
    Text,
    Path,
    Flag,
    Number(Bounds),
    /// A whole number, both ends included.
    Count(u64, u64),
    /// One of these words, in any letter case.
    Choice(fn() -> Vec<&'static str>),
    Rates,
    Spell,
    HeadCounts,
    Columns,
    /// A column for any of these fields of a table.
    Fields(&'static [&'static str]),
    Weight,
    /// A rate form whose values are shares.
    Shares,
    /// The chance of a wrong result: one, or one for each stage.
    Chances,
    /// A time, or "forever".
    Stay,
    /// A stage, or stages with chances.
    Next,
    /// Shares that repeat.
    Pattern,
    /// Cells of a table.
    Words,
    /// Those cells, or the thresholds between which a number counts.
    WordsOrThresholds,
    /// Columns, each with the cells that it may have.
    Conditions,
    DateFormat,
    UtcOffset,
    /// A number of people, or their ids.
    People,
    /// Values of swept keys, or a case.
    Baseline,
}

impl ValueKind {
    /// Whether `--set` takes the value as it is typed, though it may look like a number.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Path | Self::DateFormat | Self::UtcOffset)
    }

    /// What a plain number may be, for a kind that can be one.
    pub fn bounds(self) -> Option<Bounds> {
        match self {
            Self::Number(bounds) => Some(bounds),
            Self::Rates => Some(RATE),
            Self::Shares => Some(SHARE),
            Self::Chances => Some(CHANCE),
            Self::Stay => Some(STAY),
            _ => None,
        }
    }
}

/// The numbers that are allowed: `least..=most`, and perhaps 0.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub least: f64,
    pub most: f64,
    pub or_zero: bool,
    pub dimension: Dimension,
    /// Completes "must be …".
    pub wanted: &'static str,
}

/// Whether a number may be typed with a unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dimension {
    None,
    Rate,
    Time,
}

impl Bounds {
    pub const fn new(least: f64, most: f64, wanted: &'static str) -> Self {
        Self { least, most, or_zero: false, dimension: Dimension::None, wanted }
    }

    const fn time(self) -> Self {
        Self { dimension: Dimension::Time, ..self }
    }

    pub fn allow(&self, number: f64) -> bool {
        (self.least..=self.most).contains(&number) || self.or_zero && number == 0.0
    }
}

pub(super) const RATE: Bounds = Bounds {
    least: *limits::RATES.start(),
    most: *limits::RATES.end(),
    or_zero: true,
    dimension: Dimension::Rate,
    wanted: "0 or within the limits on rates, 1e-12 to 1e12",
};
pub(super) const RATIO: Bounds = Bounds::new(ABOVE_ZERO, f64::MAX, "above 0");
pub(super) const ABOVE_ZERO: f64 = 0f64.next_up();
pub(super) const BELOW_ONE: f64 = 1f64.next_down();
pub(super) const CHANCE: Bounds = Bounds::new(0.0, BELOW_ONE, "at least 0 and below 1");
pub(super) const STAY: Bounds = Bounds::new(1e-12, 1e12, "from 1e-12 to 1e12").time();
pub(super) const SHARE: Bounds = Bounds::new(0.0, 1.0, "from 0 to 1");
const PRECISION: Bounds = Bounds::new(ABOVE_ZERO, BELOW_ONE, "above 0 and below 1");
const DEGREE: Bounds = Bounds::new(0.0, limits::PEOPLE as f64, "from 0 to 10^7");
// Ages are integrated as squares of times, which must neither overflow nor vanish.
const HORIZON: Bounds = Bounds::new(1e-30, 1e30, "above 0, from 1e-30 to 1e30").time();
const WAIT: Bounds = Bounds::new(0.0, 1e30, "from 0 to 1e30").time();
const PEOPLE: u64 = limits::PEOPLE as u64;
const REPLICATIONS: ValueKind = ValueKind::Count(1, limits::REPLICATIONS as u64);
const DECIMAL: ValueKind = ValueKind::Choice(|| vec![".", ","]);

/// Each distribution of a spell, with its parameter. Sampling and quadrature are sound in bounds.
pub(super) const DISTRIBUTIONS: [(&str, Option<(&str, Bounds)>); 5] = [
    ("exponential", None),
    ("gamma", Some(("shape", Bounds::new(0.05, 1e6, "from 0.05 to 1e6")))),
    ("weibull", Some(("shape", Bounds::new(0.2, 1000.0, "from 0.2 to 1000")))),
    ("lognormal", Some(("sigma", Bounds::new(0.0, 3.0, "from 0 to 3")))),
    ("fixed", None),
];

macro_rules! one_of {
    ($kind:ty) => {
        ValueKind::Choice(|| <$kind>::ALL.iter().map(|value| value.name()).collect())
    };
}

macro_rules! keys {
    ($($key:ident $name:literal: $kind:expr $(=> $default:literal)?, $help:literal;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum Key { $($key),+ }

        impl Key {
            pub const ALL: &'static [Self] = &[$(Self::$key),+];

            /// With its section, as in `policy.budget`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$key => $name),+ }
            }

            pub fn kind(self) -> ValueKind {
                match self { $(Self::$key => $kind),+ }
            }

            /// As TOML.
            pub fn default(self) -> Option<&'static str> {
                match self { $(Self::$key => None$(.or(Some($default)))?),+ }
            }

            pub fn help(self) -> &'static str {
                match self { $(Self::$key => $help),+ }
            }
        }
    };
}

keys! {
    Description "description": ValueKind::Text, "What the scenario is about. Shown in the report.";

    TimeUnit "time_unit": one_of!(TimeUnit),
        "The unit of every rate and time. With it, they may be typed as \"150 per week\" or \"36 hours\".";
    RecordFile "records.file": ValueKind::Path,
        "A table with a row for each sample, relative to the scenario file.";
    RecordColumns "records.columns": ValueKind::Fields(&RECORD_FIELDS),
        "Which column holds what, by number from 1 or by name, if the header does not say. id, time and results may be lists.";
    Where "records.where": ValueKind::Conditions,
        "Keeps only the results with this cell, or one of a list, in this column, as in { Test = \"MRSA\" }.";
    Positive "records.positive": ValueKind::WordsOrThresholds,
        "The cells that mean a positive result, beside the usual words, or { below = 40 } or { above = 0 } for numbers.";
    Negative "records.negative": ValueKind::Words,
        "The cells that mean a negative result. If only one list is given, any unknown cell is the opposite.";
    Void "records.void": ValueKind::Words, "The cells that mean no result.";
    Declined "records.declined": ValueKind::Words, "The cells that mean that a sample was refused.";
    SameDay "records.same_day": one_of!(SameDay),
        "Whether one person's results of one day are separate tests, as they are unless given, or one that is positive if any is.";
    DateOrder "records.date_order": ValueKind::Choice(|| vec!["dmy", "mdy"]),
        "Whether the day or the month comes first. Needed only when the dates do not show it.";
    DateFormat "records.date_format": ValueKind::DateFormat,
        "A strftime pattern such as \"%y%m%d\", \"excel\" for serial numbers, or \"number\" for times that are no dates.";
    UtcOffset "records.utc_offset": ValueKind::UtcOffset,
        "The offset, such as \"+10:00\", in which days begin when times carry offsets. The file's commonest unless given.";
    RecordHeader "records.header": ValueKind::Flag,
        "Whether the records have a header. Found from the content unless given.";
    RecordDecimal "records.decimal": DECIMAL,
        "The decimal mark in the records, for times such as 1,234.";
    RecordSheet "records.sheet": ValueKind::Text,
        "The workbook's sheet that holds the records.";
    Size "population.size": ValueKind::Count(1, PEOPLE),
        "The number of people, unless a list, a file or the groups give it.";
    InfectionRate "population.infection_rate": ValueKind::Rates,
        "How often a healthy person is infected from outside (lambda).";
    RecoveryRate "population.recovery_rate": ValueKind::Rates,
        "How often an infected person recovers (mu): one over the mean length of an infection.";
    Groups "population.groups": ValueKind::HeadCounts,
        "The head count of each group, when there is no file. People are numbered in this order.";
    PeopleFile "population.file": ValueKind::Path, "A table of people, relative to the scenario file.";
    PeopleHeader "population.header": ValueKind::Flag,
        "Whether the table of people has a header. Found from the content unless given.";
    PeopleDecimal "population.decimal": DECIMAL,
        "The decimal mark in the table of people, for numbers such as 1,234.";
    PeopleSheet "population.sheet": ValueKind::Text, "The workbook's sheet that holds the people.";
    PeopleColumns "population.columns": ValueKind::Fields(&PEOPLE_FIELDS),
        "Which column holds what, by number from 1 or by name, if the header does not say. id may be a list.";
    HealthySpell "population.healthy_spell": ValueKind::Spell => "'exponential'",
        "The distribution of a healthy spell. Its mean is 1/infection_rate.";
    InfectedSpell "population.infected_spell": ValueKind::Spell => "'exponential'",
        "The distribution of an infected spell. Its mean is 1/recovery_rate.";

    TurnoverRate "population.turnover_rate": ValueKind::Rates => "0",
        "How often a person leaves and a newcomer takes their place.";
    ArrivingInfected "population.arriving_infected": ValueKind::Shares => "0",
        "The share of newcomers who are infected. Unless given, next takes the long-run share.";
    StageMean "stages.NAME.mean": ValueKind::Stay,
        "The mean stay in this stage, or \"forever\".";
    StageSpell "stages.NAME.spell": ValueKind::Spell,
        "The distribution of the stay. Exponential unless given.";
    StageInfected "stages.NAME.infected": ValueKind::Flag,
        "Whether the right label in this stage is infected. True unless given.";
    Infectiousness "stages.NAME.infectiousness": ValueKind::Number(Bounds::new(0.0, 1e6, "from 0 to 1e6")),
        "A factor on contacts.rate. Unless given, 1 if infected and otherwise 0.";
    ReportingRate "stages.NAME.reporting_rate": ValueKind::Number(RATE),
        "How fast symptoms make someone report, which labels them infected with no test.";
    NextStage "stages.NAME.next": ValueKind::Next,
        "What follows: a name, or names with chances. The next in the file, and then healthy, unless given.";
    ContactRate "contacts.rate": ValueKind::Number(RATE),
        "How often an undetected case infects a healthy contact of weight 1 (lambda12).";
    Graph "contacts.graph": one_of!(GraphKind) => "'complete'",
        "The network to generate, when there is no file. Random ones are drawn from the seed.";
    Degree "contacts.degree": ValueKind::Number(DEGREE),
        "Contacts a person: exact for a regular graph, the mean for a random one.";
    HouseholdSize "contacts.household_size": ValueKind::Count(1, PEOPLE), "People in each household.";
    EdgeFile "contacts.file": ValueKind::Path, "An edge list or adjacency matrix, relative to the scenario file.";
    Columns "contacts.columns": ValueKind::Columns,
        "The two columns that hold the pair, by number from 1 or by header name.";
    EdgeHeader "contacts.header": ValueKind::Flag,
        "Whether the edge list has a header. Found from the content unless given.";
    Weight "contacts.weight": ValueKind::Weight => "'none'",
        "A pair's weight: 1, the rows that name it, a column's sum over them, or a matrix's cell.";
    EdgeDecimal "contacts.decimal": DECIMAL,
        "The decimal mark in the edge list, for weights such as 1,234.";
    EdgeSheet "contacts.sheet": ValueKind::Text, "The workbook's sheet that holds the contacts.";

    FalsePositive "tests.false_positive": ValueKind::Chances => "0",
        "The chance that a healthy person tests positive (p): 1 - specificity.";
    FalseNegative "tests.false_negative": ValueKind::Chances => "0",
        "The chance that an infected person tests negative (q): 1 - sensitivity.";
    Timing "tests.timing": one_of!(Timing) => "'poisson'",
        "Whether tests come at random times, or 1/rate apart.";
    Delay "tests.delay": ValueKind::Number(WAIT) => "0", "The time from sample to result.";

    IsolationLength "isolation.length": ValueKind::Number(STAY),
        "A label of infected ends after this time, and not by a test.";
    IsolationSpell "isolation.spell": ValueKind::Spell => "'fixed'",
        "The distribution of that time.";
    Leak "isolation.leak": ValueKind::Number(SHARE) => "0",
        "The share of their contact that an isolated person keeps.";
    Policy "policy.kind": one_of!(optimizer::PolicyKind) => "'optimal'",
        "The rule that shares the tests among people.";
    Objective "policy.objective": one_of!(Objective) => "'delta'",
        "The error to minimise. delta has two test rates a person; the others have one.";
    Theta "policy.theta": ValueKind::Number(SHARE) => "0.5",
        "The weight of a missed infection in delta. A stale label weighs 1 - theta.";
    Budget "policy.budget": ValueKind::Number(RATE),
        "The testing to share out per unit time (C). Not needed by none or fixed.";
    BudgetCounts "policy.budget_counts": one_of!(BudgetCounts) => "'rates'",
        "Whether the budget limits the sum of the test rates, or the tests really done.";
    ScreenRate "policy.screen_rate": ValueKind::Rates,
        "For fixed: how often a person labelled healthy is tested (s).";
    RetestRate "policy.retest_rate": ValueKind::Rates,
        "For fixed: how often a person labelled infected is tested (c).";
    FixedLabel "policy.fixed_label": one_of!(Label),
        "For none and fixed: the label of anyone who is never tested. The one with the lower error, unless given.";
    MinRetestRate "policy.min_retest_rate": ValueKind::Number(RATE) => "0",
        "For optimal: anyone labelled infected is retested at least this often.";
    Interval "policy.interval": ValueKind::Number(STAY) => "1",
        "For adaptive and rota: the time between rounds of tests.";
    Pattern "policy.pattern": ValueKind::Pattern => "[1]",
        "For adaptive and rota: the rounds' shares of the budget, repeating. With dates, seven begin on Monday.";
    Starts "policy.starts": ValueKind::Count(1, 1_000_000) => "30", "For alternating: random starts.";

    Horizon "simulation.horizon": ValueKind::Number(HORIZON),
        "The measured time in each replication. Chosen from the rates unless given.";
    Replications "simulation.replications": REPLICATIONS => "32", "Independent runs of each point.";
    Precision "simulation.precision": ValueKind::Number(PRECISION),
        "Doubles the replications until half the objective's 95% interval is this share of it.";
    MaxReplications "simulation.max_replications": REPLICATIONS => "100000",
        "Where precision gives up, with a warning.";
    Seed "simulation.seed": ValueKind::Count(0, i64::MAX as u64) => "1",
        "Fixes every random number, so that a run can be repeated.";
    Start "simulation.start": one_of!(StartKind) => "'steady'",
        "Whether a replication begins in the long run, or with everyone healthy.";
    FirstCases "simulation.first_cases": ValueKind::People => "0",
        "With a healthy start: how many random people begin infected and unlabelled, or a list of their ids.";
    Warmup "simulation.warmup": ValueKind::Number(WAIT),
        "Unmeasured time before the horizon. What the start needs, unless given.";

    WritePeople "output.people": ValueKind::Flag => "true", "Write people.csv.";
    WriteReport "output.report": ValueKind::Flag => "true", "Write report.html and figures/.";
    WriteEvents "output.events": ValueKind::Flag => "false",
        "Write events.csv for the first replication of each point.";
    WriteReplications "output.replications": ValueKind::Flag => "false",
        "Write replications.csv.";
    Baseline "output.baseline": ValueKind::Baseline,
        "What each point is compared with: the point that differs from it only in these swept values, or this case.";
    Timeline "output.timeline": ValueKind::Count(0, limits::TIMELINE_BINS as u64) => "0",
        "The number of time bins in timeline.csv, or 0 for none.";
}

pub(super) const SECTIONS: [(&str, &str); 8] = [
    ("records", "Past test results, for fit and next."),
    ("population", "Who is tracked, and how they fall ill and recover."),
    ("contacts", "Who can infect whom. Without it, people are independent."),
    ("tests", "What a test is like."),
    ("isolation", "What a label of infected means."),
    ("policy", "Who is tested how often."),
    ("simulation", "How long and how often to simulate."),
    ("output", "Which files to write."),
];

impl Key {
    pub fn find(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|key| key.name() == name)
    }

    /// Whether the key changes only how results are shown, and none of their numbers.
    pub fn is_presentation(self) -> bool {
        matches!(self, Self::Description | Self::WriteReport | Self::Baseline)
    }

    /// Whether the first release had this key's default. Its saved work names all of those.
    pub fn has_first_default(self) -> bool {
        !matches!(
            self,
            Self::MinRetestRate
                | Self::WriteReplications
                | Self::Interval
                | Self::Pattern
                | Self::TurnoverRate
                | Self::ArrivingInfected
        ) && self.section() != "isolation"
    }

    /// Empty for a key at the top of the file.
    pub fn section(self) -> &'static str {
        self.name().split_once('.').map_or("", |(section, _)| section)
    }

    /// The name within its section.
    pub fn leaf(self) -> &'static str {
        self.name().rsplit_once('.').map_or(self.name(), |(_, leaf)| leaf)
    }

    /// The quantity that `"fit"` asks for, as this key's value.
    pub fn quantity(self) -> Option<Quantity> {
        Quantity::ALL.iter().copied().find(|quantity| quantity.name() == self.name())
    }

    /// Whether each stage has its own.
    pub fn is_of_stage(self) -> bool {
        self.section() == "stages"
    }

    /// [`Key::name`], for a stage.
    pub fn name_in(self, stage: Option<&str>) -> String {
        self.name().replace("NAME", stage.unwrap_or("NAME"))
    }
}

/// The most columns that a field of a table may have.
pub(super) fn most_columns(field: &str) -> usize {
    match field {
        "id" | "results" => usize::MAX,
        "time" => 2,
        _ => 1,
    }
}
