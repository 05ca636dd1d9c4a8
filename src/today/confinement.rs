//! When each person's isolation or quarantine ends, as the service's actions tell.

use crate::model::{Place, Rounds, RuleId};
use crate::programme::Action;
use std::collections::VecDeque;

/// The end of an isolation or a quarantine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ending {
    pub time: f64,
    /// The rule whose negative results brought it, if any did.
    pub rule: Option<RuleId>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Confinement {
    /// When the present one is to end, if that is set.
    pub until: Option<f64>,
    is_quarantine: bool,
    /// The latest of each that is over.
    pub isolation_ended: Option<Ending>,
    pub quarantine_ended: Option<Ending>,
}

/// The service has asked to be woken about this person at this time.
pub(super) struct Alarm {
    pub time: f64,
    pub place: Place,
}

pub(super) struct Confinements<'a> {
    rounds: &'a Rounds,
    by_place: Vec<Confinement>,
    /// In order of time. One is void if its person's `until` has changed since.
    alarms: VecDeque<Alarm>,
}

impl<'a> Confinements<'a> {
    pub fn new(rounds: &'a Rounds, people: usize) -> Self {
        Self { rounds, by_place: vec![Confinement::default(); people], alarms: VecDeque::new() }
    }

    pub fn of(&self, place: Place) -> Confinement {
        self.by_place[place]
    }

    pub fn follow(&mut self, now: f64, action: Action) {
        let place = action.person().place();
        let confinement = &mut self.by_place[place];
        confinement.until = match action {
            Action::Isolate { wake_after, .. } => {
                let length = wake_after.filter(|length| length.is_finite());
                length.map(|length| self.rounds.snap(now + length))
            }
            Action::Quarantine { until, .. } => Some(until),
            Action::Release { rule, .. } => {
                let ending = Some(Ending { time: now, rule });
                if confinement.is_quarantine {
                    confinement.quarantine_ended = ending;
                } else {
                    confinement.isolation_ended = ending;
                }
                None
            }
        };
        confinement.is_quarantine = matches!(action, Action::Quarantine { .. });

        if let Some(time) = confinement.until {
            let index = self.alarms.partition_point(|alarm| alarm.time <= time);
            self.alarms.insert(index, Alarm { time, place });
        }
    }

    /// Takes out the earliest alarm, if it is before `limit`.
    pub fn pop_alarm_before(&mut self, limit: f64) -> Option<Alarm> {
        loop {
            let alarm = self.alarms.pop_front_if(|alarm| alarm.time < limit)?;
            if self.by_place[alarm.place].until == Some(alarm.time) {
                return Some(alarm);
            }
        }
    }
}
