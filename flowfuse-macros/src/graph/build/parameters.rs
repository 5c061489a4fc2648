//! The parameters of a kernel, and their `chunks`, as sources that are fed.

use super::{Builder, Meaning};
use crate::errors::Place;
use crate::graph::{Binding, Code, Fed, NodeId, Origin, Primitive};
use crate::operators::Reading;
use crate::syntax::kernel::Parameter;
use proc_macro2::Ident;
use quote::quote;
use syn::{Expr, Pat};

impl Builder<'_, '_> {
    pub(super) fn parameters(&mut self, parameters: &[Parameter]) {
        let mut sources = Vec::new();
        for (index, Parameter { name, element, pattern }) in parameters.iter().enumerate() {
            let origin = Origin { place: Place::of(name), call: name.to_string().into(), name: None };
            let (start, column) = (self.flow.items.len(), (parameters.len() > 1).then_some(index));
            let handle = Code { tokens: quote!(__flowfuse::Series::<#element>::NEW), ..Code::default() };
            let source = self.fed_source("parameter", handle, Fed::Parameter { column }, &origin);
            self.flow.namings.push(start..self.flow.items.len());
            self.name(&Pat::Type(pattern.clone()), Meaning::Series(source));
            sources.push(source);
        }
        // The slices of a batch have one length, so the parameters have one rate, and with it one loop.
        if let [_, .., last] = sources[..] {
            let origin = Origin { name: None, ..self.flow.graph[last].origin.clone() };
            let start = self.flow.items.len();
            self.bound(Primitive::Zip, &sources, &origin, Binding::Zip);
            self.flow.namings.push(start..self.flow.items.len());
        }
    }

    /// The lengths of the chunks of a parameter.
    pub(super) fn fed_chunks(&mut self, size: Expr, origin: &Origin) -> NodeId {
        let size = self.code(size);
        self.fed_source("fed_chunks", size, Fed::Chunks, origin)
    }

    fn fed_source(&mut self, function: &str, argument: Code, fed: Fed, origin: &Origin) -> NodeId {
        let function = Ident::new(function, origin.place.start);
        let binding = Binding::Source { function, arguments: vec![argument], fallible: false };
        let source = self.bound(Primitive::Source(Reading::Replayable), &[], origin, binding);
        self.flow.graph[source].fed = Some(fed);
        source
    }
}
