//! A value that names rules or groups, each with the place where it was typed.

use super::fault::{Fault, Location};
use super::node::Node;
use crate::text::quoted;
use std::collections::HashMap;

pub(super) struct TypedName {
    pub name: String,
    pub location: Location,
}

/// A list of different names, or one name. `key` is what faults call the value.
pub(super) fn read(key: &str, node: Node) -> Result<Vec<TypedName>, Fault> {
    let mut names = Vec::new();
    let mut seen = HashMap::new();
    for item in node.items_or_self() {
        // A ward may be called 7.
        let name = if item.value.is_integer() { item.typed() } else { item.text(key)? };
        if let Some(earlier) = seen.insert(name, item.location) {
            let fault = Fault::new(format!("`{key}` names {} twice", quoted(name)));
            return Err(fault.at(item.location).mark(earlier, "and here").help("delete one"));
        }
        names.push(TypedName { name: name.into(), location: item.location });
    }
    Ok(names)
}
