//! Applies `--set PATH=VALUE` to the text of a scene.

use std::ops::Range;

use super::scanner::{Bracket, Node, Shape, is_identifier, scan};
use super::{descend, split_path};

/// Sets the value at `path`, adding the field, its parents or a last list item as needed.
pub fn splice(text: &str, path: &str, value: &str) -> Result<String, String> {
    let parts = split_path(path).ok_or_else(|| match path.trim() {
        "" => "the path is empty; write one like `gas.knudsen`".to_string(),
        _ => format!("`{path}` is not a path like `gas.knudsen` or `initial.0.density`"),
    })?;
    let value = single_value(value)?;
    let root =
        scan(text).complete().map_err(|fault| format!("the scene is not valid RON: {fault}"))?;
    let (node, matched) = descend(&root, &parts);
    let (removed, new) = if matched == parts.len() {
        (node.span.clone(), value.to_string())
    } else {
        addition(text, node, &parts, matched, value)?
    };
    Ok([&text[..removed.start], &new, &text[removed.end..]].concat())
}

fn single_value(value: &str) -> Result<&str, String> {
    let value = value.trim();
    if value.is_empty() {
        return Err("the value is empty".into());
    }
    if value.contains(['\n', '\r']) {
        return Err("the value has a line break; write it on one line".into());
    }
    match scan(value).complete() {
        Ok(node) if node.span == (0..value.len()) => Ok(value),
        Ok(_) => Err(format!("`{value}` has a comment or an attribute; give the value alone")),
        Err(fault) => Err(format!(
            "`{value}` is not one RON value: {fault} (decimals take a point, a pair takes \
             parentheses, and text and formulas take double quotes)"
        )),
    }
}

/// The edit that adds `parts[matched..]` to `parent`, the deepest value that exists.
fn addition(
    text: &str,
    parent: &Node,
    parts: &[&str],
    matched: usize,
    value: &str,
) -> Result<(Range<usize>, String), String> {
    let (part, owner) = (parts[matched], name_of(&parts[..matched]));
    let written = &text[parent.span.clone()];
    let (bracket, inside, entries) = match &parent.shape {
        Shape::Scalar => {
            return Err(format!("{owner} is the single value {written}, so it has no `{part}`"));
        }
        Shape::Variant { end } => {
            let replaced = if written == "None" { parent.span.clone() } else { *end..*end };
            return Ok((replaced, wrap_in_fields(parts, matched, value)?));
        }
        Shape::Group { bracket, inside, entries } => (*bracket, *inside, entries),
    };
    let value = wrap_in_fields(parts, matched + 1, value)?;
    let has_items = bracket == Bracket::Square || entries.iter().any(|entry| entry.key.is_none());
    let entry = match part.parse::<usize>() {
        _ if bracket == Bracket::Curly => format!("{part:?}: {value}"),
        Ok(index) if bracket == Bracket::Square && index == entries.len() => value,
        _ if has_items => {
            let count = entries.len();
            let items = if count == 1 { "item" } else { "items" };
            return Err(format!("{owner} has {count} {items}, numbered from 0, and no `{part}`"));
        }
        _ if is_identifier(part) => format!("{part}: {value}"),
        _ => return Err(format!("{owner} has named fields, and `{part}` is not a field name")),
    };
    // Straight after the last value, the entry is clear of trailing commas and comments.
    Ok(match entries.last() {
        Some(last) => (last.value.span.end..last.value.span.end, format!(", {entry}")),
        None => (inside..inside, entry),
    })
}

/// `(a: (b: value))` for the parts `a` and `b` from index `first` on.
fn wrap_in_fields(parts: &[&str], first: usize, value: &str) -> Result<String, String> {
    let mut opening = String::new();
    for (index, part) in parts.iter().enumerate().skip(first) {
        // The text alone cannot tell whether an index belongs in a list or in a tuple.
        if !is_identifier(part) {
            let owner = name_of(&parts[..index]);
            return Err(format!("{owner} has no `{part}` in the scene; set {owner} as a whole"));
        }
        opening += &format!("({part}: ");
    }
    Ok(format!("{opening}{value}{}", ")".repeat(parts.len() - first)))
}

fn name_of(parts: &[&str]) -> String {
    if parts.is_empty() { "the scene".into() } else { format!("`{}`", parts.join(".")) }
}
