//! Guesses which known name a misspelt one was meant to be.

/// "did you mean ...?", if one of `known` is close enough to `name` to be a likely slip.
pub(crate) fn did_you_mean<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    closest(name, known).map(|known| format!("did you mean `{known}`?"))
}

/// Ties go to the name that sorts first, so the order of `known` does not matter.
fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    // The keys of a map are suggested too, and may be of any length.
    let length_of = |text: &str| text.chars().take(2 * LONGEST).count();
    let length = length_of(name);
    if length > LONGEST {
        return None;
    }
    let allowed = if length < 3 { 0 } else { (length / 3).min(3) };
    let folded = name.to_lowercase();
    known
        .into_iter()
        .filter(|known| *known != name && length_of(known).abs_diff(length) <= allowed)
        .map(|known| (strsim::osa_distance(&folded, &known.to_lowercase()), known))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, known)| known)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn only_near_misses_are_suggested() {
        let known = ["total", "print", "x", "Point"];
        assert_eq!(closest("totla", known), Some("total"));
        assert_eq!(closest("point", known), Some("Point"));
        assert_eq!(closest("X", known), Some("x"));
        assert_eq!(closest("y", known), None);
        assert_eq!(closest("weight", known), None);
    }
}
