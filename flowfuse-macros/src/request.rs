//! The input of the one proc macro behind `flow!`, `try_flow!`, `kernel!` and `explain!`:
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
use crate::syntax::definition::Definition;
use crate::syntax::enclosure::Enclosure;
use crate::syntax::names_of;
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::BTreeSet;
use syn::parse::{Parse, ParseStream};
use syn::{ItemFn, Path, Visibility, parse_quote};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Flow,
    Try,
    Kernel,
    Explain,
}

pub struct Request {
    pub runtime: TokenStream,
    mode: Ident,
    pub definitions: Group,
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
        } else if self.mode == "kernel" {
            Mode::Kernel
        } else if self.mode == "explain" {
            Mode::Explain
        } else {
            Mode::Flow
        }
    }

    /// Pairs each wanted path with its definition. A pipeline's own imports join the end of the list.
    pub fn fetch(&self, wanted: Vec<Path>, mistakes: &mut Mistakes) -> Result<Fetch, Mistake> {
        let mut wanted: Vec<Wanted> = wanted.into_iter().map(|path| Wanted { path, at_home: None }).collect();
        let (own, mut fetched) = (0..wanted.len(), Vec::new());
        let mut given = self.definitions.stream().into_iter().peekable();
        while let Some(Wanted { path, at_home }) = wanted.get(fetched.len()).cloned() {
            if wanted.len() > limits::IMPORTS {
                let problem = format!(
                    "this flow imports more than {} operators, or a pipeline imports itself",
                    limits::IMPORTS
                );
                return Err(Mistake::new(ErrorCode::TooLarge, Place::of(&wanted[0].path), problem)
                    .repair("import only what the flow uses; a pipeline cannot be recursive"));
            }
            let is_of_caller = given
                .next_if(|token| matches!(token, TokenTree::Ident(word) if word == "of_caller"))
                .is_some();
            let (Some(TokenTree::Ident(kind)), Some(TokenTree::Group(function))) =
                (given.next(), given.next())
            else {
                let Request { runtime, mode, definitions, body } = self;
                let call = quote!([#runtime] #mode #definitions #body);
                return Ok(Fetch::Next(
                    at_home.map_or(quote!(#path! { #call }), |at_home| quote!(#at_home! { #path #call })),
                ));
            };
            let path = at_home.filter(|_| !is_of_caller).unwrap_or(path);
            let (function, first) = (syn::parse2::<ItemFn>(function.stream())?, wanted.len());
            let home = (kind == "pipeline_with_home").then(|| path.clone());
            if kind != "process" {
                let options = function.attrs.iter().map(|attribute| attribute.meta.clone()).collect();
                let paths = Options::parse(options, mistakes).1;
                wanted.extend(paths.into_iter().map(|import| Wanted::by(&function, home.as_ref(), import)));
            }
            wanted[fetched.len()].path = path;
            fetched.push((kind == "process", function, home, first..wanted.len()));
        }
        let import = |definition: usize| {
            let path = wanted[definition].path.clone();
            Some(Import { name: path.segments.last()?.ident.clone(), path, definition })
        };
        let spelled: Vec<BTreeSet<Ident>> =
            fetched.iter().map(|(_, function, ..)| names_of(function).collect()).collect();
        let mut imports = Imports { of_flow: own.filter_map(import).collect(), definitions: Vec::new() };
        for (number, (is_process, mut function, home, own)) in fetched.into_iter().enumerate() {
            let definition = if is_process {
                Definition::process(&function)?
            } else {
                let others = spelled
                    .iter()
                    .enumerate()
                    .filter(|&(other, _)| other != number)
                    .flat_map(|(_, names)| names);
                let taken = others.cloned().chain(names_of(&self.body)).collect();
                let enclosure = Enclosure::of(&mut function, home, number, &taken);
                Definition::pipeline(&function, enclosure)?
            };
            imports.definitions.push((definition, own.filter_map(import).collect()));
        }
        Ok(Fetch::Done(imports))
    }
}

/// An operator that a flow or a pipeline imports.
#[derive(Clone)]
struct Wanted {
    path: Path,
    /// For a bare name that a pipeline imports, the path that finds it at the pipeline's home if it is there.
    at_home: Option<Path>,
}

impl Wanted {
    fn by(pipeline: &ItemFn, home: Option<&Path>, path: Path) -> Wanted {
        let (first, rest) = (&path.segments[0].ident, path.segments.iter().skip(1));
        match home {
            Some(home) if first == "self" || first == "super" => {
                let module = format_ident!("__flowfuse_{first}");
                Wanted { path: parse_quote!(#home::#module #(::#rest)*), at_home: None }
            }
            // The callers of a private pipeline that name it bare share its scope.
            Some(home) if home.segments.len() > 1 || !matches!(pipeline.vis, Visibility::Inherited) => {
                let name = path.get_ident().filter(|&name| *name != pipeline.sig.ident);
                Wanted { at_home: name.map(|name| parse_quote!(#home::__flowfuse_operators::#name)), path }
            }
            _ => Wanted { path, at_home: None },
        }
    }
}
