//! Each form of built-in operator, as primitives.

use super::chains::{Call, Lowered, Lowering};
use super::collecting::is_attempt;
use super::{Builder, Meaning};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::{Binding, Code, Inner, NodeId, Origin, Primitive, Process, Test};
use crate::operators::{Form, Join, Kind, Operator, Step, Worker, grouped, table};
use crate::syntax::as_count;
use crate::syntax::workers::{accumulates, adds, gives_array, gives_option, unwrap_array};
use proc_macro2::Ident;
use syn::{Expr, GenericArgument};

/// The longest prefix that fusion unrolls so as to know which elements pass.
const LONGEST_LEAD: usize = crate::limits::CHANNEL_DEPTH as usize;

/// A plain call of a binder on `receiver`'s handle.
pub fn method(receiver: NodeId, binder: &str, origin: &Origin, arguments: Vec<Code>) -> Binding {
    let binder = Ident::new(binder, origin.place.start);
    Binding::Method {
        receiver,
        binder,
        shared: false,
        turbofish: None,
        named: false,
        handles: Vec::new(),
        arguments,
    }
}

impl Builder<'_, '_> {
    pub(super) fn operator(&mut self, operator: &'static Operator, mut call: Call) -> Lowering<Lowered> {
        self.check_arity(&call, operator.arity, operator.usage)?;
        self.check_worker(&call, operator)?;
        let turbofish = self.turbofish(operator, &call)?;
        let origin = &call.origin.clone();
        let mut arguments = std::mem::take(&mut call.arguments).into_iter();
        let Some(input) = call.receiver else {
            return self.function(operator, &call, arguments).map(Lowered::Thing);
        };
        let mut next = || arguments.next().ok_or(Meaning::Poison);
        let series = match operator.form {
            Form::Zip => {
                let other = self.series(next()?)?;
                self.zip(&[input, other], origin)
            }
            Form::ZipEq => {
                let other = self.series(next()?)?;
                self.zip_eq([input, other], origin)
            }
            Form::TupleWindows => self.tuple_windows(input, origin, turbofish),
            Form::PartitionMap => {
                let sides = self.partition_map(input, next()?, origin).map(Meaning::Series);
                return Ok(Lowered::Thing(Meaning::Several(sides.into())));
            }
            Form::LastPosition => return self.rposition(input, next()?, origin),
            Form::Pack => {
                let (select, keep) = self.selector(next()?)?;
                self.pack(input, select, keep, origin)
            }
            Form::Map(step) => self.map(step, input, origin, turbofish, arguments),
            Form::Enumerate => {
                let index = self.map(&table::COUNTER, input, origin, None, arguments);
                self.bound(Primitive::Zip, &[index, input], origin, Binding::Zip)
            }
            Form::Unzip => {
                return Ok(Lowered::Thing(Meaning::Several(
                    self.halves(input, origin).map(Meaning::Series).into(),
                )));
            }
            Form::Filter(_) | Form::Sift(_) => {
                self.guard(&operator.form, input, origin, turbofish, arguments)
            }
            Form::FirstOf(guard) => {
                let passed = self.guard(guard, input, origin, None, arguments);
                return self.sink(&table::FIRST, &[passed], origin, None, []);
            }
            Form::Positions => {
                let index = self.map(&table::COUNTER, input, origin, None, []);
                let flags = self.map(&table::TEST, input, origin, None, arguments);
                let select = self.node(Primitive::Select(Test::Flag), &[flags], origin);
                self.pack(index, select, true, origin)
            }
            Form::Partition => {
                let flags = self.map(&table::FILTER, input, origin, None, arguments);
                let select = self.node(Primitive::Select(Test::Flag), &[flags], origin);
                let sides = [true, false].map(|keep| Meaning::Series(self.pack(input, select, keep, origin)));
                return Ok(Lowered::Thing(Meaning::Several(sides.into())));
            }
            Form::FlatMap => {
                let mut worker = next()?;
                unwrap_array(&mut worker);
                if gives_array(&worker) || gives_option(&worker) {
                    let arrays = self.map(&table::MAP, input, origin, None, [worker]);
                    self.flatten(arrays, origin)?
                } else {
                    self.flat_map(input, worker, origin)?
                }
            }
            Form::Flatten => {
                self.reserve_guard(input, origin);
                self.flatten(input, origin)?
            }
            Form::Per => {
                let descriptor = self.descriptor(next()?)?;
                if self.lookup(descriptor).is_none() {
                    self.refuse_groups(&[input], origin)?;
                }
                self.enter(input, descriptor, origin)
            }
            Form::Chunks => self.chunks(input, next()?, origin)?,
            Form::GroupBy => self.group_by(input, arguments.collect(), origin)?,
            Form::GroupKeys => self.group_keys(input, origin)?,
            Form::Reverse => {
                self.refuse_views(&[input], origin)?;
                self.node(Primitive::Reverse, &[input], origin)
            }
            Form::Concat if self.table_of(input).is_some() => self.leave_groups(input, origin),
            Form::Concat => {
                let Some(descriptor) = self.flow.graph[input].scope.descriptor() else {
                    let problem = "`concat` leaves a view, but this series is not in one".to_owned();
                    return Err(self.bad_call(
                        origin.place,
                        problem,
                        "values.per(segs)` first; to join collections or strings, `flatten().collect()` \
                         or `collect::<String>()",
                    ));
                };
                self.node(Primitive::View { enters: false }, &[input, descriptor], origin)
            }
            Form::Replicate => {
                let descriptor = self.descriptor(next()?)?;
                self.refuse_groups(&[input, descriptor], origin)?;
                self.node(Primitive::Replicate, &[input, descriptor], origin)
            }
            Form::Indices if self.lookup(input).is_some() => self.indices_in_groups(input, origin),
            Form::Indices => self.bound(Primitive::Indices, &[input], origin, Binding::Indices),
            Form::Keys if self.lookup(input).is_some() => self.keys_of_table(input, origin),
            Form::Keys => self.keys(input, origin)?,
            Form::Join(join) => {
                let other = self.series(next()?)?;
                self.refuse_views(&[input, other], origin)?;
                let workers = arguments.map(|worker| self.code(worker)).collect();
                self.join(join, operator.name, [input, other], workers, origin)
            }
            Form::Sink(step) => {
                let is_masked = || arguments.as_slice().get(1).is_some_and(accumulates);
                let is_split =
                    self.flow.options.parallel.is_some() && self.flow.graph[input].scope.is_whole();
                let step = match step.kind {
                    Kind::Fold if is_masked() => &table::MASKED_FOLD,
                    Kind::FoldReduce { .. } if is_masked() => &table::MASKED_FOLD_REDUCE,
                    Kind::Scan(_) if self.table_of(input).is_some() => &grouped::COLLECT_SCAN,
                    Kind::Reduce if arguments.as_slice().first().is_some_and(adds) => &table::MASKED_REDUCE,
                    Kind::Own(_) if is_split && self.table_of(input).is_none() => &table::OWN_IN_BLOCKS,
                    _ => step,
                };
                return self.sink(step, &[input], origin, None, arguments);
            }
            Form::Collect => return self.collect(input, origin, turbofish),
            Form::Total { convert, sink } => {
                let is_attempt =
                    matches!(&turbofish, Some(GenericArgument::Type(named)) if is_attempt(named));
                let input =
                    if turbofish.is_some() { self.map(convert, input, origin, turbofish, []) } else { input };
                let total = NodeId(self.flow.graph.nodes.len());
                let lowered = self.sink(sink, &[input], origin, None, [])?;
                self.flow.graph[total].is_attempt = is_attempt;
                return Ok(lowered);
            }
            Form::Keyed { key, sink } => {
                let keys = self.map(key, input, origin, None, arguments);
                return self.sink(sink, &[keys, input][..sink.inputs.len()], origin, None, []);
            }
            Form::Source(_)
            | Form::Generate
            | Form::MkSel
            | Form::Combine
            | Form::Segments
            | Form::Offsets
            | Form::Runs => {
                unreachable!("`{}` is not a method", operator.name)
            }
        };
        Ok(Lowered::Thing(Meaning::Series(series)))
    }

