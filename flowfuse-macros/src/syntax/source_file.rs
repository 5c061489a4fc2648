//! What the text of a file suggests about a name in it, where no expansion could ask rustc.
//!
//! An editor may have no file to read. So an answer only ever chooses between two valid expansions.

use proc_macro2::{Ident, Span};

fn text(span: Span) -> Option<String> {
    let file = proc_macro::is_available().then(|| span.unwrap().local_file())??;
    std::fs::read_to_string(file).ok()
}

fn words(text: &str) -> Vec<&str> {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).collect()
}

/// Those of `names` that follow a `mod` in the file of `span`.
pub fn modules<'a>(span: Span, names: impl IntoIterator<Item = &'a Ident>) -> Vec<&'a Ident> {
    let text = text(span).unwrap_or_default();
    let words = words(&text);
    let declared = Vec::from_iter(words.windows(2).filter(|pair| pair[0] == "mod").map(|pair| pair[1]));
    names.into_iter().filter(|&name| declared.iter().any(|word| name == word)).collect()
}

/// Whether the file of `name` imports it, or declares a generic function of that name.
pub fn may_be_generic_function(name: &Ident) -> bool {
    let (text, word) = (text(name.span()).unwrap_or_default(), name.to_string());
    let after = |keyword: &str| {
        let starts_word =
            |at: usize| !text[..at].ends_with(|letter: char| letter.is_alphanumeric() || letter == '_');
        let places = text.match_indices(keyword).filter(|&(at, _)| starts_word(at));
        Vec::from_iter(places.map(|(at, keyword)| &text[at + keyword.len()..]))
    };
    let is_generic = |rest: &str| {
        let parameters = rest.split(['{', ';']).next().unwrap_or(rest);
        rest.starts_with('<') || rest.starts_with('(') && words(parameters).contains(&"impl")
    };
    let imports = |rest: &str| {
        let tree = rest.split(';').next().unwrap_or(rest);
        let is_tree = tree
            .chars()
            .all(|each| each.is_alphanumeric() || each.is_whitespace() || "_:{},*#".contains(each));
        is_tree && tree.split([',', '{', '}']).any(|path| words(path).last() == Some(&&*word))
    };
    after(&format!("fn {word}")).into_iter().any(is_generic) || after("use ").into_iter().any(imports)
}
