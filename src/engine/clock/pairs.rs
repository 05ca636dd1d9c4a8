//! Counts the contacts of a block whose two people are both infected, and integrates that count.

use crate::engine::bits::Bits;
use crate::engine::network::Network;

pub(super) struct InfectedPairs<'a> {
    network: &'a Network,
    /// The position of person 0.
    first_position: usize,
    infected: Bits,
    count: i64,
    /// The integral of the count from time 0 to `integrated_until`.
    integral: f64,
    integrated_until: f64,
}

impl<'a> InfectedPairs<'a> {
    /// At time 0, with nobody infected.
    pub fn new(network: &'a Network, first_position: usize, people: usize) -> Self {
        let mut infected = Bits::default();
        infected.resize(people);
        Self { network, first_position, infected, count: 0, integral: 0.0, integrated_until: 0.0 }
    }

    /// Someone is infected or recovers, at the time that the integral has reached.
    #[inline(always)]
    pub fn change(&mut self, who: usize, is_infected: bool) {
        self.infected.set(who, is_infected);

        let mut infected_contacts = 0;
        for &position in self.network.neighbours(self.first_position + who) {
            let contact = position as usize - self.first_position;
            infected_contacts += i64::from(self.infected.get(contact));
        }
        let sign = 2 * i64::from(is_infected) - 1;
        self.count += sign * infected_contacts;
    }

    #[inline]
    pub fn integrate_until(&mut self, time: f64) {
        self.integral += self.count as f64 * (time - self.integrated_until);
        self.integrated_until = time;
    }

    pub fn integral(&self) -> f64 {
        self.integral
    }
}
