//! `collect`, whose step depends on the type that it is to give.

use super::chains::{Lowered, Lowering};
use super::shapes::Root;
use super::{Builder, Meaning};
use crate::graph::{Binding, NodeId, Origin};
use crate::operators::{self, Form, Step, table};
use crate::syntax::definition::{type_arguments, type_name};
use crate::syntax::expected::{expected, mark_lets};
use crate::syntax::probes::{ask, choice};
use crate::syntax::{bare, hidden};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, GenericArgument, Local, Pat, Stmt, Type, parse_quote, parse_quote_spanned};

/// The collections of std that take every element. A type of any other name may stand for an `Option` or
/// a `Result`.
const TAKE_ALL: &[&str] = &[
    "Arc",
    "BTreeMap",
    "BTreeSet",
    "BinaryHeap",
    "Box",
    "Cow",
    "HashMap",
    "HashSet",
    "LinkedList",
    "OsString",
    "PathBuf",
    "Rc",
    "String",
    "Vec",
    "VecDeque",
];

fn is_named(named: &Type, names: &[&str]) -> bool {
    type_name(named).is_some_and(|last| names.iter().any(|name| last.ident == name))
}

/// Whether a sink that gives this type stops at the first failure.
pub(super) fn is_attempt(named: &Type) -> bool {
    is_named(named, &["Option", "Result"])
}

/// The turbofish of a binder. That of a collection goes on to the method that chooses its state.
pub(super) fn turbofish(step: &Step, named: &GenericArgument, span: Span) -> TokenStream {
    let (open, close) = (quote_spanned!(span=> ::<), quote_spanned!(span=> >));
    if step.binder == table::COLLECT_AS[0].binder {
        let (choice, ask) = (choice(), ask());
        return quote_spanned!(span=> #open #named, _ #close (#choice) #ask .__ways().__choose);
    }
    let choose = (step.binder == table::COLLECT_INFERRED.binder).then(|| quote_spanned!(span=> ().__choose));
    quote!(#open #named #close #choose)
}

impl Builder<'_, '_> {
    pub(super) fn collect(
        &mut self,
        input: NodeId,
        origin: &Origin,
        turbofish: Option<GenericArgument>,
    ) -> Lowering<Lowered> {
        let Some(written) = turbofish else { return self.sink(&table::COLLECT, &[input], origin, None, []) };
        let (named, is_expected) = match (expected(&written), &written) {
            (Some(named), _) => (named, true),
            (None, GenericArgument::Type(named)) => (named, false),
            (None, _) => return self.sink(&table::COLLECT_AS[0], &[input], origin, Some(written), []),
        };
        // In a view, what is expected is not the type of one segment's result.
        if is_expected && self.is_in_view(input) {
            return self.collect(input, origin, None);
        } else if is_named(named, &["Vec"]) && type_arguments(named).len() == 1 {
            let sink = NodeId(self.flow.graph.nodes.len());
            let lowered = self.collect(input, origin, None)?;
            let typed = if let Lowered::Thing(Meaning::Series(results)) = lowered { results } else { sink };
            self.bind(typed, Binding::Annotation(quote!(#named)));
            return Ok(lowered);
        }
        let may_stop = usize::from(!is_named(named, TAKE_ALL) && !matches!(named, Type::Tuple(_)));
        let step = match named {
            _ if is_attempt(named) => &table::COLLECT_ATTEMPTS,
            _ if is_expected => &table::COLLECT_EXACTLY[may_stop],
            Type::Infer(_) => &table::COLLECT_INFERRED,
            _ => &table::COLLECT_AS[may_stop],
        };
        self.sink(step, &[input], origin, Some(GenericArgument::Type(named.clone())), [])
    }

    /// For `let (a, b): (Vec<_>, Vec<_>) = s.unzip();`, a `let` that names the two series and one that
    /// collects them.
    pub(super) fn collected_halves(&self, local: &Local) -> Option<[Stmt; 2]> {
        let (Pat::Type(typed), Some(init)) = (&local.pat, &local.init) else { return None };
        let (Type::Tuple(types), Expr::MethodCall(call)) = (&*typed.ty, bare(&init.expr)) else {
            return None;
        };
        let is_collection = |each: &Type| !matches!(each, Type::Infer(_)) && !is_named(each, &["Series"]);
        let form = &operators::method(&call.method)?.form;
        let is_split = matches!(form, Form::Unzip | Form::Partition | Form::PartitionMap)
            && self.root(&init.expr) != Root::Other
            && !self.ends_in_value(&init.expr)
            && !self.inlines_pipeline(&init.expr);
        if !is_split || types.elems.len() != 2 || !types.elems.iter().all(is_collection) {
            return None;
        }
        let ([left, right], mut collected) = (["_left", "_right"].map(hidden), local.clone());
        *collected.init.as_mut()?.expr =
            parse_quote_spanned!(call.method.span()=> (#left.collect(), #right.collect()));
        let mut statements = [parse_quote!(let (#left, #right) = #call;), Stmt::Local(collected)];
        mark_lets(&mut statements);
        Some(statements)
    }
}
