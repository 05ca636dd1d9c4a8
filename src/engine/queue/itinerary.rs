//! The stays as moves, in the order in which every replication makes them.

use super::observer::Move;
use crate::model::{Census, Model, Place, Stay};

#[derive(Clone, Copy)]
pub(super) struct PlannedMove {
    pub time: f64,
    pub who: Place,
    pub kind: Move,
    /// The ward that they enter, or on a departure the one that they leave.
    pub ward: usize,
    /// The index in the census of the stay in that ward.
    pub stay: u32,
}

pub(super) struct Itinerary {
    /// At one instant people leave, then change wards, and then arrive, each in order of place.
    pub moves: Vec<PlannedMove>,
    /// By ward, the most people who are ever in it.
    pub beds: Vec<usize>,
    /// By ward, the rate of infection of someone who has left it, and is away.
    pub rates_away: Vec<f64>,
}

impl Itinerary {
    pub fn new(truth: &Model, census: &Census) -> Self {
        let wards = truth.wards.as_deref().unwrap_or_default();
        let mut moves = moves_by_place(census);
        moves.sort_by(|a, b| a.time.total_cmp(&b.time).then(rank(a.kind).cmp(&rank(b.kind))));
        Self {
            beds: beds(&moves, census, wards.len()),
            rates_away: wards.iter().map(|ward| truth.infection_rate_away(&ward.rates)).collect(),
            moves,
        }
    }
}

fn moves_by_place(census: &Census) -> Vec<PlannedMove> {
    let mut moves = Vec::with_capacity(2 * census.stays.len());
    for (index, stay) in census.stays.iter().enumerate() {
        let is_own = |other: &&Stay| other.place == stay.place;
        let previous = census.stays[..index].last().filter(is_own);
        let next = census.stays.get(index + 1).filter(is_own);
        let at = |time: f64, kind| PlannedMove {
            // Adding 0 turns −0 into 0, which sorts with it.
            time: time.max(0.0) + 0.0,
            who: stay.place,
            kind,
            ward: stay.group,
            stay: index as u32,
        };

        let entry = match previous {
            None if stay.is_from_start() => Move::Start,
            None => Move::FirstArrival,
            Some(previous) if previous.leads_to(stay) => Move::Transfer,
            Some(_) => Move::Readmission,
        };
        moves.push(at(stay.from, entry));
        match next {
            None if stay.to.is_finite() => moves.push(at(stay.to, Move::LastDeparture)),
            Some(next) if !stay.leads_to(next) => moves.push(at(stay.to, Move::Departure)),
            _ => {}
        }
    }
    moves
}

fn rank(kind: Move) -> u8 {
    match kind {
        Move::Start => 0,
        Move::Departure | Move::LastDeparture => 1,
        Move::Transfer => 2,
        Move::FirstArrival | Move::Readmission => 3,
    }
}

fn beds(moves: &[PlannedMove], census: &Census, ward_count: usize) -> Vec<usize> {
    let mut occupied = vec![0_usize; ward_count];
    let mut most = vec![0; ward_count];
    for &PlannedMove { kind, ward, stay, .. } in moves {
        if kind == Move::Transfer {
            occupied[census.stays[stay as usize - 1].group] -= 1;
        }
        if kind.is_departure() {
            occupied[ward] -= 1;
        } else {
            occupied[ward] += 1;
            most[ward] = most[ward].max(occupied[ward]);
        }
    }
    most
}
