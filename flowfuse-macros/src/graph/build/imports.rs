//! User-defined operators in a flow: a process becomes a node, and a pipeline is inlined.

use super::chains::{Call, Lowered, Lowering};
use super::statements::{arguments, take_tail};
use super::{Builder, Meaning, Scope};
use crate::errors::Place;
use crate::graph::{
    Binding, Code, Item, MarkKind, NodeId, Primitive, Process, ProcessArgument, Role as StatementRole,
};
use crate::syntax::body::Body;
use crate::syntax::definition::{Behaviour, Definition, Parameter, Role};
use crate::syntax::effects::{Context, Known};
use crate::syntax::names::{Variable, bound_by, names_in, uses_in_expr, uses_in_statement};
use crate::syntax::skeleton::Skeleton;
use crate::syntax::{bare, hidden, replace_names};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use std::collections::BTreeMap;
use std::rc::Rc;
use syn::{Expr, Path, Type};

/// One entry of `#![operators(..)]`.
pub struct Import {
    pub name: Ident,
    pub path: Path,
    /// An index into [`Imports::definitions`].
    pub definition: usize,
}

/// The operators that a flow imports, and those that its pipelines import in turn.
#[derive(Default)]
pub struct Imports {
    pub of_flow: Vec<Import>,
    pub definitions: Vec<(Definition, Vec<Import>)>,
}

impl Imports {
    pub fn definition(&self, import: &Import) -> &Definition {
        &self.definitions[import.definition].0
    }
}

/// An argument of a user-defined operator.
enum Argument {
    Series(NodeId),
    Ordinary(Code),
}

