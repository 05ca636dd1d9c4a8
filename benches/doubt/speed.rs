//! What draws cost beside as many replications without them, on one thread.
//!
//! The range is narrow, so that both have the same events. The time of `solve` is taken from that
//! of `run`, which leaves out planning and theory.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const DRAWS: u32 = 200;
const REPEATS: usize = 3;

struct Workload {
    name: &'static str,
    draw_replications: u32,
    scenario: &'static str,
}

const WORKLOADS: &[Workload] = &[
    Workload {
        name: "the paper's ten people",
        draw_replications: 32,
        scenario: "
            population.size = 10
            population.infection_rate = { total = 6, ratio = 0.9 }
            population.recovery_rate = { total = 4, ratio = 1.1 }
            policy.budget = 16
            simulation.horizon = 2000",
    },
    Workload {
        name: "an outbreak on a network of 2,000",
        draw_replications: 8,
        scenario: "
            population = { size = 2000, infection_rate = 0.0001, recovery_rate = 0.1 }
            contacts = { graph = 'random', degree = 8, rate = 0.04 }
            policy = { kind = 'uniform', budget = 200 }
            simulation.start = 'healthy'
            simulation.first_cases = 10
            simulation.horizon = 200",
    },
    Workload {
        name: "daily lists for 200",
        draw_replications: 2,
        scenario: "
            population = { size = 200, infection_rate = 0.002, recovery_rate = 0.125 }
            tests = { false_negative = 0.2, delay = 1 }
            policy = { kind = 'adaptive', budget = 40, budget_counts = 'tests', theta = 0.9 }
            simulation.horizon = 365",
    },
    Workload {
        name: "fifty people, for a short time",
        draw_replications: 2,
        scenario: "
            population = { size = 50, infection_rate = 0.01, recovery_rate = 0.125 }
            policy = { kind = 'fixed', screen_rate = 0.1, retest_rate = 0.4 }
            simulation.horizon = 200",
    },
];

pub fn measure() {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    println!(
        "{:36} {:>12} {:>9} {:>9} {:>9} {:>6}",
        "", "replications", "plain", "drawn", "theory", "ratio"
    );
    for Workload { name, draw_replications, scenario } in WORKLOADS {
        let plain = format!("simulation.replications = {}", DRAWS * draw_replications + 2);
        let drawn = format!(
            "simulation.replications = 2
             simulation.draws = {DRAWS}
             simulation.draw_replications = {draw_replications}
             uncertain.population.infection_rate.factor = [0.99, 1.01]"
        );
        let [plain, drawn] = [plain, drawn].map(|keys| Times::of(scenario, &keys, folder.path()));
        println!(
            "{name:36} {:>12} {:>8.3}s {:>8.3}s {:>8.3}s {:>6.2}",
            format!("{DRAWS} x {draw_replications}"),
            plain.simulation(),
            drawn.simulation(),
            drawn.solve,
            drawn.simulation() / plain.simulation()
        );
    }
}

/// The least seconds that each command took.
struct Times {
    run: f64,
    solve: f64,
}

impl Times {
    fn of(scenario: &str, keys: &str, folder: &Path) -> Self {
        let text = format!("{scenario}\n{keys}\noutput = {{ people = false, report = false }}");
        fs::write(folder.join("speed.toml"), text).expect("the scenario can be written");
        let least =
            |command| (0..REPEATS).map(|_| seconds(command, folder)).fold(f64::MAX, f64::min);
        Self { run: least("run"), solve: least("solve") }
    }

    fn simulation(&self) -> f64 {
        self.run - self.solve
    }
}

fn seconds(command: &str, folder: &Path) -> f64 {
    let start = Instant::now();
    let mut program = Command::new(env!("CARGO_BIN_EXE_epilag"));
    program.args([command, "speed.toml", "--threads", "1", "--quiet"]).current_dir(folder);
    let output = program.output().expect("the program starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    start.elapsed().as_secs_f64()
}
