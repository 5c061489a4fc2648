//! Operators that users define: `#[process]` and `#[pipeline]`.
//!
//! A macro cannot look a name up, so each definition also becomes a `macro_rules!` of the same
//! name, which hands the definition's tokens back to the flow that imports it.

use super::body::Body;
use super::effects::Effects;
use super::skeleton::Skeleton;
use crate::errors::{ErrorCode, Mistake, Place};
use proc_macro2::Ident;
use quote::ToTokens;
use std::rc::Rc;
use syn::{FnArg, ItemFn, Pat, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// An `Input<T>` of a process, or a `Series<T>` of a pipeline.
    Input,
    Output,
    Ordinary,
}

pub struct Parameter {
    pub role: Role,
    pub pattern: Pat,
    pub annotation: Type,
}

impl Parameter {
    pub fn name(&self) -> Option<&Ident> {
        match &self.pattern {
            Pat::Ident(name) => Some(&name.ident),
            _ => None,
        }
    }
}

pub enum Behaviour {
    Process(Rc<Skeleton>),
    Pipeline(Body),
}

pub struct Definition {
    pub parameters: Vec<Parameter>,
    /// The names of its type and const parameters.
    pub generics: Vec<Ident>,
    pub behaviour: Behaviour,
}

/// The last name in a type's path.
pub fn type_name(annotation: &Type) -> Option<&syn::PathSegment> {
    match annotation {
        Type::Path(path) if path.qself.is_none() => path.path.segments.last(),
        Type::Group(inner) => type_name(&inner.elem),
        _ => None,
    }
}

impl Definition {
    pub fn process(function: &ItemFn) -> Result<Definition, Mistake> {
        let parameters = parameters(function, &[("Input", Role::Input), ("Output", Role::Output)])?;
        let has = |role: Role| parameters.iter().any(|parameter| parameter.role == role);
        if !has(Role::Output) || !matches!(function.sig.output, syn::ReturnType::Default) {
            let problem = "a process has at least one `Output`, and returns nothing";
            return Err(Mistake::new(ErrorCode::BadArguments, function.sig.ident.span(), problem)
                .repair("write `fn name<T>(input: Input<T>, output: Output<T>) { .. }`"));
        }
        let skeleton = Skeleton::of(&function.block, &parameters)?;
        Ok(Definition {
            parameters,
            generics: generics(function),
            behaviour: Behaviour::Process(Rc::new(skeleton)),
        })
    }

    pub fn pipeline(function: &ItemFn) -> Result<Definition, Mistake> {
        let parameters = parameters(function, &[("Series", Role::Input)])?;
        let mut body = Body::parse(function.block.to_token_stream())?;
        let inner =
            function.attrs.iter().filter(|attribute| matches!(attribute.style, syn::AttrStyle::Inner(_)));
        body.options.extend(inner.map(|attribute| attribute.meta.clone()));
        if let Some(option) = body.options.iter().find(|option| !option.path().is_ident("operators")) {
            let problem = "a pipeline takes its options from the flow that uses it";
            return Err(Mistake::new(ErrorCode::BadArguments, Place::of(option), problem)
                .repair("move this option to that flow; only `#![operators(..)]` belongs here"));
        }
        let exit =
            body.statements.iter().flat_map(|statement| Effects::of_statement(statement).returns).next();
        if let Some(exit) = exit.filter(|_| gives_series(&function.sig.output)) {
            let problem = "a pipeline that gives a series cannot return early, since the graph is fixed";
            return Err(Mistake::new(ErrorCode::BadArguments, exit, problem)
                .repair("make the choice inside a worker, or in the flow that calls it"));
        }
        Ok(Definition { parameters, generics: generics(function), behaviour: Behaviour::Pipeline(body) })
    }

    /// The parameters that a call gives arguments for.
    pub fn arguments(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|parameter| parameter.role != Role::Output)
    }
}

fn gives_series(output: &syn::ReturnType) -> bool {
    fn holds_series(given: &Type) -> bool {
        match given {
            Type::Tuple(parts) => parts.elems.iter().any(holds_series),
            _ => type_name(given).is_some_and(|last| last.ident == "Series"),
        }
    }
    matches!(output, syn::ReturnType::Type(_, given) if holds_series(given))
}

fn generics(function: &ItemFn) -> Vec<Ident> {
    let generics = &function.sig.generics;
    let types = generics.type_params().map(|each| each.ident.clone());
    let lifetimes = generics.lifetimes().map(|each| each.lifetime.ident.clone());
    types.chain(lifetimes).chain(generics.const_params().map(|each| each.ident.clone())).collect()
}

fn parameters(function: &ItemFn, roles: &[(&str, Role)]) -> Result<Vec<Parameter>, Mistake> {
    let wrong = |place: Place, problem: &str, repair: &str| {
        Mistake::new(ErrorCode::BadArguments, place, problem).repair(repair)
    };
    if let Some(keyword) = &function.sig.asyncness {
        return Err(wrong(keyword.span.into(), "an operator cannot be `async`", "remove `async`"));
    }
    let parameter = |input: &FnArg| {
        let FnArg::Typed(input) = input else {
            return Err(wrong(Place::of(input), "an operator has no `self`", "make it a free function"));
        };
        let role = roles.iter().find(|(name, _)| type_name(&input.ty).is_some_and(|last| last.ident == name));
        let role = role.map_or(Role::Ordinary, |&(_, role)| role);
        let parameter = Parameter { role, pattern: (*input.pat).clone(), annotation: (*input.ty).clone() };
        if role != Role::Ordinary && parameter.name().is_none() {
            return Err(wrong(Place::of(&input.pat), "a series needs a plain name", "write `name: Type`"));
        }
        Ok(parameter)
    };
    function.sig.inputs.iter().map(parameter).collect()
}
