//! Compile errors and warnings. Each phase gathers all the mistakes it can see before the driver stops.

use proc_macro2::{Punct, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    RateMismatch,
    NeedsPass,
    UnboundedBuffer,
    DynamicGraph,
    SeriesEscapes,
    StatementOrder,
    UnknownOperator,
    BadArguments,
    NotParallel,
    TooLarge,
    Syntax,
    Reordered,
    LostExit,
    NothingFused,
    PrivateName,
    StoredWhole,
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ErrorCode::RateMismatch => "[rate-mismatch]",
            ErrorCode::NeedsPass => "[needs-pass]",
            ErrorCode::UnboundedBuffer => "[unbounded-buffer]",
            ErrorCode::DynamicGraph => "[dynamic-graph]",
            ErrorCode::SeriesEscapes => "[series-escapes]",
            ErrorCode::StatementOrder => "[statement-order]",
            ErrorCode::UnknownOperator => "[unknown-operator]",
            ErrorCode::BadArguments => "[bad-arguments]",
            ErrorCode::NotParallel => "[not-parallel]",
            ErrorCode::TooLarge => "[too-large]",
            ErrorCode::Syntax => "[syntax]",
            ErrorCode::Reordered => "[reordered]",
            ErrorCode::PrivateName => "[private-name]",
            ErrorCode::StoredWhole => "[stored-whole]",
            ErrorCode::LostExit => "[lost-exit]",
            ErrorCode::NothingFused => "[nothing-fused]",
        })
    }
}

/// A stretch of the user's tokens. Stable Rust cannot join spans, so both ends are kept.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub start: Span,
    pub end: Span,
}

impl Place {
    pub fn of(syntax: &impl ToTokens) -> Place {
        let mut spans = syntax.to_token_stream().into_iter().map(|token| token.span());
        let start = spans.next().unwrap_or_else(Span::call_site);
        Place { start, end: spans.last().unwrap_or(start) }
    }

    fn error(self, message: String) -> TokenStream {
        let ends = [self.start, self.end].map(|span| {
            let mut mark = Punct::new('.', Spacing::Alone);
            mark.set_span(span);
            TokenTree::Punct(mark)
        });
        syn::Error::new_spanned(TokenStream::from_iter(ends), message).to_compile_error()
    }
}

impl From<Span> for Place {
    fn from(span: Span) -> Place {
        Place { start: span, end: span }
    }
}

#[derive(Clone, Debug)]
pub struct Mistake {
    pub code: ErrorCode,
    place: Place,
    problem: String,
    repair: Option<String>,
    notes: Vec<(Place, String)>,
}

impl Mistake {
    pub fn new(code: ErrorCode, place: impl Into<Place>, problem: impl Into<String>) -> Mistake {
        Mistake { code, place: place.into(), problem: problem.into(), repair: None, notes: Vec::new() }
    }

    pub fn repair(self, repair: impl Into<String>) -> Mistake {
        Mistake { repair: Some(repair.into()), ..self }
    }

    /// Whether its repair names `remedy`.
    pub fn asks_for(&self, remedy: &str) -> bool {
        self.repair.as_ref().is_some_and(|repair| repair.contains(remedy))
    }

    /// Whether its subject is this call.
    pub fn is_about(&self, call: &str) -> bool {
        self.problem.starts_with(&format!("`{call}`"))
    }

    /// Whether both start with a name, and say the same of it.
    pub fn names_the_same(&self, other: &Mistake) -> bool {
        self.problem.starts_with('`') && self.problem == other.problem
    }

    /// Points at a second place too.
    pub fn note(mut self, place: Place, note: impl Into<String>) -> Mistake {
        self.notes.push((place, note.into()));
        self
    }

    /// The text of the mistake and of each note, with its place.
    pub fn texts(&self) -> impl Iterator<Item = (Place, String)> {
        let Mistake { code, problem, .. } = self;
        let help = self.repair.as_ref().map(|repair| format!("\nhelp: {repair}")).unwrap_or_default();
        let notes = self.notes.iter().map(move |(place, note)| (*place, format!("{code} note: {note}")));
        std::iter::once((self.place, format!("{code} {problem}{help}"))).chain(notes)
    }

    /// One `compile_error!` for the mistake, and one for each note.
    pub fn messages(&self) -> impl Iterator<Item = TokenStream> {
        self.texts().map(|(place, text)| place.error(text))
    }
}

impl From<syn::Error> for Mistake {
    fn from(error: syn::Error) -> Mistake {
        Mistake::new(ErrorCode::Syntax, error.span(), error.to_string())
    }
}

pub type Mistakes = Vec<Mistake>;

/// `value`, unless there are `mistakes`.
pub fn unless<T>(mistakes: Mistakes, value: T) -> Result<T, Mistakes> {
    if mistakes.is_empty() { Ok(value) } else { Err(mistakes) }
}
