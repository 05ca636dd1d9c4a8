//! Stays as plain numbers, and as files.

use std::fmt::Write;

#[derive(Clone, Copy, Debug)]
pub struct Stay {
    pub person: usize,
    pub group: usize,
    pub from: f64,
    pub to: f64,
}

/// With these, a programme's "beds" are people, and its groups are the wards that they are in.
#[derive(Clone, Debug)]
pub struct Stays {
    /// By person, and then by time. Everyone has one in the window.
    pub rows: Vec<Stay>,
    /// The window is from 0 to this.
    pub length: f64,
    pub everyone: f64,
    /// For each group, as is the next.
    pub susceptibility: [f64; 2],
    pub arriving_infected: [f64; 2],
    /// On mixing in the first group, for the second half of the window.
    pub late_factor: f64,
}

/// At one instant they come in this order.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Step {
    Start,
    Departure,
    Transfer,
    Arrival,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Move {
    pub time: f64,
    pub step: Step,
    pub person: usize,
    pub group: usize,
}

impl Stays {
    pub fn people(&self) -> usize {
        self.rows.last().unwrap().person + 1
    }

    /// In order.
    pub fn moves(&self) -> Vec<Move> {
        let mut moves = Vec::new();
        for &Stay { person, group, from, to } in &self.rows {
            let own = self.rows.iter().filter(|other| other.person == person);
            let step = if from < 0.0 {
                Step::Start
            } else if own.clone().any(|other| other.to == from) {
                Step::Transfer
            } else {
                Step::Arrival
            };
            moves.push(Move { time: from.max(0.0), step, person, group });
            if to < self.length && own.clone().all(|other| other.from != to) {
                moves.push(Move { time: to, step: Step::Departure, person, group });
            }
        }
        moves.sort_by(|a, b| a.partial_cmp(b).unwrap());
        moves
    }

    pub fn mixing_factor(&self, group: usize, time: f64) -> f64 {
        if group == 0 && time >= self.length / 2.0 { self.late_factor } else { 1.0 }
    }

    pub fn csv(&self) -> String {
        let mut text = "id,group,from,to\n".to_owned();
        for Stay { person, group, from, to } in &self.rows {
            writeln!(text, "{},g{group},{from},{to}", person + 1).unwrap();
        }
        text
    }
}
