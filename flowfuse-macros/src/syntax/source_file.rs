//! What the text of a file suggests about a name in it, where no expansion could ask rustc.
//!
//! An editor may have no file to read. So an answer only ever chooses between two valid expansions.

use super::lexer::{Token, tokens};
use proc_macro2::{Ident, Span};
use std::cell::RefCell;
use std::rc::Rc;

struct File {
    text: String,
    tokens: Vec<Token>,
}

impl File {
    fn of(span: Span) -> Option<Rc<File>> {
        thread_local!(static LATEST: RefCell<Option<Rc<File>>> = const { RefCell::new(None) });
        let path = proc_macro::is_available().then(|| span.unwrap().local_file())??;
        let text = std::fs::read_to_string(path).ok()?;
        LATEST.with_borrow_mut(|latest| {
            latest.take_if(|file| file.text != text);
            Some(latest.get_or_insert_with(|| Rc::new(File { tokens: tokens(&text), text })).clone())
        })
    }

    /// The text of a token. Beyond either end, it is empty.
    fn at(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| &self.text[token.bytes.clone()])
    }

    fn before(&self, index: usize) -> &str {
        self.at(index.wrapping_sub(1))
    }

    fn places<'a>(&'a self, word: &'a str) -> impl Iterator<Item = usize> + 'a {
        (0..self.tokens.len()).filter(move |&index| self.at(index) == word)
    }
}

/// Those of `names` that follow a `mod` in the file of `span`.
pub fn modules<'a>(span: Span, names: impl IntoIterator<Item = &'a Ident>) -> Vec<&'a Ident> {
    let Some(file) = File::of(span) else { return Vec::new() };
    let declared = Vec::from_iter(file.places("mod").map(|index| file.at(index + 1)));
    names.into_iter().filter(|&name| declared.iter().any(|word| name == word)).collect()
}

/// A name at the place where it is written.
pub struct Written {
    file: Rc<File>,
    index: usize,
}

impl Written {
    /// There is none for a name that a macro has made up.
    pub fn of(name: &Ident) -> Option<Written> {
        let (file, span) = (File::of(name.span())?, name.span().unwrap());
        let index =
            file.tokens.binary_search_by_key(&(span.line(), span.column()), |token| token.start).ok()?;
        (name == file.at(index)).then_some(Written { file, index })
    }

    fn name(&self) -> &str {
        self.file.at(self.index)
    }

    /// Whether a pattern, a `const` or a `static` above it and still in scope seems to declare it.
    pub fn is_bound(&self) -> bool {
        let (file, mut index, mut depth) = (&self.file, self.index, 0);
        while index > 0 {
            index -= 1;
            match file.at(index) {
                "}" if depth > 0 || !CONTINUES_PATTERN.contains(&file.at(index + 1)) => depth += 1,
                "{" if depth > 0 => {
                    depth -= 1;
                    // The parameters of a function go out of scope with its body.
                    let head = (0..index).rev().take_while(|&each| !["{", "}", ";"].contains(&file.at(each)));
                    let mut functions =
                        head.filter(|&each| file.at(each) == "fn" && file.at(each + 1) != "(");
                    index = if depth == 0 { functions.next().unwrap_or(index) } else { index };
                }
                word if depth == 0 && word == self.name() && self.binds(index) => return true,
                _ => {}
            }
        }
        false
    }

    fn binds(&self, index: usize) -> bool {
        let file = &self.file;
        if self.name().starts_with(char::is_uppercase) {
            return ["const", "static", "let"].contains(&file.before(index));
        }
        let is_in_pattern = |text: &str| {
            text.starts_with(|first: char| first.is_alphanumeric() || first == '_')
                && text != "in"
                && text != "if"
                || [",", "(", ")", "[", "]", "{", "}", "&", "@", "..", "::"].contains(&text)
        };
        let end = (index + 1..).find(|&each| !is_in_pattern(file.at(each))).unwrap_or(index);
        ["let", "mut", "ref"].contains(&file.before(index))
            || [":", "=", "=>", "in", "if", "|"].contains(&file.at(end))
                && ![",", "("].contains(&file.before(end))
            || file.at(index + 1) == "," && end <= index + 3 && file.at(end) == ":"
    }

    /// Whether its file goes on to declare it as a `const` or a `static`, or anywhere as a function without
    /// type parameters.
    pub fn is_plain_item(&self) -> bool {
        let file = &self.file;
        let is_generic = |index: usize| {
            let mut head = (index..file.tokens.len()).map(|each| file.at(each));
            file.at(index + 1) != "(" || head.find(|text| ["{", "->", "impl"].contains(text)) == Some("impl")
        };
        let places = Vec::from_iter(file.places(self.name()));
        let mut functions = places.iter().copied().filter(|&index| file.before(index) == "fn").peekable();
        functions.peek().is_some() && !functions.any(is_generic)
            || places
                .iter()
                .any(|&index| index > self.index && ["const", "static"].contains(&file.before(index)))
    }

    pub fn is_mutable_static(&self) -> bool {
        let file = &self.file;
        file.places(self.name())
            .any(|index| file.before(index) == "mut" && file.before(index - 1) == "static")
    }

    /// Whether a `use` in its file takes it, or everything, from what is spelt as an enum is.
    pub fn may_be_variant(&self) -> bool {
        let file = &self.file;
        file.places("use").any(|start| {
            let tree = (start..file.tokens.len()).take_while(|&index| file.at(index) != ";");
            let mut rest = tree.skip_while(|&index| {
                file.at(index) != "::" || !file.before(index).starts_with(char::is_uppercase)
            });
            rest.any(|index| ["*", self.name()].contains(&file.at(index)))
        })
    }
}

/// What may follow the braces of a struct's pattern.
const CONTINUES_PATTERN: &[&str] = &["=", "=>", "in", "if", ":", "|", ",", ")", "]"];
