//! One strip: a dense loop for each stage, and a compress between each and the next.

use super::rounds::rounds;
use super::{Writer, registers};
use crate::emit::calls::call;
use crate::emit::columns::{column, declare, new_mirror, storage};
use crate::emit::names::{self, count, handle, index, intake, state};
use crate::emit::provisos::hold;
use crate::graph::{Inputs, NodeId};
use crate::loops::registers::Registers;
use crate::nest::Demand;
use crate::nest::shape::Shape;
use crate::nest::strips::{Branch, Compress, CompressKind, Pace, Packed, Stage};
use crate::operators::Intake;
use crate::syntax::probes::Probe;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

fn outcome(stage: &Stage) -> Ident {
    names::numbered("outcome", stage.nest.root.rate.0)
}

/// The value of a fallible step. An error ends the stage's loop, and waits for the stages below.
pub fn defer_failure(stage: &Stage, step: TokenStream) -> TokenStream {
    let (outcome, value, error) = (outcome(stage), names::local("value"), names::local("error"));
    quote!(match #step {
        __flowfuse::Ok(#value) => #value,
        __flowfuse::Err(#error) => { #outcome = __flowfuse::Err(#error); break }
    })
}

/// An expression or pattern of the shape, from one for each column and one for a counter.
fn compose(
    shape: &Shape,
    at: &mut usize,
    leaf: &mut impl FnMut(usize) -> TokenStream,
    counter: &impl Fn(NodeId) -> TokenStream,
) -> TokenStream {
    match shape {
        Shape::Column(_)
        | Shape::Mirror { .. }
        | Shape::Flags { .. }
        | Shape::Valid { .. }
        | Shape::Indices(_) => {
            *at += 1;
            leaf(*at - 1)
        }
        Shape::Tuple(parts) => {
            let parts = parts.iter().map(|part| compose(part, at, leaf, counter));
            quote!((#(#parts,)*))
        }
        Shape::Counter(node) => counter(*node),
        Shape::Unused => quote!(()),
    }
}

impl<'a> Writer<'a> {
    /// How `stage` compresses in registers. In a machine, it never does.
    fn registers(&self, stage: &Stage) -> Option<&'a Registers> {
        self.plan.registers(stage).filter(|_| self.windows.is_some())
    }

    /// Pushes an outlet's operands to its columns.
    pub fn export(&self, outlet: NodeId, operands: &[TokenStream]) -> TokenStream {
        if self.skims {
            return super::skims::note_hit(operands);
        }
        let Some(shapes) = self.stage.and_then(|stage| stage.exports.get(&outlet)) else {
            let column = column(outlet, 0);
            return quote!(#column.__push(#(#operands)*););
        };
        let (mut at, part) = (0, |at: usize| names::numbered("part", at));
        let mut leaf = |at: usize| {
            let part = part(at);
            quote!(#part)
        };
        let patterns: Vec<TokenStream> =
            shapes.iter().map(|shape| compose(shape, &mut at, &mut leaf, &|_| quote!(_))).collect();
        let pushes = (0..at).map(|at| {
            let (column, part) = (column(outlet, at), part(at));
            match self.stage.and_then(|stage| self.registers(stage)) {
                Some(_) => registers::push(outlet, at, &part, &index(self.nest.root.rate)),
                None => quote!(#column.__push(#part);),
            }
        });
        let push = quote!({ #(let #patterns = #operands;)* #(#pushes)* });
        let is_filled =
            |branch: &Branch| branch.is_optional() && branch.columns.iter().any(|&(own, _)| own == outlet);
        let is_idle =
            self.has_idle_branches && self.stage.iter().flat_map(|stage| &stage.branches).any(is_filled);
        // The operands are still taken, so that they move as in the other loop.
        if is_idle { quote!({ #(let #patterns = #operands;)* }) } else { push }
    }

    /// A stage and all below it, for as many elements as its rate's count says, if it wants them.
    pub fn part(&self, stage: &Stage) -> TokenStream {
        let (run, count) = (self.stage(stage), count(stage.nest.root.rate));
        let run = match &stage.pace {
            Pace::Cut(take) => {
                let (take, strip) = (state(*take), names::local("strip"));
                quote!(let #count = __flowfuse::dense(__flowfuse::least(#count, #take.0), #strip); #run)
            }
            Pace::Ahead { provisos, otherwise: Some(exact) } => {
                let (hold, exact) = (hold(provisos), self.stage(exact));
                quote!(if #hold { #run } else { #exact })
            }
            Pace::Dense | Pace::Exact | Pace::Ahead { .. } => run,
        };
        let wanted = self.demand(&stage.wanted);
        if stage.wanted.is_always() { run } else { quote!(if #wanted { #run }) }
    }

    fn branch(&self, stage: &Stage, branch: &Branch) -> TokenStream {
        let (rate, failure) = (stage.nest.root.rate, &names::local("failure"));
        let (count, index, strip) = (count(rate), &index(rate), names::local("strip"));
        let columns = branch.columns.iter().flat_map(|&(outlet, inlet)| {
            stage.exports[&outlet][0].columns().into_iter().enumerate().map(move |(at, (_, source))| {
                let (from, to, whole) =
                    (column(outlet, at), column(inlet, at), source.map(|_| quote!(.__whole())));
                if branch.mapped != Some(inlet) {
                    return quote!(let mut #to = #from #whole;);
                }
                let (map, cpu) = (state(inlet), names::local("cpu"));
                if branch.may_fail {
                    return quote! {
                        let (mut #to, #failure) = #map.__of_column(#cpu, #from);
                        let #index = #to.__remaining();
                    };
                }
                quote!(let mut #to = #map.__of_column(#cpu, #from);)
            })
        });
        let (run, check) = (
            self.part(&branch.stage),
            branch.may_fail.then(|| self.fail.check(quote!(#failure))).into_iter(),
        );
        // A stream or an error may have ended the strip early.
        quote!({ #(#columns)* let #count = __flowfuse::dense(#index, #strip); { #run } #(#check;)* })
    }

    /// The loop of `stage`, from wherever its index is.
    fn stage_loop(&self, stage: &Stage) -> TokenStream {
        let (root, always) = (&stage.nest.root, Demand::always());
        let body = self.body(&root.body);
        if let Some(stream) = self.folds {
            let (reader, element, count) =
                (names::reader(stream), names::pulled(root.rate), count(root.rate));
            return quote!(#reader.__for_next(#count, #[inline(always)] |#element| { #body }););
        }
        let demand = if matches!(stage.pace, Pace::Exact) { &stage.wanted } else { &always };
        let run = self.continued_loop(root.rate, demand, &body);
        if stage.only_counts() {
            return [rounds(stage, &body), run].into_iter().collect();
        }
        let sinks = Vec::from_iter(stage.resumed().into_iter().map(|sink| self.receiver(sink)));
        if sinks.is_empty() {
            return run;
        }
        quote!(if #(#sinks.__has_begun())&&* { #(#sinks.__resume();)* #run } else { #run })
    }

    /// The same, or a loop that fills columns for its tallies to sweep, if they all would.
    fn swept_loop(&self, stage: &Stage) -> TokenStream {
        let (run, sinks) = (self.stage_loop(stage), stage.swept());
        if sinks.is_empty() {
            return run;
        }
        let (cpu, count) = (names::local("cpu"), count(stage.nest.root.rate));
        let [states, intakes, rooms] = [state, intake, |sink| storage(sink, 0)]
            .map(|name| Vec::from_iter(sinks.iter().copied().map(name)));
        let sweep = Writer { sweeps: true, ..self.clone() }.stage_loop(stage);
        quote! {
            if #(#states.__sweeps(#cpu, #count))&&* {
                #(
                    let mut #rooms = [const { __flowfuse::Storage::uninit() }; 2];
                    let mut #intakes = #states.__open_sweep(&mut #rooms);
                )*
                #sweep
                #(#intakes.__close();)*
            } else { #run }
        }
    }

    pub(super) fn stage(&self, stage: &Stage) -> TokenStream {
        let (graph, root) = (&stage.nest.graph, &stage.nest.root);
        let (count, index) = (count(root.rate), index(root.rate));
        let (mut before, mut after, mut reads) = (declare(stage), TokenStream::new(), self.reads.clone());
        let strip = |sink: NodeId| {
            // Progress through the source says nothing of one segment's length.
            let progress = self.progress.clone().filter(|_| graph[sink].scope.is_whole());
            let (cpu, progress) =
                (names::local("cpu"), progress.unwrap_or(quote!(__flowfuse::Progress { done: 0, total: 0 })));
            quote!(__flowfuse::Strip { cpu: #cpu, count: #count, progress: #progress })
        };
        for (&inlet, &sink) in &stage.direct {
            let (intake, state, column, strip) = (intake(sink), state(sink), column(inlet, 0), strip(sink));
            before.extend(quote!(let (mut #intake, mut #column) = #state.__open_for(#strip, #column);));
        }
        for (&inlet, shape) in &stage.imports {
            let mut leaf = |at: usize| {
                let (window, column) = (names::indexed("window", inlet.0, at), column(inlet, at));
                before.extend(quote!(let mut #window = #column.__read(#count);));
                quote!(#window(#index))
            };
            reads.insert(
                inlet,
                compose(shape, &mut 0, &mut leaf, &|_| unreachable!("a packed counter has a column")),
            );
        }
        for (sink, op) in graph.iter() {
            let (intake, state, strip) = (intake(sink), state(sink), strip(sink));
            let open = |room: TokenStream| quote!(let mut #intake = #state.__open(#strip, #room););
            before.extend(match stage.intake(sink) {
                Intake::Push | Intake::Choice => continue,
                Intake::Primed => quote!(#state.__prime();),
                Intake::Started => {
                    let start = call(sink, op, quote!(#state), quote!(__start), &[]);
                    quote!(#start;)
                }
                Intake::Spare if stage.direct.values().any(|&direct| direct == sink) => TokenStream::new(),
                Intake::Register | Intake::Spare => open(quote!(())),
                Intake::Narrow => {
                    let elements = handle(stage.narrowed[&sink]);
                    open(quote!(#elements.width()))
                }
                Intake::Column => {
                    let source = stage.mirrored(sink);
                    let typed_by = graph[graph.base(op.series())].typed_by;
                    let (storage, mut mirror) = new_mirror(sink, 0, typed_by, source, &count);
                    if op.step_is(|step| step.is_own()) {
                        let probe = Probe::Room.of(handle(typed_by));
                        mirror = quote!(#probe.__room(#mirror));
                    }
                    [storage, open(mirror)].into_iter().collect()
                }
            });
            after.extend(stage.intake(sink).is_opened().then(|| quote!(#intake.__close();)));
        }
        let (anchor, cpu, anchored) = (names::local("anchor"), names::local("cpu"), stage.anchored());
        for source in &anchored {
            reads.entry(*source).and_modify(|read| *read = quote!(#anchor.__hold(#cpu, #read)));
        }
        if !anchored.is_empty() {
            before.extend(quote!(let mut #anchor = __flowfuse::Anchor::default();));
            after.extend(quote!(#anchor.release();));
        }
        let writer =
            Writer { nest: &stage.nest, stage: Some(stage), reads, has_idle_branches: false, ..self.clone() };
        let choices = stage.choices.iter().map(|&sink| choice(stage, sink));
        let compresses = stage.compresses.iter().map(|compress| self.compress(stage, compress));
        let branches = stage.branches.iter().map(|branch| self.branch(stage, branch));
        let mut run = writer.swept_loop(stage);
        if let Some(wanted) = stage.branches_wanted() {
            let idle = Writer { has_idle_branches: true, ..writer.clone() }.stage_loop(stage);
            let wanted = self.demand(&wanted);
            run = quote!(if #wanted { #run } else { #idle });
        }
        let run = if self.folds.is_some() { run } else { quote!(let mut #index = 0usize; #run) };
        let counted = stage.counted().into_iter().filter(|&node| writer.is_counted(node)).map(state);
        let run = quote!(#run #(#counted.__add(#index);)*);
        let run = match self.registers(stage) {
            Some(registers) => {
                let windows = &self.windows;
                registers::repeat(registers, &count, quote!(#windows #run))
            }
            None => run,
        };
        let run = quote!(#before #run);
        if !stage.defers_failure {
            return quote!(#run #after #(#choices)* #(#branches)* #(#compresses)*);
        }
        let outcome = outcome(stage);
        let check = self.fail.check(quote!(#outcome));
        quote! {
            let mut #outcome = __flowfuse::Ok::<(), __flowfuse::Error>(());
            #run
            if __flowfuse::Result::is_ok(&#outcome) { #after #(#choices)* #(#branches)* }
            #(#compresses)*
            #check;
        }
    }

    fn compress(&self, stage: &Stage, compress: &Compress) -> TokenStream {
        let (cpu, strip, mask) =
            (names::local("cpu"), names::local("strip"), names::numbered("mask", compress.select.0));
        let nulls = names::local("nulls");
        let pack = match compress.kind {
            CompressKind::Flags(ref packed) => {
                let (flags, packs) = (
                    column(compress.select, 0),
                    packed.iter().map(|packed| pack(stage, compress, packed, &mask)),
                );
                let pushed = index(stage.nest.root.rate);
                match stage.exports[&compress.select][..] {
                    _ if compress.late_nulls.is_some() => {
                        quote!(let #mask = #nulls.without(__flowfuse::Mask::new(#cpu, #flags)); #(#packs)*)
                    }
                    [Shape::Flags { .. }] => quote!(let #mask = #flags.mask(#cpu, #pushed); #(#packs)*),
                    _ => quote!(let #mask = __flowfuse::Mask::new(#cpu, #flags); #(#packs)*),
                }
            }
            CompressKind::Present(inlet) => {
                let column = column(inlet, 0);
                let pack = if compress.is_direct(inlet) { quote!(__choose) } else { quote!(pack) };
                let (origin, holds) =
                    (names::origin(inlet), compress.late_nulls.as_ref().map(|late| hold(&late.provisos)));
                holds.map_or(
                    quote!(let mut #column = #column.#pack(#cpu);),
                    |holds| quote!(let (mut #column, #origin, #nulls) = #column.pack_later(#cpu, #holds);),
                )
            }
            CompressKind::Sieve { node, inlet, has_worker, ref harmless, speculates, .. } => {
                let (state, column, room, worker) =
                    (state(node), column(inlet, 0), storage(inlet, 1), names::worker(node));
                let worker = if has_worker { quote!(#worker) } else { quote!(()) };
                let calls = if speculates {
                    quote!(__flowfuse::Calls::Ahead)
                } else {
                    quote!(__flowfuse::Calls::Exact)
                };
                let calls = harmless.as_ref().map(hold).map_or(
                    calls.clone(),
                    |hold| quote!(if #hold { __flowfuse::Calls::Harmless } else { #calls }),
                );
                let sieving = quote!(__flowfuse::Sieving { cpu: #cpu, calls: #calls, room: &mut #room });
                let mut leaf = |at: usize| self::column(inlet, at).into_token_stream();
                let input = match stage.exports.get(&inlet) {
                    Some(shapes) => compose(&shapes[0], &mut 0, &mut leaf, &|_| {
                        unreachable!("a sieved counter has a column")
                    }),
                    None => leaf(0),
                };
                let (units, index) = (storage(inlet, 0), index(stage.nest.root.rate));
                let units = (!stage.exports.contains_key(&inlet)).then(|| {
                    quote! {
                        let mut #units = __flowfuse::Storage::uninit();
                        let #column = __flowfuse::Mirror::units(&mut #units, #index);
                    }
                });
                quote! {
                    #units let mut #room = __flowfuse::Storage::uninit();
                    let mut #column = #state.__sieve(&mut #worker, #sieving, #input);
                }
            }
            CompressKind::Unroll(arrays) => {
                let (arrays, column) = (handle(arrays), column(compress.select, 0));
                let probe = Probe::Array.of(arrays);
                quote!(let mut #column = #probe.__items(#column);)
            }
        };
        let (all, kept) = (count(stage.nest.root.rate), names::local("kept"));
        let registers = self.registers(stage);
        let pack = match registers {
            Some(registers) => registers::columns(registers, &all, &kept, &mask, pack),
            None => pack,
        };
        let stages = compress.stages.iter().map(|(keep, inner)| {
            let survivors = match compress.kind {
                CompressKind::Flags(_) => None,
                CompressKind::Present(inlet) | CompressKind::Sieve { inlet, .. } => Some(column(inlet, 0)),
                CompressKind::Unroll(_) => Some(column(compress.select, 0)),
            };
            let survivors = match (survivors, registers) {
                (Some(column), _) => quote!(#column.__remaining()),
                (None, None) => quote!(#mask.__count(#keep)),
                (None, Some(_)) if *keep => quote!(#kept),
                (None, Some(_)) => quote!(#all - #kept),
            };
            let (count, inner) = (count(inner.nest.root.rate), self.part(inner));
            let tally = self.tally.iter().filter(|_| compress.moves);
            quote! {
                #(#tally += #survivors;)*
                if #survivors > 0 { let #count = __flowfuse::dense(#survivors, #strip); #inner }
            }
        });
        quote!(#pack #(#stages)*)
    }
}

fn pack(stage: &Stage, compress: &Compress, packed: &Packed, mask: &Ident) -> TokenStream {
    let Some(first) = packed.kept.or(packed.rejected) else { return TokenStream::new() };
    let (pack, split) = if compress.is_direct(first) {
        (quote!(__choose), quote!(choose_both))
    } else {
        (quote!(pack), quote!(__split))
    };
    let columns = (0..stage.exports[&first][0].columns().len()).map(|at| {
        let (own, keep) = (column(first, at), packed.kept.is_some());
        let Some(rejected) = packed.rejected.filter(|_| keep) else {
            return quote!(let mut #own = #own.#pack(#mask, #keep););
        };
        let (other, storage) = (column(rejected, at), storage(rejected, at));
        quote!(let (mut #own, mut #other) = #own.#split(#mask, &mut #storage);)
    });
    columns.collect()
}

/// Lets a sink choose from its column of keys, and pushes it that one element.
fn choice(stage: &Stage, sink: NodeId) -> TokenStream {
    let [cpu, place, key] = ["cpu", "place", "key"].map(names::local);
    let (own, keys, index) = (state(sink), column(sink, 0), index(stage.nest.root.rate));
    let mut leaf = |at: usize| {
        let column = column(sink, at);
        quote!(#column.pick(#place))
    };
    let counter = |counter: NodeId| {
        let counter = state(counter);
        quote!(#counter.0 - #index + #place)
    };
    let elements = stage.exports[&sink][1..].iter().map(|shape| compose(shape, &mut 1, &mut leaf, &counter));
    quote! {
        if let __flowfuse::Some((#place, #key)) = #own.__choose(#cpu, #keys) {
            #own.__push(&mut (), (#key #(, #elements)*));
        }
    }
}
