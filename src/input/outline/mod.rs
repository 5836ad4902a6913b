//! Where values sit in RON text, by dotted path: for pointing at them and for replacing them.
//!
//! Struct and variant names are not part of a path, and items of lists and tuples count from 0.

mod scanner;
mod splice;
#[cfg(test)]
mod tests;

use std::ops::Range;

use scanner::{Node, Shape, scan};
pub use splice::splice;

/// The bytes of the value at a path such as `gas.knudsen` or `initial[1].density`.
pub fn locate(text: &str, path: &str) -> Option<Range<usize>> {
    span_in(&scan(text).complete().ok()?, path)
}

/// Like [`locate`], but the text may be malformed after the value.
pub fn locate_before_fault(text: &str, path: &str) -> Option<Range<usize>> {
    span_in(&scan(text).root, path)
}

fn span_in(root: &Node, path: &str) -> Option<Range<usize>> {
    let parts = split_path(path)?;
    let (node, matched) = descend(root, &parts);
    (matched == parts.len()).then(|| node.span.clone())
}

/// Like [`locate`], but falls back to the deepest ancestor that exists, other than the root.
pub fn locate_nearest(text: &str, path: &str) -> Option<Range<usize>> {
    let root = scan(text).complete().ok()?;
    let (node, matched) = descend(&root, &split_path(path)?);
    (matched > 0).then(|| node.span.clone())
}

/// The path of the innermost field or item whose name or value holds the byte at `offset`.
///
/// The text may be malformed after that byte.
pub fn path_at(text: &str, offset: usize) -> Option<String> {
    let root = scan(text).root;
    let (mut node, mut parts) = (&root, Vec::new());
    while let Some((index, entry)) = (node.entries().iter().enumerate())
        .find(|(_, entry)| (entry.start..entry.value.span.end).contains(&offset))
    {
        parts.push(entry.key.map_or_else(|| index.to_string(), str::to_string));
        node = &entry.value;
    }
    (!parts.is_empty()).then(|| parts.join("."))
}

/// The path and the bytes of every number and string, in order, as far as the text is well formed.
pub fn scalars(text: &str) -> Vec<(String, Range<usize>)> {
    fn collect(node: &Node, path: String, found: &mut Vec<(String, Range<usize>)>) {
        for (index, entry) in node.entries().iter().enumerate() {
            let part = entry.key.map_or_else(|| index.to_string(), str::to_string);
            collect(
                &entry.value,
                if path.is_empty() { part } else { format!("{path}.{part}") },
                found,
            );
        }
        if matches!(node.shape, Shape::Scalar) {
            found.push((path, node.span.clone()));
        }
    }
    let mut found = Vec::new();
    collect(&scan(text).root, String::new(), &mut found);
    found
}

/// The names and indices of a path, or None if it is malformed.
fn split_path(path: &str) -> Option<Vec<&str>> {
    let mut parts = Vec::new();
    for segment in path.trim().split('.') {
        let mut pieces = segment.split('[');
        parts.push(pieces.next()?);
        for piece in pieces {
            parts.push(piece.strip_suffix(']')?);
        }
    }
    parts.iter().all(|part| !part.is_empty() && !part.contains(']')).then_some(parts)
}

/// The deepest node along a path, and how many of its parts lead there.
fn descend<'n, 'a>(root: &'n Node<'a>, parts: &[&str]) -> (&'n Node<'a>, usize) {
    let mut node = root;
    for (matched, &part) in parts.iter().enumerate() {
        let entries = node.entries();
        let by_name = entries.iter().find(|entry| entry.key == Some(part));
        let by_index = || entries.get(part.parse::<usize>().ok()?).filter(|it| it.key.is_none());
        match by_name.or_else(by_index) {
            Some(entry) => node = &entry.value,
            None => return (node, matched),
        }
    }
    (node, parts.len())
}