    pub(super) fn join(
        &mut self,
        join: Join,
        binder: &str,
        inputs: [NodeId; 2],
        workers: Vec<Code>,
        origin: &Origin,
    ) -> NodeId {
        let mut binding = method(inputs[0], binder, origin, workers);
        if let Binding::Method { handles, .. } = &mut binding {
            handles.push(inputs[1]);
        }
        let process = self.bound(Primitive::Process(Process::Join(join)), &inputs, origin, binding);
        let port = self.node(Primitive::Port(0), &[process], origin);
        self.flow.graph[port].typed_by = process;
        port
    }

    /// The two series of a series of pairs.
    pub(super) fn halves(&mut self, pairs: NodeId, origin: &Origin) -> [NodeId; 2] {
        let pair = self.map(&table::UNZIP, pairs, origin, None, []);
        [&table::HALVES[0], &table::HALVES[1]].map(|half| self.map(half, pair, origin, None, []))
    }

    pub(super) fn flatten(&mut self, input: NodeId, origin: &Origin) -> Lowering<NodeId> {
        let items = |this: &mut Self, input: NodeId| {
            let binding = method(input, "flatten", origin, Vec::new());
            Ok(this.bound(Primitive::FlatMap(Inner::Element), &[input], origin, binding))
        };
        match self.table_of(input) {
            _ if self.flow.graph[input].gives_options => Ok(self.present(input, origin)),
            Some(_) => self.with_groups(input, origin, |this, paired| {
                let tagged = this.map(&grouped::TAGGED, paired, origin, None, []);
                items(this, tagged)
            }),
            None => items(self, input),
        }
    }

