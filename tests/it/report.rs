//! Figures and the report. `.ci/browser.py` looks at the page in a real browser.

use crate::support::Sandbox;

const TEN: &str = "
    population = { size = 10, infection_rate = { total = 6, ratio = 0.9 }, recovery_rate = 0.5 }
    policy.budget = 16
    simulation = { horizon = 20, replications = 4 }
";

fn figures(sandbox: &Sandbox) -> Vec<String> {
    let files = sandbox.files("results/s/figures");
    for (name, bytes) in &files {
        let svg = std::str::from_utf8(bytes).unwrap();
        assert!(!svg.contains("NaN") && !svg.contains("inf\""), "{name}");
        assert!(sandbox.read("results/s/report.html").contains(svg), "{name} is not inline");
    }
    files.into_keys().collect()
}

#[test]
fn the_usual_figures_come_with_no_configuration() {
    let sandbox = Sandbox::with(TEN);
    sandbox.ok("run s.toml");
    assert_eq!(figures(&sandbox), ["error.svg", "lags.svg", "plan-retests.svg", "plan.svg"]);
    sandbox.write(
        "s.toml",
        format!("{TEN}sweep.policy.theta = [0.4, 0.5, 0.6]\noutput.timeline = 40"),
    );
    sandbox.ok("run s.toml");
    let all = ["error", "lags", "plan-retests", "plan", "sweep", "timeline-missed", "timeline"];
    assert_eq!(figures(&sandbox), all.map(|name| format!("{name}.svg")));
    let (sweep, page) =
        (sandbox.read("results/s/figures/sweep.svg"), sandbox.read("results/s/report.html"));
    assert!(sweep.contains(">θ<") && sweep.contains(">error Δ<"));
    assert_eq!(sweep.matches("<circle").count(), 3);
    assert!(page.contains("compared") && page.contains("budget = 16"));
    assert!(
        ["<script", "<link", "<img", "src=", "href="].iter().all(|loads| !page.contains(loads))
    );
}

#[test]
fn a_figure_table_picks_others() {
    let figure =
        "[[figure]]\nname = 'parts'\nx = 'policy.theta'\ny = ['missed', 'gap']\nlog_y = true";
    let sandbox = Sandbox::with(&format!("{TEN}sweep.policy.theta = [0, 0.5, 1]\n{figure}"));
    sandbox.ok("solve s.toml");
    assert!(figures(&sandbox).contains(&"parts.svg".to_owned()));
    assert!(sandbox.read("results/s/figures/parts.svg").contains(">share missed Δ1<"));
}

#[test]
fn users_text_stays_text() {
    let sandbox = Sandbox::with(
        r#"
        description = "<script>alert(1)</script>"
        population = { file = "people.csv", infection_rate = 1, recovery_rate = 1 }
        policy.budget = 4
        case = [{ name = "$5 or $10 \u0007" }, { name = "</svg><b>" }]
    "#,
    );
    sandbox.write("people.csv", "id\n<i>&\nb\n");
    sandbox.ok("solve s.toml");
    let page = sandbox.read("results/s/report.html");
    assert!(["<script", "<b>", "<i>", "\u{7}"].iter().all(|markup| !page.contains(markup)));
    assert!(page.contains("&lt;script&gt;") && page.contains("&lt;i&gt;&amp;"));
    assert!(sandbox.read("results/s/figures/sweep.svg").contains("$5 or $10"));
}

#[test]
fn the_page_does_not_grow_with_the_people_or_the_points() {
    let size = |people: usize, points: usize| {
        let rates = Vec::from_iter((1..=people).map(|person| person as f64 / 1e4));
        let sandbox = Sandbox::with(&format!(
            "
            population = {{ infection_rate = {rates:?}, recovery_rate = 1 }}
            policy = {{ kind = 'fixed', retest_rate = 1 }}
            output.people = false
            sweep.policy.screen_rate = {{ from = 1, to = {points}, step = 1 }}
        "
        ));
        sandbox.ok("solve s.toml");
        assert!(sandbox.read("results/s/figures/error.svg").contains("percentile"));
        sandbox.read("results/s/report.html").len()
    };
    assert!(size(50_000, 2) < 100_000 && size(40, 2_000) < 100_000);
}

#[test]
fn awkward_values_still_draw() {
    let sandbox = Sandbox::with("
        population = { size = 1, infection_rate = 0, recovery_rate = 1e-12 }
        policy.kind = 'none'
        simulation.replications = 1
        sweep.policy.budget = [0, 1e-12, 1e12]
        figure = [{ x = 'policy.budget', y = 'delta', log_x = true, log_y = true }, { x = 'person', y = 'delta', share = true }]
    ");
    sandbox.ok("run s.toml");
    assert_eq!(figures(&sandbox), ["error.svg", "plan.svg"]);
}

#[test]
fn no_exact_line_crosses_points_that_have_no_theory() {
    // With a delay, theory needs c = s or c = 0.
    let sandbox = Sandbox::with(
        "
        population = { size = 1, infection_rate = 0.1, recovery_rate = 0.2 }
        tests.delay = 1
        policy = { kind = 'fixed', screen_rate = 2 }
        simulation.horizon = 50
        sweep.policy.retest_rate = [0, 0.5, 2]
    ",
    );
    let lines = |options: &str| {
        sandbox.ok(&format!("run s.toml {options}"));
        sandbox.read("results/s/figures/sweep.svg").matches("<path").count()
    };
    assert_eq!((lines(""), lines("--set tests.delay=0")), (0, 1));
}

#[test]
fn labels_tell_points_apart_and_never_misname_a_person() {
    let sandbox = Sandbox::with("
        population = { infection_rate = 1, recovery_rate = 1 }
        policy.kind = 'none'
        sweep.population.infected_spell = [{ distribution = 'gamma', shape = 4 }, { distribution = 'gamma', shape = 16 }]
        case = [{ population.file = 'a.csv' }, { population.file = 'b.csv' }]
    ");
    sandbox.write("a.csv", "id\nann\nbob\n");
    sandbox.write("b.csv", "id\nxia\nyan\n");
    let (terminal, sweep) =
        (sandbox.ok("solve s.toml").out, sandbox.read("results/s/figures/sweep.svg"));
    assert!(
        [terminal, sweep]
            .iter()
            .all(|text| text.contains("shape = 4") && text.contains("shape = 16"))
    );
    let error = sandbox.read("results/s/figures/error.svg");
    assert!(
        error.contains("place in the list") && !error.contains(">xia<") && !error.contains(">ann<")
    );
}
