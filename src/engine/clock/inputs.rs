//! What every block of every replication reads, prepared once.

use super::profiles::Profiles;
use crate::engine::Setup;
use crate::engine::network::Network;
use crate::model::Markov;
use fearless_simd::Level;

pub(super) struct ClockInputs<'a> {
    pub setup: Setup<'a>,
    pub model: Markov,
    pub network: Network,
    pub profiles: Profiles,
    pub level: Level,
}
