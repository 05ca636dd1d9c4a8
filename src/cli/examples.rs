//! The scenarios built into the program.

use super::console::Console;
use crate::monitor::Note;
use crate::text::suggest;
use crate::{Error, Result};
use std::fs::File;
use std::io::Write;
use std::path::Path;

macro_rules! built_in {
    ($($folder:literal: $($name:literal)+;)+) => {
        &[$($(($name, include_str!(concat!("../../scenarios/", $folder, "/", $name, ".toml")))),+),+]
    };
}

/// Each name with its text.
const EXAMPLES: &[(&str, &str)] = built_in! {
    "examples": "antigen-or-pcr" "burnout" "care-home" "households" "mrsa-screening" "outbreak" "hospital-lists" "ward-swabs" "workplace-lists" "workplace-policies";
    "paper": "1-rates" "2-budget" "3-population" "4-theta" "5-noisy-tests" "6a-pair-spread" "6b-pair-budget" "7-age";
};

/// The files that examples read.
const FILES: [(&str, &str); 1] =
    [("ward-swabs.csv", include_str!("../../scenarios/examples/ward-swabs.csv"))];

/// One scenario a line, name first.
pub(super) fn list() -> String {
    let width = EXAMPLES.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let line = |&(name, text): &(&str, &str)| {
        let table = text.parse::<toml::Table>().unwrap_or_default();
        format!(
            "{name:width$}  {}\n",
            table.get("description").and_then(toml::Value::as_str).unwrap_or("")
        )
    };
    EXAMPLES.iter().map(line).collect()
}

/// Prints an example, or writes it into `out`. The files that it reads go there or here.
pub(super) fn give(typed: &str, out: Option<&Path>, console: &Console) -> Result<()> {
    let (wanted, names) = (
        typed.strip_suffix(".toml").unwrap_or(typed).to_lowercase(),
        EXAMPLES.iter().map(|&(name, _)| name),
    );
    let unknown =
        || Error::input(format!("no example is called `{typed}`; {}", suggest(&wanted, names)));
    let &(name, text) = EXAMPLES.iter().find(|(name, _)| *name == wanted).ok_or_else(unknown)?;
    let own = out.map(|_| (format!("{name}.toml"), text));
    let read = FILES
        .iter()
        .filter(|(file, _)| text.contains(file))
        .map(|&(file, content)| (file.to_owned(), content));
    for (file, content) in own.into_iter().chain(read) {
        let (folder, path) =
            (out.unwrap_or(Path::new(".")), out.unwrap_or(Path::new("")).join(file));
        let write = || {
            std::fs::create_dir_all(folder)
                .and_then(|()| File::create_new(&path)?.write_all(content.as_bytes()))
        };
        match std::fs::read(&path) {
            Ok(there) if there == content.as_bytes() => {}
            Ok(_) => {
                return Err(Error::input(format!(
                    "{} exists, and is not the example's; move it, or pick another --out",
                    path.display()
                )));
            }
            Err(_) => {
                write().map_err(|error| Error::write(&path, &error))?;
                console.note(name, &Note::info(format!("wrote {}", path.display())));
            }
        }
    }
    if out.is_none() {
        console.print(text);
    }
    Ok(())
}
