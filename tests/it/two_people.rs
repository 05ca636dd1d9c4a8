//! The best list policy for two people, from a dynamic programme over both beliefs.

use crate::support::run;
use epilag::Metric;

const GRID: usize = 160;

/// Two people share one test a round, whose result is instant.
struct Pair {
    rates: [[f64; 2]; 2],
    false_positive: f64,
    false_negative: f64,
    theta: f64,
}

impl Pair {
    /// The cost of the coming round under the better label, and the belief at its end.
    fn wait(&self, who: usize, belief: f64) -> (f64, f64) {
        let [infection, recovery] = self.rates[who];
        let (speed, settled) = (infection + recovery, infection / (infection + recovery));
        let mean = settled + (belief - settled) * -(-speed).exp_m1() / speed;
        let cost = (self.theta * mean).min((1.0 - self.theta) * (1.0 - mean));
        (cost, settled + (belief - settled) * (-speed).exp())
    }

    /// The least long-run error, by relative value iteration.
    fn optimum(&self) -> f64 {
        let mut values = vec![[0.0; GRID + 1]; GRID + 1];
        // The points are closer near 0, where beliefs mostly are.
        let belief = |index: usize| (index as f64 / GRID as f64).powi(2);
        let place = |chance: f64| {
            let low = ((chance.sqrt() * GRID as f64) as usize).min(GRID - 1);
            (low, (chance - belief(low)) / (belief(low + 1) - belief(low)))
        };
        let mut gain = 0.0;
        for _ in 0..300 {
            let onward = |beliefs: [f64; 2]| {
                let [(cost, a), (other_cost, b)] = [0, 1].map(|who| self.wait(who, beliefs[who]));
                let ((i, x), (j, y)) = (place(a), place(b));
                let row = |i: usize| (1.0 - y) * values[i][j] + y * values[i][j + 1];
                cost + other_cost + (1.0 - x) * row(i) + x * row(i + 1)
            };
            let test = |who: usize, beliefs: [f64; 2]| {
                let (p, q, prior) = (self.false_positive, self.false_negative, beliefs[who]);
                let outcome = |[if_healthy, if_infected]: [f64; 2]| {
                    let chance = prior * if_infected + (1.0 - prior) * if_healthy;
                    let mut after = beliefs;
                    after[who] = prior * if_infected / chance.max(1e-300);
                    chance * onward(after)
                };
                outcome([p, 1.0 - q]) + outcome([1.0 - p, q])
            };
            let best = |beliefs| test(0, beliefs).min(test(1, beliefs));
            gain = best([0.0; 2]);
            // Half a step, since taking turns is periodic.
            let update =
                |i: usize, j: usize| (values[i][j] + best([belief(i), belief(j)]) - gain) / 2.0;
            values = (0..=GRID).map(|i| std::array::from_fn(|j| update(i, j))).collect();
        }
        gain / 2.0
    }
}

#[test]
fn the_bound_is_below_the_optimum_and_adaptive_is_near_it() {
    for (rates, false_positive, false_negative, theta) in [
        ([[0.05, 0.2], [0.02, 0.1]], 0.05, 0.3, 0.8),
        ([[0.1, 0.1], [0.1, 0.1]], 0.15, 0.15, 0.5),
        ([[0.2, 0.3], [0.01, 0.2]], 0.0, 0.0, 0.7),
    ] {
        let optimum = Pair { rates, false_positive, false_negative, theta }.optimum();
        let [[a, b], [c, d]] = rates;
        let point = &run(&format!(
            "population = {{ infection_rate = [{a}, {c}], recovery_rate = [{b}, {d}] }}
            tests = {{ false_positive = {false_positive}, false_negative = {false_negative} }}
            policy = {{ kind = 'adaptive', budget = 1, budget_counts = 'tests', theta = {theta} }}
            simulation.horizon = 1_000_000"
        ))[0];
        let (bound, delta) = (point.lower_bound().unwrap(), point.estimate(Metric::Delta));
        let (reached, error) = (delta.simulated.unwrap(), delta.std_error.unwrap());
        let told = format!("bound {bound}, optimum {optimum}, adaptive {reached} ± {error}");
        println!("{told}");
        assert!(0.97 * optimum < bound && bound < 0.975 * optimum, "{told}");
        assert!(error < 0.001 * optimum, "{told}");
        assert!(optimum - 4.0 * error < reached && reached < 1.005 * optimum, "{told}");
    }
}
