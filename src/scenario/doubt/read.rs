//! Reads one range of `[uncertain]`.

use super::range::TypedRange;
use super::target::{Form, Refusal, Target, TargetTable};
use crate::scenario::document::TableName;
use crate::scenario::fault::Fault;
use crate::scenario::key_search::Assignment;
use crate::scenario::node::Node;
use crate::text::{brief, show};
use std::ops::RangeInclusive;

/// `tables` are the document's.
pub(in crate::scenario) fn read_range(
    assignment: Assignment,
    tables: &[TableName],
) -> Result<TypedRange, Fault> {
    let Assignment { key, location, .. } = assignment;
    if let Some(refusal) = Refusal::of(key, key.name()) {
        return Err(Fault::from(refusal).at(location));
    }
    let (form, node) = form_and_ends(assignment)?;
    let table =
        assignment.table.map(|index| TargetTable { index, name: tables[index].name.clone() });
    let target = Target { key, table, form };
    Ok(TypedRange { ends: read_ends(&target, node)?, target, location: node.location })
}

/// TOML reads `contacts.rate.factor = [0.5, 2]` as a table with one key, unless it is quoted whole.
fn form_and_ends(assignment: Assignment<'_>) -> Result<(Form, Node<'_>), Fault> {
    let Assignment { key, node, is_r0, is_factor, .. } = assignment;
    if is_r0 || is_factor {
        return Ok((if is_r0 { Form::R0 } else { Form::Factor }, node));
    }
    if !node.value.is_table() {
        return Ok((Form::Value, node));
    }
    let inner = Form::all_of(key).find_map(|form| Some((form, node.get(form.inner_key()?)?)));
    inner.filter(|_| node.entries().count() == 1).ok_or_else(|| {
        let r0 = if key.takes_r0() { "; for its R0, { r0 = [1.2, 2] }" } else { "" };
        Fault::new(format!("`{}` needs one range under [uncertain]", key.name()))
            .at(node.location)
            .help(format!(
                "write [LOW, HIGH]; to scale all of its stated values, {{ factor = [0.5, 2] }}{r0}"
            ))
    })
}

fn read_ends(target: &Target, node: Node) -> Result<RangeInclusive<f64>, Fault> {
    let name = brief(&target.name());
    node.refuse_decimal_commas()?;
    let [low_node, high_node] = node.items_or_self()[..] else {
        return Err(Fault::new(format!("the range of `{name}` needs two ends"))
            .at(node.location)
            .help("write [LOW, HIGH], between which you are 95% sure that the value lies"));
    };
    let bounds = target.bounds();
    let low = low_node.number(&name, bounds)?;
    let high = high_node.number(&name, bounds)?;

    let fault = |problem: &str| Fault::new(format!("the range of `{name}` {problem}"));
    if low > high {
        let fix = format!("write [{}, {}]", brief(high_node.typed()), brief(low_node.typed()));
        return Err(fault("is backwards").at(node.location).help(fix));
    }
    if low == high {
        let fix = format!("move them apart; or if it is surely {}, delete the range", show(low));
        return Err(fault("has equal ends").at(node.location).help(fix));
    }

    let distribution = if bounds.is_share() { "logit-normal" } else { "lognormal" };
    let out_of_reach = |end: Node, limit: &str, fix: &str| {
        fault(&format!("cannot reach {limit}, as it is {distribution}"))
            .at(end.location)
            .help(format!("{fix}; or give the draws themselves in `uncertain.file`"))
    };
    if low == 0.0 {
        return Err(out_of_reach(low_node, "0", "give the least value above 0 that is plausible"));
    }
    if bounds.is_share() && high == 1.0 {
        return Err(out_of_reach(high_node, "1", "end it below 1, such as at 0.99"));
    }
    Ok(low..=high)
}
