//! The operator table as methods and functions, each with its row of the reference for documentation.

use crate::operators::{Form, Operator, table};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use std::collections::BTreeMap;
use std::path::Path;

/// It is called in the package `flowfuse`, which has the reference.
pub fn items() -> TokenStream {
    let package = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    with_reference(
        &std::fs::read_to_string(Path::new(&package).join("docs/operators.md")).unwrap_or_default(),
    )
}

pub fn with_reference(page: &str) -> TokenStream {
    let summaries = summaries(page);
    let items = |table: &[Operator], receiver: TokenStream| -> TokenStream {
        table.iter().map(|operator| item(operator, &receiver, &summaries)).collect()
    };
    let functions = items(table::FUNCTIONS, quote!());
    let [methods, of_descriptors] =
        [table::METHODS, table::DESCRIPTOR_METHODS].map(|table| items(table, quote!(self,)));
    quote! {
        pub struct Series;
        pub struct Descriptor;
        pub struct Selector;
        pub struct Output;
        pub trait Value {}
        impl<T> Value for T {}
        pub trait Worker {}
        impl<T> Worker for T {}
        impl Series { #methods }
        impl Descriptor { #of_descriptors }
        #functions
    }
}

fn item(operator: &Operator, receiver: &TokenStream, summaries: &BTreeMap<String, String>) -> TokenStream {
    let summary = summaries.get(operator.usage).map_or("", String::as_str);
    let documentation = format!("{summary}\n\n`{}`", operator.usage);
    let parameters = parameters(operator).into_iter().map(|name| {
        let bound = if name.starts_with("worker") { quote!(Worker) } else { quote!(Value) };
        let name = Ident::new(&name, Span::call_site());
        quote!(#name: impl #bound)
    });
    let output = match operator.form {
        Form::Segments | Form::Offsets | Form::Runs => quote!(Descriptor),
        Form::MkSel => quote!(Selector),
        ref form if form.is_sink() => quote!(Output),
        ref form if gives_two(form) => quote!((Series, Series)),
        _ => quote!(Series),
    };
    let name = Ident::new(operator.name, Span::call_site());
    quote!(#[doc = #documentation] pub fn #name(#receiver #(#parameters),*) -> #output { loop {} })
}

pub fn gives_two(form: &Form) -> bool {
    matches!(form, Form::Unzip | Form::Partition | Form::PartitionMap)
}

/// The names of the arguments that it must have, from its usage.
pub fn parameters(operator: &Operator) -> Vec<String> {
    let list = operator.usage.split_once('(').map_or("", |(_, list)| list);
    // What stands between a closure's bars has commas of its own.
    let list = Vec::from_iter(list.split('|').step_by(2)).join("|");
    let (mut names, mut arguments) = (Vec::new(), list.split(','));
    for _ in 0..operator.arity.0 {
        let argument = arguments.next().unwrap_or_default();
        let word = argument.rsplit(|each: char| !each.is_alphanumeric()).find(|word| !word.is_empty());
        let word = word.filter(|word| syn::parse_str::<Ident>(word).is_ok()).unwrap_or("value");
        let name = if argument.contains('|') { "worker" } else { word };
        let earlier = names.iter().filter(|earlier: &&String| earlier.starts_with(name)).count();
        names.push(if earlier == 0 { name.to_owned() } else { format!("{name}{}", earlier + 1) });
    }
    names
}

/// For each usage in the reference, what it gives, in words that need no row above them.
pub fn summaries(page: &str) -> BTreeMap<String, String> {
    let (mut summaries, mut above) = (BTreeMap::new(), String::new());
    for row in page.lines().filter_map(|line| line.strip_prefix("| `")?.strip_suffix(" |")) {
        let [usage, summary, _] = row.split(" | ").collect::<Vec<_>>()[..] else { continue };
        let usage = usage.trim_end_matches('`').replace("\\|", "|");
        let summary = without_links(summary).replace("**Differs:**", "**Unlike an iterator's:**");
        let summary = match ["The same", "Likewise"].iter().find_map(|start| summary.strip_prefix(start)) {
            Some(rest) => format!("As `{above}`{rest}"),
            None => {
                above = usage
                    .split(['(', ':'])
                    .next()
                    .and_then(|call| call.rsplit('.').next())
                    .unwrap_or_default()
                    .to_owned();
                summary
            }
        };
        summaries.insert(usage, summary);
    }
    summaries
}

/// `[text](target)` and `[text][label]` as their text.
fn without_links(text: &str) -> String {
    let link = [("](", ')'), ("][", ']')].into_iter().find_map(|(middle, end)| {
        let (before, after) = text.split_once(middle)?;
        Some((before.rsplit_once('[')?, after.split_once(end)?.1))
    });
    match link {
        Some(((before, words), after)) => without_links(&[before, words, after].concat()),
        None => text.to_owned(),
    }
}
