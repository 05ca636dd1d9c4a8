//! The people who are present and mix with each other: one ward, or everyone.

use super::covariances::{Covariances, Evidence};
use super::exposure::ExposureMeter;
use super::member::Member;
use super::passage::Passage;
use super::rates::Rates;
use crate::model::Mixing;
use crate::numeric::Real;

/// The expected numbers of infections of people who are present.
#[derive(Clone, Copy)]
pub(in crate::fit) struct Infections<T> {
    pub from_outside: T,
    pub from_others: T,
}

/// What all pools have in common.
pub(super) struct Surroundings<T> {
    pub rates: Rates<T>,
    pub everyone: ExposureMeter<T>,
    pub infections: Infections<T>,
}

pub(super) struct Pool<T> {
    pub members: Vec<Member<T>>,
    /// The sum of theirs.
    contact_shares: f64,
    meter: ExposureMeter<T>,
    /// `None` in a crowd, whose members count as independent.
    covariances: Option<Covariances<T>>,
}

impl<T: Real> Pool<T> {
    pub fn new(is_paired: bool) -> Self {
        Self {
            members: Vec::new(),
            contact_shares: 0.0,
            meter: ExposureMeter::new(),
            covariances: is_paired.then(Covariances::new),
        }
    }

    /// This comes before anything else that happens to the pool at that time.
    #[inline(always)]
    pub fn run_until(&mut self, time: f64, around: &mut Surroundings<T>) {
        self.meter.run_until(time);
        around.everyone.run_until(time);
    }

    /// Adds a last member, who has no contact until it is set.
    #[inline(always)]
    pub fn add(&mut self, person: usize, chance: T, time: f64, around: &mut Surroundings<T>) {
        let zero = T::constant(0.0);
        self.members.push(Member {
            person,
            group: 0,
            contact_share: 0.0,
            chance,
            time,
            in_pool: self.meter.reading(),
            among_everyone: around.everyone.reading(),
            infectiousness: zero,
            relief: zero,
            fading: zero,
            grown_until: self.meter.reading().contact,
        });
        self.meter.add_member();
        around.everyone.add_member();
        if let Some(covariances) = &mut self.covariances {
            covariances.push();
        }
    }

    /// Removes a member, and gives the last one their index.
    #[inline(always)]
    pub fn swap_remove(&mut self, index: usize, around: &mut Surroundings<T>) -> Member<T> {
        self.set_contact_share(index, 0.0, around);
        self.meter.remove_member();
        around.everyone.remove_member();
        if let Some(covariances) = &mut self.covariances {
            covariances.swap_remove(index);
        }
        self.members.swap_remove(index)
    }

    #[inline(always)]
    pub fn set_contact_share(&mut self, index: usize, share: f64, around: &mut Surroundings<T>) {
        self.contact_shares += share - self.members[index].contact_share;
        self.members[index].contact_share = share;
        self.tell_meters(index, around);
    }

    /// Brings one member's chance up to `time`. Nothing else about them may change before that.
    #[inline(always)]
    pub fn catch_up(&mut self, index: usize, time: f64, around: &mut Surroundings<T>) {
        let size = self.members.len();
        let member = &mut self.members[index];
        let elapsed = time - member.time;
        if elapsed == 0.0 {
            return;
        }
        let rates = &around.rates;
        let own_rates = &rates.by_group[member.group];
        let recovery = own_rates.recovery.scaled(elapsed);
        let from_outside = own_rates.infection.scaled(elapsed);

        let mut from_others = T::constant(0.0);
        if let Some(rate) = rates.in_pool {
            let rate = rate.scaled(member.contact_share);
            let own_part = member.infectiousness + member.relief;
            from_others = rate * self.meter.exposure_since(&member.in_pool, own_part);

            // Infection by one partner fades that pair's covariance at another rate than infection
            // from elsewhere does. The mean over partners stands for each, which is exact for two.
            let contact = self.meter.reading().contact - member.in_pool.contact;
            let with_partners = contact * (self.contact_shares - member.contact_share);
            let difference = (rate * member.chance_healthy()).scaled(with_partners) - from_others;
            member.fading = member.fading + difference.scaled(Mixing::per_pair(1.0, size));
            member.in_pool = self.meter.reading();
        }
        if let Some(rate) = rates.among_everyone {
            let own_part = member.infectiousness + member.relief;
            let exposure = around.everyone.exposure_since(&member.among_everyone, own_part);
            from_others = from_others + (rate * exposure).scaled(member.contact_share);
            member.among_everyone = around.everyone.reading();
        }

        let infection = from_outside + from_others;
        let passage = Passage::new(member.chance, infection, recovery);
        member.chance = passage.at_end;
        member.fading = member.fading + infection + recovery;
        member.time = time;

        let at_risk = T::constant(1.0) - passage.mean;
        let infections = &mut around.infections;
        infections.from_outside = infections.from_outside + from_outside * at_risk;
        infections.from_others = infections.from_others + from_others * at_risk;
    }

    /// Brings every chance and covariance up to `time`.
    #[inline(always)]
    pub fn advance(&mut self, time: f64, around: &mut Surroundings<T>) {
        for index in 0..self.members.len() {
            self.catch_up(index, time, around);
        }
        if let (Some(covariances), Some(rate)) = (&mut self.covariances, around.rates.in_pool) {
            covariances.advance(&mut self.members, rate, self.meter.reading().contact);
        }
    }

    /// Sets the forces of infection until the next step. Every member must have caught up.
    #[inline(always)]
    pub fn set_forces(&mut self, around: &mut Surroundings<T>) {
        if let Some(covariances) = &mut self.covariances {
            covariances.set_reliefs(&mut self.members);
        }
        for index in 0..self.members.len() {
            self.tell_meters(index, around);
        }
    }

    /// Gives a member the chance that they have after a result. What it says of the others moves
    /// their chances at once, and their infectiousness at the next step.
    #[inline(always)]
    pub fn apply_result(
        &mut self,
        index: usize,
        chance: T,
        evidence: Option<Evidence<T>>,
        around: &mut Surroundings<T>,
    ) {
        if let (Some(covariances), Some(evidence), Some(rate)) =
            (&mut self.covariances, evidence, around.rates.in_pool)
        {
            let contact = self.meter.reading().contact;
            covariances.pass_on(&mut self.members, index, evidence, rate, contact);
        }
        self.members[index].chance = chance;
        self.tell_meters(index, around);
    }

    #[inline(always)]
    fn tell_meters(&mut self, index: usize, around: &mut Surroundings<T>) {
        let member = &mut self.members[index];
        let infectiousness = member.chance.scaled(member.contact_share);
        let change = infectiousness - member.infectiousness;
        member.infectiousness = infectiousness;
        self.meter.add_infectiousness(change);
        around.everyone.add_infectiousness(change);
    }
}
