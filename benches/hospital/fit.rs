//! How near the fit comes to known values, and how often its intervals cover them.

use crate::hospital_year::{ARRIVING_INFECTED, Fitted, INFECTION_RATE, Site};

const RATES_OF_SPREAD: [f64; 2] = [0.05, 0.15];
/// The table is printed again after so many more years.
const YEARS_PER_REPORT: u64 = 10;

/// The fits of one key, at one rate of spread.
struct Trials {
    spread: f64,
    key: &'static str,
    truth: f64,
    fits: Vec<Fitted>,
}

pub fn measure(site: &Site, years: u64) {
    let mut all_trials = Vec::new();
    for spread in RATES_OF_SPREAD {
        for (key, truth) in [
            ("mixing.within_group", spread),
            ("population.arriving_infected", ARRIVING_INFECTED),
            ("population.infection_rate", INFECTION_RATE),
        ] {
            all_trials.push(Trials { spread, key, truth, fits: Vec::new() });
        }
    }

    for year in 1..=years {
        for of_spread in all_trials.chunk_by_mut(|a, b| a.spread == b.spread) {
            site.simulate(of_spread[0].spread, year);
            site.epilag("fit fitted.toml --threads 1");
            for trials in of_spread {
                trials.fits.push(site.fitted(trials.key));
            }
        }
        if year % YEARS_PER_REPORT == 0 || year == years {
            println!("After {year} years");
            all_trials.iter().for_each(Trials::print);
        }
    }
}

impl Trials {
    fn print(&self) {
        let count = self.fits.len() as f64;
        let ratios = self.fits.iter().map(|fit| fit.estimate / self.truth);
        let mean = ratios.clone().sum::<f64>() / count;
        let variance = ratios.map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let covering = self.fits.iter().filter(|fit| fit.covers(self.truth)).count();
        println!(
            "  spread {}  {:29} mean {:+5.1}% ± {:4.1}  deviation {:4.1}%  covered {covering}",
            self.spread,
            self.key,
            100.0 * (mean - 1.0),
            100.0 * (variance / count).sqrt(),
            100.0 * variance.sqrt(),
        );
    }
}
