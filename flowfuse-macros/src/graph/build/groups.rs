//! Keyed views: their tables, and the number of the group that each element below is in.

use super::Builder;
use super::chains::Lowering;
use super::lowering::method;
use crate::errors::{ErrorCode, Mistake};
use crate::graph::{Binding, Code, Input, Inputs, NodeId, Origin, Primitive};
use crate::operators::grouped::{self, Keeping, Lookup};
use crate::operators::{Kind, Step, Threads, Worker, table};
use crate::syntax::hidden;
use std::collections::BTreeMap;
use syn::{Expr, ExprClosure, parse_quote_spanned};

/// What the builder has made for the keyed views of a flow.
#[derive(Default)]
pub struct Groups {
    /// For the elements of an inner loop and a table around it, the series of their groups.
    numbers: BTreeMap<(NodeId, NodeId), NodeId>,
    /// For a table, the series of its keys.
    pub keys: BTreeMap<NodeId, NodeId>,
    /// For a table in a keyed view, the series that says in which group of that each of its own lies.
    pub outer_numbers: BTreeMap<NodeId, NodeId>,
    /// For a table in another view, what puts its groups back into that: a table or a descriptor.
    pub placings: BTreeMap<NodeId, NodeId>,
    /// For a table that puts groups back so, the table that it has the groups of.
    pub stands_for: BTreeMap<NodeId, NodeId>,
}

impl Builder<'_, '_> {
    /// The table of the innermost keyed view that a series is in.
    pub(super) fn table_of(&self, series: NodeId) -> Option<NodeId> {
        self.flow.graph[series].tables.last().copied()
    }

    pub(super) fn lookup(&self, node: NodeId) -> Option<Lookup> {
        self.flow.graph[node].primitive.step()?.lookup()
    }

    pub(super) fn enter(&mut self, series: NodeId, view: NodeId, origin: &Origin) -> NodeId {
        self.node(Primitive::View { enters: true }, &[series, view], origin)
    }

    /// Leaves the innermost keyed view. Its table is no input, or a later pass would read that in step with a
    /// series of another rate.
    pub(super) fn leave_groups(&mut self, series: NodeId, origin: &Origin) -> NodeId {
        self.node(Primitive::View { enters: false }, &[series], origin)
    }

    pub(super) fn zipped(&mut self, left: NodeId, right: NodeId, origin: &Origin) -> NodeId {
        self.bound(Primitive::Zip, &[left, right], origin, Binding::Zip)
    }

    /// `group_by`, or with a count among the `arguments`, `group_by_index`.
    pub(super) fn group_by(
        &mut self,
        input: NodeId,
        arguments: Vec<Expr>,
        origin: &Origin,
    ) -> Lowering<NodeId> {
        self.refuse_nesting(input, origin)?;
        let table = if arguments.len() == 1 {
            let keys = self.map(&grouped::KEY, input, origin, None, arguments);
            self.key_table(Lookup::Key, keys, origin)
        } else {
            // The count is bound with the worker, and so before that can move what it is computed from.
            let indices = self.map(&grouped::INDEX, input, origin, None, arguments);
            let lookup = if self.table_of(input).is_some() { Lookup::InnerIndex } else { Lookup::Index };
            let (count, indices) = (self.measure(indices), self.with_outer_group(indices, origin));
            self.index_table(lookup, indices, count, origin)
        };
        Ok(self.enter(input, table, origin))
    }

    /// The groups of `series`, if it is in a keyed view.
    fn within_groups(&mut self, series: NodeId) -> Option<NodeId> {
        self.table_of(series).map(|table| self.numbers(series, table))
    }

    /// Within another view, the group is a part of each key.
    fn with_outer_group(&mut self, keys: NodeId, origin: &Origin) -> NodeId {
        self.within_groups(keys).map_or(keys, |outer| self.zipped(outer, keys, origin))
    }

    fn key_table(&mut self, lookup: Lookup, keys: NodeId, origin: &Origin) -> NodeId {
        let keys = self.with_outer_group(keys, origin);
        self.map(lookup.table(), keys, origin, None, [])
    }

