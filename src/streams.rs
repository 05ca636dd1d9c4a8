//! Random streams, named by what they are for and never by thread or order.
//!
//! Each is a xoshiro256++ generator, whose state is a SplitMix64 hash of its name: the seed, the
//! purpose, the replication and the person.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) type Stream = Xoshiro256PlusPlus;

/// What a stream is for. The numbers are part of every result: never change or reuse one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    /// A person's starting state and spells.
    Illness = 1,
    /// A person's tests and contacts.
    Testing = 2,
    /// Tests that change nothing, drawn only for the event log.
    UneventfulTests = 3,
    /// The joint starting state of a cluster.
    ClusterStart = 4,
    /// Who is infected at a healthy start.
    FirstCases = 5,
    /// A generated contact graph.
    Graph = 6,
    /// The random starts of a policy.
    PolicyStarts = 7,
    /// Simulations that tune a plan, which must not share luck with the reported ones.
    Tuning = 8,
    /// A person or pair in vector lanes.
    Lane = 9,
    /// A cluster under one thinned clock.
    Clock = 10,
    /// The results of a list policy's tests: everyone's, or with stays one person's.
    ListedTests = 11,
    /// Infections by mixing among everyone.
    MixingOfEveryone = 12,
    /// Infections by mixing within one group, whose number stands for the person.
    MixingInGroup = 13,
    /// Infections by mixing during one stay, whose number stands for the person.
    MixingInStay = 14,
    /// The draws from a typed range.
    TypedDraws = 15,
    /// The draws of fitted values.
    FittedDraws = 16,
}

/// The family of the streams whose results are reported.
const REPORTED_FAMILY: u32 = 0;
/// That of the first draw, which is above any for tuning. Each further draw has the next.
const FIRST_DRAW_FAMILY: u32 = 1 << 31;

/// The 64-bit words of a [`Stream`]'s state.
const STATE_WORDS: usize = 4;

/// All the streams of one seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Streams {
    seed: u64,
    /// [`REPORTED_FAMILY`], or one for each round of tuning and for each draw.
    family: u32,
}

impl Streams {
    pub(crate) fn new(seed: u64) -> Self {
        Self { seed, family: REPORTED_FAMILY }
    }

    /// Streams of the same seed that share nothing with the reported run, or with other rounds.
    pub(crate) fn for_tuning(self, round: u16) -> Self {
        Self { family: ((Purpose::Tuning as u32) << 16) | u32::from(round), ..self }
    }

    /// Streams of the same seed that share nothing with the reported run, or with other draws.
    pub(crate) fn for_draw(self, draw: u32) -> Self {
        Self { family: FIRST_DRAW_FAMILY + draw, ..self }
    }

    /// The stream of one person, or of the cluster whose first member they are.
    pub(crate) fn get(self, purpose: Purpose, replication: u32, person: u32) -> Stream {
        let words = self.state(purpose, replication, person).map(u64::to_le_bytes);
        Stream::from_seed(std::array::from_fn(|byte| words[byte / 8][byte % 8]))
    }

    /// The generator's state. Each step is a bijection, so no two names share a state, and every
    /// word ends up depending on the whole name, so that neighbouring names are unrelated.
    pub(crate) fn state(
        self,
        purpose: Purpose,
        replication: u32,
        person: u32,
    ) -> [u64; STATE_WORDS] {
        let family_and_purpose = (u64::from(self.family) << 32) | purpose as u64;
        let replication_and_person = (u64::from(replication) << 32) | u64::from(person);

        // Each of these hashes takes in one more part of the name.
        let of_seed = mix(self.seed);
        let of_purpose = mix(of_seed ^ family_and_purpose);
        let of_name = mix(of_purpose ^ replication_and_person);

        // The last is fed back into the other two.
        let first = mix(of_seed ^ of_name);
        let second = mix(of_purpose.wrapping_add(of_name.rotate_left(32)));
        [first, second, of_name, mix(first ^ second)]
    }
}

/// The SplitMix64 step, a bijection on 64 bits.
fn mix(mut word: u64) -> u64 {
    word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// The settings of a property test that tries the same `cases` on every run.
#[cfg(test)]
pub(crate) fn config(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;
    use std::collections::HashSet;

    #[test]
    fn neighbouring_names_share_no_stretch_of_numbers() {
        let mut seen = HashSet::new();
        for reported in (0..4).map(Streams::new) {
            let tuning = [0, 1].map(|round| reported.for_tuning(round));
            let draws = [0, 1].map(|draw| reported.for_draw(draw));
            for streams in tuning.into_iter().chain(draws).chain([reported]) {
                assert_all_numbers_are_new(streams, Purpose::Illness, &mut seen);
                assert_all_numbers_are_new(streams, Purpose::Testing, &mut seen);
            }
        }
    }

    fn assert_all_numbers_are_new(streams: Streams, purpose: Purpose, seen: &mut HashSet<u64>) {
        for replication in 0..8 {
            for person in 0..8 {
                let mut stream = streams.get(purpose, replication, person);
                for _ in 0..100 {
                    assert!(seen.insert(stream.next_u64()));
                }
            }
        }
    }
}
