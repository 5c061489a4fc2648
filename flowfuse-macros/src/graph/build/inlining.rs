//! The call of a pipeline: its body becomes statements of the flow that calls it.

use super::chains::Lowered;
use super::imports::{Argument, Import};
use super::statements::take_tail;
use super::{Builder, Meaning};
use crate::errors::Place;
use crate::graph::{self, Binding, Code, Declared, Item, MarkKind, Role as StatementRole};
use crate::syntax::body::Body;
use crate::syntax::definition::{Definition, Parameter, Pipeline, type_arguments};
use crate::syntax::effects::known::is_primitive;
use crate::syntax::effects::{Context, Known};
use crate::syntax::names::{Variable, names_in, uses_in_expr, uses_in_statement};
use crate::syntax::signature::Signature;
use crate::syntax::temporaries::Borrows;
use crate::syntax::{bare, hidden, replace_names};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::{Expr, GenericArgument, ReturnType, Stmt, Type, parse_quote};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Passing {
    /// A closure that becomes a worker of the pipeline's chain.
    WrittenOut,
    Closure,
    Other,
}

/// The handles that have the types of a signature, and the item that makes them.
struct Handles {
    item: usize,
    parameters: Vec<Option<Ident>>,
    result: Option<Ident>,
}

impl Handles {
    /// Code that names `handle`.
    fn in_code(&self, handle: &Ident, mut code: Code, tokens: TokenStream) -> Code {
        code.names.push((Variable::of(handle), Declared::By(self.item)));
        Code { tokens, ..code }
    }
}

