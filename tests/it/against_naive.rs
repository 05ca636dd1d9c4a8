//! Where there is no theory, the engine agrees with a simulator that shares no code with it.

use crate::naive::{self, METRICS};
use crate::settings::{Settings, Spell, anything, uptakes};
use crate::support::{Sandbox, cases, metric, run};
use proptest::prelude::*;

/// Runs both simulators `replications` times, the naive one from `from` to `to`.
fn assert_agree(settings: &Settings, keys: &str, (from, to): (f64, f64), replications: u64) {
    let sandbox = Sandbox::new();
    let point = &run(&(settings.toml(&sandbox.path("")) + keys))[0];
    let runs: Vec<_> =
        (0..replications).map(|seed| naive::simulate(settings, from, to, seed)).collect();
    for (index, name) in METRICS.into_iter().enumerate() {
        let ours = point.estimate(metric(name));
        if name == "both_infected" && settings.contacts.is_empty() {
            assert_eq!(ours.simulated, None);
            continue;
        }
        let (mean, error) = naive::mean(&runs, index);
        let error = error.hypot(ours.std_error.unwrap());
        let difference = ours.simulated.unwrap() - mean;
        assert!(
            difference.abs() <= 4.5 * error + 1e-9,
            "{name}: {ours:?} against {mean} ± {error}"
        );
        assert!(error <= 0.03 * mean.max(0.1), "{name} is too loose: {mean} ± {error}");
    }
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn in_the_long_run(settings in anything()) {
        // With fixed spells alone, the naive simulator's healthy start never wears off.
        prop_assume!(settings.spells != [Spell::Fixed; 2]);
        assert_agree(&settings, "horizon = 300\nreplications = 100", (60.0, 360.0), 100);
    }

    #[test]
    fn from_a_healthy_start(settings in anything()) {
        assert_agree(&settings, "start = 'healthy'\nhorizon = 8\nreplications = 4000", (0.0, 8.0), 4000);
    }
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn with_refusals(settings in anything(), uptakes in uptakes()) {
        prop_assume!(settings.spells != [Spell::Fixed; 2]);
        let settings = settings.with_refusals(&uptakes);
        assert_agree(&settings, "horizon = 300\nreplications = 200", (60.0, 360.0), 200);
        let healthy_start = "start = 'healthy'\nhorizon = 8\nreplications = 8000";
        assert_agree(&settings, healthy_start, (0.0, 8.0), 8000);
    }
}
