//! Finds the rules in force that cannot do what they say.
//!
//! One that is idle at every point is refused. If it works at some, a sweep has probably switched
//! it off on purpose, and a note is enough.

use crate::model::{Assay, AssayId, DueTimes, Isolation, Occasion, Reach, Rule, Sampling, Spell};
use crate::monitor::Note;
use crate::optimizer::PolicyKind;
use crate::scenario::document::PointSettings;
use crate::scenario::fault::{Fault, Faults};
use crate::scenario::keys::Key;
use crate::scenario::named_table::NamedTable;
use crate::text::{counted, quoted, rounded};
use indexmap::{IndexMap, IndexSet};

/// What the rules of one point meet with.
pub(in crate::scenario) struct World<'a> {
    pub point: &'a PointSettings<'a>,
    pub rules: &'a [Rule],
    pub assays: &'a [Assay],
    pub has_turnover: bool,
    pub has_reports: bool,
}

/// Why a rule is idle.
struct Idleness {
    /// Follows the rule's name: "never fires".
    effect: &'static str,
    /// Follows "as".
    reason: String,
    /// The key to mark.
    key: Key,
    fix: &'static str,
}

/// What the points so far have made of one rule.
#[derive(Default)]
struct History {
    has_worked: bool,
    /// From the first point at which it was idle.
    complaint: Option<Complaint>,
}

struct Complaint {
    fault: Fault,
    /// For when other points use the rule.
    note: Note,
}

#[derive(Default)]
pub(in crate::scenario) struct IdleRules {
    by_name: IndexMap<String, History>,
}

impl IdleRules {
    /// Records one point, which has passed its checks.
    pub fn record(&mut self, world: &World, notes: &mut IndexSet<Note>) {
        let tables = world.point.rules_in_force().unwrap_or_default();
        let sampled = world.sampled_assays();
        for (rule, table) in world.rules.iter().zip(tables) {
            notes.extend(world.more_due_than_rounds(rule, table));

            let mut silent = world.silent_triggers(rule, &sampled);
            let can_fire = silent.is_empty() || silent.len() < table.occasions().len();
            // Records can bring what a simulation cannot.
            let is_excused = can_fire || world.point.has(Key::RecordFile);
            if is_excused {
                notes.extend(silent.drain(..).map(|silent| silent.to_note(table, can_fire)));
            }

            let never_fires = silent.into_iter().next().map(SilentTrigger::into_idleness);
            let history = self.by_name.entry(rule.name.clone()).or_default();
            match never_fires.or_else(|| world.futility(rule)) {
                Some(idleness) => {
                    history.complaint.get_or_insert_with(|| idleness.into_complaint(table));
                }
                None => history.has_worked = true,
            }
        }
    }

    /// Fails for a rule that no point can use.
    pub fn finish(self, notes: &mut IndexSet<Note>) -> Result<(), Faults> {
        let mut faults = Faults::default();
        for History { has_worked, complaint } in self.by_name.into_values() {
            let Some(Complaint { fault, note }) = complaint else { continue };
            if has_worked {
                notes.insert(note);
            } else {
                faults.push(fault);
            }
        }
        faults.or(())
    }
}

impl Idleness {
    fn into_complaint(self, table: NamedTable) -> Complaint {
        let Self { effect, reason, key, fix } = self;
        let problem = format!("{effect}, as {reason}");
        Complaint {
            fault: table.fault(&problem, key).help(fix),
            note: Note::info(format!("at some points {} {problem}", table.describe())),
        }
    }
}

/// A trigger that never comes in a simulation.
struct SilentTrigger {
    occasion: Occasion,
    /// Follows "as".
    reason: String,
    fix: &'static str,
}

impl SilentTrigger {
    fn into_idleness(self) -> Idleness {
        Idleness { effect: "never fires", reason: self.reason, key: Key::On, fix: self.fix }
    }

    /// `can_fire` says whether the rule has another trigger that does come.
    fn to_note(&self, table: NamedTable, can_fire: bool) -> Note {
        let text = format!(
            "in a simulation {} never fires on \"{}\", as {}",
            table.describe(),
            self.occasion.name(),
            self.reason
        );
        if can_fire { Note::info(text) } else { Note::warning(text) }
    }
}