    pub(super) fn index_table(
        &mut self,
        lookup: Lookup,
        indices: NodeId,
        count: Code,
        origin: &Origin,
    ) -> NodeId {
        let mut binding = method(indices, lookup.table().binder, origin, vec![count]);
        if let Binding::Method { named, .. } = &mut binding {
            *named = true;
        }
        self.bound(Primitive::Map(lookup.table()), &[indices], origin, binding)
    }

    /// `runs` of keys that are in a keyed view.
    pub(super) fn runs_in_groups(&mut self, keys: NodeId, origin: &Origin) -> Lowering<NodeId> {
        self.refuse_nesting(keys, origin)?;
        Ok(self.key_table(Lookup::Run, keys, origin))
    }

    /// `indices()` of those.
    pub(super) fn indices_in_groups(&mut self, table: NodeId, origin: &Origin) -> NodeId {
        let view = self.enter(table, table, origin);
        let indices = self.map(&table::COUNTER, view, origin, None, []);
        self.leave_groups(indices, origin)
    }

    fn refuse_nesting(&mut self, input: NodeId, origin: &Origin) -> Lowering<()> {
        if self.table_of(input).is_none() || self.flow.graph[input].scope.is_whole() {
            return Ok(());
        }
        let problem = format!("`{}` cannot divide groups that are themselves within segments", origin.call);
        let repair = "`collect()` each segment, and group that in a worker, starting from `series(..)`";
        Err(self.report(Mistake::new(ErrorCode::BadArguments, origin.place, problem).repair(repair)))
    }

    /// The error for a descriptor that meets a keyed view, whose groups it cannot describe.
    pub(super) fn refuse_groups(&mut self, nodes: &[NodeId], origin: &Origin) -> Lowering<()> {
        if nodes.iter().all(|&node| self.table_of(node).is_none()) {
            return Ok(());
        }
        let problem = format!("`{}` needs neighbours, and the elements of a group lie anywhere", origin.call);
        let repair = "leave the view with `concat()` first, or divide each group with `chunks(n)` or \
            `per(runs(..))` of its own elements";
        Err(self.report(Mistake::new(ErrorCode::BadArguments, origin.place, problem).repair(repair)))
    }

    /// The group in `table` of each element of `series`: the table's own series, under the guards between
    /// them.
    fn numbers(&mut self, series: NodeId, table: NodeId) -> NodeId {
        let (graph, mut guards, mut combined, mut at) = (&self.flow.graph, Vec::new(), 0, series);
        let is_in_view = |node: &NodeId| graph[*node].tables.contains(&table);
        let top = loop {
            let node = &graph[at];
            match node.primitive {
                _ if self.groups.numbers.contains_key(&(at, table)) => {
                    break self.groups.numbers[&(at, table)];
                }
                Primitive::Pack { .. } | Primitive::Unwrap if combined > 0 => combined -= 1,
                Primitive::Pack { keep } => guards.push((node.select(), keep, node.origin.clone())),
                Primitive::Unwrap => guards.push((node.select(), true, node.origin.clone())),
                Primitive::Combine if !is_in_view(&node.input(Input::Select)) => combined += 1,
                _ => {}
            }
            match node.inputs.iter().copied().find(is_in_view) {
                Some(above) => at = above,
                None => break table,
            }
        };
        let top = self.just_within(top, table);
        guards.into_iter().rfold(top, |numbers, (select, keep, origin)| {
            let packed = self.pack(numbers, select, keep, &Origin { name: None, ..origin });
            let view = self.flow.graph.tables_with(table);
            if self.flow.graph[packed].tables.len() < view.len() {
                self.flow.graph[packed].tables = view;
            }
            self.just_within(packed, table)
        })
    }

