//! The scenarios built into the program.

use super::console::Console;
use crate::monitor::Note;
use crate::text::suggest;
use crate::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// A file of `scenarios/`, compiled in.
struct BuiltIn {
    name: &'static str,
    text: &'static str,
}

macro_rules! example {
    ($folder:literal, $name:literal) => {
        BuiltIn {
            name: $name,
            text: include_str!(concat!("../../scenarios/", $folder, "/", $name, ".toml")),
        }
    };
}

macro_rules! data_file {
    ($name:literal) => {
        BuiltIn { name: $name, text: include_str!(concat!("../../scenarios/examples/", $name)) }
    };
}

const EXAMPLES: &[BuiltIn] = &[
    example!("examples", "antigen-or-pcr"),
    example!("examples", "burnout"),
    example!("examples", "campus-term"),
    example!("examples", "care-home"),
    example!("examples", "frequency-or-delay"),
    example!("examples", "households"),
    example!("examples", "mrsa-screening"),
    example!("examples", "outbreak"),
    example!("examples", "hospital"),
    example!("examples", "hospital-lists"),
    example!("examples", "hospital-rules"),
    example!("examples", "confirmation"),
    example!("examples", "test-to-stay"),
    example!("examples", "pools"),
    example!("examples", "ward-swabs"),
    example!("examples", "workplace-lists"),
    example!("examples", "workplace-policies"),
    example!("paper", "1-rates"),
    example!("paper", "2-budget"),
    example!("paper", "3-population"),
    example!("paper", "4-theta"),
    example!("paper", "5-noisy-tests"),
    example!("paper", "6a-pair-spread"),
    example!("paper", "6b-pair-budget"),
    example!("paper", "7-age"),
    example!("paper", "8-crowd"),
];

/// The files that examples read.
const DATA_FILES: &[BuiltIn] = &[
    data_file!("hospital-admissions.csv"),
    data_file!("hospital-laboratory.csv"),
    data_file!("ward-swabs.csv"),
];

/// A line for each example, with its name and its description.
pub(super) fn list() -> String {
    let width = EXAMPLES.iter().map(|example| example.name.len()).max().unwrap_or(0);
    let mut lines = String::new();
    for BuiltIn { name, text } in EXAMPLES {
        let table = text.parse::<toml::Table>().unwrap_or_default();
        let description = table.get("description").and_then(toml::Value::as_str).unwrap_or("");
        lines += &format!("{name:width$}  {description}\n");
    }
    lines
}

/// Writes an example and the files that it reads into `out`. With no `out` the example is printed,
/// and its files go in the current folder.
pub(super) fn copy(typed_name: &str, out: Option<&Path>, console: &Console) -> Result<()> {
    let example = find(typed_name)?;
    let write = |file_name: &str, text: &str| -> Result<()> {
        let path = out.unwrap_or(Path::new("")).join(file_name);
        if !is_already_there(&path, text)? {
            create(&path, text).map_err(|error| Error::write(&path, &error))?;
            console.note(example.name, &Note::info(format!("wrote {}", path.display())));
        }
        Ok(())
    };

    if out.is_some() {
        write(&format!("{}.toml", example.name), example.text)?;
    }
    for file in DATA_FILES.iter().filter(|file| example.text.contains(file.name)) {
        write(file.name, file.text)?;
    }
    if out.is_none() {
        console.print(example.text);
    }
    Ok(())
}

fn find(typed_name: &str) -> Result<&'static BuiltIn> {
    let name = typed_name.strip_suffix(".toml").unwrap_or(typed_name).to_lowercase();
    EXAMPLES.iter().find(|example| example.name == name).ok_or_else(|| {
        let hint = suggest(&name, EXAMPLES.iter().map(|example| example.name));
        Error::input(format!("no example is called `{typed_name}`; {hint}"))
    })
}

/// Fails if a different file is there, since that must not be overwritten.
fn is_already_there(path: &Path, text: &str) -> Result<bool> {
    match fs::read(path) {
        Ok(content) if content == text.as_bytes() => Ok(true),
        Ok(_) => Err(Error::input(format!(
            "{} exists, and is not the example's; move it, or pick another --out",
            path.display()
        ))),
        Err(_) => Ok(false),
    }
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    File::create_new(path)?.write_all(text.as_bytes())
}