/// Whether a rule fires.
impl World<'_> {
    /// The assays that the policy samples, and those of the rules that can fire.
    fn sampled_assays(&self) -> Vec<AssayId> {
        let mut sampled = Vec::new();
        if self.point.policy() != PolicyKind::Rules {
            sampled.push(AssayId::DEFAULT);
        }
        // One rule's results may trigger another, so go on until nothing is added.
        loop {
            let can_fire = |rule: &&Rule| {
                let comes = |&on: &Occasion| self.silence(rule, on, &sampled).is_none();
                rule.trigger.as_ref().is_none_or(|trigger| trigger.on.iter().any(comes))
            };
            let mut assays = self.rules.iter().filter(can_fire).filter_map(Rule::assay);
            match assays.find(|assay| !sampled.contains(assay)) {
                Some(assay) => sampled.push(assay),
                None => return sampled,
            }
        }
    }

    /// Empty under a command that simulates nothing.
    fn silent_triggers(&self, rule: &Rule, sampled: &[AssayId]) -> Vec<SilentTrigger> {
        let Some(trigger) = rule.trigger.as_ref().filter(|_| self.point.command().simulates())
        else {
            return Vec::new();
        };
        trigger.on.iter().filter_map(|&on| self.silence(rule, on, sampled)).collect()
    }

    /// `None` if the occasion can come, when samples are taken for the `sampled` assays.
    fn silence(
        &self,
        rule: &Rule,
        occasion: Occasion,
        sampled: &[AssayId],
    ) -> Option<SilentTrigger> {
        let silent =
            |reason: &str, fix| Some(SilentTrigger { occasion, reason: reason.into(), fix });
        match (occasion, rule.trigger.as_ref()?.of) {
            (Occasion::Arrival, _) if !self.has_turnover && !self.point.has_stays() => silent(
                "no one arrives",
                "under [population], set `turnover_rate`, which is one over the mean stay",
            ),
            (Occasion::Transfer, _) if !self.point.has_stays() => silent(
                "only records move people between groups",
                "write on = \"arrival\" for newcomers, or leave the rule out of `policy.rules`",
            ),
            (Occasion::Symptoms, _) if !self.has_reports => silent(
                "no one reports symptoms",
                "give a stage a `reporting_rate`, which is how fast symptoms make someone report",
            ),
            (Occasion::Positive, None) if sampled.is_empty() => silent(
                "nothing in force takes a first sample",
                "add a rule that has `every` or is on \"arrival\", or set kind = \"rota\"",
            ),
            (Occasion::Positive, Some(assay)) if !sampled.contains(&assay) => silent(
                &format!(
                    "nothing in force takes a first sample for {}",
                    quoted(&self.assays[assay.index()].name)
                ),
                "give another rule in force that assay as its `test`, or change `of`",
            ),
            _ => None,
        }
    }
}

/// What a rule does once it has fired.
impl World<'_> {
    /// Why firing would do nothing, or could never bring the release that the rule promises.
    fn futility(&self, rule: &Rule) -> Option<Idleness> {
        let Some(sampling) = &rule.sampling else {
            return rule.quarantine.is_none().then(|| Idleness {
                effect: "does nothing",
                reason: "it has no test and no quarantine".into(),
                key: Key::RuleTest,
                fix: "give it one of them, or leave it out of `policy.rules`",
            });
        };
        too_few_samples(rule, sampling)
            .or_else(|| always_exempt(rule, sampling))
            .or_else(|| self.misses_isolation(rule, sampling))
    }

    /// Only a rule that ends an isolation tests during it, and that rule only then.
    fn misses_isolation(&self, rule: &Rule, sampling: &Sampling) -> Option<Idleness> {
        let always_isolates = rule.trigger.as_ref()?.on.iter().all(|on| on.isolates());
        if !always_isolates || rule.reach != Reach::Person {
            return None;
        }
        let Isolation { length, spell, .. } = self.point.isolation();
        let length = length.unwrap_or(f64::INFINITY);
        let set_length = (spell == Spell::Fixed).then_some(length);
        let idleness = |reason: &str, fix| Idleness {
            effect: "takes no samples",
            reason: reason.into(),
            key: Key::At,
            fix,
        };

        if rule.ends_isolation() {
            return (sampling.times.first() >= set_length?).then(|| {
                let fix = "lower `at`, or raise or delete `isolation.length`";
                idleness("the isolation is over before the first falls due", fix)
            });
        }
        let releases = self.rules.iter().filter_map(Rule::earliest_releasing_sample);
        let shortest = releases.fold(set_length.unwrap_or(0.0), f64::min);
        let last = sampling.times.last().unwrap_or(f64::INFINITY);
        (last == 0.0 || last < shortest || shortest.is_infinite()).then(|| {
            let fix = "add `release_after = 1`, so that it tests them and a negative result \
                       releases; or to test others, set `who`";
            idleness("they all fall due while the person is isolated", fix)
        })
    }

    /// A warning, since the rule then takes fewer samples than it seems to ask for.
    fn more_due_than_rounds(&self, rule: &Rule, table: NamedTable) -> Option<Note> {
        let rounds = self.point.rounds();
        let gap = match &rule.sampling.as_ref()?.times {
            DueTimes::At(times) => {
                times.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min)?
            }
            DueTimes::Series { every, .. } => *every,
        };
        rounds.is_after(rounds.interval, gap).then(|| {
            Note::warning(format!(
                "{} asks for samples more often than rounds are held, and takes only one in a \
                 round; to take them all, set policy.interval to {} or less",
                table.describe(),
                rounded(gap)
            ))
        })
    }
}

fn too_few_samples(rule: &Rule, sampling: &Sampling) -> Option<Idleness> {
    let needed = rule.release_after?;
    let most = sampling.times.count();
    (most < f64::from(needed)).then(|| Idleness {
        effect: "never releases anyone",
        reason: format!(
            "it needs {needed} negative results and takes only {}",
            counted(most as usize, "sample", "samples")
        ),
        key: Key::ReleaseAfter,
        fix: "take more samples, by `every` and `for` or by a list in `at`; or lower \
              `release_after`",
    })
}

fn always_exempt(rule: &Rule, sampling: &Sampling) -> Option<Idleness> {
    let follows_own_positive =
        rule.trigger.as_ref()?.on == [Occasion::Positive] && rule.reach == Reach::Person;
    (follows_own_positive && sampling.times.last()? < sampling.exempt).then(|| Idleness {
        effect: "takes no samples",
        reason: "the positive result that triggers it makes the person exempt".into(),
        key: Key::Exempt,
        fix: "delete `exempt`, or to test others, set `who`",
    })
}
