//! The signature of a pipeline, as a function that its caller can apply to the handles of a call.
//!
//! The body is checked at each use, so bounds are left out, but for those of closures, which give
//! their parameters types. So is any type that may not be in the caller's scope.

use super::definition::type_name;
use super::home::is_known_everywhere;
use super::names_of;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericArgument, GenericParam, Generics, Type, TypeParamBound, WherePredicate, parse_quote};

pub struct Signature<'a> {
    generics: &'a Generics,
    /// Whether a name is sure to be in scope.
    is_in_scope: &'a dyn Fn(&Ident) -> bool,
    /// The parameters that stand for the types which are left out.
    unknowns: Vec<TokenStream>,
    types: Vec<Type>,
}

fn is_call(bound: &TypeParamBound) -> bool {
    matches!(
        bound,
        TypeParamBound::Trait(bound) if ["Fn", "FnMut", "FnOnce"].iter()
            .any(|name| bound.path.segments[0].ident == name)
    )
}

impl<'a> Signature<'a> {
    pub fn new(generics: &'a Generics, is_in_scope: &'a dyn Fn(&Ident) -> bool) -> Signature<'a> {
        Signature { generics, is_in_scope, unknowns: Vec::new(), types: Vec::new() }
    }

    /// Adds the type of a parameter or of the result, with each `Series<T>` as `T`. Gives its
    /// number, unless nothing of it can be checked.
    pub fn add(&mut self, declared: &Type) -> Option<usize> {
        let mut declared = declared.clone();
        Elements.visit_type_mut(&mut declared);
        if !self.is_known(&declared) {
            return None;
        }
        self.visit_type_mut(&mut declared);
        self.types.push(declared);
        Some(self.types.len() - 1)
    }

    /// As [`add`](Self::add), in the form that the runtime's `typed_closure` takes.
    pub fn add_closure(&mut self, declared: &Type) -> Option<usize> {
        let number = self.add(declared)?;
        let closure = &self.types[number];
        self.types[number] = parse_quote!(::core::cell::Cell<#closure>);
        Some(number)
    }

    pub fn len(&self) -> usize {
        self.types.len()
    }

    fn is_generic(&self, name: &Ident) -> bool {
        self.generics.type_params().any(|each| each.ident == *name)
            || self.generics.const_params().any(|each| each.ident == *name)
    }

    /// Whether the outermost part of a type means the same in the caller, and needs no bound.
    fn is_known(&self, declared: &Type) -> bool {
        match declared {
            Type::Path(named) => {
                let (first, last) = (&named.path.segments[0].ident, type_name(declared));
                let is_plain = last
                    .is_some_and(|last| ["Option", "Vec", "Result"].iter().any(|name| last.ident == name));
                let is_boxed_object = first == "Box"
                    && matches!(
                        super::definition::type_arguments(declared)[..],
                        [object @ Type::TraitObject(_)] if self.is_known(object)
                    );
                let takes_any = (is_plain || is_boxed_object)
                    && named.path.segments.len() == 1
                    && (first != "Result" || super::definition::type_arguments(declared).len() == 2);
                let is_concrete = || {
                    names_of(declared)
                        .all(|name| !self.is_generic(&name) && name != "impl" && name != "dyn" && name != "_")
                        && names_of(&last.map(|last| &last.arguments)).all(|name| self.is_name_known(&name))
                };
                named.qself.is_none()
                    && if self.is_generic(first) {
                        named.path.segments.len() == 1
                    } else {
                        takes_any || self.is_name_known(first) && first != "Result" && is_concrete()
                    }
            }
            Type::ImplTrait(bounds) => bounds.bounds.iter().any(|bound| self.is_known_call(bound)),
            Type::TraitObject(object) => object.bounds.iter().all(|bound| match bound {
                TypeParamBound::Trait(bound) => {
                    let segments = &bound.path.segments;
                    self.is_name_known(&segments[0].ident)
                        && segments.iter().all(|each| each.arguments.is_none())
                }
                _ => true,
            }),
            Type::Array(array) => names_of(&array.len).all(|name| self.is_name_known(&name)),
            Type::Group(inner) => self.is_known(&inner.elem),
            _ => matches!(declared, Type::Reference(_) | Type::Slice(_) | Type::Tuple(_) | Type::Paren(_)),
        }
    }

    fn is_name_known(&self, name: &Ident) -> bool {
        name == "mut"
            || name == "static"
            || is_known_everywhere(name)
            || self.is_generic(name)
            || (self.is_in_scope)(name)
    }

    fn is_known_call(&self, bound: &TypeParamBound) -> bool {
        let mut probe = Signature::new(self.generics, self.is_in_scope);
        probe.visit_type_param_bound_mut(&mut bound.clone());
        is_call(bound) && probe.unknowns.is_empty()
    }

    /// The bounds of a type parameter that are kept.
    fn bounds(&self, parameter: &'a syn::TypeParam) -> Vec<&'a TypeParamBound> {
        let further =
            self.generics.where_clause.iter().flat_map(|clause| &clause.predicates).filter_map(|each| {
                match each {
                    WherePredicate::Type(each)
                        if each.lifetimes.is_none()
                            && type_name(&each.bounded_ty)
                                .is_some_and(|last| last.ident == parameter.ident) =>
                    {
                        Some(&each.bounds)
                    }
                    _ => None,
                }
            });
        let is_kept = |bound: &&TypeParamBound| {
            self.is_known_call(bound) || names_of(bound).eq([format_ident!("Sized")])
        };
        parameter.bounds.iter().chain(further.flatten()).filter(is_kept).collect()
    }

    /// A block that checks `handles`, one for each type that was added. `given` is the call's turbofish.
    pub fn check(&self, handles: &[Ident], given: &[GenericArgument]) -> (TokenStream, TokenStream) {
        let mut used: BTreeSet<Ident> = self.types.iter().flat_map(|each| names_of(each)).collect();
        // A closure's bound may name parameters that no type does.
        for _ in self.generics.type_params() {
            let bounded = self.generics.type_params().filter(|each| used.contains(&each.ident));
            used.extend(Vec::from_iter(
                bounded.flat_map(|each| self.bounds(each)).flat_map(|each| names_of(each)),
            ));
        }
        let mut given = given.iter().filter(|each| !matches!(each, GenericArgument::Lifetime(_)));
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for parameter in &self.generics.params {
            let (name, declared) = match parameter {
                GenericParam::Lifetime(each) => {
                    parameters.push(each.lifetime.to_token_stream());
                    continue;
                }
                GenericParam::Type(each) => {
                    let (name, bounds) = (&each.ident, self.bounds(each));
                    (name, quote!(#name: #(#bounds)+*))
                }
                GenericParam::Const(each) => (&each.ident, each.to_token_stream()),
            };
            let argument = given.next().map_or(quote!(_), ToTokens::to_token_stream);
            if used.contains(name) {
                parameters.push(declared);
                arguments.push(argument);
            }
        }
        let (types, unknowns) = (&self.types, &self.unknowns);
        arguments.extend(unknowns.iter().map(|_| quote!(_)));
        let function = quote! {
            #[inline(always)]
            fn signature<#(#parameters,)* #(#unknowns),*>(#(_: __flowfuse::Series<#types>),*) {}
        };
        (function, quote!(signature::<#(#arguments),*>(#(#handles),*)))
    }

    fn unknown(&mut self, bound: Option<TokenStream>) -> Type {
        let name = format_ident!("Unknown{}", self.unknowns.len());
        self.unknowns.push(quote!(#name: #bound));
        parse_quote!(#name)
    }
}

impl VisitMut for Signature<'_> {
    fn visit_type_mut(&mut self, declared: &mut Type) {
        match declared {
            _ if !self.is_known(declared) => *declared = self.unknown(None),
            Type::Reference(reference)
                if !self.is_known(&reference.elem)
                    || matches!(*reference.elem, Type::Paren(_) | Type::TraitObject(_)) =>
            {
                *reference.elem = self.unknown(Some(quote!(?::core::marker::Sized)));
            }
            Type::ImplTrait(bounds) => {
                bounds.bounds =
                    bounds.bounds.iter().filter(|bound| self.is_known_call(bound)).cloned().collect();
            }
            _ => visit_mut::visit_type_mut(self, declared),
        }
    }
}

/// Replaces each `Series<T>` by `T`.
struct Elements;

impl VisitMut for Elements {
    fn visit_type_mut(&mut self, declared: &mut Type) {
        if type_name(declared).is_some_and(|last| last.ident == "Series") {
            *declared =
                super::definition::type_arguments(declared).pop().cloned().unwrap_or_else(|| parse_quote!(_));
        }
        visit_mut::visit_type_mut(self, declared);
    }
}
