//! Single words of input: reading one as a number, quoting it, and guessing what it misspells.

/// Parses one finite number, such as `+1`, `.5`, `1.` or `1E3`. The error says why it is none.
pub fn number(word: &str) -> Result<f64, String> {
    match word.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        Ok(_) => Err(format!("{} is not a finite number", quoted(word))),
        Err(_) if word.contains('\u{2212}') => number(&word.replace('\u{2212}', "-")),
        Err(_) if word.contains(',') => Err(format!(
            "{} has a comma, which is ambiguous: write decimals with a point, and part numbers with spaces",
            quoted(word)
        )),
        Err(_) => Err(format!("{} is not a number", quoted(word))),
    }
}

/// A word of the input, quoted and cut short for a message.
pub fn quoted(word: &str) -> String {
    match word.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &word[..end]),
        None => format!("{word:?}"),
    }
}

/// The known name that `name` most likely misspells, if any is near.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.chars().take(100).flat_map(char::to_lowercase).collect();
    known
        .into_iter()
        .map(|known| (strsim::damerau_levenshtein(&name, &known.to_lowercase()), known))
        .filter(|(distance, known)| *distance <= known.len().div_ceil(4))
        .min()
        .map(|(_, known)| known)
}
