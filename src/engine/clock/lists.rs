//! The composition step: a list of people for each class of rates, all in one array of cells.
//!
//! A tick picks a cell in proportion to its class's bound. Every list is given some spare cells,
//! and a tick on an empty cell does nothing. So the clock's rate holds while people come and go,
//! until a list outgrows its room.
//!
//! Nobody is taken off a healthy list: ticks on them do nothing while they are in another state.
//! People then leave a list only when a tick has found them in it, so no index is needed.

use super::profiles::{Profiles, RateClass};
use crate::model::State;
use std::hint::select_unpredictable;
use std::ops::Range;

/// A list gains and loses people about evenly, so a spare cell lasts about this many ticks.
const TICKS_PER_SPARE_CELL: usize = 16;
/// The most that spare cells may add to the clock's rate, as a share of it.
const MOST_SPARE_SHARE: f64 = 0.7;

/// The people of one class, who fill the cells `start..end`.
#[derive(Clone, Copy)]
struct ClassList {
    class: RateClass,
    start: u32,
    end: u32,
    /// Ticks fall on the cells up to here.
    room_end: u32,
    /// How many people could be in it. It owns one cell more, for writes that come to nothing.
    capacity: u32,
    /// One over the class's bound.
    cells_per_rate: f64,
}

/// A list has the same index as its class.
pub(super) struct ClassLists {
    lists: Vec<ClassList>,
    /// Who is in each cell.
    cells: Vec<u32>,
    /// The running sum of the lists' rates, from 0.
    rate_sums: Vec<f64>,
}

impl ClassLists {
    /// For the people at `positions`, who begin in `states`.
    pub fn new(profiles: &Profiles, positions: Range<usize>, states: &[State]) -> Self {
        let empty_list = |&class: &RateClass| ClassList {
            class,
            start: 0,
            end: 0,
            room_end: 0,
            capacity: 0,
            cells_per_rate: class.bound.recip(),
        };
        let mut lists: Vec<_> = profiles.classes.iter().map(empty_list).collect();
        for class in positions.clone().flat_map(|position| profiles.of(position).classes) {
            lists[usize::from(class)].capacity += 1;
        }

        let mut cell_count = 0;
        for list in &mut lists {
            list.start = cell_count;
            list.end = cell_count;
            cell_count += list.capacity + 1;
        }

        let rate_sums = vec![0.0; lists.len() + 1];
        let mut filled = Self { lists, cells: vec![0; cell_count as usize], rate_sums };
        for (who, (position, &state)) in positions.zip(states).enumerate() {
            let classes = profiles.of(position).classes;
            filled.push(classes[State::Healthy as usize].into(), who as u32);
            if state != State::Healthy {
                filled.push(classes[state as usize].into(), who as u32);
            }
        }
        filled
    }

    /// Fixes each list's room for a burst of `ticks`, and returns the clock's rate.
    #[inline]
    pub fn make_room(&mut self, ticks: usize) -> f64 {
        let filled_rate: f64 =
            self.lists.iter().map(|list| f64::from(list.end - list.start) * list.class.bound).sum();
        let spare_rate = filled_rate * (MOST_SPARE_SHARE / self.lists.len() as f64);
        let wanted_cells = 1 + (ticks / TICKS_PER_SPARE_CELL) as u32;

        let mut clock_rate = 0.0;
        for (list, rate_sum) in self.lists.iter_mut().zip(&mut self.rate_sums[1..]) {
            let spare_cells = ((spare_rate * list.cells_per_rate) as u32).min(wanted_cells);
            list.room_end = (list.end + spare_cells).min(list.start + list.capacity);
            clock_rate += f64::from(list.room_end - list.start) * list.class.bound;
            *rate_sum = clock_rate;
        }
        clock_rate
    }

    /// The list that a `pick`, from 0 up to the clock's rate, falls in.
    #[inline(always)]
    pub fn list_at(&self, pick: f64) -> usize {
        let between_lists = &self.rate_sums[1..self.lists.len()];
        between_lists.partition_point(|&sum| sum <= pick)
    }

    /// The cell that a `pick` falls on, given its list.
    #[inline(always)]
    pub fn cell_at(&self, list: usize, pick: f64) -> u32 {
        let ClassList { start, capacity, cells_per_rate, .. } = self.lists[list];
        let offset = ((pick - self.rate_sums[list]) * cells_per_rate) as u32;
        start + offset.min(capacity)
    }

    #[inline(always)]
    pub fn class(&self, list: usize) -> RateClass {
        self.lists[list].class
    }

    /// An empty cell gives someone of the block too, so that no caller needs a branch.
    #[inline(always)]
    pub fn occupant(&self, cell: u32) -> u32 {
        self.cells[cell as usize]
    }

    #[inline(always)]
    pub fn is_filled(&self, list: usize, cell: u32) -> bool {
        cell < self.lists[list].end
    }

    #[inline(always)]
    pub fn has_outgrown_room(&self, list: usize) -> bool {
        self.lists[list].end > self.lists[list].room_end
    }

    /// If its occupant `leaves`, fills a cell with the last person of its list. It does not branch.
    #[inline(always)]
    pub fn swap_remove_if(&mut self, leaves: bool, list: usize, cell: u32) {
        let occupant = self.occupant(cell);
        let list = &mut self.lists[list];
        list.end -= u32::from(leaves);

        let last = self.cells[list.end as usize];
        self.cells[cell as usize] = select_unpredictable(leaves, last, occupant);
    }

    /// Appends someone if they join the list. It does not branch.
    #[inline(always)]
    pub fn push_if(&mut self, joins: bool, list: usize, who: u32) {
        let list = &mut self.lists[list];
        self.cells[list.end as usize] = who;
        list.end += u32::from(joins);
    }

    fn push(&mut self, list: usize, who: u32) {
        self.push_if(true, list, who);
    }
}
