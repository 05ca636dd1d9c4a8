//! Bad assays, rules, pools and costs. Each message has the line and the fix.

use crate::bad_scenarios::{assert_says, refusal, refusal_of, refused};

/// Whatever a test adds begins on line 9, under `[policy]`.
const GOOD: &str = "\
assays.pcr.delay = 1
rules.weekly.every = 7
[population]
groups = { east = 5, west = 5 }
infection_rate = 0.01
recovery_rate = 0.1
[policy]
kind = 'rules'
";

/// The fault is on the last of the lines that are added to a good scenario.
#[track_caller]
fn adding(lines: &str, phrase: &str) {
    refused(&format!("{GOOD}{lines}\n"), 8 + lines.lines().count(), phrase);
}

/// The same for a rule with these keys, which are separated by semicolons.
#[track_caller]
fn rule(keys: &str, phrase: &str) {
    adding(&format!("[rules.new]\n{}", keys.replace("; ", "\n")), phrase);
}

#[track_caller]
fn setting(arguments: &[&str], phrases: &[&str]) {
    assert_says(&refusal_of(GOOD, arguments), phrases);
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    rule("every = 1; test = 'PCR'", "did you mean `pcr`?");
    rule("on = 'positive'; who = 'group'; of = 'culture'", "use `tests` or `pcr`");
    rule("every = 1; groups = ['west', 'East']", "did you mean `east`?");
    rule("on = 'arival'", "did you mean `arrival`?");
    adding("rules = ['weakly']", "did you mean `weekly`?");
    adding("rules = 'none'", "for no rules, write []");
    adding("rules = ['weekly', 'weekly']", "names `weekly` twice");
    setting(&["rules.weakly.every=3"], &["is no rule of", "did you mean `weekly`?"]);
    setting(&["assays.pcr.pool.size=3"], &["assays.pcr.pool = { ... }"]);
}

#[test]
fn an_unknown_key_gets_a_suggestion() {
    rule("evry = 7", "did you mean `every`?");
    rule("trigger = 'arrival'", "did you mean `on`?");
    rule("frequency = 7", "the time between samples");
    adding("[assays.lfd]\nsensitivity = 0.7", "`assays.lfd.false_negative`, which is 1 - sens");
    adding("[assays.lfd]\nprice = 5", "did you mean `cost`?");
    adding("[costs]\ntests = 5", "give `tests.cost`");
    adding("[rule.daily]", "did you mean `[rules.NAME]`");
    refused(&format!("rules.every = 7\n{GOOD}"), 1, "such as [rules.weekly]");
}

#[test]
fn some_names_are_taken() {
    adding("[assays.tests]", "that is the assay of [tests]");
    adding("[assays.None]", "means no samples");
    adding("[assays.any]", "means every assay");
    adding("[rules.none]", "cannot name a rule");
    adding("[rules.rota]", "the policy's own list");
}

#[test]
fn there_are_limits_on_rules_and_assays() {
    let many = |count, table: fn(usize) -> String| Vec::from_iter((0..count).map(table)).join("\n");
    adding(&many(63, |n| format!("[assays.a{n}]")), "over the limit of 63 assays");
    adding(&many(256, |n| format!("[rules.r{n}]")), "over the limit of 256 rules");
    let rules = many(64, |n| format!("[rules.r{n}]\nevery = 1"));
    refused(&format!("{GOOD}{rules}"), 8 + 127, "65 rules are in force, but the limit is 64");
}

#[test]
fn bad_values_are_refused() {
    rule("every = 0", "`rules.new.every` is 0");
    rule("every = [3, 7]", "move it to [sweep] as `rules.new.every`");
    rule("on = []", "is an empty list");
    rule("at = [1, 1]", "the same time twice");
    rule("at = []", "from 1 to 1,000 times");
    rule("every = 1; groups = []", "is for no group");
    rule("every = 0.001", "falls due 1,000 times in each round");
    adding("[assays.lfd]\nfalse_positive = 0.5\nfalse_negative = 0.5", "must be below 1");
    adding("[assays.lfd]\nfalse_negative = 'fit'", "cannot be fitted");
    adding("[tests]\npool = { false_negative = 0.1 }", "needs `size`");
    adding("[tests]\nfalse_positive = 0.5\npool = { size = 2, false_negative = 0.6 }", "below 1");
    adding("[isolation]\nlength = 'always'", "write \"forever\"");
    adding("[isolation]\nlength = 'forever'\nspell = 'fixed'", "other than \"forever\"");
    setting(&["isolation.length=weekly"], &["\"7 days\""]);
    setting(&["population.uptake=80"], &["for 80% write 0.8"]);

    let people = ("people.csv", "id,uptake\nann,0.5\nbob,80\n");
    let text =
        GOOD.replace("groups = { east = 5, west = 5 }", "file = 'people.csv'\ncolumns.uptake = 2");
    let message = refusal(&[("bad.toml", &text), people], &["bad.toml"]);
    assert_says(&message, &["people.csv", "write 0.8 for 80%"]);
}

