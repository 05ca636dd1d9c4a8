//! A share of the draws, or of a range, in words.

/// Sums of shared ties miss 0 and 1 by less than this.
const ROUNDING: f64 = 1e-9;

/// "83%". Only the whole is "100%", and only nothing is "0%".
pub(crate) fn whole_percent(share: f64) -> String {
    if ROUNDING < share && share < 0.005 + ROUNDING {
        "under 1%".into()
    } else if 0.995 - ROUNDING < share && share < 1.0 - ROUNDING {
        "over 99%".into()
    } else {
        format!("{:.0}%", 100.0 * share)
    }
}

/// "83% of draws", "every draw" or "no draw".
pub(super) fn of_draws(share: f64) -> String {
    match whole_percent(share).as_str() {
        "0%" => "no draw".into(),
        "100%" => "every draw".into(),
        percent => format!("{percent} of draws"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_share_is_rounded_to_all_or_nothing() {
        let shown = [0.0, 1e-4, 0.005, 0.006, 0.834, 0.994, 0.995, 0.9999, 1.0].map(whole_percent);
        let expected =
            ["0%", "under 1%", "under 1%", "1%", "83%", "99%", "over 99%", "over 99%", "100%"];
        assert_eq!(shown, expected);
        assert_eq!(of_draws([0.1; 10].iter().sum()), "every draw");
    }
}
