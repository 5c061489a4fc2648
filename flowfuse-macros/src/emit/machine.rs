//! A fused machine as structured Rust.

use super::fail::Fail;
use super::names::{self, reader, slot, worker};
use super::nest::Writer;
use crate::graph::{Inner, NodeId, Primitive, Process};
use crate::loops::nest::NestPlan;
use crate::machine::Machine;
use crate::machine::process::{self, Action, ChannelId, Label, Operation};
use crate::machine::structure::{Control, structure};
use crate::syntax::skeleton::{Skeleton, Stop};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

#[derive(Clone, Copy)]
struct Emitter<'a> {
    machine: &'a Machine,
    regions: &'a [NestPlan<'a>],
    process: &'a process::Process,
    fail: Fail,
}

pub fn emit(machine: &Machine, regions: &[NestPlan], fail: Fail) -> TokenStream {
    let emitter = Emitter { machine, regions, process: &machine.process, fail };
    let channels = machine.network.channels.iter().enumerate().map(|(index, channel)| {
        let (id, handle, abandoned) =
            (ChannelId(index), names::handle(channel.typed_by), names::abandoned(channel.node));
        let places = [emitter.sending(id), emitter.received(id)]
            .into_iter()
            .chain((0..machine.depth).map(|at| buffer(id, at)));
        quote!(#(let mut #places = #handle.slot();)* let mut #abandoned = false;)
    });
    let regions = (0..machine.network.regions.len()).map(|region| emitter.declare(region));
    let flattens = machine
        .network
        .joins
        .iter()
        .filter(|join| matches!(join.op.primitive, Primitive::Process(Process::Flatten { .. })));
    let iterators = flattens.map(|join| reader(join.node));
    let users = machine
        .network
        .joins
        .iter()
        .filter(|join| matches!(join.op.primitive, Primitive::Process(Process::User(_))));
    let ends = users.map(|join| ended(join.node));
    let mut run = emitter.run();
    if let Some(process) = &machine.strayed {
        let (arm, all, foreseen) =
            (names::local("stray"), names::label("all", 0), names::label("foreseen", 0));
        let strayed = Emitter { process, ..emitter }.run();
        run =
            quote!(#all: { let #arm: ::core::primitive::usize = #foreseen: { #run break #all; }; #strayed });
    }
    quote! {
        {
            #(#channels)* #(#regions)* #(let mut #iterators = __flowfuse::None;)*
            #(let mut #ends = false;)*
            #run
        }
    }
}

/// Whether a user's process has returned.
fn ended(process: NodeId) -> Ident {
    names::numbered("ended", process.0)
}

fn buffer(channel: ChannelId, at: u8) -> Ident {
    names::indexed("buffer", channel.0, usize::from(at))
}

impl Emitter<'_> {
    fn run(&self) -> TokenStream {
        let (state, whole, start) = (names::local("entry"), names::label("machine", 0), self.process.start.0);
        let entries = structure(self.process).into_iter().map(|(Label(entry), code)| {
            let code = self.code(&code);
            quote!(#entry => { #code })
        });
        quote! {
            let mut #state = #start;
            #whole: loop { match #state { #(#entries)* _ => __flowfuse::impossible() } }
        }
    }

    fn region(&self, region: usize) -> Writer<'_> {
        Writer::new(&self.regions[region], self.fail)
    }

    /// What a region keeps from one step to the next, or the coroutine that it is.
    fn declare(&self, region: usize) -> TokenStream {
        let (network, writer) = (&self.machine.network, self.region(region));
        let ports: Vec<Ident> = network.ports(region).into_iter().map(|channel| self.port(channel)).collect();
        if ports.is_empty() {
            return writer.declare_lasting();
        }
        let input = network.channel(writer.plan.pacer).map(|channel| {
            let channel = &network.channels[channel.0];
            let (port, reader, handle) =
                (names::port(channel.node), reader(channel.node), names::handle(channel.typed_by));
            quote!(let #port = __flowfuse::Input::__new(#handle); let #reader = __flowfuse::Inlet(&#port);)
        });
        let (coroutine, body) =
            (names::numbered("region", region), writer.failing(Fail::Return).outermost(None));
        quote! {
            #input
            #(let #ports = __flowfuse::Output::__new();)*
            let mut #coroutine = __flowfuse::pin!(
                async { #body __flowfuse::Ok::<(), __flowfuse::Error>(()) }
            );
        }
    }

    /// Where a region that is a coroutine meets a channel.
    fn port(&self, channel: ChannelId) -> Ident {
        names::port(self.machine.network.channels[channel.0].node)
    }

    fn is_outlet(&self, channel: ChannelId) -> bool {
        self.machine.network.joins.iter().any(|join| join.inputs.contains(&channel))
    }

    /// What the channel's producer is about to send.
    fn sending(&self, channel: ChannelId) -> Ident {
        if self.is_outlet(channel) {
            slot(self.machine.network.channels[channel.0].node)
        } else {
            names::numbered("sending", channel.0)
        }
    }

    /// What the channel's consumer last received.
    fn received(&self, channel: ChannelId) -> Ident {
        if self.is_outlet(channel) {
            names::numbered("received", channel.0)
        } else {
            slot(self.machine.network.channels[channel.0].node)
        }
    }

    fn code(&self, code: &[Control]) -> TokenStream {
        code.iter().map(|control| self.control(control)).collect()
    }

    fn control(&self, control: &Control) -> TokenStream {
        let (repeat, block) =
            (|label: &Label| names::label("loop", label.0), |label: &Label| names::label("block", label.0));
        let (state, whole) = (names::local("entry"), names::label("machine", 0));
        match control {
            Control::Run(label) => match self.process.at(*label).operation {
                Operation::Case(action) => {
                    let action = self.action(action);
                    quote!({ #action };)
                }
                Operation::Jump => TokenStream::new(),
                Operation::Done => quote!(break #whole;),
                Operation::Stray(arm) => {
                    let foreseen = names::label("foreseen", 0);
                    quote!(break #foreseen #arm;)
                }
                Operation::Stuck => quote!(__flowfuse::stuck();),
                _ => quote!(__flowfuse::impossible();),
            },
            Control::Branch(label, arms) => {
                let Operation::Case(action) = self.process.at(*label).operation else {
                    unreachable!("fusion leaves only cases")
                };
                let (test, arms): (TokenStream, Vec<TokenStream>) =
                    (self.action(action), arms.iter().map(|arm| self.code(arm)).collect());
                let patterns: Vec<TokenStream> = match action {
                    Action::Compare { .. } => [quote!(Less), quote!(Equal), quote!(Greater)]
                        .map(|order| quote!(__flowfuse::Ordering::#order))
                        .into(),
                    Action::Resume { .. } | Action::Locate { .. } | Action::Strayed => {
                        (0..arms.len() - 1).map(|arm| quote!(#arm)).chain([quote!(_)]).collect()
                    }
                    _ => vec![quote!(true), quote!(false)],
                };
                quote!(match { #test } { #(#patterns => { #arms })* })
            }
            Control::Loop(label, body) => {
                let (label, body) = (repeat(label), self.code(body));
                quote!(#label: loop { #body })
            }
            Control::Block(label, body) => {
                let (label, body) = (block(label), self.code(body));
                quote!(#label: { #body })
            }
            Control::Continue(label) => {
                let label = repeat(label);
                quote!(continue #label;)
            }
            Control::Break(label) => {
                let label = block(label);
                quote!(break #label;)
            }
            Control::Enter(Label(entry)) => quote!(#state = #entry; continue #whole;),
        }
    }

    /// An action, as an expression whose value chooses the arm.
    fn action(&self, action: Action) -> TokenStream {
        let network = &self.machine.network;
        match action {
            Action::Step { region } => {
                let writer = self.region(region);
                let (inlet, slot) = (writer.plan.pacer, slot(writer.plan.pacer));
                writer.reading([(inlet, quote!(__flowfuse::take(&mut #slot)))]).body(&writer.nest.root.body)
            }
            Action::Read { region } => {
                let (writer, element) = (self.region(region), names::local("element"));
                let (pacer, nest) = (writer.plan.pacer, writer.nest);
                // A source that only sets the pace moves on without computing its element.
                if nest.graph[pacer].is_indexed() && !nest.root.demand.implies(&nest.demands[pacer]) {
                    let body = writer.reading([(pacer, quote!(#element(0)))]).body(&nest.root.body);
                    let reader = reader(pacer);
                    return quote! {
                        #reader.__remaining() > 0 && { let mut #element = #reader.__read(1); #body true }
                    };
                }
                let (pull, body) = (
                    writer.pull(pacer),
                    writer.reading([(pacer, quote!(#element))]).body(&writer.nest.root.body),
                );
                quote!(match #pull { __flowfuse::Some(#element) => { #body true } __flowfuse::None => false })
            }
            Action::Flush { region, index } => {
                self.region(region).statement(&network.regions[region].root.end[index])
            }
            Action::Followers { region } => self.region(region).follower_checks(),
            Action::End { region } => self.region(region).end_checks(),
            Action::Wanted { region } => self.region(region).demand(&network.regions[region].root.demand),
            Action::Exhausted(channel) => {
                let states = network.finishers(channel).into_iter().map(names::state);
                quote!(#(#states.__is_done())||*)
            }
            Action::Holds(channel) => {
                let sending = self.sending(channel);
                quote!(__flowfuse::Option::is_some(&#sending))
            }
            Action::Advance { region } => {
                let (coroutine, outcome) = (names::numbered("region", region), names::local("outcome"));
                let check = self.fail.check(quote!(#outcome));
                let resume = quote!(__flowfuse::resume(__flowfuse::Pin::as_mut(&mut #coroutine)));
                let resume =
                    if self.regions[region].is_in_kernel { super::kernel::patiently(resume) } else { resume };
                quote!(match #resume {
                    __flowfuse::Some(#outcome) => { #check; false }
                    __flowfuse::None => true,
                })
            }
            Action::Ready(channel) => {
                let ports: Vec<Ident> =
                    network.in_step_with(channel).into_iter().map(|each| self.port(each)).collect();
                quote!(__flowfuse::are_ready([#((#ports.__is_full(), #ports.__is_abandoned())),*]))
            }
            Action::Fetch(channel) => {
                let (sending, port) = (self.sending(channel), self.port(channel));
                quote!(#sending = #port.__fetch())
            }
            Action::Asks(channel) => {
                let port = self.port(channel);
                quote!(#port.__waits())
            }
            Action::Hand(channel) => {
                let (port, received) = (self.port(channel), self.received(channel));
                quote!(#port.__deliver(__flowfuse::Option::take(&mut #received)))
            }
            Action::Forward { from, to } => {
                let (from, to) = (self.received(from), self.sending(to));
                quote!(__flowfuse::shift(&mut #to, &mut #from))
            }
            Action::Pair { a, b, to } => {
                let (a, b, to) = (self.received(a), self.received(b), self.sending(to));
                quote!(#to = __flowfuse::Some((__flowfuse::take(&mut #a), __flowfuse::take(&mut #b))))
            }
            Action::First { join, a, b } | Action::Compare { join, a, b } => {
                let (worker, a, b) = (worker(join), self.received(a), self.received(b));
                quote!(#worker(__flowfuse::peek(&#a), __flowfuse::peek(&#b)))
            }
            Action::Open { join } => {
                let join = &network.joins[join];
                let (iterator, received) = (reader(join.node), self.received(join.inputs[0]));
                let worker = match join.op.primitive {
                    Primitive::Process(Process::Flatten { nest, inner }) if inner != Inner::Element => {
                        Some(worker(nest))
                    }
                    _ => None,
                };
                quote! {
                    #iterator = __flowfuse::Some(
                        ::core::iter::IntoIterator::into_iter(#worker(__flowfuse::take(&mut #received)))
                    )
                }
            }
            Action::Next { join } => {
                let join = &network.joins[join];
                let (iterator, sending) =
                    (reader(join.node), join.outputs[0].map(|output| self.sending(output)));
                quote!(#sending = __flowfuse::next(&mut #iterator); __flowfuse::Option::is_some(&#sending))
            }
            Action::Resume { join, state } => {
                let moves = &self.skeleton(join).states(self.machine.reading)[state];
                let (wake, locate) = (self.wake(join), self.locate(join, moves.iter().map(|step| step.stop)));
                quote!(#wake #locate)
            }
            Action::Strayed => names::local("stray").into_token_stream(),
            Action::Wake { join } => self.wake(join),
            Action::Locate { join } => self.locate(join, self.skeleton(join).stops()),
            Action::Deliver { join, input } => {
                let join = &network.joins[join];
                let (port, received) =
                    (names::indexed("input", join.node.0, input), self.received(join.inputs[input]));
                quote!(#port.__deliver(__flowfuse::Option::take(&mut #received)))
            }
            Action::Send { channel, at } => {
                let (buffer, sending) = (buffer(channel, at), self.sending(channel));
                quote!(__flowfuse::shift(&mut #buffer, &mut #sending))
            }
            Action::Receive { channel, held } => {
                let to = [self.received(channel)].into_iter().chain((0..held).map(|at| buffer(channel, at)));
                let from = (0..held).map(|at| buffer(channel, at));
                to.zip(from).map(|(to, from)| quote!(__flowfuse::shift(&mut #to, &mut #from);)).collect()
            }
            Action::Notify(channel) if network.ports(network.region(channel)).contains(&channel) => {
                let port = self.port(channel);
                quote!(#port.__abandon())
            }
            Action::Notify(channel) => {
                let abandoned = names::abandoned(network.channels[channel.0].node);
                quote!(#abandoned = true)
            }
        }
    }

    fn skeleton(&self, join: usize) -> &Skeleton {
        match &self.machine.network.joins[join].op.primitive {
            Primitive::Process(Process::User(skeleton)) => skeleton,
            _ => unreachable!("only a user's process is resumed"),
        }
    }

    /// Runs a user's process to its next stop.
    fn wake(&self, join: usize) -> TokenStream {
        let node = self.machine.network.joins[join].node;
        let (coroutine, ended) = (worker(node), ended(node));
        quote!(#ended = __flowfuse::resume(__flowfuse::Pin::as_mut(&mut #coroutine)).is_some();)
    }

    /// Which of `stops` a user's process is at.
    fn locate(&self, join: usize, stops: impl Iterator<Item = Stop>) -> TokenStream {
        let join = &self.machine.network.joins[join];
        let tests = stops.enumerate().map(|(arm, stop)| {
            let test = match stop {
                Stop::End => ended(join.node).into_token_stream(),
                Stop::Pull(input) => {
                    let port = names::indexed("input", join.node.0, input);
                    quote!(#port.__waits())
                }
                Stop::Push(output) => {
                    let port = names::indexed("output", join.node.0, output);
                    match join.outputs[output].map(|channel| self.sending(channel)) {
                        Some(sending) => {
                            quote!({ #sending = #port.__fetch(); __flowfuse::Option::is_some(&#sending) })
                        }
                        None => quote!(#port.__fetch().is_some()),
                    }
                }
            };
            quote!(if #test { #arm } else)
        });
        quote!(#(#tests)* { ::core::primitive::usize::MAX })
    }
}
