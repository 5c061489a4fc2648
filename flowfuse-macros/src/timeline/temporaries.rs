//! The temporaries in operators' arguments, which Rust drops at the end of the sink's statement.
//!
//! A loop that runs within that statement can keep them so long. The arguments are then evaluated
//! *ahead* of it, as the scrutinee of a `match`, whose temporaries are those of the statement. In a
//! `let` that names a series, the arguments are evaluated ahead in one `let` of their own.

use super::layout::is_unseen;
use super::script::Script;
use super::{Entry, Timeline};
use crate::graph::{Code, Declared, Item, MarkKind, Primitive};
use crate::syntax::effects::{Cells, Effects, Manner};
use crate::syntax::temporaries::Borrows;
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

/// Whether the series of `item` may borrow from a temporary of its arguments.
pub fn may_be_lent(item: &Item) -> bool {
    item.arguments().iter().any(|code| !code.is_closure && code.borrows == Borrows::Temporary)
}

/// Whether `item` has temporaries that must end with its statement. Those of a `let`'s last operator have
/// no event of their own.
pub fn must_end(script: &Script, item: usize) -> bool {
    let own = &script.flow.items[item];
    script.drops.contains_key(&item) || !may_be_lent(own) && dropped(own).is_some()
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
    takes_reference
        && script.naming(item).is_none()
        && script.drops.contains_key(&item)
        && script.locks(item).next().is_none()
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
    let scopes = std::iter::once(&timeline.entries).chain(timeline.in_place.values());
    timeline.together = scopes.flat_map(|entries| together(script, timeline, entries)).collect();
}

/// For each `let` among `entries` that names a series, its arguments from the first with temporaries on.
fn together(script: &Script, timeline: &Timeline, entries: &[Entry]) -> Vec<Vec<Ahead>> {
    let naming = |entry: &Entry| match *entry {
        Entry::Item(item) if !timeline.is_any_ahead(item) && !may_be_lent(&script.flow.items[item]) => {
            script.naming(item)
        }
        _ => None,
    };
    let runs = entries.chunk_by(|a, b| naming(a) == naming(b)).filter(|run| naming(&run[0]).is_some());
    let arguments = runs.map(|run| {
        let items = Vec::from_iter(items_in(run).skip_while(|item| !script.drops.contains_key(item)));
        movable(script, timeline, &items, &|_| true)
    });
    arguments.filter(|all| all.first().map(|first| first.item) != all.last().map(|last| last.item)).collect()
}

/// The items before the first loop of `entries`.
fn items_in(entries: &[Entry]) -> impl Iterator<Item = usize> {
    let entries = entries.iter().filter(|entry| !matches!(entry, Entry::Declare(_)));
    entries.map_while(|entry| if let Entry::Item(item) = *entry { Some(item) } else { None })
}

/// The arguments before the first loop of `entries`, up to the last whose temporaries are wanted.
fn ahead(
    script: &Script,
    timeline: &Timeline,
    entries: &[Entry],
    is_wanted: &dyn Fn(usize) -> bool,
) -> Vec<Ahead> {
    let is_wanted = |item: usize| script.naming(item).is_none() && is_wanted(item);
    let mut found = movable(script, timeline, &Vec::from_iter(items_in(entries)), &is_wanted);
    let last = found.iter().rposition(|each| script.drops.contains_key(&each.item));
    found.truncate(last.map_or(0, |last| last + 1));
    found
}

/// The arguments with effects or temporaries of as many of `items` as can have them evaluated first.
fn movable(
    script: &Script,
    timeline: &Timeline,
    items: &[usize],
    is_wanted: &dyn Fn(usize) -> bool,
) -> Vec<Ahead> {
    let can_go_ahead = |code: &Code, passed: &Effects| {
        let is_ready = |mark: usize| {
            !timeline.in_place.contains_key(&mark)
                && matches!(script.flow.marks[&mark].kind, MarkKind::Sink(_))
        };
        !code.names.iter().any(|(_, declared)| matches!(declared, Declared::By(item) if items.contains(item)))
            && code.marks().all(is_ready)
            && is_unseen(passed, &code.effects())
    };
    let (mut found, mut passed) = (Vec::<Ahead>::new(), Effects::default());
    for &item in items {
        let arguments = script.flow.items[item].arguments();
        if timeline.has_arguments_first(item) {
            continue;
        }
        if arguments.is_empty()
            || timeline.is_declared_ahead(script, item)
            || must_end(script, item) && !is_wanted(item)
        {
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
                found.retain(|each| each.item != item);
                return found;
            }
        }
    }
    found
}
