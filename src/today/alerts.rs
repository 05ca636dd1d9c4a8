//! Groups whose new positives are more than the scenario's rates explain.
//!
//! Only a service that learns raises alerts. Where the list's own does not, the records are
//! replayed again through one that does, and nothing but its alerts is kept.

use super::history::Snapshot;
use super::participants::Participants;
use super::replay::Replay;
use super::setup::ReplaySetup;
use crate::Result;
use crate::model::Learning;
use crate::monitor::Monitor;
use crate::programme::{Alert, Chooser, Procedure};
use crate::scenario::Point;
use std::collections::BTreeMap;

pub(crate) struct Alerts {
    /// The groups as the alerts number them. Without groups there is one, with no name.
    pub groups: Vec<Option<String>>,
    /// Every alert of the replay, the oldest first.
    pub history: Vec<Alert>,
    pub response: AlertResponse,
}

/// How much of the list allows for an alert.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AlertResponse {
    None,
    Chances,
    ChancesAndTests,
}

impl Alerts {
    /// `procedure` is that of the list.
    pub(super) fn new(
        participants: &Participants,
        procedure: &Procedure,
        history: Vec<Alert>,
    ) -> Self {
        let groups = match participants.transfers.names() {
            [] => vec![None],
            names => names.iter().cloned().map(Some).collect(),
        };
        let response = match (procedure.learning, &procedure.chooser) {
            (None, _) => AlertResponse::None,
            (Some(_), Chooser::Adaptive) => AlertResponse::ChancesAndTests,
            (Some(_), _) => AlertResponse::Chances,
        };
        Self { groups, history, response }
    }

    /// From a replay of their own, with `procedure` made to learn.
    pub(super) fn replayed(
        point: &Point,
        procedure: &Procedure,
        snapshot: &Snapshot,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let learning = Learning { day: snapshot.clock().days_to_time(1.0) };
        let mut learner = Procedure { learning: Some(learning), ..procedure.clone() };
        // It ranks no one, so the values of tests need no solving unless its labels rest on them.
        if matches!(learner.chooser, Chooser::Adaptive) {
            learner.chooser = Chooser::Rota;
        }
        let participants = Participants::new(point, snapshot, &learner);
        let mut history = Vec::new();
        if let Some(setup) = ReplaySetup::new(point, learner, snapshot, &participants)? {
            let mut replay = Replay::new(&setup, snapshot, &participants);
            replay.run(monitor, |_, _| {})?;
            history = replay.service.alerts();
        }
        Ok(Self::new(&participants, procedure, history))
    }

    /// Those that have not ended by the time of the list.
    pub fn current(&self) -> impl Iterator<Item = &Alert> {
        self.history.iter().filter(|alert| alert.ended.is_none())
    }

    /// Each group's last, if it has had any.
    pub fn latest(&self) -> impl Iterator<Item = &Alert> {
        let by_group = self.history.iter().map(|alert| (alert.group, alert));
        by_group.collect::<BTreeMap<_, _>>().into_values()
    }

    /// Whether one stands for the group of this name. Without groups, it is for everyone.
    pub fn stands_for(&self, name: Option<&str>) -> bool {
        self.current().any(|alert| self.group(alert) == name)
    }

    pub fn group(&self, alert: &Alert) -> Option<&str> {
        self.groups[alert.group].as_deref()
    }
}
