//! Runs `next` on `s.toml`, and reads the list.

use crate::support::{Ran, Row, Sandbox};

pub struct List {
    pub ran: Ran,
    pub rows: Vec<Row>,
}

impl Sandbox {
    #[track_caller]
    pub fn next(&self, arguments: &str) -> List {
        let ran = self.ok(&format!("next s.toml {arguments}"));
        List { ran, rows: self.table("results/s/next.csv") }
    }
}

impl List {
    pub fn row(&self, person: &str) -> &Row {
        self.rows.iter().find(|row| row.text("person") == person).unwrap()
    }

    pub fn reason(&self, person: &str) -> &str {
        self.row(person).text("reason")
    }

    pub fn chance(&self, person: &str) -> f64 {
        self.row(person).number("chance_infected")
    }

    /// The ids under a heading of the terminal, in their order, with spaces between.
    pub fn named_under(&self, heading: &str) -> String {
        let rows = self.section(heading).lines().filter_map(|line| line.strip_prefix("  "));
        let ids = rows.filter_map(|row| row.split(' ').next()).filter(|id| !id.is_empty());
        ids.skip(1).collect::<Vec<_>>().join(" ")
    }

    /// The most urgent first, with spaces between.
    pub fn tested(&self) -> String {
        let mut rows: Vec<_> = self.rows.iter().filter(|it| !it.text("test").is_empty()).collect();
        rows.sort_by_key(|row| row.number("test") as usize);
        rows.iter().map(|row| row.text("person")).collect::<Vec<_>>().join(" ")
    }

    pub fn labelled(&self) -> String {
        let rows = self.rows.iter().filter(|row| row.text("label") == "infected");
        rows.map(|row| row.text("person")).collect::<Vec<_>>().join(" ")
    }

    /// The terminal's lines under a heading.
    pub fn section(&self, heading: &str) -> &str {
        let after = self.ran.out.split_once(&format!("\n{heading}\n")).unwrap_or_default().1;
        after.split("\n\n").next().unwrap()
    }

    #[track_caller]
    pub fn assert_says(&self, words: &str) {
        let Ran { out, err, .. } = &self.ran;
        assert!(out.contains(words) || err.contains(words), "{out}{err}");
    }
}
