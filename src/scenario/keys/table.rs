//! Every key of a scenario, in the order in which `run.toml` and the schema list them.
//!
//! Saved work is known by text that follows this order, so a new key may go anywhere but no key
//! may move.

use super::bounds::{
    DEGREE, DRAWS, FACTOR, HEAD_COUNT, HORIZON, PRECISION, PRICE, PRICE_PER_TIME, RATE,
    REPLICATIONS, RESULTS_IN_A_ROW, SEED, SHARE, STARTS, STAY, STEP_TIME, TIME_BINS, WAIT,
};
use super::spec::Version::{V0_1, V0_2, V0_3};
use super::spec::{KeySpec, Phrase, Unit, key};
use super::value_kind::ValueKind;
use crate::fit::Quantity;
use crate::input::{PEOPLE_FIELDS, RECORD_FIELDS, STAY_FIELDS, SameDay};
use crate::model::{BudgetCounts, Label, Labelling, Objective, Reach, TimeUnit, Timing};
use crate::optimizer::PolicyKind;
use crate::scenario::graphs::GraphKind;
use crate::scenario::point::StartKind;

const DECIMAL: ValueKind = ValueKind::Choice(|| vec![".", ","]);
const DATE_ORDER: ValueKind = ValueKind::Choice(|| vec!["dmy", "mdy"]);

/// A choice among the names of an enum's variants.
macro_rules! one_of {
    ($kind:ty) => {
        ValueKind::Choice(|| <$kind>::ALL.iter().map(|value| value.name()).collect())
    };
}

/// Declares [`Key`] with a variant for each row of the table.
macro_rules! keys {
    ($($key:ident: $spec:expr;)+) => {
        /// A key of a scenario. [`Key::spec`] has all that is known of it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Key { $($key),+ }

        impl Key {
            pub const ALL: &'static [Self] = &[$(Self::$key),+];

            /// The key's row in the table.
            pub(super) fn spec(self) -> &'static KeySpec {
                static TABLE: &[KeySpec] = &[$($spec),+];
                &TABLE[self as usize]
            }
        }
    };
}