impl Builder<'_, '_> {
    /// `macro_rules!` hygiene keeps the body's variables apart from the caller's, as the new scope does here.
    pub(super) fn inline(
        &mut self,
        import: &Import,
        (definition, pipeline): (&Definition, &Pipeline),
        given: Vec<Argument>,
        turbofish: &[GenericArgument],
        place: Place,
    ) -> Lowered {
        let start = self.flow.items.len();
        self.shared.inlined.insert(import.definition);
        let is_written_out = |(parameter, argument): (&Parameter, &Argument)| {
            matches!((parameter.name(), argument), (Some(name), Argument::Ordinary(code))
                if code.is_closure
                    && !is_concrete(&parameter.annotation, definition)
                    && is_one_worker(name, &pipeline.body))
        };
        let written_out: Vec<bool> = definition.parameters.iter().zip(&given).map(is_written_out).collect();
        let passings = given.iter().zip(&written_out).map(|(argument, is_written_out)| match argument {
            _ if *is_written_out => Passing::WrittenOut,
            Argument::Ordinary(code) if code.is_closure => Passing::Closure,
            _ => Passing::Other,
        });
        let handles =
            self.signature(import, (definition, pipeline), &Vec::from_iter(passings), turbofish, place);
        let mut checks = Vec::new();
        for (index, (parameter, argument)) in definition.parameters.iter().zip(given).enumerate() {
            let (name, handle) = (parameter.name().map(Variable::of), handles.parameters[index].as_ref());
            let annotation =
                Some(&parameter.annotation).filter(|annotation| is_concrete(annotation, definition));
            match argument {
                Argument::Series(series) => {
                    if let Some(handle) = handle {
                        self.bind(
                            series,
                            Binding::Signature(Box::new(handles.in_code(
                                handle,
                                Code::default(),
                                quote!(#handle),
                            ))),
                        );
                        checks.push(self.flow.items.len() - 1);
                    } else if let Some([element]) = annotation.map(type_arguments).as_deref() {
                        self.bind(series, Binding::Annotation(quote!(#element)));
                    }
                    self.names.meanings.extend(name.map(|name| (name, Meaning::Series(series))));
                }
                Argument::Ordinary(code) if written_out[index] => {
                    self.names.meanings.extend(name.map(|name| (name, Meaning::Worker(code))));
                }
                Argument::Ordinary(mut code) => {
                    // The series before a closure may settle the types of its parameters.
                    if code.is_closure && annotation.is_none() {
                        code.typed_by.clone_from(&checks);
                    }
                    self.bind_parameter(
                        parameter,
                        annotation,
                        handle.map(|handle| (handle, &handles)),
                        *code,
                        place,
                    );
                }
            }
        }
        let mut statements = with_generics(&pipeline.body.statements, definition, turbofish);
        crate::syntax::expected::mark_lets(&mut statements);
        let tail = take_tail(&mut statements);
        statements.into_iter().for_each(|statement| self.statement(statement));
        let mut tail = tail.unwrap_or_else(|| parse_quote!(()));
        let meaning = self.flow_thing(&mut tail);
        if meaning.is_flow_thing() {
            if let Some(result) = &handles.result {
                self.check_result(&meaning, quote!(#result), result, &handles);
            }
            return Lowered::Thing(meaning);
        }
        // A pipeline that ends in sinks gives their value through a variable of its own.
        let value = hidden(&format!("_value{}", self.names.number));
        let code = self.statement_code(tail);
        let tokens = code.tokens.clone();
        let code = match &handles.result {
            Some(result) => {
                handles.in_code(result, code, quote!(let #value = __flowfuse::typed(#result, #tokens);))
            }
            None => Code { tokens: quote!(let #value = #tokens;), ..code },
        };
        let may_borrow = match &pipeline.result {
            ReturnType::Type(_, result) => !is_concrete(result, definition) || has_lifetime(result),
            ReturnType::Default => false,
        };
        let code = self.with_drops(start, code, may_borrow);
        self.push_statement(StatementRole::Let(names_in(&parse_quote!(#value))), code, place);
        let statements = self.flow.items[start..].iter().filter_map(Item::statement);
        let needs = statements.flat_map(|statement| &statement.code.needs).copied().collect();
        Lowered::Value(Box::new(self.mark(MarkKind::Call(value), needs, place)))
    }

    /// Whether the code that is being read has a variable that is spelled as `name` is.
    pub(super) fn is_variable(&self, name: &Ident) -> bool {
        self.names.meanings.contains_key(&Variable::of(name))
    }

    /// Makes handles for the result, and for each parameter whose type a `let` in the caller cannot name.
    fn signature(
        &mut self,
        import: &Import,
        (definition, pipeline): (&Definition, &Pipeline),
        passings: &[Passing],
        turbofish: &[GenericArgument],
        place: Place,
    ) -> Handles {
        // The callers of a private pipeline that name it bare share its scope.
        let shares_scope = !pipeline.is_public && import.path.get_ident().is_some();
        let is_in_scope = |name: &Ident| shares_scope || pipeline.names_in_use.contains(name);
        let (mut signature, number) = (Signature::new(&definition.generics, &is_in_scope), self.names.number);
        let handle = |index: usize| hidden(&format!("_declared{number}_{index}"));
        let parameters =
            definition.parameters.iter().zip(passings).map(|(Parameter { annotation, .. }, &passing)| {
                let needs_handle = !is_concrete(annotation, definition)
                    || pipeline.enclosure.imports(annotation, &|_| true).is_some();
                let number = match passing {
                    Passing::Closure if needs_handle => signature.add_closure(annotation),
                    Passing::Other if needs_handle => signature.add(annotation),
                    _ => None,
                };
                number.map(handle)
            });
        let parameters = parameters.collect();
        let result = match &pipeline.result {
            ReturnType::Type(_, result) => signature.add(result).map(handle),
            ReturnType::Default => None,
        };
        let (item, all) = (self.flow.items.len(), Vec::from_iter((0..signature.len()).map(handle)));
        if !all.is_empty() {
            let (function, call) = signature.check(&all, turbofish);
            let (imports, new) = (
                pipeline.enclosure.imports(&function, &|_| true),
                all.iter().map(|_| quote!(__flowfuse::Series::NEW)),
            );
            let tokens = quote! {
                let (#(#all,)*) = { let (#(#all,)*) = (#(#new,)*); #imports #function #call; (#(#all,)*) };
            };
            let names = all.iter().flat_map(|handle| names_in(&parse_quote!(#handle))).collect();
            self.push_statement(StatementRole::Let(names), Code { tokens, ..Code::default() }, place);
        }
        Handles { item, parameters, result }
    }

    /// Checks each series of a result against the type of `declared`, a handle that comes from `root`.
    fn check_result(&mut self, result: &Meaning, declared: TokenStream, root: &Ident, handles: &Handles) {
        match result {
            Meaning::Series(series) => {
                self.bind(
                    *series,
                    Binding::Signature(Box::new(handles.in_code(root, Code::default(), declared))),
                );
            }
            Meaning::Several(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let index = syn::Index::from(index);
                    self.check_result(
                        part,
                        quote!(__flowfuse::Series::of(|| #declared.sample().#index)),
                        root,
                        handles,
                    );
                }
            }
            _ => {}
        }
    }

    fn bind_parameter(
        &mut self,
        parameter: &Parameter,
        annotation: Option<&Type>,
        handle: Option<(&Ident, &Handles)>,
        mut code: Code,
        place: Place,
    ) {
        let is_primitive = is_primitive(&parameter.annotation);
        if is_primitive {
            code.copy_its_place();
        }
        let (pattern, kept) = (&parameter.pattern, hidden("_argument"));
        let statement = |value: TokenStream| match (handle, annotation) {
            (Some((handle, _)), _) if code.is_closure => {
                quote!(let #pattern = __flowfuse::typed_closure(#handle, #value);)
            }
            // A `let` keeps the temporary in `&make()` alive, and a call does not.
            (Some((handle, _)), _) if code.is_reference && code.borrows != Borrows::Nothing => {
                quote!(let #kept = #value; let #pattern = __flowfuse::typed(#handle, #kept);)
            }
            (Some((handle, _)), _) => quote!(let #pattern = __flowfuse::typed(#handle, #value);),
            (None, Some(annotation)) => quote!(let #pattern: #annotation = #value;),
            (None, None) => quote!(let #pattern = #value;),
        };
        let tokens = statement(code.tokens.clone());
        let ahead = statement(graph::evaluated_ahead(self.flow.items.len(), 0).into_token_stream());
        let known = code.is_closure.then(|| Known::Closure(Box::new(code.called.clone())));
        let whole = match handle {
            Some((handle, handles)) => handles.in_code(handle, code.clone(), tokens),
            None => Code { tokens, ..code.clone() },
        };
        self.declare(StatementRole::Let(names_in(pattern)), whole, place, known);
        if let Some(Item::Statement(statement)) = self.flow.items.last_mut() {
            statement.argument = Some(Box::new(graph::Argument { value: code, ahead, is_primitive }));
        }
    }
}

/// The body, with each generic argument that the call names in place of its parameter.
fn with_generics(body: &[Stmt], definition: &Definition, turbofish: &[GenericArgument]) -> Vec<Stmt> {
    let parameters = definition.generics.params.iter().filter_map(|parameter| match parameter {
        syn::GenericParam::Type(each) => Some(&each.ident),
        syn::GenericParam::Const(each) => Some(&each.ident),
        syn::GenericParam::Lifetime(_) => None,
    });
    let arguments = turbofish.iter().filter(|each| !matches!(each, GenericArgument::Lifetime(_)));
    let given = Vec::from_iter(
        parameters.zip(arguments).filter(|(_, each)| !matches!(each, GenericArgument::Type(Type::Infer(_)))),
    );
    if given.is_empty() {
        return body.to_vec();
    }
    let tokens = replace_names(quote!(#(#body)*), &mut |name| {
        let (_, argument) = given.iter().find(|(parameter, _)| *parameter == name)?;
        Some(
            proc_macro2::Group::new(proc_macro2::Delimiter::None, argument.to_token_stream())
                .into_token_stream(),
        )
    });
    syn::Block::parse_within.parse2(tokens).unwrap_or_else(|_| body.to_vec())
}

fn has_lifetime(annotation: &Type) -> bool {
    crate::syntax::tokens_of(annotation.to_token_stream()).iter().any(
        |token| matches!(token, proc_macro2::TokenTree::Punct(mark) if matches!(mark.as_char(), '&' | '\'')),
    )
}

/// Whether a type means the same outside its function's signature.
fn is_concrete(annotation: &Type, definition: &Definition) -> bool {
    let (generics, mut is_concrete) = (&definition.generics, true);
    replace_names(annotation.to_token_stream(), &mut |name| -> Option<TokenStream> {
        is_concrete &= name != "impl"
            && generics.type_params().all(|each| each.ident != *name)
            && generics.const_params().all(|each| each.ident != *name)
            && generics.lifetimes().all(|each| each.lifetime.ident != *name);
        None
    });
    is_concrete
}

/// Whether a pipeline's only use of `name` is as a whole argument of an operator in its own chain.
/// A closure that is written out there has its parameter types inferred, which one in a `let` has not.
fn is_one_worker(name: &Ident, body: &Body) -> bool {
    fn is_argument(name: &Ident, expr: &Expr) -> bool {
        let Expr::MethodCall(call) = bare(expr) else { return false };
        let takes_it = call.args.iter().any(|argument| crate::syntax::as_name(argument) == Some(name));
        takes_it && crate::operators::method(&call.method).is_some() || is_argument(name, &call.receiver)
    }
    let chains = body.statements.iter().filter_map(|statement| match statement {
        syn::Stmt::Local(local) => local.init.as_ref().map(|init| &*init.expr),
        syn::Stmt::Expr(expr, _) => Some(expr),
        syn::Stmt::Item(_) | syn::Stmt::Macro(_) => None,
    });
    let uses = body.statements.iter().flat_map(uses_in_statement).filter(|found| found.name == *name);
    let is_direct = |chain: &Expr| {
        uses_in_expr(chain).iter().any(|found| found.name == *name && found.context == Context::Direct)
    };
    uses.count() == 1 && chains.into_iter().any(|chain| is_argument(name, chain) && is_direct(chain))
}
