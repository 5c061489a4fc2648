//! The words and marks of a source file, without its comments and quoted text.
//!
//! rustc's own lexer gives a macro no places in a text that the macro has read.

use std::ops::Range;

pub struct Token {
    /// Its line, and its column in characters. Both start at 1.
    pub start: (usize, usize),
    pub bytes: Range<usize>,
}

const PAIRS: &[&str] = &["::", "==", "=>", "->", "||", ".."];

pub fn tokens(text: &str) -> Vec<Token> {
    let (mut tokens, mut at, mut start) = (Vec::new(), 0, (1, 1));
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let skipped =
            if first.is_whitespace() { Some(first.len_utf8()) } else { comment(rest).or(quoted(rest)) };
        let length = skipped.unwrap_or_else(|| match word(rest.strip_prefix("r#").unwrap_or(rest)) {
            0 if rest.get(..2).is_some_and(|pair| PAIRS.contains(&pair)) => 2,
            0 => first.len_utf8(),
            length => length + if rest.starts_with("r#") { 2 } else { 0 },
        });
        if skipped.is_none() {
            tokens.push(Token { start, bytes: at..at + length });
        }
        for letter in rest[..length].chars() {
            start = if letter == '\n' { (start.0 + 1, 1) } else { (start.0, start.1 + 1) };
        }
        at += length;
    }
    tokens
}

// Each of these gives the length of what `rest` starts with.

fn word(rest: &str) -> usize {
    rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len())
}

fn comment(rest: &str) -> Option<usize> {
    if rest.starts_with("//") {
        return Some(rest.find('\n').unwrap_or(rest.len()));
    }
    rest.starts_with("/*").then(|| {
        let (bytes, mut at, mut depth) = (rest.as_bytes(), 2, 1);
        while depth > 0 && at < bytes.len() {
            (at, depth) = match bytes[at..] {
                [b'/', b'*', ..] => (at + 2, depth + 1),
                [b'*', b'/', ..] => (at + 2, depth - 1),
                _ => (at + 1, depth),
            };
        }
        at
    })
}

fn quoted(rest: &str) -> Option<usize> {
    if let Some(raw) = rest.strip_prefix(['b', 'c']).unwrap_or(rest).strip_prefix('r') {
        let hashes = &raw[..raw.len() - raw.trim_start_matches('#').len()];
        let (_, after) = raw[hashes.len()..].strip_prefix('"')?.split_once(&format!("\"{hashes}"))?;
        return Some(rest.len() - after.len());
    }
    let mut letters = rest.char_indices();
    let (_, quote) = letters.next().filter(|&(_, first)| first == '"' || first == '\'')?;
    let is_lifetime = quote == '\'' && !rest.starts_with("'\\") && rest.chars().nth(2) != Some('\'');
    while let Some((at, letter)) = letters.next().filter(|_| !is_lifetime) {
        if letter == quote {
            return Some(at + 1);
        } else if letter == '\\' {
            letters.next();
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn braces_in_comments_and_quotes_are_left_out() {
        let text = "a::<'b>('{', '\\'', \"\\\"}\", r#\"\"{\"#) /* /* { */ */ // }\n é r#in";
        let tokens = super::tokens(text);
        let texts = Vec::from_iter(tokens.iter().map(|token| &text[token.bytes.clone()]));
        assert_eq!(texts.join(" "), "a :: < ' b > ( , , , ) é r#in");
        assert_eq!(tokens.last().unwrap().start, (2, 4));
    }
}
