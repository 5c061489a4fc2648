//! A [guard without a branch](crate::nest::offers).

use super::Writer;
use crate::emit::calls::{call, input};
use crate::emit::names::{self, value};
use crate::emit::provisos::hold;
use crate::graph::{Input, Inputs, NodeId, Primitive};
use crate::nest::Statement;
use crate::operators::{Access, Kind};
use crate::passes::Sharing;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

impl Writer<'_> {
    /// The statements of `body`, for an element that gets there if `test` holds.
    pub(super) fn offers(&self, test: TokenStream, body: &[Statement]) -> TokenStream {
        let passes = names::local("passes");
        let statements = body.iter().map(|statement| match statement {
            Statement::Run(node) => self.offer(*node),
            Statement::Guard { select, keep, body, .. } => {
                let test = self.guard(*select, *keep);
                self.offers(quote!(#passes & #test), body)
            }
            Statement::Wanted { demand, body } => {
                let wanted = self.demand(demand);
                self.offers(quote!(#passes & #wanted), body)
            }
            _ => unreachable!("a guard with a loop below it has a branch"),
        });
        quote!({ let #passes = #test; #(#statements)* })
    }

    fn offer(&self, node: NodeId) -> TokenStream {
        let (op, name) = (&self.nest.graph[node], value(node));
        let (passes, offered) = (names::local("passes"), names::local("offered"));
        let present = |element: TokenStream| quote!(__flowfuse::Some(#element));
        match op.primitive {
            // It only looks at a slot or a flag, which it can do in any case.
            Primitive::Select(_) => self.run(node),
            Primitive::Unwrap => {
                let option = self.when(node, quote!(#passes), &|operands| input(operands));
                quote!(#name = #option;)
            }
            // `find` has nothing to do without a hit.
            Primitive::Sink(step) if step.searches() && op.inputs.len() == 2 => {
                let base = self.nest.graph.base(op.inputs[0]);
                let (flag, push) = (value(base), self.statement(&Statement::Run(node)));
                let flag = if self.is_slot(base) { quote!(#flag) } else { present(quote!(#flag)) };
                quote!(if __flowfuse::hits(#passes, #flag) { #push })
            }
            Primitive::Sink(step) => {
                let is_single = step.kind == Kind::Flag
                    && self.stage.is_none()
                    && self.plan.breaks.finishers.contains(&node);
                let method = if is_single { quote!(__offer_singly) } else { quote!(__offer) };
                let option = self.when(node, quote!(#passes), &|operands| present(input(operands)));
                let target = self.receiver(node);
                let (offer, leave) =
                    (call(node, op, quote!(#target), method, &[quote!(#offered)]), self.break_after(node));
                quote!(let #offered = #option; #offer; #leave)
            }
            Primitive::Map(step) if step.only_counts() => {
                let (own, element) = (names::state(node), self.element(node, &[]));
                quote!(#name = __flowfuse::stepped(#passes, &mut #own, |#own| #element);)
            }
            _ => {
                // A harmless worker may as well run on what is rejected.
                let harmless = op.harmless.as_ref().filter(|_| op.primitive.has_worker());
                let harmless = harmless.map(|each| hold(&each.provisos)).into_iter();
                let runs = quote!(#passes #(| __flowfuse::result(#harmless))*);
                let option = self.when(node, runs, &|operands| present(self.element(node, operands)));
                quote!(#name = #option;)
            }
        }
    }

    /// The element of a `combine`. Where both sides have given a primitive, choosing one needs no branch.
    pub(super) fn combined(&self, node: NodeId, operands: &[TokenStream]) -> TokenStream {
        let (graph, op) = (&self.nest.graph, &self.nest.graph[node]);
        let (test, kept, rejected) = (self.guard(op.select(), true), &operands[0], &operands[1]);
        let by_branch = quote!(if #test { #kept } else { #rejected });
        let side = |input: Input| {
            let base = graph.base(op.input(input));
            let name = value(base);
            graph.get(base).filter(|op| op.held.is_none() && !self.is_lent(base))?;
            Some(if self.is_slot(base) {
                quote!(__flowfuse::Option::as_ref(&#name))
            } else {
                quote!(__flowfuse::Some(&#name))
            })
        };
        let (Some(kept), Some(rejected), Sharing::Cloned) =
            (side(Input::Kept), side(Input::Rejected), op.sharing)
        else {
            return by_branch;
        };
        let (chosen, is_scalar) = (names::local("chosen"), self.nest.defies_vectors(op.rate));
        quote!(match __flowfuse::chosen(#test, #kept, #rejected, #is_scalar) {
            __flowfuse::Some(#chosen) => #chosen,
            __flowfuse::None => #by_branch,
        })
    }

    /// The option that `of` makes of the operands of `node`, if it `runs`.
    fn when(
        &self,
        node: NodeId,
        runs: TokenStream,
        of: &dyn Fn(&[TokenStream]) -> TokenStream,
    ) -> TokenStream {
        let (graph, op) = (&self.nest.graph, &self.nest.graph[node]);
        let [passes, element, option] = ["passes", "element", "option"].map(names::local);
        let is_cloned = self.nest.values.clones.contains(&(node, 0));
        let is_plain = self.operands(node).len() == 1 && (!is_cloned || op.sharing == Sharing::Cloned);
        if !is_plain || op.primitive.access(0) == Access::Ignore {
            let made = of(&self.operands(node));
            return quote!(__flowfuse::when(#passes, (), |()| #made));
        }
        // The element goes in by value, so that the optimiser knows what it may read through it.
        let (base, span) = (graph.base(op.series()), Span::mixed_site().located_at(op.origin.place.start));
        let operand =
            if is_cloned { quote_spanned!(span=> __flowfuse::clone(#element)) } else { quote!(#element) };
        let (name, mut made) = (value(base), of(&[operand]));
        if self.is_slot(base) {
            made = quote! {
                match #element { __flowfuse::Some(#element) => #made, __flowfuse::None => __flowfuse::None }
            };
        }
        if is_cloned || op.primitive.access(0) == Access::Borrow {
            quote! {
                {
                    let #option;
                    (#option, #name) = __flowfuse::when_lent(#runs, #name, |#element| #made);
                    #option
                }
            }
        } else if self.is_slot(base) {
            quote!(__flowfuse::when(#runs, __flowfuse::either_side(#passes, &mut #name), |#element| #made))
        } else {
            quote!(__flowfuse::when(#runs, #name, |#element| #made))
        }
    }
}