#[test]
fn a_rule_needs_those_whom_it_reaches() {
    rule("on = 'positive'; who = 'contacts'", "add a [contacts] section");
    let ungrouped = GOOD.replace("groups = { east = 5, west = 5 }", "size = 10");
    let reach = format!("{ungrouped}[rules.new]\non = 'positive'\nwho = 'group'");
    refused(&reach, 11, "there are no groups");
    refused(&format!("{ungrouped}[rules.new]\nevery = 1\ngroups = 'a'"), 11, "add `groups =");
}

#[test]
fn keys_of_a_rule_must_go_together() {
    adding("[rules.new]", "has neither `on` nor `every`");
    for key in ["who = 'group'", "for = 9", "of = 'pcr'", "cases = 2", "quarantine = 2"] {
        rule(&format!("every = 1; {key}"), "but no `on`");
    }
    rule("every = 1; release_after = 1", "has `release_after`, but no `on`");

    let outbreak = "on = 'positive'; who = 'group'";
    rule(&format!("{outbreak}; for = 14"), "has `for`, but no `every`");
    rule(&format!("{outbreak}; every = 3; at = [0, 1]"), "both `every` and a list");
    rule(&format!("{outbreak}; every = 3; at = 5; for = 4"), "before its first sample at 5");
    rule(&format!("{outbreak}; cases = 2"), "has no `within`");
    rule(&format!("{outbreak}; within = 2"), "no effect without `cases` above 1");
    rule(&format!("{outbreak}; release_after = 1"), "nothing to release other people from");
    rule(&format!("{outbreak}; quarantine = 5; test = 'none'; at = 1"), "has no effect");
    rule(&format!("{outbreak}; quarantine = 5; test = 'none'; release_after = 1"), "no samples");
    rule("on = 'symptoms'; of = 'pcr'", "is not on \"positive\"");
    rule("on = ['positive', 'arrival']; release_after = 1", "release from on \"arrival\"");
    rule("on = 'positive'; quarantine = 5", "has isolated already");
}

#[test]
fn a_rule_that_can_never_fire_is_refused() {
    rule("on = 'arrival'", "set `turnover_rate`");
    rule("on = 'transfer'", "only records move people");
    rule("who = 'group'; on = 'symptoms'", "give a stage a `reporting_rate`");
    // Its own results cannot be the first.
    rule("who = 'group'; test = 'pcr'; of = 'pcr'; on = 'positive'", "first sample for `pcr`");
    adding("rules = 'new'\n[rules.new]\nwho = 'group'\non = 'positive'", "takes a first sample");
}

#[test]
fn a_rule_that_does_nothing_is_refused() {
    rule("on = 'positive'; who = 'group'; test = 'none'", "no test and no quarantine");
    rule("on = 'positive'; test = 'pcr'; at = 1", "add `release_after = 1`");
    rule("on = 'positive'; at = [1, 2]; release_after = 3", "takes only 2 samples");
    rule("on = 'positive'; every = 3; for = 5; release_after = 3", "takes only 2 samples");
    rule("on = 'positive'; release_after = 1; exempt = 5", "makes the person exempt");
    let late = "[isolation]\nlength = 5\n[rules.new]\non = 'positive'\nrelease_after = 1\nat = 5";
    adding(late, "the isolation is over");
}

#[test]
fn rules_and_pools_need_a_list_policy() {
    let of_rates = GOOD.replace("kind = 'rules'", "budget = 2");
    refused(&of_rates, 2, "set kind = \"rules\"");
    refused(&format!("{of_rates}kind = 'rota'\nbudget_counts = 'tests'"), 2, "list the rules");
    let message = refusal_of(&format!("{of_rates}rules = ['weekly']"), &[]);
    assert_says(&message, &["bad.toml:9:", "`policy.rules` has no effect without kind"]);
    refused(&format!("{of_rates}[tests]\npool = 5"), 10, "it has no pools");

    refused(&GOOD.replace("rules.weekly.every = 7", ""), 8, "has no rules to follow");
    adding("labels = 'chance'", "labels cannot follow the chance");
    setting(&["policy.budget=1", "policy.budget_counts=rates"], &["spends tests"]);
}

#[test]
fn what_is_swept_or_set_must_be_in_use() {
    setting(&["policy.rules=[]", "rules.weekly.every=3"], &["while its rule is not in force"]);
    setting(&["sweep.assays.pcr.cost=[1, 2]"], &["no rule in force names its assay"]);
    adding("rules = 'weekly'\n[[case]]\nrules.daily.every = 1", "add the rule to `policy.rules`");
}
