//! How much of the answer's range is only the simulation's noise.

use super::decision::Decision;
use super::influence::worth_of_everything;
use super::share::whole_percent;
use super::variation::{Variation, variations};
use crate::text::grouped;

/// A greater share of the range gets a warning.
const MOST_NOISE: f64 = 0.1;
/// The advice aims under that, since the share is itself an estimate.
const AIM: f64 = 0.07;
/// With more noise than this, too little is seen of the inputs' part to say what would be enough.
const MOST_MEASURABLE: f64 = 0.7;

/// `None` if nothing varies.
pub(super) fn sentence(decision: &Decision) -> Option<String> {
    let Variation { words, noise_share, is_exact, .. } = noisiest(decision)?;
    Some(if is_exact {
        format!("Theory gives {words} in each draw, with no simulation noise.")
    } else if noise_share.is_nan() {
        "With one replication in each draw, the share of simulation noise is not known.".into()
    } else {
        format!("Simulation noise is {} of the range of {words}.", in_words(noise_share))
    })
}

/// `Some` if the noise is over a tenth of the range, or may be.
pub(in crate::output::summary) fn warning(decision: &Decision) -> Option<String> {
    let Variation { words, noise_share, replications, .. } = noisiest(decision)?;
    if noise_share.is_nan() {
        return Some(
            "one replication in each draw cannot tell the simulation's noise from the doubt in the \
             inputs; raise simulation.draw_replications to 2 or more"
                .into(),
        );
    }
    if noise_share <= MOST_NOISE {
        return None;
    }

    let factor = noise_to_signal(noise_share.min(MOST_MEASURABLE)) / noise_to_signal(AIM);
    let enough = grouped(rounded_up(f64::from(replications) * factor));
    let advice = if noise_share > MOST_MEASURABLE {
        format!("{enough} or more")
    } else {
        format!("about {enough}")
    };
    let effect = if worth_of_everything(decision).is_some() {
        "the choice look less sure, and knowing everything worth more"
    } else {
        "the inputs seem to matter more"
    };
    Some(format!(
        "{} of the range of {words} is only simulation noise, which makes {effect}; raise \
         simulation.draw_replications from {} to {advice}",
        in_words(noise_share),
        grouped(replications.into())
    ))
}

fn in_words(noise_share: f64) -> String {
    if noise_share > MOST_MEASURABLE { "most".into() } else { whole_percent(noise_share) }
}

/// The first wins a tie, and a share that is not known counts as the most.
fn noisiest(decision: &Decision) -> Option<Variation> {
    let share = |variation: &Variation| variation.noise_share.min(f64::INFINITY);
    let noisier = |most, next| if share(&next) > share(&most) { next } else { most };
    variations(decision).into_iter().reduce(noisier)
}

/// The noise's variance over that of the inputs' effect. It falls as one over the replications.
fn noise_to_signal(noise_share: f64) -> f64 {
    let true_width = 1.0 - noise_share;
    (true_width * true_width).recip() - 1.0
}

/// To a whole number with two significant digits.
fn rounded_up(count: f64) -> u128 {
    let count = count.ceil() as u128;
    count.next_multiple_of(10u128.pow(count.max(10).ilog10() - 1))
}
