//! The scenarios and commands in the README and the docs work, and their links lead somewhere.
#![cfg(unix)]

use crate::support::{PROGRAM, Sandbox, finish, project};
use std::path::{Path, PathBuf};
use std::process::Command;

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        docs.chain([project("README.md")]).filter(|path| path.extension() == Some("md".as_ref()));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each fenced block: its language, the file that it names after that, and its text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, Option<&str>, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| {
        let (fence, text) = block.split_once('\n').unwrap();
        let mut words = fence.split_whitespace();
        (words.next().unwrap_or(""), words.next(), text)
    })
}

/// A page is followed from top to bottom in one folder. A block that names a file is added to it,
/// any other `toml` block is run as a scenario, and an `sh` block as a script. Each line of an
/// `output` block must be in what the last script printed.
#[test]
fn every_page_can_be_followed() {
    let folder = Path::new(PROGRAM).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    let mut followed = 0;
    for (name, page) in pages() {
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink(project("scenarios"), sandbox.path("scenarios")).unwrap();
        let mut printed = String::new();
        for (language, file, text) in blocks(&page) {
            let script = match (language, file) {
                (_, Some(file)) => {
                    let before = std::fs::read_to_string(sandbox.path(file)).unwrap_or_default();
                    sandbox.write(file, format!("{before}{text}\n"));
                    continue;
                }
                ("output", None) => {
                    let is_printed = |line: &str| printed.contains(line);
                    assert!(text.lines().all(is_printed), "{}:\n{text}\n{printed}", name.display());
                    continue;
                }
                ("toml", None) => {
                    sandbox.write("block.toml", text);
                    "epilag run block.toml"
                }
                ("sh", None) => text,
                _ => continue,
            };
            let mut shell = Command::new("sh");
            let ran = finish(
                shell.args(["-ec", script]).env("PATH", &path).current_dir(sandbox.path("")),
            );
            assert_eq!(ran.status, 0, "{}:\n{text}\n{}", name.display(), ran.err);
            (followed, printed) = (followed + 1, ran.out);
        }
        if name.ends_with("README.md") {
            let drawn = sandbox.read("results/office/figures/sweep-missed.svg");
            let shown = std::fs::read_to_string(project("docs/office.svg")).unwrap();
            assert!(drawn == shown, "docs/office.svg is not what the README's scenario draws");
        }
    }
    assert!(followed >= 10, "only {followed} blocks were found");
}

#[test]
fn every_link_leads_to_a_file() {
    for (name, page) in pages() {
        for link in page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            // The published package leaves out the results.
            let unshipped =
                link.split('/').any(|part| part == "results") && !project("results").exists();
            let found = link.starts_with("http") || name.parent().unwrap().join(link).exists();
            assert!(found || unshipped, "{}: {link}", name.display());
        }
    }
}
