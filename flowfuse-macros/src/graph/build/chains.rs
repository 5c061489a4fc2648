//! Reading a chain of calls: which operator each is, and what its arguments stand for.

use super::{Builder, Meaning};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::{MarkKind, NodeId, Origin};
use crate::operators::{self, Operator, substitutes, table};
use crate::syntax::comprehension::Comprehension;
use crate::syntax::workers::is_no_function;
use crate::syntax::{as_callee, as_name, bare, bare_mut, quote_call};
use proc_macro2::{Ident, Span};
use syn::punctuated::Punctuated;
use syn::{AngleBracketedGenericArguments, Expr, Token};

/// One use of an operator.
pub struct Call {
    pub name: Ident,
    pub origin: Origin,
    pub receiver: Option<NodeId>,
    pub turbofish: Option<AngleBracketedGenericArguments>,
    pub arguments: Vec<Expr>,
}

impl Call {
    fn new(name: &Ident, end: Span, arguments: &mut Punctuated<Expr, Token![,]>) -> Call {
        let origin = Origin {
            place: Place { start: name.span(), end },
            call: quote_call(name, arguments).into(),
            name: None,
        };
        let arguments = std::mem::take(arguments).into_iter().collect();
        Call { name: name.clone(), origin, receiver: None, turbofish: None, arguments }
    }
}

/// What an operator gives.
pub enum Lowered {
    Thing(Meaning),
    /// An ordinary value, and the expression that now stands for it.
    Value(Box<Expr>),
}

/// An `Err` is a poisoned call, whose mistake has been reported.
pub type Lowering<T> = Result<T, Meaning>;

/// The name that a chain of method calls begins with.
fn start_of(chain: &Expr) -> Option<Span> {
    match chain {
        Expr::MethodCall(call) => start_of(&call.receiver),
        Expr::Call(call) => as_name(&call.func).map(Ident::span),
        other => as_name(other).map(Ident::span),
    }
}

impl Builder<'_, '_> {
    /// Lowers a chain whose root belongs to the graph. If it reaches a sink, the part up to the sink
    /// is replaced by the sink's result, and what follows is ordinary Rust.
    pub(super) fn chain(&mut self, expr: &mut Expr) -> Meaning {
        let expr = bare_mut(expr);
        let (start, root) = (self.flow.items.len(), start_of(expr));
        match self.link(expr) {
            Ok(Some(Lowered::Value(result))) => {
                self.own_items(start);
                if let (Some(root), Some(mark)) = (root, self.flow.marks.values_mut().next_back()) {
                    mark.place.start = root;
                }
                *expr = *result;
            }
            Ok(Some(Lowered::Thing(meaning))) | Err(meaning) => return meaning,
            Ok(None) => {}
        }
        Meaning::value()
    }

