//! The results of a keyed view as series with one element a group.
//!
//! A sink of the view gives a vector. That is the source of a later loop, or in a segment, of an inner one.

use super::Builder;
use super::chains::{Lowered, Lowering};
use super::lowering::method;
use crate::graph::{Binding, Code, Inputs, NodeId, Origin, Primitive};
use crate::operators::grouped::{self, Lookup};
use crate::operators::{Reading, Step, table};
use proc_macro2::Ident;
use syn::{Expr, parse_quote};

impl Builder<'_, '_> {
    /// The results of `sink`, whose items begin at `start`.
    pub(super) fn group_results(
        &mut self,
        sink: NodeId,
        table: NodeId,
        start: usize,
        origin: &Origin,
    ) -> NodeId {
        let table = self.original(table);
        let results = self.one_by_one(sink, table, start, origin);
        match self.table_of(table) {
            Some(_) => {
                self.keys_of_table(table, origin);
                self.enter(results, self.groups.placings[&table], origin)
            }
            None => results,
        }
    }

    /// `keys()` of a view.
    pub(super) fn group_keys(&mut self, view: NodeId, origin: &Origin) -> Lowering<NodeId> {
        let Some(table) = self.table_of(view) else {
            let problem = "only a keyed view or `runs` has keys, and this series is neither".to_owned();
            return Err(self.bad_call(origin.place, problem, "s.group_by(|x| ..).keys()"));
        };
        Ok(self.keys_of_table(self.original(table), origin))
    }

    fn original(&self, table: NodeId) -> NodeId {
        self.groups.stands_for.get(&table).copied().unwrap_or(table)
    }

    /// The keys of a table. Those within another keyed view name their outer groups, which puts them back
    /// into it.
    pub(super) fn keys_of_table(&mut self, table: NodeId, origin: &Origin) -> NodeId {
        if let Some(&keys) = self.groups.keys.get(&table) {
            return keys;
        }
        let (start, lookup) = (self.flow.items.len(), self.lookup(table).expect("it is a table"));
        let typed = Vec::from_iter((!lookup.is_by_index()).then(|| self.flow.graph[table].series()));
        let sink = self.ask(table, lookup.keys(), typed, origin);
        let mut keys = self.one_by_one(sink, table, start, origin);
        if let Some(outer) = self.table_of(table) {
            let [groups, own] = self.halves(keys, origin);
            let placing = self.placing(groups, outer, origin);
            self.groups.outer_numbers.insert(table, groups);
            self.groups.placings.insert(table, placing);
            keys = self.enter(own, placing, origin);
        }
        self.groups.keys.insert(table, keys);
        keys
    }

    /// A table that puts elements back into these `groups` of `table`, and so into each view around that.
    fn placing(&mut self, mut groups: NodeId, table: NodeId, origin: &Origin) -> NodeId {
        let original = self.original(table);
        if let Some(outer) = self.table_of(original) {
            self.keys_of_table(original, origin);
            let (numbers, start) = (self.groups.outer_numbers[&original], self.flow.items.len());
            let binding = method(numbers, table::COLLECT.binder, origin, Vec::new());
            let numbers = self.bound(Primitive::Sink(&table::COLLECT), &[numbers], origin, binding);
            let numbers = self.result_of(numbers, start, origin);
            let numbers = self.map(&table::GATHER, groups, origin, None, [parse_quote!(&#numbers)]);
            let around = self.placing(numbers, outer, origin);
            groups = self.enter(groups, around, origin);
        }
        let start = self.flow.items.len();
        let count = self.ask(table, &grouped::COUNT, Vec::new(), origin);
        let count = self.value_of(count, start, origin);
        let placing = self.index_table(Lookup::Index, groups, count, origin);
        self.groups.stands_for.insert(placing, original);
        placing
    }

    /// A sink that takes something from a table. Its binder gets the handles of the `typed` series.
    fn ask(&mut self, table: NodeId, step: &'static Step, typed: Vec<NodeId>, origin: &Origin) -> NodeId {
        let mut binding = method(table, step.binder, origin, Vec::new());
        if let Binding::Method { handles, .. } = &mut binding {
            *handles = typed;
        }
        let sink = self.bound(Primitive::Sink(step), &[table], origin, binding);
        self.flow.graph[sink].tables = self.flow.graph.tables_with(table);
        sink
    }

    /// The result of a sink as an argument.
    fn value_of(&mut self, sink: NodeId, start: usize, origin: &Origin) -> Code {
        let result = self.result_of(sink, start, origin);
        self.code(result)
    }

    fn result_of(&mut self, sink: NodeId, start: usize, origin: &Origin) -> Expr {
        let Lowered::Value(result) = self.result(sink, origin.place) else {
            unreachable!("a result is a value")
        };
        self.own_items(start);
        *result
    }

    /// The elements of the vector that `sink` gives.
    fn one_by_one(&mut self, sink: NodeId, table: NodeId, start: usize, origin: &Origin) -> NodeId {
        let Some(segments) = self.flow.graph[sink].scope.descriptor() else {
            let (function, arguments) =
                (Ident::new("series", origin.place.start), vec![self.value_of(sink, start, origin)]);
            let binding = Binding::Source { function, arguments, fallible: false };
            let source = self.bound(Primitive::Source(Reading::Replayable), &[], origin, binding);
            (self.flow.graph[source].may_own, self.flow.graph[source].groups_of) = (true, Some(table));
            return source;
        };
        let descriptor = self.groups.placings.get(&table).copied().unwrap_or_else(|| {
            let count = self.ask(table, &grouped::COUNT, Vec::new(), origin);
            let counts = self.node(Primitive::Results, &[count, segments], origin);
            self.segments(counts, origin)
        });
        self.groups.placings.insert(table, descriptor);
        let vectors = self.node(Primitive::Results, &[sink, segments], origin);
        let shelves = self.map(&grouped::SHELVE, vectors, origin, None, []);
        let shelves = self.node(Primitive::Replicate, &[shelves, descriptor], origin);
        let groups = self.bound(Primitive::Indices, &[descriptor], origin, Binding::Indices);
        let places = self.zipped(shelves, groups, origin);
        let places = self.enter(places, descriptor, origin);
        self.map(&grouped::UNSHELVE, places, origin, None, [])
    }
}
