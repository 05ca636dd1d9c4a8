//! The links of one small pool whose members come and go.
//!
//! Each member has a seat, and any two seats have a covariance. Someone who leaves keeps their seat
//! for a while, since the results of their last samples still tell of those whom they met. So the
//! work follows the size of the pool, and not the number who have ever passed through it.

use super::link::{Regression, advance_link};
use super::marginals::Marginals;
use crate::model::Place;

/// Rows are padded to a multiple of this many seats, so that their loops need no scalar end.
const LANES: usize = 8;

#[derive(Clone, Copy)]
struct Seat {
    place: u32,
    /// How long ago its holder left. `None` while they are here.
    time_away: Option<f32>,
    /// That of its holder in the last round.
    infectiousness: f32,
}

#[derive(Default)]
pub(super) struct Room {
    seats: Vec<Seat>,
    /// A symmetric matrix of `width` rows and columns. Its diagonal means nothing.
    covariances: Vec<f32>,
    width: usize,
}

impl Room {
    /// Someone who still has a seat keeps its covariances.
    pub fn enter(&mut self, place: Place) {
        if let Some(seat) = self.seat_of(place) {
            self.seats[seat].time_away = None;
            return;
        }
        if self.seats.len() == self.width {
            self.widen();
        }
        self.seats.push(Seat { place: place as u32, time_away: None, infectiousness: 0.0 });
        self.forget(place);
    }

    pub fn leave(&mut self, place: Place) {
        if let Some(seat) = self.seat_of(place) {
            self.seats[seat].time_away = Some(0.0);
        }
    }

    /// The sum over those who were here in the last round, and still are.
    pub fn infectiousness(&self) -> f32 {
        self.seats
            .iter()
            .filter(|seat| seat.time_away.is_none())
            .map(|seat| seat.infectiousness)
            .sum()
    }

    /// Makes a person independent of the others.
    pub fn forget(&mut self, place: Place) {
        let Some(seat) = self.seat_of(place) else { return };
        for other in 0..self.seats.len() {
            self.set_covariance(seat, other, 0.0);
        }
    }

    /// Adds to everyone else's shift what evidence about this person says of them.
    pub fn queue_shifts(&mut self, place: Place, regression: Regression, shifts: &mut [f32]) {
        let Some(seat) = self.seat_of(place) else { return };
        for other in (0..self.seats.len()).filter(|&other| other != seat) {
            let mut covariance = self.covariances[seat * self.width + other];
            shifts[self.seats[other].place as usize] += regression.apply(&mut covariance);
            self.set_covariance(seat, other, covariance);
        }
    }

    /// Adds the force of infection on each member to `forces`, and moves the covariances on by
    /// `time`. `rate` is that between any two members.
    #[inline(always)]
    pub fn advance(&mut self, marginals: &[Marginals], rate: f32, time: f32, forces: &mut [f32]) {
        if self.seats.is_empty() {
            return;
        }
        let mut members: Vec<_> = self.seats.iter().map(|seat| seat.shown(marginals)).collect();
        members.resize(members.len().next_multiple_of(LANES), Marginals::default());
        let mut on_members = vec![0.0; members.len()];

        let rows = self.covariances.chunks_exact_mut(self.width);
        for (seat, row) in rows.take(self.seats.len()).enumerate() {
            let on_self = on_members[seat];
            advance_row(members[seat], &members, rate, time, row, &mut on_members);
            on_members[seat] = on_self;
        }

        for ((seat, member), force) in self.seats.iter_mut().zip(members).zip(on_members) {
            seat.infectiousness = member.infectiousness;
            match &mut seat.time_away {
                Some(time_away) => *time_away += time,
                None => forces[seat.place as usize] += force,
            }
        }
    }

    /// Frees the seats of those who have been away for this long.
    pub fn drop_leavers(&mut self, longest: f32) {
        for seat in (0..self.seats.len()).rev() {
            if self.seats[seat].time_away.is_some_and(|time| time >= longest) {
                let last = self.seats.len() - 1;
                for other in 0..last {
                    self.set_covariance(seat, other, self.covariances[last * self.width + other]);
                }
                self.seats.swap_remove(seat);
            }
        }
    }

    fn seat_of(&self, place: Place) -> Option<usize> {
        self.seats.iter().position(|seat| seat.place as Place == place)
    }

    #[inline(always)]
    fn set_covariance(&mut self, seat: usize, other: usize, covariance: f32) {
        self.covariances[seat * self.width + other] = covariance;
        self.covariances[other * self.width + seat] = covariance;
    }

    fn widen(&mut self) {
        let old = self.width;
        self.width += LANES;
        let mut covariances = vec![0.0; self.width * self.width];
        for (seat, row) in covariances.chunks_exact_mut(self.width).take(old).enumerate() {
            row[..old].copy_from_slice(&self.covariances[seat * old..][..old]);
        }
        self.covariances = covariances;
    }
}

impl Seat {
    /// Someone who has moved to another room infects no one in this one.
    #[inline(always)]
    fn shown(self, marginals: &[Marginals]) -> Marginals {
        let own = marginals[self.place as usize];
        match self.time_away {
            Some(_) => Marginals { infectiousness: 0.0, susceptibility: 0.0, ..own },
            None => own,
        }
    }
}

/// The links of one member, whose force on each of the `others` is added to `forces`.
#[inline(always)]
fn advance_row(
    own: Marginals,
    others: &[Marginals],
    rate: f32,
    time: f32,
    covariances: &mut [f32],
    forces: &mut [f32],
) {
    let (others, _) = others.as_chunks::<LANES>();
    let (covariances, _) = covariances.as_chunks_mut::<LANES>();
    let (forces, _) = forces.as_chunks_mut::<LANES>();
    for ((others, covariances), forces) in others.iter().zip(covariances).zip(forces) {
        for lane in 0..LANES {
            let link = advance_link(own, others[lane], rate, covariances[lane], time);
            covariances[lane] = link.covariance;
            forces[lane] += link.force_on_second;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::marginals::ChanceUpdate;
    use super::*;

    /// Each place has a chance of its own, so that a muddle of seats would show.
    fn marginals(place: Place) -> Marginals {
        let chance = 0.01 * (place + 1) as f32;
        Marginals {
            chance_infected: chance,
            infectiousness: chance,
            susceptibility: 1.0 - chance,
            decay_rate: 0.1,
        }
    }

    #[test]
    fn a_pair_keeps_its_own_covariance_as_others_come_and_go() {
        let all: Vec<_> = (0..30).map(marginals).collect();
        let mut room = Room::default();
        let mut expected = 0.0;
        for place in [3, 4, 5, 0, 1] {
            room.enter(place);
        }
        for newcomer in 6..30 {
            room.enter(newcomer);
            if newcomer % 2 == 0 {
                room.leave(newcomer / 2);
            }
            room.advance(&all, 0.02, 1.0, &mut [0.0; 30]);
            room.drop_leavers(2.0);
            expected = advance_link(all[0], all[1], 0.02, expected, 1.0).covariance;
        }

        let mut shifts = [0.0; 30];
        let regression = Regression::on(ChanceUpdate { before: 0.01, after: 0.9 });
        room.queue_shifts(0, regression, &mut shifts);
        assert_eq!(shifts[1], regression.apply(&mut expected));
        assert_eq!([shifts[0], shifts[3], shifts[14]], [0.0; 3]);
        assert!(shifts[15] > 0.0);
    }
}
