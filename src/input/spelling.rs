//! Did-you-mean suggestions.

/// The candidate that `name` most likely misspells or abbreviates, ignoring case.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let scored = candidates.into_iter().filter_map(|candidate| {
        let lower = candidate.to_lowercase();
        let lengths = [name.chars().count(), lower.chars().count()];
        let (shorter, longer) = (lengths[0].min(lengths[1]), lengths[0].max(lengths[1]));
        let edits = strsim::osa_distance(&name, &lower);
        // Some of the name must survive the edits, or every letter would suggest every other.
        let is_typo = edits <= (longer / 3).max(1) && edits < shorter;
        let is_part = shorter >= 3 && (lower.contains(&name) || name.contains(&lower));
        (is_typo || is_part).then_some((edits, candidate))
    });
    scored.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn suggests_only_close_names() {
        let names = ["density", "temperature", "knudsen", "x", "Specular"];
        for (typed, meant) in [
            ("desnity", Some("density")),
            ("temp", Some("temperature")),
            ("knudsen_number", Some("knudsen")),
            ("X", Some("x")),
            ("specular", Some("Specular")),
            ("z", None),
            ("viscosity", None),
            ("", None),
        ] {
            assert_eq!(nearest(typed, names), meant, "{typed}");
        }
    }
}