    /// Makes the nodes through which the next `flatten` may [become a guard](crate::simplify::Flattening).
    fn reserve_guard(&mut self, input: NodeId, origin: &Origin) {
        if cfg!(feature = "arrow") && !self.flow.graph[input].gives_options && self.table_of(input).is_none()
        {
            let options = self.node(Primitive::Map(&table::AS_OPTIONS), &[input], origin);
            self.node(Primitive::Select(Test::Present), &[options], origin);
        }
    }

    /// The elements that a filter or a sift lets through.
    fn guard(
        &mut self,
        form: &Form,
        input: NodeId,
        origin: &Origin,
        turbofish: Option<GenericArgument>,
        arguments: std::vec::IntoIter<Expr>,
    ) -> NodeId {
        let (Form::Filter(step) | Form::Sift(step)) = *form else { unreachable!("only these are guards") };
        let step = match step.kind {
            Kind::Dedup if self.table_of(input).is_some() => &grouped::DEDUP,
            // A later pass could neither call the worker again, nor read back what the end of a segment
            // let go.
            Kind::DedupBy if self.is_in_view(input) => &grouped::DEDUP_BY,
            _ => step,
        };
        let tested = self.map(step, input, origin, turbofish, arguments);
        if matches!(form, Form::Filter(_)) {
            let select = self.node(Primitive::Select(Test::Flag), &[tested], origin);
            return self.pack(input, select, true, origin);
        }
        self.present(tested, origin)
    }

    pub(super) fn present(&mut self, options: NodeId, origin: &Origin) -> NodeId {
        let select = self.node(Primitive::Select(Test::Present), &[options], origin);
        self.bound(Primitive::Unwrap, &[options, select], origin, Binding::Unwrap)
    }

    /// The one generic argument that the operator was given, if it takes one.
    fn turbofish(&mut self, operator: &Operator, call: &Call) -> Lowering<Option<GenericArgument>> {
        let is_needed = matches!(operator.form, Form::Sift(step) if step.gives_arrays());
        let is_allowed =
            is_needed || matches!(operator.form, Form::Collect | Form::Total { .. } | Form::TupleWindows);
        let problem = match &call.turbofish {
            Some(list) if is_allowed && list.args.len() == 1 => return Ok(list.args.first().cloned()),
            // The size may be inferred from a pattern further on.
            None => return Ok(None),
            Some(_) if is_allowed => format!("`{}` takes one generic argument", operator.name),
            Some(_) => format!("`{}` takes no generic arguments", operator.name),
        };
        Err(self.bad_call(Place::of(&call.turbofish), problem, operator.usage))
    }

    pub(super) fn step_binding(
        &mut self,
        step: &Step,
        inputs: &[NodeId],
        origin: &Origin,
        turbofish: Option<GenericArgument>,
        arguments: impl IntoIterator<Item = Expr>,
    ) -> Binding {
        let at = proc_macro2::Span::mixed_site().located_at(origin.place.start);
        Binding::Method {
            receiver: inputs[0],
            binder: Ident::new(step.binder, origin.place.start),
            shared: step.worker == Worker::Shared && self.flow.options.parallel.is_some(),
            turbofish: turbofish.map(|named| super::collecting::turbofish(step, &named, at)),
            named: step.is_fallible(),
            handles: inputs[1..].to_vec(),
            arguments: arguments.into_iter().map(|argument| self.code(argument)).collect(),
        }
    }