impl<'a> Builder<'a, '_> {
    pub(super) fn import(&self, name: &Ident) -> Option<&'a Import> {
        self.scope.operators.iter().find(|import| import.name == *name)
    }

    pub(super) fn user_operator(&mut self, import: &'a Import, mut call: Call) -> Lowering<Lowered> {
        let (definition, operators) = &self.shared.imports.definitions[import.definition];
        let mut parameters: Vec<&Parameter> = definition.arguments().collect();
        let names: Vec<String> =
            parameters.iter().map(|each| each.name().map_or("_".to_owned(), Ident::to_string)).collect();
        let usage = format!("{}({})", import.name, names.join(", "));
        let as_method = format!(
            "{}.{}({})",
            names.first().map_or("s", String::as_str),
            import.name,
            names.get(1..).unwrap_or(&[]).join(", ")
        );
        let mut given = Vec::new();
        if let Some(receiver) = call.receiver {
            if parameters.first().is_none_or(|first| first.role != Role::Input) {
                let problem =
                    format!("`{}` does not take a series first, so it is not a method", import.name);
                return Err(self.bad_call(call.origin.place, problem, &usage));
            }
            parameters.remove(0);
            given.push(Ok(Argument::Series(receiver)));
        }
        self.check_arity(
            &call,
            (parameters.len(), parameters.len()),
            if call.receiver.is_some() { &as_method } else { &usage },
        )?;
        for (parameter, argument) in parameters.into_iter().zip(std::mem::take(&mut call.arguments)) {
            given.push(match parameter.role {
                Role::Input => self.series(argument).map(Argument::Series),
                Role::Output | Role::Ordinary => Ok(Argument::Ordinary(self.code(argument))),
            });
        }
        let given = given.into_iter().collect::<Lowering<Vec<Argument>>>()?;
        match &definition.behaviour {
            Behaviour::Process(skeleton) => {
                self.process(import, definition, skeleton, given, &call).map(Lowered::Thing)
            }
            Behaviour::Pipeline(body) => {
                self.shared.scopes += 1;
                let scope = Scope { names: BTreeMap::new(), operators, number: self.shared.scopes };
                let outer = std::mem::replace(&mut self.scope, scope);
                let place = call.origin.place;
                let lowered = self.deeper(|| place, |this| this.inline(definition, body, given, place));
                self.scope = outer;
                lowered
            }
        }
    }

    fn process(
        &mut self,
        import: &Import,
        definition: &Definition,
        skeleton: &Rc<Skeleton>,
        given: Vec<Argument>,
        call: &Call,
    ) -> Lowering<Meaning> {
        let inputs = given.iter().filter_map(|argument| match argument {
            Argument::Series(series) => Some(*series),
            Argument::Ordinary(_) => None,
        });
        let inputs: Vec<NodeId> = inputs.collect();
        self.refuse_views(&inputs, &call.origin)?;
        let process = self.node(Primitive::Process(Process::User(skeleton.clone())), &inputs, &call.origin);
        let (mut given, mut ports, mut arguments) = (given.into_iter(), Vec::new(), Vec::new());
        for parameter in &definition.parameters {
            arguments.push(match (parameter.role != Role::Output).then(|| given.next()).flatten() {
                Some(Argument::Series(series)) => ProcessArgument::Input(series),
                Some(Argument::Ordinary(code)) => ProcessArgument::Ordinary(code),
                None => {
                    ports.push(self.node(Primitive::Port(ports.len()), &[process], &call.origin));
                    ProcessArgument::Output(ports[ports.len() - 1])
                }
            });
        }
        let (path, turbofish) = (&import.path, &call.turbofish);
        self.bind(process, Binding::Process { function: quote!(#path #turbofish), arguments });
        for &port in &ports {
            self.flow.graph[port].needs = self.flow.graph[process].needs.clone();
        }
        Ok(match ports[..] {
            [only] => Meaning::Series(only),
            _ => Meaning::Several(ports.into_iter().map(Meaning::Series).collect()),
        })
    }

    /// Reads a pipeline's body as statements of this flow. `macro_rules!` hygiene keeps its
    /// variables apart from the caller's, as the new scope does here.
    fn inline(
        &mut self,
        definition: &Definition,
        body: &Body,
        given: Vec<Argument>,
        place: Place,
    ) -> Lowered {
        let start = self.flow.items.len();
        for (parameter, argument) in definition.parameters.iter().zip(given) {
            let annotation = Some(&parameter.annotation)
                .filter(|annotation| is_concrete(annotation, &definition.generics));
            match argument {
                Argument::Series(series) => {
                    if let Some([element]) = annotation.map(arguments).as_deref() {
                        self.bind(series, Binding::Annotation(quote!(#element)));
                    }
                    self.scope
                        .names
                        .extend(parameter.name().map(|name| (Variable::of(name), Meaning::Series(series))));
                }
                Argument::Ordinary(code) => match parameter.name() {
                    Some(name) if code.is_closure && annotation.is_none() && is_one_worker(name, body) => {
                        self.scope.names.insert(Variable::of(name), Meaning::Worker(Box::new(code)));
                    }
                    _ => self.bind_parameter(parameter, annotation, code, place),
                },
            }
        }
        let mut statements = body.statements.clone();
        let tail = take_tail(&mut statements);
        statements.into_iter().for_each(|statement| self.statement(statement));
        let mut tail = tail.unwrap_or_else(|| syn::parse_quote!(()));
        let meaning = self.flow_thing(&mut tail);
        if meaning.is_flow_thing() {
            return Lowered::Thing(meaning);
        }
        // A pipeline that ends in sinks gives their value through a variable of its own.
        let value = hidden(&format!("_value{}", self.scope.number));
        let mut code = self.statement_code(tail);
        let tokens = &code.tokens;
        code.tokens = quote!(let #value = #tokens;);
        self.push_statement(StatementRole::Let(bound_by(&syn::parse_quote!(#value))), code, place);
        let statements = self.flow.items[start..].iter().filter_map(Item::statement);
        let needs = statements.flat_map(|statement| &statement.code.needs).copied().collect();
        Lowered::Value(Box::new(self.mark(MarkKind::Call(value), needs, place)))
    }

    fn bind_parameter(
        &mut self,
        parameter: &Parameter,
        annotation: Option<&Type>,
        mut code: Code,
        place: Place,
    ) {
        let (pattern, value) = (&parameter.pattern, &code.tokens);
        let annotation = annotation.map(|annotation| quote!(: #annotation));
        code.tokens = quote!(let #pattern #annotation = #value;);
        let known = code.is_closure.then(|| Known::Closure(code.called.clone()));
        self.declare(StatementRole::Let(names_in(pattern)), code, place, known);
    }
}

/// Whether a type means the same outside its function's signature.
fn is_concrete(annotation: &Type, generics: &[Ident]) -> bool {
    let mut is_concrete = true;
    replace_names(annotation.to_token_stream(), &mut |name| -> Option<TokenStream> {
        is_concrete &= name != "impl" && !generics.contains(name);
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