    /// Lowers the last link of a chain, or gives `None` if that is ordinary Rust.
    fn link(&mut self, expr: &mut Expr) -> Lowering<Option<Lowered>> {
        as_name(expr).into_iter().for_each(|name| self.mention(name, false));
        let meaning = match expr {
            Expr::MethodCall(method) => {
                let receiver = self.chain(&mut method.receiver);
                if !receiver.is_flow_thing() {
                    return Ok(None);
                }
                let mut call = Call::new(&method.method, method.paren_token.span.close(), &mut method.args);
                call.turbofish = method.turbofish.take();
                return self.method(receiver, call).map(Some);
            }
            Expr::Call(function) => {
                let Some(name) = self.word(function).cloned() else { return Ok(None) };
                let turbofish = as_callee(function).and_then(|(_, turbofish)| turbofish.cloned());
                let call = Call {
                    turbofish,
                    ..Call::new(&name, function.paren_token.span.close(), &mut function.args)
                };
                self.count_operator(call.origin.place)?;
                return match (operators::function(&call.name), self.import(&call.name)) {
                    (_, Some(import)) => self.user_operator(import, call).map(Some),
                    (Some(operator), None) => self.operator(operator, call).map(Some),
                    (None, None) => Ok(None),
                };
            }
            Expr::Unary(not) => match self.chain(&mut not.expr) {
                Meaning::Selector { select, keep } => Meaning::Selector { select, keep: !keep },
                Meaning::Value(_) => return Ok(None),
                Meaning::Poison => Meaning::Poison,
                other => {
                    let problem = format!("`!` complements a selector, but this is {}", other.noun());
                    let mistake = Mistake::new(ErrorCode::BadArguments, Place::of(not), problem);
                    self.report(mistake.repair("write `!mk_sel(flags)`, or `flags.map(|flag| !flag)`"))
                }
            },
            Expr::Field(half_typed) => {
                match self.chain(&mut half_typed.base) {
                    Meaning::Value(_) => return Ok(None),
                    Meaning::Poison => Meaning::Poison,
                    _ => {
                        let mistake = Mistake::new(
                            ErrorCode::Syntax,
                            half_typed.dot_token.span,
                            "expected an operator after this dot",
                        );
                        self.report(mistake.repair(
                            "go on with an operator such as `map(..)`, or a sink such as `collect()`",
                        ))
                    }
                }
            }
            Expr::Macro(each) => {
                let comprehension =
                    Comprehension::parse(&each.mac).map_err(|mistake| self.report(mistake))?;
                self.comprehension(comprehension)
            }
            _ => match as_name(expr).and_then(|name| self.meaning(name)) {
                Some(meaning) if meaning.is_flow_thing() => meaning.clone(),
                _ => return Ok(None),
            },
        };
        Ok(Some(Lowered::Thing(meaning)))
    }

    fn method(&mut self, receiver: Meaning, mut call: Call) -> Lowering<Lowered> {
        self.count_operator(call.origin.place)?;
        let (node, operator, table) = match receiver {
            Meaning::Series(series) => (series, operators::method(&call.name), table::METHODS),
            Meaning::Descriptor(descriptor) => {
                (descriptor, operators::descriptor_method(&call.name), table::DESCRIPTOR_METHODS)
            }
            Meaning::Poison if operators::method(&call.name).is_some() => {
                return Err(self.skip_arguments(call));
            }
            Meaning::Poison => return Err(Meaning::Poison),
            other => {
                let problem = format!("`{}` is called on {}, not on one series", call.name, other.noun());
                let repair = match other {
                    Meaning::Several(_) => "name them first, with `let (a, b) = ..;`",
                    _ => "a selector is used in `s.pack(sel)` or `combine(sel, a, b)`",
                };
                return Err(self.report(
                    Mistake::new(ErrorCode::BadArguments, call.origin.place, problem).repair(repair),
                ));
            }
        };
        call.receiver = Some(node);
        match (self.import(&call.name), operator) {
            (Some(import), _) if matches!(receiver, Meaning::Series(_)) => self.user_operator(import, call),
            (_, Some(operator)) => self.operator(operator, call),
            _ => Err(self.unknown(&call.name, &receiver, table)),
        }
    }

    /// Looks for independent mistakes in the series that a poisoned call is given.
    fn skip_arguments(&mut self, call: Call) -> Meaning {
        for mut argument in call.arguments {
            self.flow_thing(&mut argument);
        }
        Meaning::Poison
    }

    fn unknown(&mut self, name: &Ident, receiver: &Meaning, table: &[Operator]) -> Meaning {
        let imported = self.names.operators.iter().map(|import| import.name.to_string());
        let nearest =
            operators::nearest(name, table.iter().map(|operator| operator.name.to_owned()).chain(imported));
        let substitute = substitutes::advice(name).filter(|_| matches!(receiver, Meaning::Series(_)));
        let repair = match (substitute, operators::function(name), nearest) {
            (Some(advice), ..) => advice,
            (None, Some(function), _) => format!("it is a function: write `{}`", function.usage),
            (None, None, Some(nearest)) => format!("did you mean `{nearest}`?"),
            _ if matches!(receiver, Meaning::Series(_)) => substitutes::last_resort(name),
            _ => "it has `indices()` and `keys()`; to work on its segments, write `values.per(segs)`"
                .to_owned(),
        };
        let problem = format!("{} has no operator `{name}`", receiver.noun());
        self.report(Mistake::new(ErrorCode::UnknownOperator, name.span(), problem).repair(repair))
    }