    /// `numbers` outside any view within that of `table`. A guard or an inner loop in one draws them into it,
    /// and they would draw in the step that takes them.
    fn just_within(&mut self, mut numbers: NodeId, table: NodeId) -> NodeId {
        while self.flow.graph[numbers].tables.len() > self.flow.graph[table].tables.len() + 1 {
            let origin = Origin { name: None, ..self.flow.graph[numbers].origin.clone() };
            let left = self.existing(&[numbers], |primitive| matches!(primitive, Primitive::View { .. }));
            numbers = left.unwrap_or_else(|| self.leave_groups(numbers, &origin));
        }
        numbers
    }

    /// A step's inputs with their groups, and the step that takes those, if the first is in a keyed view.
    pub(super) fn in_groups(
        &mut self,
        step: &'static Step,
        inputs: &[NodeId],
        is_sink: bool,
    ) -> (&'static Step, Vec<NodeId>) {
        let numbers = (is_sink || step.remembers()).then(|| self.within_groups(inputs[0])).flatten();
        let Some(numbers) = numbers else { return (step, inputs.to_vec()) };
        // A task cannot know that a group has failed in an earlier one.
        let may_overrun = step.has_worker() && step.finishes();
        let merges = step.threads == Threads::Many
            && step.regrouped.is_none()
            && step.kind != Kind::Scan(None)
            && !may_overrun;
        let keeping = match step.kind {
            _ if !is_sink && step.finishes() => Keeping::Guard,
            _ if !is_sink => Keeping::Map,
            Kind::Own(_) => Keeping::Own,
            Kind::Count | Kind::Total | Kind::Extreme => Keeping::Tally,
            _ if !merges && self.flow.options.parallel.is_some() => Keeping::Replayed,
            _ => Keeping::Sink,
        };
        (step.per_group(keeping, self.must_stop_above(inputs[0])), [inputs, &[numbers]].concat())
    }

    /// Whether it could be seen if the part of its view above `series` went on with a group that has
    /// finished.
    fn must_stop_above(&self, series: NodeId) -> bool {
        let (graph, options) = (&self.flow.graph, &self.flow.options);
        let is_outside = |id: NodeId| !graph[id].tables.starts_with(&graph[series].tables);
        let may_panic = |id: NodeId| {
            self.flow.binding(id).is_some_and(|own| own.code().iter().any(|code| code.called.may_panic))
        };
        graph.upstream([series], is_outside).into_iter().filter(|&id| !is_outside(id)).any(|id| {
            match graph[id].primitive.step() {
                Some(step) if step.is_fallible() => true,
                Some(step) if step.worker == Worker::Shared && options.parallel.is_some() => may_panic(id),
                Some(step) => step.worker == Worker::Shared && !options.speculate,
                None => matches!(graph[id].primitive, Primitive::FlatMap(_)),
            }
        })
    }

    /// An inner loop in a keyed view. `run` gets each element paired with its groups, and gives its items so.
    pub(super) fn with_groups(
        &mut self,
        input: NodeId,
        origin: &Origin,
        run: impl FnOnce(&mut Self, NodeId) -> Lowering<NodeId>,
    ) -> Lowering<NodeId> {
        let tables = self.flow.graph[input].tables.clone();
        let mut groups = self.numbers(input, tables[0]);
        for &table in &tables[1..] {
            let numbers = self.numbers(input, table);
            groups = self.zipped(groups, numbers, origin);
        }
        let paired = self.zipped(groups, input, origin);
        let items = run(self, paired)?;
        let [mut groups, items] = self.halves(items, origin);
        for &table in tables[1..].iter().rev() {
            let [outer, own] = self.halves(groups, origin);
            self.groups.numbers.insert((items, table), own);
            groups = outer;
        }
        self.groups.numbers.insert((items, tables[0]), groups);
        Ok(items)
    }
}

/// The worker of a `flat_map` in a keyed view, from the user's own, which ends in pipelines.
pub fn with_groups(mut worker: ExprClosure, origin: &Origin) -> ExprClosure {
    let ([groups, element, item], capture) =
        (["_groups", "_element", "_item"].map(hidden), worker.capture.take());
    parse_quote_spanned! {origin.place.start=>
        #capture |(#groups, #element)| stream([#element]).flat_map(#worker).map(|#item| (#groups, #item))
    }
}
