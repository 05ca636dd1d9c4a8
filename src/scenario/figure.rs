//! The `[[figure]]` tables, which ask for figures beyond the usual ones.

use super::fault::{Fault, Faults};
use super::figure_quantity::FigureQuantity;
use super::keys::Key;
use super::node::Node;
use super::toml_values::table;

use crate::text::{brief, suggest};
use std::collections::HashSet;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FigureRequest {
    /// A safe file stem, unique even where letter case is ignored.
    pub name: String,
    pub title: Option<String>,
    /// A swept key, or "person".
    pub x: String,
    pub y: Vec<FigureQuantity>,
    pub log_x: bool,
    pub log_y: bool,
    /// Whether each person's value is shown as a share of the total.
    pub share: bool,
}

/// The keys of a figure, each with what an editor shows for it.
pub(super) const FIELDS: [(&str, &str); 7] = [
    ("name", "The file's name without .svg: letters, digits, - and _."),
    ("title", "Shown above the figure."),
    ("x", "A swept key, or \"person\"."),
    ("y", "What to draw: one name, or a list."),
    ("log_x", "A logarithmic x axis."),
    ("log_y", "A logarithmic y axis."),
    ("share", "With x = \"person\": show each person's share of the total."),
];
pub(super) const LONGEST_NAME: usize = 100;
const PERSON: &str = "person";

/// `swept` are the names of the swept keys.
pub(super) fn read(tables: &[Node], swept: &[&str], faults: &mut Faults) -> Vec<FigureRequest> {
    let mut names = HashSet::new();
    let mut figures = Vec::new();
    for (index, &node) in tables.iter().enumerate() {
        let Some(figure) = faults.keep(FigureRequest::read(node, index + 1, swept)) else {
            continue;
        };
        if !names.insert(figure.name.to_ascii_lowercase()) {
            let fault = Fault::new(format!("two figures are named `{}`", figure.name));
            let fault = fault.at(node.get("name").unwrap_or(node).location);
            faults.push(fault.help("give this one another `name`"));
        }
        figures.push(figure);
    }
    figures
}

impl FigureRequest {
    pub fn is_by_person(&self) -> bool {
        self.x == PERSON
    }

    /// `number` counts the figures from 1.
    fn read(node: Node, number: usize, swept: &[&str]) -> Result<Self, Fault> {
        let fields = node.fields("figure", FIELDS.map(|(name, _)| name))?;
        let [name, title, Some(x), Some(y), log_x, log_y, share] = fields else {
            let fault = Fault::new("a figure needs `x` and `y`").at(node.location);
            return Err(fault.help("write, for example, x = \"person\" and y = \"delta\""));
        };
        let flag = |node: Option<Node>, name| node.map_or(Ok(false), |node| node.flag(name));
        let x = x_axis(x, swept)?;
        let figure = Self {
            name: name.map_or(Ok(format!("figure-{number}")), file_stem)?,
            title: title.map(|title| title.text("figure.title")).transpose()?.map(String::from),
            y: quantities(y, &x)?,
            x,
            log_x: flag(log_x, "figure.log_x")?,
            log_y: flag(log_y, "figure.log_y")?,
            share: flag(share, "figure.share")?,
        };
        if figure.share && figure.x != PERSON {
            let fault = Fault::new("`share` is each person's share, so it needs x = \"person\"");
            return Err(fault
                .at(share.map(|share| share.location))
                .help("delete it, or change `x`"));
        }
        Ok(figure)
    }

    pub(super) fn to_toml(&self) -> toml::Value {
        let mut entries = vec![("name", self.name.as_str().into())];
        if let Some(title) = &self.title {
            entries.push(("title", title.as_str().into()));
        }
        entries.extend([
            ("x", self.x.as_str().into()),
            ("y", names(&self.y).into()),
            ("log_x", self.log_x.into()),
            ("log_y", self.log_y.into()),
            ("share", self.share.into()),
        ]);
        table(entries)
    }
}

fn file_stem(node: Node) -> Result<String, Fault> {
    let name = node.text("figure.name")?;
    let is_safe = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if (1..=LONGEST_NAME).contains(&name.len()) && name.chars().all(is_safe) {
        return Ok(name.into());
    }
    let fault = Fault::new(format!("`{}` cannot name a figure's file", brief(name)));
    let fix = format!("use 1 to {LONGEST_NAME} letters, digits, - and _; `title` takes any text");
    Err(fault.at(node.location).help(fix))
}

/// The swept key, or "person", that `x` names in any letter case.
fn x_axis(node: Node, swept: &[&str]) -> Result<String, Fault> {
    let typed = node.text("figure.x")?.to_ascii_lowercase();
    let allowed = [swept, &[PERSON]].concat();
    if let Some(&known) = allowed.iter().find(|known| known.eq_ignore_ascii_case(&typed)) {
        return Ok(known.into());
    }

    let fix = match Key::find(&typed) {
        Some(_) => format!("add `{typed}` to [sweep]"),
        None => suggest(&typed, allowed),
    };
    let message =
        format!("a figure's `x` must be a swept key or \"person\", not `{}`", brief(&typed));
    Err(Fault::new(message).at(node.location).help(fix))
}

/// What `y` names, each once.
fn quantities(node: Node, x: &str) -> Result<Vec<FigureQuantity>, Fault> {
    let mut quantities = Vec::new();
    for item in node.items_or_self() {
        let quantity = quantity(item, x)?;
        if !quantities.contains(&quantity) {
            quantities.push(quantity);
        }
    }
    if quantities.is_empty() {
        let fault = Fault::new("`figure.y` is an empty list");
        return Err(fault.at(node.location).help("name what to draw"));
    }
    Ok(quantities)
}

/// One item of `y`, which must be known for each value of `x`.
fn quantity(node: Node, x: &str) -> Result<FigureQuantity, Fault> {
    let of_points = FigureQuantity::of_points();
    let known = if x == PERSON { FigureQuantity::OF_PEOPLE } else { &of_points };
    let is_among = |list: &[FigureQuantity]| list.iter().any(|each| node.is_word(each.name()));
    match node.choice("figure.y", &names(known)) {
        Ok(index) => Ok(known[index]),
        Err(fault) if is_among(&of_points) => {
            Err(fault.help("it is known for a point only: make `x` a swept key"))
        }
        Err(fault) if is_among(FigureQuantity::OF_PEOPLE) => {
            Err(fault.help("it is known for a person only: write x = \"person\""))
        }
        Err(fault) => Err(fault),
    }
}

pub(super) fn names(quantities: &[FigureQuantity]) -> Vec<&'static str> {
    quantities.iter().map(|quantity| quantity.name()).collect()
}