    pub(super) fn map(
        &mut self,
        step: &'static Step,
        input: NodeId,
        origin: &Origin,
        turbofish: Option<GenericArgument>,
        arguments: impl IntoIterator<Item = Expr>,
    ) -> NodeId {
        let arguments: Vec<Expr> = arguments.into_iter().collect();
        let count = match (&turbofish, arguments.first()) {
            (Some(GenericArgument::Const(count)), _) | (_, Some(count)) => as_count(count),
            _ => None,
        };
        let gives_options = step.kind == Kind::Call && arguments.first().is_some_and(gives_option);
        let binding = self.step_binding(step, &[input], origin, turbofish, arguments);
        let (step, inputs) = self.in_groups(step, &[input], false);
        let lead = count.and_then(|count| step.lead(count)).filter(|&lead| lead <= LONGEST_LEAD);
        let node = self.bound(Primitive::Map(step), &inputs, origin, binding);
        (self.flow.graph[node].lead, self.flow.graph[node].gives_options) = (lead, gives_options);
        node
    }

    /// The node with these inputs for which `is_same` holds, if there is one already.
    pub(super) fn existing(&self, inputs: &[NodeId], is_same: impl Fn(&Primitive) -> bool) -> Option<NodeId> {
        let graph = &self.flow.graph;
        let newest = inputs.iter().max()?;
        graph.ids().skip(newest.0).find(|&id| graph[id].inputs == inputs && is_same(&graph[id].primitive))
    }

    pub(super) fn pack(&mut self, series: NodeId, select: NodeId, keep: bool, origin: &Origin) -> NodeId {
        let inputs = [series, select];
        self.existing(
            &inputs,
            |primitive| matches!(*primitive, Primitive::Pack { keep: kept } if kept == keep),
        )
        .unwrap_or_else(|| self.node(Primitive::Pack { keep }, &inputs, origin))
    }

    pub(super) fn is_in_view(&self, series: NodeId) -> bool {
        self.table_of(series).is_some() || self.flow.graph[series].scope.is_view()
    }

    pub(super) fn refuse_views(&mut self, inputs: &[NodeId], origin: &Origin) -> Lowering<()> {
        let part = match inputs {
            _ if inputs.iter().any(|&input| self.table_of(input).is_some()) => "group",
            _ if inputs.iter().any(|&input| self.flow.graph[input].scope.is_view()) => "segment",
            _ => return Ok(()),
        };
        let problem = format!("`{}` cannot start afresh in each {part}", origin.call);
        let mistake = Mistake::new(ErrorCode::BadArguments, origin.place, problem);
        Err(self.report(
            mistake.repair(format!("leave the view with `concat()` first, or `collect()` each {part}")),
        ))
    }

    pub(super) fn sink(
        &mut self,
        step: &'static Step,
        inputs: &[NodeId],
        origin: &Origin,
        turbofish: Option<GenericArgument>,
        arguments: impl IntoIterator<Item = Expr>,
    ) -> Lowering<Lowered> {
        if step.borrows_output() {
            self.refuse_views(inputs, origin)?;
        }
        let view = self.flow.graph[inputs[0]].scope.descriptor();
        let (table, start) = (self.table_of(inputs[0]), self.flow.items.len());
        let is_regrouped = self.flow.options.reassociate && view.is_none() && table.is_none();
        let step = step.regrouped.filter(|_| is_regrouped).unwrap_or(step);
        let binding = self.step_binding(step, inputs, origin, turbofish, arguments);
        let (step, inputs) = self.in_groups(step, inputs, true);
        let sink = self.bound(Primitive::Sink(step), &inputs, origin, binding);
        Ok(Lowered::Thing(Meaning::Series(match (table, view) {
            (Some(table), _) => self.group_results(sink, table, start, origin),
            (None, Some(descriptor)) => self.node(Primitive::Results, &[sink, descriptor], origin),
            (None, None) => return Ok(self.result(sink, origin.place)),
        })))
    }
}