keys! {
    Description: key("description", V0_1, ValueKind::Text)
        .presentation_only()
        .help("What the scenario is about. Shown in the report.");
    TimeUnit: key("time_unit", V0_2, one_of!(TimeUnit))
        .help("The unit of every rate and time. With it, they may be typed as \"150 per week\" \
               or \"36 hours\".");

    // [records]
    RecordFile: key("records.file", V0_2, ValueKind::Path)
        .help("A table with a row for each sample, relative to the scenario file.");
    RecordColumns: key("records.columns", V0_2, ValueKind::Fields(&RECORD_FIELDS))
        .help("Which column holds what, by number from 1 or by name, if the header does not say. \
               id, time and results may be lists.");
    Where: key("records.where", V0_3, ValueKind::Conditions)
        .help("Keeps only the results with this cell, or one of a list, in this column, as in { \
               Test = \"MRSA\" }.");
    Positive: key("records.positive", V0_2, ValueKind::WordsOrThresholds)
        .help("The cells that mean a positive result, beside the usual words, or { below = 40 } \
               or { above = 0 } for numbers.");
    Negative: key("records.negative", V0_2, ValueKind::Words)
        .help("The cells that mean a negative result. If only one list is given, any unknown \
               cell is the opposite.");
    Void: key("records.void", V0_3, ValueKind::Words)
        .help("The cells that mean no result.");
    Declined: key("records.declined", V0_3, ValueKind::Words)
        .help("The cells that mean that a sample was refused.");
    SameDay: key("records.same_day", V0_3, one_of!(SameDay))
        .help("Whether one person's results of one day are separate tests, as they are unless \
               given, or one that is positive if any is.");
    RecordAssays: key("records.assays", V0_3, ValueKind::CellsByAssay)
        .help("The cells that mean each assay in records.columns.assay, besides its own name, as \
               in { pcr = [\"GeneXpert\"], tests = [\"Culture\"] }.");
    DateOrder: key("records.date_order", V0_2, DATE_ORDER)
        .help("Whether the day or the month comes first. Needed only when the dates do not show \
               it.");
    DateFormat: key("records.date_format", V0_3, ValueKind::DateFormat)
        .help("A strftime pattern such as \"%y%m%d\", \"excel\" for serial numbers, or \
               \"number\" for times that are no dates.");
    UtcOffset: key("records.utc_offset", V0_3, ValueKind::UtcOffset)
        .help("The offset, such as \"+10:00\", in which days begin when times carry offsets. The \
               file's commonest unless given.");
    RecordHeader: key("records.header", V0_2, ValueKind::Flag)
        .help("Whether the records have a header. Found from the content unless given.");
    RecordDecimal: key("records.decimal", V0_2, DECIMAL)
        .help("The decimal mark in the records, for times such as 1,234.");
    RecordSheet: key("records.sheet", V0_2, ValueKind::Text)
        .help("The workbook's sheet that holds the records.");
    RecordShow: key("records.show", V0_3, ValueKind::Words)
        .presentation_only()
        .help("Columns of the records, such as a name, to print beside each id on the list.");

    // [stays]
    StayFile: key("stays.file", V0_3, ValueKind::Path)
        .help("The admissions export, with a row for each time on a ward, relative to the scenario \
               file. Without it, the records' rows of admitted and discharged give the stays.");
    StayColumns: key("stays.columns", V0_3, ValueKind::Fields(&STAY_FIELDS))
        .help("Which column holds what, by number from 1 or by name, if the header does not say. \
               id may be a list, and from and to may each be a date and a time of day.");
    StayWhere: key("stays.where", V0_3, ValueKind::Conditions)
        .help("Keeps only the stays with this cell, or one of a list, in this column, as in { \
               Class = \"Inpatient\" }.");
    StayWindow: key("stays.window", V0_3, ValueKind::Window)
        .help("The time for which the stays are complete, as in [\"2026-01-05\", \"2027-01-05\"]. \
               From the first departure to the last time in the file, unless given.");
    StayGap: key("stays.gap", V0_3, ValueKind::Number(WAIT))
        .words("transfer gap")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("The longest break between two stays that still counts as a transfer. Unless \
               given, 6 hours, or 0 with no unit of time.");
    StayShow: key("stays.show", V0_3, ValueKind::Words)
        .presentation_only()
        .help("Columns of the stays, such as the name or the bed, that follow each id on the \
               list.");
    StayDateOrder: key("stays.date_order", V0_3, DATE_ORDER)
        .help("Whether the day or the month comes first in the stays. Needed only when the dates \
               do not show it.");
    StayDateFormat: key("stays.date_format", V0_3, ValueKind::DateFormat)
        .help("How the stays' dates are written, as for records.date_format.");
    StayUtcOffset: key("stays.utc_offset", V0_3, ValueKind::UtcOffset)
        .help("The offset in which days begin when the stays' times carry offsets. That of the \
               records, or else the file's commonest, unless given.");
    StayHeader: key("stays.header", V0_3, ValueKind::Flag)
        .help("Whether the stays have a header. Found from the content unless given.");
    StayDecimal: key("stays.decimal", V0_3, DECIMAL)
        .help("The decimal mark in the stays, for times such as 1,234.");
    StaySheet: key("stays.sheet", V0_3, ValueKind::Text)
        .help("The workbook's sheet that holds the stays.");

    // [population]
    Size: key("population.size", V0_1, ValueKind::Count(HEAD_COUNT))
        .words("number of people")
        .symbol("n")
        .help("The number of people, unless a list, a file or the groups give it.");
    InfectionRate: key("population.infection_rate", V0_1, ValueKind::Rates)
        .symbol("λ")
        .unit(Unit::PerTime)
        .fitted_as(Quantity::InfectionRate)
        .may_be_uncertain()
        .help("How often a healthy person is infected from outside (lambda).");
    RecoveryRate: key("population.recovery_rate", V0_1, ValueKind::Rates)
        .symbol("μ")
        .unit(Unit::PerTime)
        .fitted_as(Quantity::RecoveryRate)
        .may_be_uncertain()
        .help("How often an infected person recovers (mu): one over the mean length of an \
               infection.");
    Susceptibility: key("population.susceptibility", V0_3, ValueKind::Factors)
        .may_be_uncertain()
        .help("A factor on every way in which a person is infected. 1 unless given.");
    InfectionFactor: key("population.infection_factor", V0_3, ValueKind::Steps)
        .may_be_uncertain()
        .help("A factor on infection from outside, which may step in time, as in { from = [0, 60, \
               90], value = [1, 5, 1] }.");
    Groups: key("population.groups", V0_1, ValueKind::HeadCounts)
        .help("The head count of each group, when there is no file. People are numbered in this \
               order.");
    PeopleFile: key("population.file", V0_1, ValueKind::Path)
        .help("A table of people, relative to the scenario file.");
    PeopleHeader: key("population.header", V0_1, ValueKind::Flag)
        .help("Whether the table of people has a header. Found from the content unless given.");
    PeopleDecimal: key("population.decimal", V0_1, DECIMAL)
        .help("The decimal mark in the table of people, for numbers such as 1,234.");
    PeopleSheet: key("population.sheet", V0_1, ValueKind::Text)
        .help("The workbook's sheet that holds the people.");
    PeopleColumns: key("population.columns", V0_2, ValueKind::Fields(&PEOPLE_FIELDS))
        .help("Which column holds what, by number from 1 or by name, if the header does not say. \
               id may be a list.");
    HealthySpell: key("population.healthy_spell", V0_1, ValueKind::Spell)
        .default("'exponential'")
        .help("The distribution of a healthy spell. Its mean is 1/infection_rate.");
    InfectedSpell: key("population.infected_spell", V0_1, ValueKind::Spell)
        .default("'exponential'")
        .help("The distribution of an infected spell. Its mean is 1/recovery_rate.");
    TurnoverRate: key("population.turnover_rate", V0_2, ValueKind::Rates)
        .default("0")
        .unit(Unit::PerTime)
        .may_be_uncertain()
        .help("How often a person leaves and a newcomer takes their place.");
    ArrivingInfected: key("population.arriving_infected", V0_2, ValueKind::Shares)
        .default("0")
        .words("share arriving infected")
        .fitted_as(Quantity::ArrivingInfected)
        .may_be_uncertain()
        .help("The share of newcomers who are infected. Unless given, next takes the long-run \
               share.");
    Uptake: key("population.uptake", V0_3, ValueKind::Shares)
        .may_be_uncertain()
        .help("The chance that someone gives a sample that is asked for. 1 unless given.");

    // [stages.NAME]
    StageMean: key("stages.NAME.mean", V0_2, ValueKind::Stay)
        .unit(Unit::Time)
        .may_be_uncertain()
        .help("The mean stay in this stage, or \"forever\".");
    StageSpell: key("stages.NAME.spell", V0_2, ValueKind::Spell)
        .help("The distribution of the stay. Exponential unless given.");
    StageInfected: key("stages.NAME.infected", V0_2, ValueKind::Flag)
        .help("Whether the right label in this stage is infected. True unless given.");
    Infectiousness: key("stages.NAME.infectiousness", V0_2, ValueKind::Number(FACTOR))
        .may_be_uncertain()
        .help("A factor on contacts and mixing. Unless given, 1 if infected and otherwise 0.");
    ReportingRate: key("stages.NAME.reporting_rate", V0_2, ValueKind::Number(RATE))
        .unit(Unit::PerTime)
        .may_be_uncertain()
        .help("How fast symptoms make someone report, which labels them infected with no test.");
    NextStage: key("stages.NAME.next", V0_2, ValueKind::Next)
        .help("What follows: a name, or names with chances. The next in the file, and then \
               healthy, unless given.");

    // [contacts]
    ContactRate: key("contacts.rate", V0_1, ValueKind::Number(RATE))
        .words("contact rate")
        .symbol("λ12")
        .unit(Unit::PerTime)
        .may_be_uncertain()
        .help("How often an undetected case infects a healthy contact of weight 1 (lambda12).");
    Graph: key("contacts.graph", V0_1, one_of!(GraphKind))
        .default("'complete'")
        .help("The network to generate, when there is no file. Random ones are drawn from the \
               seed.");
    Degree: key("contacts.degree", V0_1, ValueKind::Number(DEGREE))
        .words("contacts a person")
        .help("Contacts a person: exact for a regular graph, the mean for a random one.");
    HouseholdSize: key("contacts.household_size", V0_1, ValueKind::Count(HEAD_COUNT))
        .help("People in each household.");
    EdgeFile: key("contacts.file", V0_1, ValueKind::Path)
        .help("An edge list or adjacency matrix, relative to the scenario file.");
    Columns: key("contacts.columns", V0_1, ValueKind::Columns)
        .help("The two columns that hold the pair, by number from 1 or by header name.");
    EdgeHeader: key("contacts.header", V0_1, ValueKind::Flag)
        .help("Whether the edge list has a header. Found from the content unless given.");
    Weight: key("contacts.weight", V0_1, ValueKind::Weight)
        .default("'none'")
        .help("A pair's weight: 1, the rows that name it, a column's sum over them, or a \
               matrix's cell.");
    EdgeDecimal: key("contacts.decimal", V0_1, DECIMAL)
        .help("The decimal mark in the edge list, for weights such as 1,234.");
    EdgeSheet: key("contacts.sheet", V0_1, ValueKind::Text)
        .help("The workbook's sheet that holds the contacts.");
    ContactTime: key("contacts.time", V0_3, ValueKind::ContactTimes)
        .words("contact times")
        .help("Each row is a contact from its time for a duration, as in { column = 1, unit = \
               \"second\", duration = 20, repeat = \"14 days\" }.");
    ContactFactor: key("contacts.factor", V0_3, ValueKind::Steps)
        .words("contact factor")
        .may_be_uncertain()
        .help("A factor on contacts.rate, which may step in time, as in { from = [0, 5], value = \
               [1, 0], repeat = 7 }.");

    // [mixing]
    MixingEveryone: key("mixing.everyone", V0_3, ValueKind::RateOrR0)
        .words("mixing among everyone")
        .unit(Unit::PerTime)
        .may_be_uncertain()
        .help("How often one case infects anyone, if all the others are healthy and free, or { r0 \
               = 1.5 }. 0 unless given.");
    MixingWithinGroup: key("mixing.within_group", V0_3, ValueKind::RateOrR0)
        .words("mixing within groups")
        .unit(Unit::PerTime)
        .fitted_as(Quantity::WithinGroup)
        .may_be_uncertain()
        .help("The same among the case's own group. 0 unless given.");
    MixingFactor: key("mixing.factor", V0_3, ValueKind::Steps)
        .words("mixing factor")
        .may_be_uncertain()
        .help("A factor on both rates of mixing, which may step in time, as in { from = [0, 5], \
               value = [1, 0.2], repeat = 7 }.");

    // [tests]
    FalsePositive: key("tests.false_positive", V0_1, ValueKind::Chances)
        .default("0")
        .words("chance of a false positive")
        .symbol("p")
        .fitted_as(Quantity::FalsePositive)
        .may_be_uncertain()
        .help("The chance that a healthy person tests positive (p): 1 - specificity.");
    FalseNegative: key("tests.false_negative", V0_1, ValueKind::Chances)
        .default("0")
        .words("chance of a false negative")
        .symbol("q")
        .fitted_as(Quantity::FalseNegative)
        .may_be_uncertain()
        .help("The chance that an infected person tests negative (q): 1 - sensitivity.");
    Timing: key("tests.timing", V0_1, one_of!(Timing))
        .default("'poisson'")
        .phrase(Phrase::ValueBefore("tests"))
        .help("Whether tests come at random times, or 1/rate apart.");
    Delay: key("tests.delay", V0_1, ValueKind::Number(WAIT))
        .default("0")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .may_be_uncertain()
        .help("The time from sample to result.");
    TestCost: key("tests.cost", V0_3, ValueKind::Number(PRICE))
        .words("price of a test")
        .may_be_uncertain()
        .help("The price of one test. 0 unless given.");
    Pool: key("tests.pool", V0_3, ValueKind::Pool)
        .words("pool size")
        .help("For a list policy: samples that are tested together, and then alone if their pool \
               is positive. { size = 5, false_negative = 0.3 } gives the pool its own chances.");

    // [assays.NAME]
    AssayFalsePositive: key("assays.NAME.false_positive", V0_3, ValueKind::Chances)
        .words("chance of a false positive")
        .may_be_uncertain()
        .help("The chance that a healthy person tests positive. 0 unless given.");
    AssayFalseNegative: key("assays.NAME.false_negative", V0_3, ValueKind::Chances)
        .words("chance of a false negative")
        .may_be_uncertain()
        .help("The chance that an infected person tests negative. 0 unless given.");
    AssayDelay: key("assays.NAME.delay", V0_3, ValueKind::Number(WAIT))
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .may_be_uncertain()
        .help("The time from sample to result. 0 unless given.");
    AssayCost: key("assays.NAME.cost", V0_3, ValueKind::Number(PRICE))
        .words("price")
        .may_be_uncertain()
        .help("The price of one test. 0 unless given.");
    AssayPool: key("assays.NAME.pool", V0_3, ValueKind::Pool)
        .words("pool size")
        .help("Samples that are tested together, as for tests.pool. 1 unless given.");

    // [isolation]
    IsolationLength: key("isolation.length", V0_2, ValueKind::Stay)
        .words("isolation length")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("A label of infected ends after this time, and not by a test. May be \"forever\".");
    IsolationSpell: key("isolation.spell", V0_2, ValueKind::Spell)
        .default("'fixed'")
        .words("isolation spell")
        .help("The distribution of that time.");
    Leak: key("isolation.leak", V0_2, ValueKind::Number(SHARE))
        .default("0")
        .words("isolation leak")
        .may_be_uncertain()
        .help("The share of their contact that an isolated person keeps.");

    // [rules.NAME]
    On: key("rules.NAME.on", V0_3, ValueKind::Occasions)
        .words("trigger")
        .help("What makes the rule fire, or a list. With none it always runs, for everyone, and \
               needs every.");
    TriggerAssay: key("rules.NAME.of", V0_3, ValueKind::Assay)
        .words("triggering assay")
        .help("Of positive results, only this assay's trigger the rule. \"any\" unless given.");
    Cases: key("rules.NAME.cases", V0_3, ValueKind::Count(HEAD_COUNT))
        .words("case threshold")
        .help("It fires only when this many of its triggers have come in one group. 1 unless \
               given.");
    Within: key("rules.NAME.within", V0_3, ValueKind::Number(STEP_TIME))
        .words("case window")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("The time within which those cases must come.");
    Exempt: key("rules.NAME.exempt", V0_3, ValueKind::Number(STEP_TIME))
        .words("exemption")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("No sample falls due for someone whose last positive result came less than this \
               long ago.");
    Who: key("rules.NAME.who", V0_3, one_of!(Reach))
        .words("reach")
        .help("Whom it tests and quarantines, seen from the person who triggered it. \"self\" \
               unless given.");
    RuleGroups: key("rules.NAME.groups", V0_3, ValueKind::Names)
        .help("It tests and quarantines only people in these groups.");
    At: key("rules.NAME.at", V0_3, ValueKind::Times)
        .words("sample time")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("The times after the trigger at which samples fall due. With every, the first. 0 \
               unless given.");
    Every: key("rules.NAME.every", V0_3, ValueKind::Number(STAY))
        .words("interval")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("The time between samples that repeat.");
    For: key("rules.NAME.for", V0_3, ValueKind::Stay)
        .words("duration")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("Samples repeat until this long after the latest trigger. \"forever\" unless given.");
    RuleTest: key("rules.NAME.test", V0_3, ValueKind::Assay)
        .words("assay")
        .help("The assay for its samples, or \"none\". \"tests\" unless given.");
    Quarantine: key("rules.NAME.quarantine", V0_3, ValueKind::Number(STEP_TIME))
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("Those whom it reaches are labelled infected for this long. 0 unless given.");
    ReleaseAfter: key("rules.NAME.release_after", V0_3, ValueKind::Count(RESULTS_IN_A_ROW))
        .words("negatives for release")
        .help("This many negative results in a row end its quarantine, or if it has none, the \
               isolation that triggered it.");

    // [costs]
    IsolationCost: key("costs.isolation", V0_3, ValueKind::Number(PRICE_PER_TIME))
        .words("cost of isolation")
        .unit(Unit::PerTime)
        .may_be_uncertain()
        .help("For each person and unit of time labelled infected. 0 unless given.");
    MissedCost: key("costs.missed", V0_3, ValueKind::Number(PRICE_PER_TIME))
        .words("cost of a missed case")
        .unit(Unit::PerTime)
        .may_be_uncertain()
        .help("For each person and unit of time infected and not labelled. 0 unless given.");
    InfectionCost: key("costs.infection", V0_3, ValueKind::Number(PRICE))
        .words("cost of an infection")
        .may_be_uncertain()
        .help("For each new infection. 0 unless given.");

    // [policy]
    Policy: key("policy.kind", V0_1, one_of!(PolicyKind))
        .default("'optimal'")
        .words("policy")
        .phrase(Phrase::ValueAlone)
        .help("How the tests are shared among people.");
    Rules: key("policy.rules", V0_3, ValueKind::Names)
        .help("For rules, rota and adaptive: the rules in force, the most urgent first. Unless \
               given, all of them under rules, and otherwise none.");
    Labels: key("policy.labels", V0_3, one_of!(Labelling))
        .words("labels by")
        .help("For a list policy: whether labels follow the chance of infection or the results. \
               Unless given, the chance only for adaptive with no rules.");
    Learn: key("policy.learn", V0_3, ValueKind::Flag)
        .words("learning")
        .help("Whether beliefs learn from the results that a group's force of infection is above \
               what they were told. Unless given, only with [stays] or a factor.");
    MinGap: key("policy.min_gap", V0_3, ValueKind::Number(STEP_TIME))
        .words("least gap")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("For rota and adaptive: the least time from someone's last sample until the policy \
               chooses them again. Rules and new symptoms are not held to it.");
    Objective: key("policy.objective", V0_1, one_of!(Objective))
        .default("'delta'")
        .help("The error to minimise. delta has two test rates a person; the others have one.");
    Theta: key("policy.theta", V0_1, ValueKind::Number(SHARE))
        .default("0.5")
        .words("θ")
        .symbol("θ")
        .help("The weight of a missed infection in delta. A stale label weighs 1 - theta.");
    Budget: key("policy.budget", V0_1, ValueKind::Number(RATE))
        .symbol("the budget C")
        .unit(Unit::Budget)
        .help("The testing to share out per unit time (C). Not needed by none, fixed or rules.");
    BudgetCounts: key("policy.budget_counts", V0_1, one_of!(BudgetCounts))
        .default("'rates'")
        .help("Whether the budget limits the sum of the test rates, or the tests really done.");
    ScreenRate: key("policy.screen_rate", V0_1, ValueKind::Rates)
        .unit(Unit::PerTime)
        .help("For fixed: how often a person labelled healthy is tested (s).");
    RetestRate: key("policy.retest_rate", V0_1, ValueKind::Rates)
        .unit(Unit::PerTime)
        .help("For fixed: how often a person labelled infected is tested (c).");
    FixedLabel: key("policy.fixed_label", V0_3, one_of!(Label))
        .help("For none and fixed: the label of anyone who is never tested. The one with the \
               lower error, unless given.");
    MinRetestRate: key("policy.min_retest_rate", V0_2, ValueKind::Number(RATE))
        .default("0")
        .unit(Unit::PerTime)
        .help("For optimal: anyone labelled infected is retested at least this often.");
    Interval: key("policy.interval", V0_2, ValueKind::Number(STAY))
        .default("1")
        .unit(Unit::Time)
        .phrase(Phrase::WordsAndTime)
        .help("For a list policy: the time between rounds of tests.");
    Pattern: key("policy.pattern", V0_2, ValueKind::Pattern)
        .default("[1]")
        .help("For a list policy: the rounds' shares of the budget, repeating. With dates, \
               seven begin on Monday.");
    Starts: key("policy.starts", V0_1, ValueKind::Count(STARTS))
        .default("30")
        .help("For alternating: random starts.");

    // [uncertain], beside the range of any key that may have one
    DrawFile: key("uncertain.file", V0_3, ValueKind::Path)
        .shared_by_all_points()
        .help("A posterior sample, or any table whose rows are draws and whose headings are keys. \
               Relative to the scenario file.");
    DrawHeader: key("uncertain.header", V0_3, ValueKind::Flag)
        .shared_by_all_points()
        .help("Whether the table of draws has a header. It needs one, to name its keys.");
    DrawDecimal: key("uncertain.decimal", V0_3, DECIMAL)
        .shared_by_all_points()
        .help("The decimal mark in the table of draws, for numbers such as 1,234.");
    DrawSheet: key("uncertain.sheet", V0_3, ValueKind::Text)
        .shared_by_all_points()
        .help("The workbook's sheet that holds the draws.");

    // [simulation]
    Horizon: key("simulation.horizon", V0_1, ValueKind::Number(HORIZON))
        .unit(Unit::Time)
        .help("The measured time in each replication. Chosen from the rates unless given.");
    Replications: key("simulation.replications", V0_1, ValueKind::Count(REPLICATIONS))
        .default("32")
        .help("Independent runs of each point.");
    Precision: key("simulation.precision", V0_1, ValueKind::Number(PRECISION))
        .help("Doubles the replications until half the objective's 95% interval is this share of \
               it.");
    MaxReplications: key("simulation.max_replications", V0_1, ValueKind::Count(REPLICATIONS))
        .default("100000")
        .help("Where precision gives up, with a warning.");
    Seed: key("simulation.seed", V0_1, ValueKind::Count(SEED))
        .default("1")
        .help("Fixes every random number, so that a run can be repeated.");
    Start: key("simulation.start", V0_1, one_of!(StartKind))
        .default("'steady'")
        .help("Whether a replication begins in the long run, or with everyone healthy.");
    FirstCases: key("simulation.first_cases", V0_1, ValueKind::People)
        .default("0")
        .may_be_uncertain()
        .help("With a healthy start: how many random people begin infected and unlabelled, a \
               list of their ids, or a number for each stage, as in { ill = 10, immune = 1500 }.");
    Warmup: key("simulation.warmup", V0_1, ValueKind::Number(WAIT))
        .help("Unmeasured time before the horizon. What the start needs, unless given.");
    Draws: key("simulation.draws", V0_3, ValueKind::Count(DRAWS))
        .shared_by_all_points()
        .help("How often the uncertain and the fitted values are drawn. Unless given, the rows of \
               uncertain.file, or 200 with [uncertain], and otherwise 0.");
    DrawReplications: key("simulation.draw_replications", V0_3, ValueKind::Count(REPLICATIONS))
        .shared_by_all_points()
        .help("Runs of each point in each draw. As many as replications, unless given.");

    // [output]
    WritePeople: key("output.people", V0_1, ValueKind::Flag)
        .default("true")
        .help("Write people.csv.");
    WriteReport: key("output.report", V0_1, ValueKind::Flag)
        .default("true")
        .presentation_only()
        .help("Write report.html and figures/.");
    WriteEvents: key("output.events", V0_1, ValueKind::Flag)
        .default("false")
        .help("Write events.csv for the first replication of each point.");
    WriteReplications: key("output.replications", V0_2, ValueKind::Flag)
        .default("false")
        .help("Write replications.csv.");
    Baseline: key("output.baseline", V0_2, ValueKind::Baseline)
        .presentation_only()
        .help("What each point is compared with: the point that differs from it only in these \
               swept values, or this case.");
    Timeline: key("output.timeline", V0_1, ValueKind::Count(TIME_BINS))
        .default("0")
        .help("The number of time bins in timeline.csv, or 0 for none.");
}
