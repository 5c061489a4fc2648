//! Workers that share a cell.

use super::names;
use crate::graph::NodeId;
use crate::plan::{InOrder, Plan};
use crate::syntax::effects::Use;
use crate::syntax::probes::{Probe, ask, choice};
use crate::syntax::standing::seems_to_stand_alone;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The probe of a name in the worker of `node`. It assumes the worst of one that cannot stand alone
/// outside the worker.
fn if_lock(plan: &Plan, node: NodeId, found: &Use) -> TokenStream {
    if found.variable.is_constructor() {
        return Probe::Lock.of(quote!(__flowfuse::captured(|| &())));
    }
    let codes = Vec::from_iter(plan.flow.binding(node).into_iter().flat_map(|binding| binding.code()));
    let tokens = codes.iter().map(|code| code.written.clone()).collect();
    if seems_to_stand_alone(found, &tokens, &crate::timeline::effects_of(plan.flow, node)) {
        let imports = codes.last().and_then(|code| code.imports.as_ref());
        let variable = super::provisos::type_of(found);
        Probe::Lock.of(quote!(({ #imports #variable })))
    } else {
        quote!(__flowfuse::Unsettled::ANY)
    }
}

/// Notes the type of each variable that the worker of `node` is about to capture and may share.
pub fn probes(plan: &Plan, node: NodeId) -> Vec<(Ident, TokenStream)> {
    let suspects = plan
        .loops
        .iter()
        .filter_map(|each| each.in_order.as_ref())
        .flat_map(|each| each.suspects.iter().enumerate());
    let probe = |(number, (_, found)): (usize, &(NodeId, Use))| {
        (names::indexed("shared", node.0, number), if_lock(plan, node, found))
    };
    let suspicions = plan.timeline.suspicions.iter().enumerate().filter(|(_, each)| each.node == node);
    let warnings = suspicions.map(|(number, each)| {
        let probe = if_lock(plan, node, &each.variable);
        let (choice, ask) = (choice(), ask());
        let answer = quote!(#probe.__fails(#choice) #ask .__may_hold_cell());
        (names::indexed("suspected", node.0, number), super::warnings::warning_if(&answer, &each.warning))
    });
    suspects
        .filter(|(_, (worker, _))| *worker == node)
        .map(probe)
        .chain(warnings)
        .chain(super::provisos::probes(plan, node))
        .collect()
}

/// Whether to run the loop that keeps the workers in written order.
pub fn is_in_order(in_order: &InOrder) -> TokenStream {
    let suspects = in_order
        .suspects
        .iter()
        .enumerate()
        .map(|(number, (node, _))| names::indexed("shared", node.0, number));
    let clones = in_order.clones.iter().map(|&(typed_by, span)| {
        let probe = Probe::Clone.of(names::handle(typed_by));
        if !in_order.suspects.is_empty() {
            return quote!(#probe.__can_duplicate());
        }
        let (ask, test) = (ask(), format_ident!("__must_clone", span = span));
        quote!(#probe.__fails() #ask .#test())
    });
    let shares = (!in_order.suspects.is_empty()).then(|| quote!((#(#suspects.__is_cell())||*)));
    let tests = shares.into_iter().chain(clones);
    quote!(#(#tests)&&*)
}
