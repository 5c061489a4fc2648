//! Refusing syntax so deep that parsing or walking it could overflow the stack.
//!
//! This must come before parsing, so it bounds the depth of the tree from tokens alone. They fall
//! into *runs* that cannot contain one another, such as statements, arms and arguments. A run is at
//! most as deep as its own operators and its deepest bracket together.

use crate::errors::{ErrorCode, Mistake};
use crate::limits;
use proc_macro2::{Delimiter, Punct, Spacing, Span, TokenStream, TokenTree};

/// The keywords that an expression, a type or a pattern can follow.
#[rustfmt::skip]
const PREFIXES: &[&str] = &[
    "as", "async", "become", "box", "break", "const", "dyn", "for", "if", "impl", "in", "match", "move", "mut",
    "return", "static", "while", "yield",
];

/// Parsing a type inside another takes the stack of this many operators, and twice that in `<..>`.
const TYPE: usize = 3;

#[derive(Clone, Copy, Default)]
struct Depth {
    /// Dots, which take less stack than other operators do.
    calls: usize,
    operators: usize,
}

impl Depth {
    fn max(self, other: Depth) -> Depth {
        Depth { calls: self.calls.max(other.calls), operators: self.operators.max(other.operators) }
    }
}

#[derive(Default)]
struct Run {
    own: Depth,
    bracketed: Depth,
    /// In `<..>` and in a closure's `|..|`, a comma does not end the run.
    angles: usize,
    in_parameters: bool,
    after_operand: bool,
}

pub fn check(tokens: TokenStream) -> Result<(), Mistake> {
    depth(tokens, 0).map(drop)
}

fn depth(tokens: TokenStream, brackets: usize) -> Result<Depth, Mistake> {
    let (mut deepest, mut run, mut previous) = (Depth::default(), Run::default(), None);
    for token in tokens {
        if run.ends_at(previous.as_ref(), &token) {
            run = Run::default();
        }
        if let TokenTree::Group(group) = &token {
            if brackets >= limits::BRACKET_DEPTH {
                let problem = format!("brackets are nested more than {} deep", limits::BRACKET_DEPTH);
                return Err(too_large(group.span(), problem).repair("move the inner part into a function"));
            }
            run.bracketed = run.bracketed.max(depth(group.stream(), brackets + 1)?);
        }
        run.add(previous.as_ref(), &token);
        deepest = deepest.max(run.depth(token.span())?);
        previous = Some(token);
    }
    Ok(deepest)
}

fn too_large(span: Span, problem: String) -> Mistake {
    Mistake::new(ErrorCode::TooLarge, span, problem)
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// The mark that the next one is joined to, as `=` is in `=>`.
fn joined(previous: Option<&TokenTree>) -> Option<char> {
    match previous? {
        TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint => Some(mark.as_char()),
        _ => None,
    }
}

impl Run {
    fn ends_at(&self, previous: Option<&TokenTree>, token: &TokenTree) -> bool {
        let after_block = previous.is_some_and(is_block);
        match token {
            TokenTree::Punct(mark) => match mark.as_char() {
                ';' => true,
                ',' => self.angles == 0 && !self.in_parameters,
                '>' => joined(previous) == Some('='),
                '#' | '\'' => after_block,
                _ => false,
            },
            TokenTree::Ident(word) => after_block && word != "else" && word != "as" && word != "in",
            TokenTree::Literal(_) | TokenTree::Group(_) => false,
        }
    }

    fn add(&mut self, previous: Option<&TokenTree>, token: &TokenTree) {
        let (is_operator, is_operand) = match (previous, token) {
            (_, TokenTree::Punct(mark)) => return self.add_mark(joined(previous), mark),
            (_, TokenTree::Ident(word)) => {
                let is_prefix = PREFIXES.iter().any(|prefix| word == prefix);
                (is_prefix, !is_prefix && joined(previous) != Some('\''))
            }
            (Some(TokenTree::Punct(mark)), TokenTree::Group(_)) => (false, mark.as_char() != '#'),
            // A call of a call, or an index of one.
            (Some(TokenTree::Group(_)), TokenTree::Group(_)) => (!is_block(token), true),
            (_, TokenTree::Group(_) | TokenTree::Literal(_)) => (false, true),
        };
        // In `if a < b { .. }`, the `<` was a comparison.
        if self.after_operand && is_block(token) {
            self.angles = 0;
        }
        self.own.operators += usize::from(is_operator);
        self.after_operand = is_operand;
    }

    fn add_mark(&mut self, joined: Option<char>, mark: &Punct) {
        let after_operand = std::mem::replace(&mut self.after_operand, mark.as_char() == '?');
        match (joined, mark.as_char()) {
            (Some('<'), '<' | '=') => self.angles = self.angles.saturating_sub(1),
            (_, '<') => self.angles += 1,
            (Some('-'), '>') => {}
            (_, '>') => self.angles = self.angles.saturating_sub(1),
            (None, '&') => self.after_operand = after_operand && mark.spacing() == Spacing::Joint,
            (_, '|') => {
                // Both bars of `a || b` follow the operand.
                self.after_operand = after_operand && !self.in_parameters && mark.spacing() == Spacing::Joint;
                self.in_parameters = !after_operand && !self.in_parameters;
            }
            _ => {}
        }
        match (joined, mark.as_char()) {
            (Some('.'), '.') | (Some(':'), ':') => self.own.operators += 1,
            (_, '.') => self.own.calls += 1,
            (Some('-'), '>') => self.own.operators += TYPE,
            (_, '&') if !after_operand => self.own.operators += TYPE,
            (Some(_), '=' | '>') | (_, '#' | '\'' | ':' | ',' | ';') => {}
            _ => self.own.operators += 1,
        }
    }

    fn depth(&self, span: Span) -> Result<Depth, Mistake> {
        let calls = self.own.calls + self.bracketed.calls;
        let operators = self.own.operators + self.bracketed.operators + 2 * TYPE * self.angles;
        if calls > limits::OPERATORS {
            let problem = format!("this chain has more than {} operators", limits::OPERATORS);
            return Err(
                too_large(span, problem).repair("merge neighbouring workers, or split the flow in two")
            );
        }
        if operators > limits::EXPRESSION_LENGTH {
            let problem = format!("this expression has more than {} parts", limits::EXPRESSION_LENGTH);
            return Err(too_large(span, problem).repair("move it into a function"));
        }
        Ok(Depth { calls, operators })
    }
}
