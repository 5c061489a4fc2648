//! Operators that users define: `#[process]` and `#[pipeline]`.
//!
//! A macro cannot look a name up, so each definition also becomes a `macro_rules!` of the same
//! name, which hands the definition's tokens back to the flow that imports it.

use super::body::Body;
use super::effects::Effects;
use super::enclosure::{Enclosure, end_variables_early};
use super::names::Variable;
use super::names_of;
use super::skeleton::Skeleton;
use crate::errors::{ErrorCode, Mistake, Place};
use proc_macro2::Ident;
use quote::ToTokens;
use std::collections::BTreeSet;
use std::rc::Rc;
use syn::{FnArg, GenericArgument, ItemFn, Pat, PathArguments, Type};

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
    Pipeline(Box<Pipeline>),
}

pub struct Pipeline {
    pub body: Body,
    pub enclosure: Enclosure,
    pub result: syn::ReturnType,
    pub is_public: bool,
    /// The names that its body and its parameters without generics spell, which any call must find.
    pub names_in_use: BTreeSet<Ident>,
}

pub struct Definition {
    pub parameters: Vec<Parameter>,
    pub generics: syn::Generics,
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

/// The type arguments of the last part of a type's path.
pub fn type_arguments(annotation: &Type) -> Vec<&Type> {
    let Some(PathArguments::AngleBracketed(list)) = type_name(annotation).map(|last| &last.arguments) else {
        return Vec::new();
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(argument) => Some(argument),
        _ => None,
    });
    types.collect()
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
            generics: function.sig.generics.clone(),
            behaviour: Behaviour::Process(Rc::new(skeleton)),
        })
    }

    pub fn pipeline(function: &ItemFn, enclosure: Enclosure) -> Result<Definition, Mistake> {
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
        if gives_series(&function.sig.output) {
            let series =
                parameters.iter().filter(|each| each.role == Role::Input).filter_map(Parameter::name);
            end_variables_early(&mut body.statements, &Vec::from_iter(series.map(Variable::of)));
        }
        let generics: BTreeSet<Ident> = names_of(&function.sig.generics.params).collect();
        let types = parameters.iter().map(|each| Vec::from_iter(names_of(&each.annotation)));
        let concrete =
            types.filter(|names| names.iter().all(|name| name != "impl" && !generics.contains(name)));
        let pipeline = Pipeline {
            body,
            enclosure,
            result: function.sig.output.clone(),
            is_public: !matches!(function.vis, syn::Visibility::Inherited),
            names_in_use: concrete.flatten().chain(first_names(&function.block)).collect(),
        };
        Ok(Definition {
            parameters,
            generics: function.sig.generics.clone(),
            behaviour: Behaviour::Pipeline(Box::new(pipeline)),
        })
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

/// The names that the paths in a body start with.
fn first_names(body: &syn::Block) -> impl Iterator<Item = Ident> {
    body.stmts.iter().flat_map(|statement| Effects::of_statement(statement).uses).map(|found| found.name)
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
