//! What `kernel!` is given: a closure whose parameters are series.

use super::definition::{type_arguments, type_name};
use crate::errors::{ErrorCode, Mistake, Place};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Pat, PatType, ReturnType, Token, Type};

/// The longest tuple of slices that the runtime takes as a batch.
const MOST_PARAMETERS: usize = 12;
const USAGE: &str = "write `kernel!(|xs: Series<i64>| { .. })`, with the type of each parameter's elements";

/// All of the closure but its body.
pub struct Head {
    pub capture: Option<Token![move]>,
    pub parameters: Vec<Parameter>,
    pub output: Option<Box<Type>>,
}

pub struct Parameter {
    pub name: Ident,
    pub element: Type,
    /// As it was written.
    pub pattern: PatType,
}

impl Head {
    /// The head, and the tokens of the body.
    pub fn parse(tokens: TokenStream) -> Result<(Head, TokenStream), Mistake> {
        let tokens = unwrapped(tokens);
        let start = tokens.clone().into_iter().next().map_or(Span::call_site(), |token| token.span());
        let parser = |input: ParseStream<'_>| {
            let (capture, mut patterns) = (input.parse()?, Vec::new());
            input.parse::<Token![|]>()?;
            while !input.peek(Token![|]) {
                let pattern = Pat::parse_single(input)?;
                let colon = input.parse::<Option<Token![:]>>()?;
                patterns.push((pattern, colon.map(|colon| input.parse().map(|ty| (colon, ty))).transpose()?));
                if !input.peek(Token![|]) {
                    input.parse::<Token![,]>()?;
                }
            }
            input.parse::<Token![|]>()?;
            Ok((capture, patterns, input.call(ReturnType::without_plus)?, input.parse::<TokenStream>()?))
        };
        let (capture, patterns, output, body) = parser.parse2(tokens).map_err(|error: syn::Error| {
            let problem = "a kernel is written as a closure, with any options at the top of its body";
            Mistake::new(ErrorCode::Syntax, error.span(), problem).repair(USAGE)
        })?;
        if patterns.is_empty() {
            return Err(
                Mistake::new(ErrorCode::BadArguments, start, "a kernel needs a parameter").repair(USAGE)
            );
        } else if let Some((pattern, _)) = patterns.get(MOST_PARAMETERS) {
            let problem = format!("a kernel has at most {MOST_PARAMETERS} parameters");
            return Err(Mistake::new(ErrorCode::TooLarge, Place::of(pattern), problem)
                .repair("feed some of them as one series of tuples or structs"));
        }
        let parameters = patterns.into_iter().map(Parameter::of).collect::<Result<_, _>>()?;
        let output = if let ReturnType::Type(_, output) = output { Some(output) } else { None };
        let mut body = Vec::from_iter(body);
        body.pop_if(|last| matches!(last, TokenTree::Punct(mark) if mark.as_char() == ','));
        Ok((Head { capture, parameters, output }, body.into_iter().collect()))
    }
}

impl Parameter {
    fn of((pattern, annotation): (Pat, Option<(Token![:], Type)>)) -> Result<Parameter, Mistake> {
        let mistake = |place: Place, problem: &str| Mistake::new(ErrorCode::BadArguments, place, problem);
        let name = match &pattern {
            Pat::Ident(name) if name.subpat.is_none() => name.ident.clone(),
            Pat::Wild(wild) => Ident::new("_", wild.underscore_token.span),
            _ => {
                return Err(mistake(Place::of(&pattern), "this pattern cannot take a series apart")
                    .repair("give it one name; `unzip()` splits a series of pairs"));
            }
        };
        let problem = "each parameter of a kernel is a `Series`, and names the type of its elements";
        let Some((colon_token, ty)) = annotation else {
            return Err(mistake(Place::of(&pattern), problem).repair(USAGE));
        };
        let is_series = type_name(&ty).is_some_and(|last| last.ident == "Series");
        let element = match type_arguments(&ty)[..] {
            [element] | [_, element] if is_series && !matches!(element, Type::Infer(_)) => element.clone(),
            _ => return Err(mistake(Place::of(&ty), problem).repair(USAGE)),
        };
        let pattern = PatType { attrs: Vec::new(), pat: Box::new(pattern), colon_token, ty: Box::new(ty) };
        Ok(Parameter { name, element, pattern })
    }
}

/// A closure that was a `$kernel:expr` comes in a group of its own.
fn unwrapped(tokens: TokenStream) -> TokenStream {
    match &Vec::from_iter(tokens.clone())[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => unwrapped(group.stream()),
        _ => tokens,
    }
}
