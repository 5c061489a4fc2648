//! Procedural macros that write a flow around their user's tokens.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

fn call_site(text: &str) -> TokenStream {
    text.parse().expect("the text is Rust")
}

fn group(delimiter: Delimiter, parts: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    TokenTree::Group(Group::new(delimiter, parts.into_iter().collect())).into()
}

fn flow(options: &str, worker: TokenStream) -> TokenStream {
    let start =
        call_site(&format!("{options} let s = series([1, 2, 3]); let total = s.sum(); let _ = total; s.map"));
    let body =
        group(Delimiter::Brace, [start, group(Delimiter::Parenthesis, [worker]), call_site(".collect()")]);
    TokenStream::from_iter([call_site("flowfuse::flow!"), body])
}

/// Maps 1, 2 and 3 by a worker that can name their `total`.
#[proc_macro]
pub fn with_total(worker: TokenStream) -> TokenStream {
    flow("#![passes = 2]", worker)
}

/// As [`with_total!`], without the pass that such a worker needs.
#[proc_macro]
pub fn with_total_in_one_pass(worker: TokenStream) -> TokenStream {
    flow("", worker)
}
