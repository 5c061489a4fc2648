//! The input of the one proc macro behind `flow!`, `try_flow!` and `explain!`:
//!
//! ```text
//! [path to the runtime] mode { process { fn .. } pipeline { fn .. } .. } body
//! ```
//!
//! A flow that imports operators is handed to each operator's macro in turn, which adds its
//! definition between the braces and calls back.

use crate::errors::{ErrorCode, Mistake, Mistakes, Place};
use crate::graph::build::{Import, Imports};
use crate::limits;
use crate::options::Options;
use crate::syntax::definition::{Behaviour, Definition};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::quote;
use syn::Path;
use syn::parse::{Parse, ParseStream};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Flow,
    Try,
    Explain,
}

pub struct Request {
    pub runtime: TokenStream,
    mode: Ident,
    definitions: Group,
    pub body: TokenStream,
}

/// The operators of a flow, or the call that fetches the next one.
pub enum Fetch {
    Done(Imports),
    Next(TokenStream),
}

impl Parse for Request {
    fn parse(input: ParseStream<'_>) -> syn::Result<Request> {
        let runtime = input.parse::<Group>()?.stream();
        Ok(Request { runtime, mode: input.parse()?, definitions: input.parse()?, body: input.parse()? })
    }
}

impl Request {
    pub fn mode(&self) -> Mode {
        if self.mode == "try_flow" {
            Mode::Try
        } else if self.mode == "explain" {
            Mode::Explain
        } else {
            Mode::Flow
        }
    }

    /// Pairs each wanted path with its definition. A pipeline's own imports join the end of the list.
    pub fn fetch(&self, mut wanted: Vec<Path>, mistakes: &mut Mistakes) -> Result<Fetch, Mistake> {
        let import = |(definition, path): (usize, &Path)| {
            Some(Import { name: path.segments.last()?.ident.clone(), path: path.clone(), definition })
        };
        let mut imports = Imports {
            of_flow: wanted.iter().enumerate().filter_map(import).collect(),
            definitions: Vec::new(),
        };
        let mut given = self.definitions.stream().into_iter();
        while let Some(path) = wanted.get(imports.definitions.len()) {
            if wanted.len() > limits::IMPORTS {
                let problem = format!(
                    "this flow imports more than {} operators, or a pipeline imports itself",
                    limits::IMPORTS
                );
                return Err(Mistake::new(ErrorCode::TooLarge, Place::of(&wanted[0]), problem)
                    .repair("import only what the flow uses; a pipeline cannot be recursive"));
            }
            let (Some(TokenTree::Ident(kind)), Some(TokenTree::Group(function))) =
                (given.next(), given.next())
            else {
                let Request { runtime, mode, definitions, body } = self;
                return Ok(Fetch::Next(quote!(#path! { [#runtime] #mode #definitions #body })));
            };
            let function = syn::parse2(function.stream())?;
            let definition = if kind == "process" {
                Definition::process(&function)?
            } else {
                Definition::pipeline(&function)?
            };
            let first = wanted.len();
            if let Behaviour::Pipeline(body) = &definition.behaviour {
                wanted.extend(Options::parse(body.options.clone(), mistakes).1);
            }
            imports
                .definitions
                .push((definition, wanted.iter().enumerate().skip(first).filter_map(import).collect()));
        }
        Ok(Fetch::Done(imports))
    }
}
