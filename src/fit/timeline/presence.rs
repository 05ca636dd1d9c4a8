//! When each person was present in the window, and in which group.

use crate::fit::request::Request;
use crate::input::{Entry, Stays};
use crate::model::Stay;
use hashbrown::HashMap;
use std::ops::Range;

pub(super) struct Presence {
    /// As the records give them.
    pub stays: Stays,
    /// The parts of them in the window, cut at each change of group, in order.
    pub in_window: Vec<Stay>,
    /// Each group that they joined, in order. The first is from minus infinity.
    memberships: Vec<Membership>,
}

#[derive(Clone, Copy)]
struct Membership {
    from: f64,
    group: usize,
}

impl Presence {
    /// The group that they are in at this time, or were last in, or else their first.
    pub fn group_at(&self, time: f64) -> usize {
        self.memberships[self.memberships.partition_point(|joined| joined.from <= time) - 1].group
    }
}

pub(super) struct PresenceReader<'a> {
    request: &'a Request<'a>,
    window: Range<f64>,
    group_indices: HashMap<&'a str, usize>,
}

impl<'a> PresenceReader<'a> {
    pub fn new(request: &'a Request<'a>, window: Range<f64>) -> Self {
        let group_indices = request.groups.iter().map(String::as_str).zip(0..).collect();
        Self { request, window, group_indices }
    }

    /// `None` for someone who was never there, at any time.
    pub fn read(&self, history: &[Entry]) -> Option<Presence> {
        let stays = self.request.records.stays(history, f64::INFINITY);
        stays.spans().next()?;
        let place = history[0].person as usize;
        let memberships = self.memberships(history);

        let mut in_window = Vec::new();
        for span in stays.spans() {
            let Range { start, end } = self.followed(span, history);
            let first = memberships.partition_point(|joined| joined.from <= start) - 1;
            for (index, &Membership { from, group }) in memberships.iter().enumerate().skip(first) {
                let from = from.max(start);
                if from > end {
                    break;
                }
                let to = memberships.get(index + 1).map_or(end, |next| next.from.min(end));
                in_window.push(Stay { place, group, from, to });
            }
        }
        Some(Presence { stays, in_window, memberships })
    }

    /// The part of a stay in which the fit follows someone, which may end before it begins. With no
    /// admission they are there from their first record, and with no discharge either, until their
    /// last.
    fn followed(&self, span: Range<f64>, history: &[Entry]) -> Range<f64> {
        let Range { mut start, mut end } = span;
        if start.is_infinite() {
            start = history[0].time;
            if end.is_infinite() {
                end = history[history.len() - 1].time;
            }
        }
        start.max(self.window.start)..end.min(self.window.end)
    }

    fn memberships(&self, history: &[Entry]) -> Vec<Membership> {
        let joinings = self.request.records.groups_joined(history);
        let known = joinings.iter().filter_map(|joining| {
            Some(Membership { from: joining.time, group: *self.group_indices.get(joining.group)? })
        });
        let mut memberships: Vec<_> = known.collect();
        if memberships.is_empty() {
            let group = self.request.group_of[history[0].person as usize];
            memberships.push(Membership { from: f64::NEG_INFINITY, group });
        }
        memberships[0].from = f64::NEG_INFINITY;
        memberships
    }
}
