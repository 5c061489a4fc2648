//! Joins on strips: each region fills a column on demand, and a kernel joins two columns.

use super::calls::{Dispatch, dispatch, either};
use super::columns::{column, first_origins, fitting, new_column, origins};
use super::fail::Fail;
use super::names::{self, count, index, reader, window, worker};
use super::nest::Writer;
use crate::graph::NodeId;
use crate::loops::pipe::PipePlan;
use crate::machine::pipe::{Pipe, PipeJoin};
use crate::operators::Join;
use crate::passes::Op;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Runs the pipe if strips pay, and `machine` if not.
pub fn emit(plan: &PipePlan, machine: TokenStream, fail: Fail) -> TokenStream {
    let [position, total, strip] = ["position", "total", "strip"].map(names::local);
    let (regions, last) = (plan.regions.iter().map(|&(region, _)| region), plan.regions[0].0);
    let columns = plan.queues.iter().map(|&(outlet, typed_by)| new_column(outlet, 0, typed_by));
    let (length, least, ended) = (fitting(&plan.fits), plan.least, regions.clone().map(ended));
    let sources = regions.flat_map(|region| &region.sources).copied().map(reader);
    let elements = quote!(0usize #(.saturating_add(#sources.__remaining()))*);
    let (step, done) = (Emitter { plan, fail: fail.in_closure() }.step(last), self::ended(last));
    let strips = quote! {
        let (#strip, #total, mut #position) = (#length, #elements, 0usize);
        #(#columns)*
        #(let mut #ended = false;)*
        while !#done { #step }
    };
    let provisos = super::provisos::hold_and(&plan.provisos);
    let pays = quote!(#provisos __flowfuse::strips_pay(#elements, #least, #length));
    either(&plan.carried, pays, dispatch(Dispatch::Widest, &plan.carried, &plan.apart, fail, strips), machine)
}

fn ended(region: &Pipe) -> Ident {
    names::numbered("ended", region.nest.pacer().0)
}

fn queue(region: &Pipe) -> Ident {
    column(region.outlet.expect("a join's input has an outlet"), 0)
}

struct Emitter<'a> {
    plan: &'a PipePlan<'a>,
    fail: Fail,
}

impl Emitter<'_> {
    /// Leaves the region's column empty only if the region has ended.
    fn fill(&self, region: &Pipe) -> TokenStream {
        let (queue, ended, step) = (queue(region), ended(region), self.step(region));
        quote!(while #queue.__remaining() == 0 && !#ended { #queue.__clear(); #step })
    }

    /// Runs a region for one strip, or ends it.
    fn step(&self, region: &Pipe) -> TokenStream {
        let (step, own) = (self.step_reader(region), reader(region.nest.pacer()));
        let Some((&last, earlier @ [_, ..])) = region.sources.split_last() else { return step };
        let (earlier, last) = (earlier.iter().copied().map(reader), reader(last));
        quote! {
            #(
                if #earlier.__remaining() > 0 { let #own = &mut #earlier; #step } else
            )* { let #own = &mut #last; #step }
        }
    }

    fn step_reader(&self, region: &Pipe) -> TokenStream {
        let (nest, root) = (&region.nest, &region.nest.root);
        let [position, total, strip] = ["position", "total", "strip"].map(names::local);
        let (count, index, pacer) = (count(root.rate), index(root.rate), nest.pacer());
        let windows = |source: NodeId, from: TokenStream| {
            let window = window(source);
            (quote!(let mut #window = #from.__read(#count);), quote!(#window(#index)))
        };
        let (head, opens, reads): (TokenStream, TokenStream, Vec<(NodeId, TokenStream)>) = match &region.join
        {
            None => {
                let reader_of = |source: NodeId| {
                    let reader = reader(source);
                    quote!(#reader)
                };
                let sources = nest.graph.select(Op::is_indexed);
                let (opens, reads): (TokenStream, Vec<TokenStream>) =
                    sources.iter().map(|&source| windows(source, reader_of(source))).unzip();
                let first = reader(pacer);
                (
                    quote! {
                        let #count = __flowfuse::least(#first.__remaining(), #strip);
                        #position = #position.wrapping_add(#count);
                    },
                    opens,
                    sources.into_iter().zip(reads).collect(),
                )
            }
            Some(join) => {
                let (ready, from) = self.join(join);
                let lengths = from.iter().fold(
                    quote!(#strip),
                    |least, from| quote!(__flowfuse::least(#from.__remaining(), #least)),
                );
                let (opens, reads): (TokenStream, Vec<TokenStream>) =
                    [pacer, join.node].into_iter().zip(from).map(|(name, from)| windows(name, from)).unzip();
                (quote!(#ready let #count = #lengths;), opens, vec![(pacer, quote!((#(#reads),*)))])
            }
        };
        let writer = Writer::new(self.plan.nest(region), self.fail);
        let end = writer.block(&root.end);
        let writer =
            writer.counting(quote!(__flowfuse::Progress { done: #position, total: #total })).reading(reads);
        let (stage, ended) = (root.strips.as_deref().ok().map(|stage| writer.part(stage)), ended(region));
        // A region may change its reader between strips, so it never looks back beyond the strip.
        let origins = root.strips.as_deref().ok().map(|stage| [first_origins(stage), origins(stage)]);
        let origins = TokenStream::from_iter(origins.into_iter().flatten());
        quote! {
            #head if #count == 0 {
                #end #ended = true;
            } else {
                let #count = __flowfuse::dense(#count, #strip);
                #origins #opens #stage
            }
        }
    }

    /// Statements that make a join's next elements ready, and the columns that they are then in.
    fn join(&self, join: &PipeJoin) -> (TokenStream, Vec<TokenStream>) {
        let ([a, b], [fill_a, fill_b]) =
            (join.inputs.each_ref().map(queue), join.inputs.each_ref().map(|input| self.fill(input)));
        let (strip, to, is_first) = (names::local("strip"), column(join.node, 0), worker(join.node));
        match join.kind {
            Join::Chain => (
                quote!(#fill_a if #a.__remaining() == 0 { #fill_b __flowfuse::forward(&mut #b, &mut #a); }),
                vec![quote!(#a)],
            ),
            Join::Merge | Join::Union | Join::Intersection | Join::Difference => {
                let (cpu, is_shared) = (names::local("cpu"), join.kind == Join::Intersection);
                // By way of the handle, elements without an order give no second error.
                let set = names::handle(join.node);
                let kernel = match join.kind {
                    Join::Merge => {
                        quote!(__flowfuse::merge(&mut #a, &mut #b, &mut #to, #strip, &mut #is_first))
                    }
                    Join::Union => {
                        quote!(#set.__bound(__flowfuse::unite)(&mut #a, &mut #b, &mut #to, #strip))
                    }
                    _ => {
                        let sift = quote!(#set.__bound(__flowfuse::sift::<_, #is_shared>));
                        quote!(#sift(#cpu, &mut #a, &mut #b, &mut #to, #strip))
                    }
                };
                let sides = [&a, &b].into_iter().zip(join.kind.cuts_short());
                let rests = sides.filter_map(|(side, is_cut_short)| (!is_cut_short).then_some(side));
                let ready = quote! {
                    if #to.__remaining() == 0 {
                        #to.__clear();
                        while #to.__remaining() < #strip {
                            #fill_a #fill_b
                            if #a.__remaining() == 0 || #b.__remaining() == 0 {
                                #(__flowfuse::forward(&mut #rests, &mut #to);)*
                                break;
                            }
                            #kernel;
                        }
                    }
                };
                (ready, vec![quote!(#to)])
            }
            Join::ZipShortest | Join::Inner => (quote!(#fill_a #fill_b), vec![quote!(#a), quote!(#b)]),
        }
    }
}
