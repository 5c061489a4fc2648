//! User-defined operators in a flow: a process becomes a node, and a pipeline is inlined.

use super::chains::{Call, Lowered, Lowering};
use super::{Builder, Meaning, Names};
use crate::graph::{Binding, Code, NodeId, Primitive, Process, ProcessArgument};
use crate::syntax::definition::{Behaviour, Definition, Parameter, Role};
use crate::syntax::skeleton::Skeleton;
use proc_macro2::Ident;
use quote::quote;
use std::collections::BTreeMap;
use std::rc::Rc;
use syn::Path;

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
pub(super) enum Argument {
    Series(NodeId),
    Ordinary(Box<Code>),
}

impl<'a> Builder<'a, '_> {
    pub(super) fn import(&self, name: &Ident) -> Option<&'a Import> {
        self.names.operators.iter().find(|import| import.name == *name)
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
                Role::Output | Role::Ordinary => Ok(Argument::Ordinary(Box::new(self.code(argument)))),
            });
        }
        let given = given.into_iter().collect::<Lowering<Vec<Argument>>>()?;
        match &definition.behaviour {
            Behaviour::Process(skeleton) => {
                self.process(import, definition, skeleton, given, &call).map(Lowered::Thing)
            }
            Behaviour::Pipeline(pipeline) => {
                self.shared.scopes += 1;
                let scope = Names {
                    meanings: BTreeMap::new(),
                    operators,
                    number: self.shared.scopes,
                    enclosure: Some(&pipeline.enclosure),
                };
                let outer = std::mem::replace(&mut self.names, scope);
                let (place, turbofish) = (
                    call.origin.place,
                    Vec::from_iter(call.turbofish.into_iter().flat_map(|list| list.args)),
                );
                let lowered = self.deeper(
                    || place,
                    |this| this.inline(import, (definition, pipeline), given, &turbofish, place),
                );
                self.names = outer;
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
}
