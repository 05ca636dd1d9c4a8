//! Tables with names of the user's choosing: `[stages.NAME]`, `[assays.NAME]` and `[rules.NAME]`.

use super::fault::Fault;
use super::keys::Section;
use crate::limits;
use crate::model::Assay;
use crate::text::quoted;

/// The `test` of a rule that takes no samples.
pub(super) const NO_TEST: &str = "none";
/// The `of` of a rule that every positive result triggers.
pub(super) const ANY_ASSAY: &str = "any";

/// One of a document's named tables. The file and its cases may each give keys of it.
pub(super) struct TableName {
    pub section: Section,
    pub name: String,
}

/// Refuses a name that would be taken for something else, or one more table than `section` may
/// have. It has `count` already.
pub(super) fn check_new(section: Section, name: &str, count: usize) -> Result<(), Fault> {
    let fault = |problem: String| Fault::new(format!("{} {problem}", quoted(name)));

    let is_unprintable = name.trim().is_empty() || name.contains(char::is_control);
    let fix = if is_unprintable { Some("choose a name that can be printed") } else { None };
    if let Some(fix) = fix.or_else(|| reserved(section, name)) {
        return Err(fault(format!("cannot name {}", section.with_article())).help(fix));
    }

    let (most, fix) = match section {
        Section::Stages => (limits::STAGES, "join stages that are alike"),
        // `[tests]` is an assay too.
        Section::Assays => (Assay::MOST - 1, "sweep the keys of one assay, or vary them in cases"),
        _ => (limits::RULES, "sweep the keys of one rule, or vary them in cases"),
    };
    if count == most {
        return Err(fault(format!("is over the limit of {most} {}", section.name())).help(fix));
    }
    Ok(())
}

/// The fix for a name that already means something.
fn reserved(section: Section, name: &str) -> Option<&'static str> {
    Some(match (section, name.to_ascii_lowercase().as_str()) {
        (Section::Stages, "healthy") => {
            "people are healthy when they are in no stage; choose another name"
        }
        (Section::Assays, Assay::DEFAULT_NAME) => {
            "that is the assay of [tests]; move these keys there, or choose another name"
        }
        (Section::Assays, NO_TEST) => "test = \"none\" means no samples; choose another name",
        (Section::Assays, ANY_ASSAY) => "of = \"any\" means every assay; choose another name",
        (Section::Rules, "none") => {
            "for no rules, write policy.rules = []; otherwise choose another name"
        }
        (Section::Rules, "rota" | "adaptive") => {
            "results give that name to the policy's own list; choose another"
        }
        _ => return None,
    })
}
