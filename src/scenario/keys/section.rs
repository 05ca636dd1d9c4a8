//! The sections of a scenario that hold keys.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::scenario) enum Section {
    /// The top of the file, before any header.
    Top,
    /// `[stages.NAME]`, which stands once for each stage.
    Stages,
    Records,
    Stays,
    Population,
    Contacts,
    Mixing,
    Tests,
    /// `[assays.NAME]`.
    Assays,
    Isolation,
    /// `[rules.NAME]`.
    Rules,
    Costs,
    Policy,
    Uncertain,
    Simulation,
    Output,
}

pub(in crate::scenario) struct TableExample {
    pub header: &'static str,
    pub line: &'static str,
}

/// A dotted path that leads into a named table, such as `rules.weekly.every`.
pub(in crate::scenario) struct TablePath<'a> {
    pub section: Section,
    pub name: &'a str,
    /// What follows the name, with its dot. It is empty for the table itself.
    pub rest: &'a str,
}

impl<'a> TablePath<'a> {
    pub fn parse(path: &'a str) -> Option<Self> {
        let (section, inside) = path.split_once('.')?;
        let section = Section::OF_TABLES.into_iter().find(|known| known.name() == section)?;
        let (name, rest) = inside.split_at(inside.find('.').unwrap_or(inside.len()));
        Some(Self { section, name, rest })
    }

    /// The path as the table of keys has it, with `NAME` in place of the name.
    pub fn generic(&self) -> String {
        format!("{}.NAME{}", self.section.name(), self.rest)
    }
}

impl Section {
    /// The sections that have one header each, such as `[policy]`.
    pub const PLAIN: [Self; 12] = [
        Self::Records,
        Self::Stays,
        Self::Population,
        Self::Contacts,
        Self::Mixing,
        Self::Tests,
        Self::Isolation,
        Self::Costs,
        Self::Policy,
        Self::Uncertain,
        Self::Simulation,
        Self::Output,
    ];

    /// The sections that hold a table for each name, such as `[stages.ill]`.
    pub const OF_TABLES: [Self; 3] = [Self::Stages, Self::Assays, Self::Rules];

    /// All but the top of the file.
    pub fn named() -> impl Iterator<Item = Self> {
        Self::PLAIN.into_iter().chain(Self::OF_TABLES)
    }

    pub fn find(name: &str) -> Option<Self> {
        Self::named().find(|section| section.name() == name)
    }

    /// Empty for the top of the file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Top => "",
            Self::Stages => "stages",
            Self::Records => "records",
            Self::Stays => "stays",
            Self::Population => "population",
            Self::Contacts => "contacts",
            Self::Mixing => "mixing",
            Self::Tests => "tests",
            Self::Assays => "assays",
            Self::Isolation => "isolation",
            Self::Rules => "rules",
            Self::Costs => "costs",
            Self::Policy => "policy",
            Self::Uncertain => "uncertain",
            Self::Simulation => "simulation",
            Self::Output => "output",
        }
    }

    /// One of the tables of a section that has them: "stage".
    pub fn noun(self) -> &'static str {
        self.name().trim_end_matches('s')
    }

    /// "a stage", "an assay".
    pub fn with_article(self) -> String {
        let article = if self == Self::Assays { "an" } else { "a" };
        format!("{article} {}", self.noun())
    }

    /// How one of its tables may begin, for messages.
    pub fn example(self) -> TableExample {
        match self {
            Self::Assays => TableExample { header: "[assays.pcr]", line: "delay = 2" },
            Self::Rules => TableExample { header: "[rules.weekly]", line: "every = 7" },
            _ => TableExample { header: "[stages.ill]", line: "mean = 6" },
        }
    }

    /// What an editor shows for the section.
    pub fn help(self) -> &'static str {
        match self {
            Self::Top => "",
            Self::Stages => "The course of an infection, which enters the first stage.",
            Self::Records => "Past test results, for fit and next.",
            Self::Stays => "Who was in which ward when. These are then the people.",
            Self::Population => "Who is tracked, and how they fall ill and recover.",
            Self::Contacts => "Who can infect whom, pair by pair.",
            Self::Mixing => "Spread among everyone, or within groups, with no list of pairs.",
            Self::Tests => "What a test is like.",
            Self::Isolation => "What a label of infected means.",
            Self::Assays => "Further kinds of test, for rules to name.",
            Self::Rules => "Whom to test or quarantine, and when, as a service writes it down.",
            Self::Costs => "What outcomes cost in money. Each assay has the price of its tests.",
            Self::Policy => "Who is tested how often.",
            Self::Uncertain => "The 95% ranges of values that are not known for sure.",
            Self::Simulation => "How long and how often to simulate.",
            Self::Output => "Which files to write.",
        }
    }
}