    pub(super) fn check_arity(
        &mut self,
        call: &Call,
        (least, most): (usize, usize),
        usage: &str,
    ) -> Lowering<()> {
        let given = call.arguments.len();
        if (least..=most).contains(&given) {
            return Ok(());
        }
        let wanted = match (least, most) {
            (0, 0) => "no arguments".to_owned(),
            (1, 1) => "1 argument".to_owned(),
            _ if least == most => format!("{least} arguments"),
            _ => format!("at least {least} arguments"),
        };
        let problem = format!("`{}` takes {wanted}, but it was given {given}", call.name);
        Err(self.bad_call(call.origin.place, problem, usage))
    }

    /// Refuses a value in the place of the worker, which is always the last argument.
    pub(super) fn check_worker(&mut self, call: &Call, operator: &Operator) -> Lowering<()> {
        let Some((last, before)) = call.arguments.split_last() else { return Ok(()) };
        let is_swapped = matches!(before, [first] if matches!(bare(first), Expr::Closure(_)));
        if !operator.usage.contains('|') || !is_no_function(last, is_swapped) {
            return Ok(());
        }
        let problem = if is_swapped {
            format!("the arguments of `{}` are swapped: the closure comes last", call.name)
        } else {
            format!("`{}` needs a closure or a function here, and not a value", call.name)
        };
        Err(self.bad_call(Place::of(last), problem, operator.usage))
    }

    pub(super) fn bad_call(&mut self, place: Place, problem: String, usage: &str) -> Meaning {
        self.report(Mistake::new(ErrorCode::BadArguments, place, problem).repair(format!("write `{usage}`")))
    }

    /// An argument that must be the kind of thing that `pick` accepts.
    fn argument<T>(
        &mut self,
        mut expr: Expr,
        wanted: &str,
        repair: &str,
        pick: fn(&Meaning) -> Option<T>,
    ) -> Lowering<T> {
        let place = Place::of(&expr);
        let meaning = self.flow_thing(&mut expr);
        if let Some(picked) = pick(&meaning) {
            return Ok(picked);
        }
        let mistakes = self.shared.mistakes.len();
        // A choice between series has a better message of its own.
        if matches!(meaning, Meaning::Value(_)) {
            self.code(expr);
        }
        if matches!(meaning, Meaning::Poison) || self.shared.mistakes.len() > mistakes {
            return Err(Meaning::Poison);
        }
        let problem = format!("expected {wanted}, but this is {}", meaning.noun());
        Err(self.report(Mistake::new(ErrorCode::BadArguments, place, problem).repair(repair)))
    }

    pub(super) fn series(&mut self, expr: Expr) -> Lowering<NodeId> {
        let repair =
            "start it with a source: `series(..)` for a slice or a range, `stream(..)` for an iterator";
        self.argument(expr, "a series", repair, |meaning| match *meaning {
            Meaning::Series(series) => Some(series),
            _ => None,
        })
    }

    pub(super) fn selector(&mut self, expr: Expr) -> Lowering<(NodeId, bool)> {
        self.argument(
            expr,
            "a selector",
            "make one from a series of `bool` with `mk_sel(flags)`",
            |meaning| match *meaning {
                Meaning::Selector { select, keep } => Some((select, keep)),
                _ => None,
            },
        )
    }

    pub(super) fn descriptor(&mut self, expr: Expr) -> Lowering<NodeId> {
        let repair = "make one with `segments(lengths)`, `offsets(slice)` or `runs(keys)`";
        self.argument(expr, "a segment descriptor", repair, |meaning| match *meaning {
            Meaning::Descriptor(descriptor) => Some(descriptor),
            _ => None,
        })
    }

    /// The expression that stands for a sink's result.
    pub(super) fn result(&mut self, sink: NodeId, place: Place) -> Lowered {
        let needs = self.flow.graph[sink].needs.iter().copied().chain([sink]).collect();
        let mark = self.mark(MarkKind::Sink(sink), needs, place);
        Lowered::Value(Box::new(self.after_exits(sink, mark)))
    }
}
