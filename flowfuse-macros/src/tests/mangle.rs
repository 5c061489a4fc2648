//! Random edits of token streams. Most keep the syntax, so that the late phases see them.

use super::corpus::{FLOWS, OPERATORS, tokens};
use super::random::Random;
use crate::operators::table::{DESCRIPTOR_METHODS, FUNCTIONS, METHODS};
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use std::ops::Range;

const SERIES: &[&str] = &["s", "t", "a", "b"];
const NAMES: &[&str] = &["s", "t", "a", "b", "n", "total", "sel", "segs", "x", "f"];

#[derive(Clone, Copy)]
enum Piece {
    Token,
    /// `.name(..)`
    Link,
    /// `name(..)`, where the name is a source word.
    Source,
    Statement,
    Name,
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

impl Piece {
    /// Where the piece that starts at `at` ends, if one does.
    fn end(self, trees: &[TokenTree], at: usize) -> Option<usize> {
        use TokenTree::{Group, Ident};
        let length = match (self, &trees[at..]) {
            (Piece::Token, _) => 1,
            (Piece::Link, [dot, Ident(_), Group(_), ..]) if is_mark(dot, '.') => 3,
            (Piece::Source, [Ident(name), Group(_), ..])
                if FUNCTIONS.iter().any(|word| name == word.name) =>
            {
                2
            }
            (Piece::Statement, [Ident(word), rest @ ..]) if word == "let" => {
                2 + rest.iter().position(|token| is_mark(token, ';'))?
            }
            (Piece::Name, [Ident(name), ..]) if NAMES.iter().any(|each| name == each) => 1,
            _ => return None,
        };
        Some(at + length)
    }
}

/// A piece, by the groups that lead to it and its place in the last of them.
struct Found {
    path: Vec<usize>,
    range: Range<usize>,
    tokens: TokenStream,
}

fn find_all(stream: &TokenStream, piece: Piece, path: &[usize], found: &mut Vec<Found>) {
    let trees = Vec::from_iter(stream.clone());
    for (at, tree) in trees.iter().enumerate() {
        if let Some(end) = piece.end(&trees, at) {
            found.push(Found {
                path: path.to_vec(),
                range: at..end,
                tokens: trees[at..end].iter().cloned().collect(),
            });
        }
        if let TokenTree::Group(group) = tree {
            find_all(&group.stream(), piece, &[path, &[at]].concat(), found);
        }
    }
}

fn find(stream: &TokenStream, piece: Piece, random: &mut Random) -> Option<Found> {
    let mut found = Vec::new();
    find_all(stream, piece, &[], &mut found);
    (!found.is_empty()).then(|| found.swap_remove(random.below(found.len())))
}

fn replace(stream: &TokenStream, path: &[usize], range: Range<usize>, new: TokenStream) -> TokenStream {
    let mut trees = Vec::from_iter(stream.clone());
    match path.split_first().map(|(&at, rest)| (&mut trees[at], rest)) {
        Some((TokenTree::Group(group), rest)) => {
            *group = Group::new(group.delimiter(), replace(&group.stream(), rest, range, new));
        }
        _ => drop(trees.splice(range, new)),
    }
    trees.into_iter().collect()
}

fn word(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// A piece from anywhere in the corpus.
fn donor(piece: Piece, random: &mut Random) -> Option<TokenStream> {
    let text = if random.one_in(12) { random.pick(OPERATORS).2 } else { random.pick(FLOWS) };
    find(&tokens(text), piece, random).map(|found| found.tokens)
}

/// A link that takes a series and gives one, so that it can go before any other.
#[rustfmt::skip]
fn inner_link(random: &mut Random) -> TokenStream {
    let other = if random.one_in(3) { "series(ys)" } else { random.pick(SERIES) };
    let links = [
        ".map(f)", ".map(|x| x + n)", ".map(|x| x / total)", ".filter(p)", ".filter_map(f)", ".take(2)", ".skip(2)",
        ".dedup()", ".enumerate()", ".scan(0, f)", ".array_windows::<2>()", ".gather(table)", ".flatten()",
        ".flat_map(|x| series(x).filter(p))", ".flat_map(|x| stream(x).merge(series(ys)).take(n))",
        ".map(|x| series(x).sum())", ".pack(sel)", ".per(segs)", ".per(segs).count()", ".per(segs).dedup().concat()",
        ".replicate(segs)", ".per(runs(@)).first()", ".per(segments(@)).sum()", ".replicate(segments(@))",
        ".pack(mk_sel(@))", ".zip(@)", ".zip(@)", ".merge(@)", ".chain(@)", ".zip_shortest(@)", ".join_by(@, f)",
    ];
    tokens(&random.pick(&links).replace('@', other))
}

/// `link` with another operator that takes as many arguments.
fn other_operator(link: &TokenStream, random: &mut Random) -> Option<TokenStream> {
    let operators = || METHODS.iter().chain(DESCRIPTOR_METHODS);
    let [dot, name, arguments] = <[TokenTree; 3]>::try_from(Vec::from_iter(link.clone())).ok()?;
    let arity = operators().find(|operator| name.to_string() == operator.name)?.arity;
    let name =
        word(random.pick(&Vec::from_iter(operators().filter(|operator| operator.arity == arity))).name);
    Some(quote!(#dot #name #arguments))
}

fn edit(stream: &TokenStream, random: &mut Random) -> Option<TokenStream> {
    use Piece::*;
    let piece = random.pick(&[Token, Token, Link, Link, Link, Link, Link, Link, Source, Statement, Name]);
    let Found { path, range, tokens: old } = find(stream, piece, random)?;
    let new = match (piece, random.below(12)) {
        (Link, 0..=5) => inner_link(random).into_iter().chain(old).collect(),
        (Link, 6) => other_operator(&old, random)?,
        (Name, 0..=7) | (Source, 0..=3) => tokens(random.pick(NAMES)),
        (Token, 0) => quote!((#old)),
        (Token, 1) => quote!({ #old }),
        (Token, 2) => quote!(#old.),
        (Token, 3) => TokenTree::from(Group::new(proc_macro2::Delimiter::None, old)).into(),
        (_, 7) => TokenStream::new(),
        (_, 8) => quote!(#old #old),
        (_, 9) => {
            // Swaps it with a later one in the same group, or else copies the other over it.
            let other = find(stream, piece, random)?;
            if other.path != path || other.range.start < range.end {
                other.tokens
            } else {
                return Some(replace(&replace(stream, &path, other.range, old), &path, range, other.tokens));
            }
        }
        (_, 10) => donor(piece, random)?.into_iter().chain(old).collect(),
        _ => donor(piece, random)?,
    };
    Some(replace(stream, &path, range, new))
}

pub fn mangle(mut stream: TokenStream, random: &mut Random) -> TokenStream {
    for _ in 0..random.pick(&[1, 1, 1, 2, 2, 3, 5]) {
        stream = edit(&stream, random).unwrap_or(stream);
    }
    stream
}
