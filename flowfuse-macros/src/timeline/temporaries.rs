//! The temporaries in operators' arguments, which Rust drops at the end of the sink's statement.
//!
//! A loop that runs within that statement can keep them so long. The arguments are then evaluated
//! *ahead* of it, as the scrutinee of a `match`, whose temporaries are those of the statement.

use super::layout::is_unseen;
use super::script::Script;
use super::{Entry, Timeline};
use crate::graph::{Code, Declared, Item, MarkKind, Primitive};
use crate::syntax::effects::{Cells, Effects, Manner};
use std::collections::BTreeMap;

/// An argument, by its item and its place in [`Item::arguments`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ahead {
    pub item: usize,
    pub index: usize,
}

/// What dropping the temporaries of an item's arguments does, if they have any.
pub fn dropped(item: &Item) -> Option<Effects> {
    let evaluated = item.arguments().into_iter().flat_map(Code::evaluated);
    let (mut effects, is_made) = (Effects::default(), evaluated.clone().any(|each| each.makes_temporary));
    if is_made {
        effects = Effects { may_panic: false, may_construct: false, ..Effects::unknown() };
    }
    effects.uses.extend(evaluated.flat_map(Effects::guards).cloned());
    (is_made || !effects.uses.is_empty()).then_some(effects)
}

/// Whether `host` needs a variable to itself that a temporary of `argument` may borrow. If that had a
/// `Drop`, plain Rust would not compile, so nothing can tell that it ends early.
pub fn clashes(argument: &Effects, host: &Effects) -> bool {
    use Manner::{Assigned, Borrowed, Moved, Mutated, Passed, Shown};
    let mut borrowed =
        argument.uses.iter().filter(|found| matches!(found.manner, Borrowed | Shown | Assigned));
    borrowed.any(|found| {
        let mut others = host.uses.iter().filter(|other| other.overlaps(found));
        others.any(|other| {
            found.manner == Assigned || matches!(other.manner, Assigned | Mutated | Moved | Passed)
        })
    })
}

/// Whether a sink's operator takes a reference that may well be to a temporary of `item`, which is no guard.
pub fn must_name(script: &Script, item: usize) -> bool {
    let Item::Bind(node, _) = script.flow.items[item] else { return false };
    let primitive = &script.flow.graph[node].primitive;
    let takes_reference = matches!(primitive, Primitive::Source(_))
        || primitive.step().is_some_and(|step| step.is_fallible() || step.borrows_output());
    takes_reference && script.drops.contains_key(&item) && script.locks(item).next().is_none()
}

/// For each mark, or `None` for the whole flow, the arguments that are evaluated before all else there.
pub type AllAhead = BTreeMap<Option<usize>, Vec<Ahead>>;

/// Chooses the arguments that are evaluated ahead, for each scope.
pub fn place(script: &Script, timeline: &mut Timeline) {
    let whole = script.flow.operand_of.as_ref().map(|host| {
        let is_wanted = |item: usize| !clashes(&script.effects(item), host);
        (None, ahead(script, timeline, &timeline.entries, &is_wanted))
    });
    let in_place = timeline.in_place.iter().map(|(&mark, entries)| {
        let host = script.spots[&mark].host;
        let is_wanted = |item: usize| {
            script.host(item) == Some(host) && !clashes(&script.effects(item), &script.effects(host))
        };
        (Some(mark), ahead(script, timeline, entries, &is_wanted))
    });
    timeline.ahead = whole.into_iter().chain(in_place).filter(|(_, ahead)| !ahead.is_empty()).collect();
}

/// The arguments before the first loop of `entries`, up to the last whose temporaries are wanted.
fn ahead(
    script: &Script,
    timeline: &Timeline,
    entries: &[Entry],
    is_wanted: &dyn Fn(usize) -> bool,
) -> Vec<Ahead> {
    let mut items = Vec::new();
    for entry in entries {
        match entry {
            Entry::Item(item) => items.push(*item),
            Entry::Declare(_) => {}
            Entry::Capture(_) | Entry::Loop(..) => break,
        }
    }
    let can_go_ahead = |code: &Code, passed: &Effects| {
        let is_ready = |mark: usize| {
            !timeline.in_place.contains_key(&mark)
                && matches!(script.flow.marks[&mark].kind, MarkKind::Sink(_))
        };
        !code.names.iter().any(|(_, declared)| matches!(declared, Declared::By(item) if items.contains(item)))
            && code.marks().all(is_ready)
            && is_unseen(passed, &code.effects())
    };
    let (mut found, mut count, mut passed) = (Vec::new(), 0, Effects::default());
    for &item in &items {
        let (arguments, has_temporaries) =
            (script.flow.items[item].arguments(), script.drops.contains_key(&item));
        if arguments.is_empty() || has_temporaries && !is_wanted(item) {
            passed.add(&script.effects(item));
            continue;
        }
        for (index, code) in arguments.into_iter().enumerate() {
            let effects = code.effects();
            if code.is_closure
                || effects.is_harmless() && effects.cells == Cells::Untouched && !effects.makes_temporary
            {
                passed.add(&effects);
            } else if can_go_ahead(code, &passed) {
                found.push(Ahead { item, index });
            } else {
                return found[..count].to_vec();
            }
        }
        count = if has_temporaries { found.len() } else { count };
    }
    found[..count].to_vec()
}
