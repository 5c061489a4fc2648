//! What an expansion holds for rust-analyzer alone. A build never gets here.
//!
//! The editor completes a token by what stands around it in the expansion, where an operator's name is
//! gone. So each call is echoed on a value that has the table's operators as its methods. To complete,
//! the editor expands the flow twice, once with [`MARKER`] at the cursor, and needs the two to agree up
//! to there. That is why the echoes come first, and are made from tokens: a half-typed flow need not
//! parse.

mod echoes;
mod items;
#[cfg(test)]
mod tests;

pub use items::items;

use crate::graph::build::POISON;
use crate::operators::table;
use crate::request::{Mode, Request};
use crate::syntax::names_of;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;

/// What rust-analyzer puts at the cursor.
const MARKER: &str = "raCompletionMarker";

/// A name as the user has typed it.
fn typed(name: &Ident) -> String {
    name.to_string().replace(MARKER, "")
}

pub fn around(request: &Request, expansion: TokenStream) -> TokenStream {
    let has_mistakes = names_of(&expansion).any(|name| name == POISON);
    // A macro call fetches an operator, and comes back here. A plan is a literal.
    let is_block = matches!(expansion.clone().into_iter().next(), Some(TokenTree::Group(_)));
    if !is_block || request.mode() == Mode::Explain && !has_mistakes {
        return expansion;
    }
    let (runtime, imported) = (&request.runtime, echoes::imported(request));
    let echoes = echoes::echoes(request.body.clone(), &imported, has_mistakes);
    // An import would hide a variable of its name.
    let mut variables = Vec::new();
    add_variables([request.definitions.stream(), request.body.clone()].into_iter().collect(), &mut variables);
    let words = table::FUNCTIONS.iter().filter(|word| !variables.iter().any(|name| name == word.name));
    let words = words.map(|word| Ident::new(word.name, Span::call_site()));
    quote!({
        use #runtime::editor::{#(#words),*};
        let _ = || { use #runtime::editor as __editor; use #runtime::editor::*; #echoes };
        #expansion
    })
}

/// The names that are neither called nor behind a dot.
fn add_variables(tokens: TokenStream, variables: &mut Vec<String>) {
    let tokens = Vec::from_iter(tokens);
    for (at, token) in tokens.iter().enumerate() {
        match (token, tokens.get(at + 1)) {
            (TokenTree::Group(group), _) => add_variables(group.stream(), variables),
            (_, Some(TokenTree::Group(next))) if next.delimiter() == Delimiter::Parenthesis => {}
            (TokenTree::Ident(name), _) if !echoes::follows_dot(&tokens, at) => variables.push(typed(name)),
            _ => {}
        }
    }
}
