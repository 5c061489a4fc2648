//! Operators that are made of several others.

use super::Builder;
use super::chains::{Lowered, Lowering};
use super::lowering::method;
use crate::graph::{Binding, Code, Inputs, NodeId, Origin, Primitive, Test};
use crate::operators::{Join, Kind, Reading, table};
use proc_macro2::Ident;
use quote::quote;
use syn::{Expr, GenericArgument, Type, parse_quote, parse_quote_spanned};

impl Builder<'_, '_> {
    /// Windows, each made a tuple. Without a turbofish, their size is inferred from how they are used.
    pub(super) fn tuple_windows(
        &mut self,
        input: NodeId,
        origin: &Origin,
        tuple: Option<GenericArgument>,
    ) -> NodeId {
        let size = match &tuple {
            Some(GenericArgument::Type(Type::Tuple(parts))) => {
                let size = syn::Index::from(parts.elems.len());
                Some(GenericArgument::Const(parse_quote!(#size)))
            }
            _ => None,
        };
        let windows = self.map(&table::WINDOWS, input, origin, size, []);
        let windows = self.present(windows, origin);
        // A tuple that does not fit is reported at the turbofish.
        let tuple = tuple.unwrap_or_else(|| parse_quote_spanned!(origin.place.start=> _));
        self.map(&table::TUPLES, windows, origin, Some(tuple), [])
    }

    /// The series of the `Ok`s that the worker gives, and that of the `Err`s.
    pub(super) fn partition_map(&mut self, input: NodeId, worker: Expr, origin: &Origin) -> [NodeId; 2] {
        let results = self.map(&table::SORTING, input, origin, None, [worker]);
        let flags = self.map(&table::IS_OK, results, origin, None, []);
        let select = self.node(Primitive::Select(Test::Flag), &[flags], origin);
        [(true, &table::OK_VALUE), (false, &table::ERROR_VALUE)].map(|(keep, value)| {
            let side = self.pack(results, select, keep, origin);
            self.map(value, side, origin, None, [])
        })
    }

    /// A search from the end where that costs no pass and no store, and otherwise the last match of all.
    pub(super) fn rposition(&mut self, input: NodeId, worker: Expr, origin: &Origin) -> Lowering<Lowered> {
        let Some(source) = self.own_source(input) else {
            let flags = self.map(&table::TEST, input, origin, None, [worker]);
            return self.sink(&table::LAST_POSITION, &[flags], origin, None, []);
        };
        let (step, reversed) = (&table::POSITION_FROM_END, self.node(Primitive::Reverse, &[input], origin));
        let flags = self.map(&table::TEST, reversed, origin, None, [worker]);
        let binding = method(flags, step.binder, origin, vec![self.measure(source)]);
        let sink = self.bound(Primitive::Sink(step), &[flags], origin, binding);
        Ok(self.result(sink, origin.place))
    }

    /// A source of `series`, if that is only maps and zips of counted sources, which nothing else can read.
    fn own_source(&self, series: NodeId) -> Option<NodeId> {
        let graph = &self.flow.graph;
        let above = graph.upstream([series], |_| false);
        let is_own = |&id: &NodeId| {
            let node = &graph[id];
            let is_plain = match node.primitive {
                Primitive::Source(reading) => {
                    reading != Reading::Stream && node.fed.is_none() && node.groups_of.is_none()
                }
                Primitive::Map(step) => {
                    matches!(step.kind, Kind::Call | Kind::Copy | Kind::Clone | Kind::Inspect)
                }
                Primitive::Zip => true,
                _ => false,
            };
            is_plain && node.origin.name.is_none()
        };
        let is_shared =
            |id: NodeId| !above.contains(&id) && graph[id].inputs.iter().any(|input| above.contains(input));
        let is_alone = self.names.number == 0 && above.iter().all(is_own) && !graph.ids().any(is_shared);
        above.first().copied().filter(|_| is_alone)
    }

    /// A `zip`, or for series of different rates, a join that checks that they end together.
    pub(super) fn zip_eq(&mut self, inputs: [NodeId; 2], origin: &Origin) -> NodeId {
        if inputs.iter().any(|&input| self.is_in_view(input))
            || self.guard_of(inputs[0]) == self.guard_of(inputs[1])
        {
            return self.zip(&inputs, origin);
        }
        let [left, right] = inputs.map(|input| self.with_end(input, origin));
        let pairs = self.join(Join::ZipShortest, "zip_shortest", [left, right], Vec::new(), origin);
        let pairs = self.map(&table::END_TOGETHER, pairs, origin, None, []);
        self.present(pairs, origin)
    }

    /// The guard, inner loop or join that opens the rate of `series`, and which of its sides that is.
    fn guard_of(&self, series: NodeId) -> Option<(NodeId, bool)> {
        let node = &self.flow.graph[series];
        match node.primitive {
            Primitive::Pack { keep } => Some((node.select(), keep)),
            Primitive::Unwrap => Some((node.select(), true)),
            Primitive::FlatMap(_) | Primitive::Port(_) => Some((series, true)),
            Primitive::Map(_)
            | Primitive::Zip
            | Primitive::View { .. }
            | Primitive::Reverse
            | Primitive::Combine
            | Primitive::Select(_) => self.guard_of(node.inputs[0]),
            _ => None,
        }
    }

    /// `Some` of each element, and then one `None`.
    fn with_end(&mut self, series: NodeId, origin: &Origin) -> NodeId {
        let present = self.map(&table::SOME, series, origin, None, []);
        let (function, one) = (Ident::new("indices", origin.place.start), quote!(1));
        let arguments = vec![Code { tokens: one, is_number: true, ..Code::default() }];
        let binding = Binding::Source { function, arguments, fallible: false };
        let once = self.bound(Primitive::Source(Reading::Replayable), &[], origin, binding);
        let mut binding = method(once, table::NONE.binder, origin, Vec::new());
        if let Binding::Method { handles, .. } = &mut binding {
            handles.push(series);
        }
        let end = self.bound(Primitive::Map(&table::NONE), &[once], origin, binding);
        self.join(Join::Chain, "chain", [present, end], Vec::new(), origin)
    }
}
