//! The variables that a format string captures.

/// Finds `name`, `width` and `precision` in `"{name:width$.precision$}"`.
pub fn captures(mut text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while let Some((_, rest)) = text.split_once('{') {
        if let Some(rest) = rest.strip_prefix('{') {
            text = rest;
            continue;
        }
        let Some(end) = rest.find([':', '}']) else { break };
        let (name, mut style) = (rest[..end].trim(), &rest[end..]);
        if let Some(rest) = style.strip_prefix(':') {
            // Any character can fill, a brace too.
            let mut after_fill = rest.chars();
            after_fill.next();
            style = if after_fill.as_str().starts_with(['<', '^', '>']) { after_fill.as_str() } else { rest };
        }
        let Some((style, rest)) = style.split_once('}') else { break };
        let counts = style.split_inclusive('$').filter_map(|part| part.strip_suffix('$'));
        let counts = counts.filter_map(|part| part.rsplit(|c| !is_in_word(c)).next());
        found.extend([name].into_iter().chain(counts.map(|count| count.trim_start_matches('0'))));
        text = rest;
    }
    found.retain(|word| word.chars().all(is_in_word) && word.starts_with(|c: char| !c.is_numeric()));
    found
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}
