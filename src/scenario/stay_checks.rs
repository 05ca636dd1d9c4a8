//! The keys that make no sense beside `[stays]`, and the one that a run needs.

use super::command::Command;
use super::document::PointSettings;
use super::fault::{Fault, Faults};
use super::forms::RateForm;
use super::keys::{Key, Section};
use super::point::StartKind;
use super::population::PERSON_KEYS;
use crate::optimizer::PolicyKind;

impl PointSettings<'_> {
    pub fn check_beside_stays(&self) -> Result<(), Faults> {
        let mut faults = Faults::default();
        for key in [Key::Size, Key::Groups, Key::PeopleFile] {
            if self.has(key) {
                let fix = "delete it: the people are the ids of the stays, in their wards";
                faults.push(self.beside_stays(key, "cannot be given").help(fix));
            }
        }
        if self.number(Key::TurnoverRate) != Some(0.0) {
            let fix = "delete it: the stays say who comes and goes";
            faults.push(self.beside_stays(Key::TurnoverRate, "cannot be given").help(fix));
        }
        for &key in PERSON_KEYS.iter().chain(&[Key::ScreenRate, Key::RetestRate]) {
            let is_by_person =
                matches!(self.rate_form(key), Some(RateForm::List(_) | RateForm::Shares { .. }));
            if is_by_person && key != Key::TurnoverRate {
                let fix = "give one number, or one for each ward, as in { by_group = { ICU = 0.2 \
                           }, default = 0.1 }";
                faults.push(self.beside_stays(key, "cannot differ by person").help(fix));
            }
        }

        faults.keep(self.check_policy_beside_stays());
        faults.keep(self.check_contacts_beside_stays());
        faults.keep(self.check_simulation_beside_stays());
        if self.command().simulates() && !self.is_typed(Key::ArrivingInfected) {
            let note = "with [stays], it is the share who are infected at the start and on their \
                        first arrival";
            faults.push(self.missing(Key::ArrivingInfected, "0.03").note(note));
        }
        faults.or(())
    }

    fn beside_stays(&self, key: Key, problem: &str) -> Fault {
        Fault::new(format!("`{}` {problem} beside [stays]", key.name()))
            .at(self.location(key))
            .mark(self.section_location(Section::Stays), "the stays")
    }

    /// The other policies plan rates for people who are always there.
    fn check_policy_beside_stays(&self) -> Result<(), Fault> {
        let kind = self.policy();
        let is_allowed = kind.makes_lists() || matches!(kind, PolicyKind::None | PolicyKind::Fixed);
        if is_allowed || matches!(self.command(), Command::Fit) {
            return Ok(());
        }
        let fault = self.beside_stays(Key::Policy, &format!("cannot be \"{}\"", kind.name()));
        Err(fault.help("set kind = \"adaptive\", \"rota\", \"rules\", \"fixed\" or \"none\""))
    }

    fn check_contacts_beside_stays(&self) -> Result<(), Fault> {
        if !self.has_contacts() || self.edge_path().is_some() {
            return Ok(());
        }
        let fix = "for spread on a ward, write [mixing] with `within_group`; or name an edge list \
                   over the stays' ids in contacts.file";
        Err(Fault::new("a generated graph cannot be given beside [stays]")
            .at(self.location(Key::Graph).or(self.section_location(Section::Contacts)))
            .mark(self.section_location(Section::Stays), "the stays")
            .help(fix))
    }

    fn check_simulation_beside_stays(&self) -> Result<(), Fault> {
        let by_window = "delete it: a run simulates `stays.window`, with no warm-up";
        let by_share =
            "delete it: `population.arriving_infected` says who is infected at the start";
        let (key, fix) = if self.has(Key::Horizon) {
            (Key::Horizon, by_window)
        } else if self.has(Key::Warmup) {
            (Key::Warmup, by_window)
        } else if self.start() != StartKind::Steady {
            (Key::Start, by_share)
        } else if self.count(Key::FirstCases) != Some(0) {
            (Key::FirstCases, by_share)
        } else {
            return Ok(());
        };
        Err(self.beside_stays(key, "cannot be given").help(fix))
    }
}
