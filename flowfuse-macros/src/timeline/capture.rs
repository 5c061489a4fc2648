//! Scopes, once the order is known: which items are captured where they were written, and which end
//! with their loop.

use super::script::Script;
use super::tasks::{Task, Tasks};
use super::temporaries::{self, AllAhead};
use super::{Entry, Own, Timeline};
use crate::graph::{Binding, Declared, Item, MarkKind, Role};
use crate::passes::Pass;
use crate::syntax::names::Variable;
use crate::syntax::temporaries::Borrows;
use crate::syntax::tokens_of;
use proc_macro2::{Spacing, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

/// `None` if some name cannot be given its written meaning.
pub fn finish(script: &Script, passes: &[Pass], tasks: &Tasks, timeline: &mut Timeline) -> Option<()> {
    // Not all that runs in place is captured.
    let serves = |timeline: &mut Timeline, entries: Vec<Entry>| {
        timeline.entries = entries;
        timeline.in_place.is_empty() || names_hold(script, timeline, &timeline.entries, &mut Vec::new())
    };
    if !names_hold(script, timeline, &timeline.entries, &mut Vec::new()) {
        let ways =
            [Guests::new(), guests(script, timeline)].map(|all| captured(script, tasks, timeline, &all));
        ways.into_iter().flatten().any(|entries| serves(timeline, entries)).then_some(())?;
    } else if drops_swap(script, &timeline.entries)
        && let Some(entries) = captured(script, tasks, timeline, &Guests::new())
    {
        serves(timeline, entries).then_some(())?;
    }
    temporaries::place(script, timeline);
    let kept: BTreeSet<usize> = passes
        .iter()
        .flat_map(|pass| &pass.feeds)
        .filter_map(|feed| script.binders.get(&feed.kept))
        .copied()
        .collect();
    let captured = timeline
        .entries
        .iter()
        .filter_map(|entry| if let Entry::Capture(item) = *entry { Some(item) } else { None });
    let stays: BTreeSet<usize> = captured.chain(kept).collect();
    let in_place = BTreeSet::from_iter(timeline.in_place.keys().copied());
    for entries in [&mut timeline.entries].into_iter().chain(timeline.in_place.values_mut()) {
        *entries = with_own_items(script, tasks, std::mem::take(entries), &stays, &in_place, &timeline.ahead);
    }
    Some(())
}

/// Whether each name in `entries` finds the item that it found as written.
fn names_hold(
    script: &Script,
    timeline: &Timeline,
    entries: &[Entry],
    scope: &mut Vec<(Variable, usize)>,
) -> bool {
    entries.iter().all(|entry| {
        let (Entry::Item(index) | Entry::Capture(index) | Entry::Arguments(index)) = *entry else {
            return true;
        };
        let item = &script.flow.items[index];
        let mut names = item.code().into_iter().flat_map(|code| &code.names);
        let is_elsewhere = *entry == Entry::Item(index)
            && timeline
                .all()
                .any(|other| matches!(*other, Entry::Capture(at) | Entry::Arguments(at) if at == index));
        let holds = is_elsewhere
            || names.all(|(name, declared)| {
                let found = scope
                    .iter()
                    .rfind(|(bound, _)| bound == name)
                    .map_or(Declared::Outside, |&(_, item)| Declared::By(item));
                *declared == Declared::InBlock || found == *declared
            });
        let within = script
            .marks(index)
            .filter(|_| !is_elsewhere)
            .filter_map(|mark| timeline.in_place.get(&mark))
            .all(|entries| {
                let outer = scope.len();
                let holds = names_hold(script, timeline, entries, scope);
                scope.truncate(outer);
                holds
            });
        let declared =
            item.statement().filter(|_| !is_elsewhere).into_iter().flat_map(|each| each.role.binds());
        scope.extend(declared.map(|name| (name, index)));
        holds && within
    })
}

/// Whether the variables of a statement may hold something whose `Drop` is the user's.
pub fn may_hold_drops(script: &Script, item: usize) -> bool {
    let may_own = |mark: usize| match script.flow.marks[&mark].kind {
        MarkKind::Sink(sink) => !script.flow.graph[sink].primitive.step().is_some_and(|step| step.is_cheap()),
        MarkKind::Call(_) | MarkKind::Series => true,
    };
    let Some(statement) = script.flow.items[item].statement() else { return false };
    let is_free = statement.argument.as_ref().is_some_and(|argument| argument.is_primitive);
    matches!(statement.role, Role::Let(_))
        && !is_free
        && (script.effects(item).may_construct || script.marks(item).any(may_own))
}

/// Whether two variables that may have a `Drop` are declared, and so dropped, out of order.
fn drops_swap(script: &Script, entries: &[Entry]) -> bool {
    let mut latest = 0;
    entries.iter().any(|entry| match *entry {
        Entry::Item(item) if may_hold_drops(script, item) => {
            latest = latest.max(if script.effects(item).may_construct { item } else { 0 });
            item < latest
        }
        _ => false,
    })
}

/// For each outermost statement within which a later `let` runs, the later `let`s and bindings that do.
/// Declared in front of it, such a `let` would be hidden by a namesake that is written in between.
type Guests = BTreeMap<usize, BTreeSet<usize>>;

fn guests(script: &Script, timeline: &Timeline) -> Guests {
    let of_host = |entry: &Entry| {
        let Entry::Item(host) = *entry else { return None };
        let within = script.marks(host).filter_map(|mark| timeline.in_place.get(&mark)).flatten();
        let later = within.filter_map(|entry| match *entry {
            Entry::Item(item) if item > host => Some(item),
            _ => None,
        });
        let (mut lets, others): (BTreeSet<usize>, BTreeSet<usize>) =
            later.partition(|&item| timeline.is_declared_ahead(script, item));
        lets.first()?;
        lets.extend(others.into_iter().filter(|&item| script.flow.items[item].statement().is_none()));
        Some((host, lets))
    };
    timeline.entries.iter().filter_map(of_host).collect()
}

/// The outermost entries, with each item that is overtaken captured where it was written. So are the
/// `guests`, and their hosts.
fn captured(script: &Script, tasks: &Tasks, timeline: &Timeline, guests: &Guests) -> Option<Vec<Entry>> {
    let item_of = |entry: &Entry| if let Entry::Item(item) = *entry { Some(item) } else { None };
    let mut unwritten: BTreeSet<usize> = timeline.entries.iter().filter_map(item_of).collect();
    let all_guests = BTreeSet::from_iter(guests.values().flatten().copied());
    unwritten.extend(&all_guests);
    let is_declaration = |item: usize| {
        script.flow.items[item].statement().is_some_and(|each| matches!(each.role, Role::Declaration(_)))
    };
    // Captured code can name only what is declared before it.
    let loops = timeline.entries.iter().filter_map(|entry| match *entry {
        Entry::Loop(index, _) | Entry::Declare(index) => Some(Entry::Declare(index)),
        _ => None,
    });
    let mut entries: Vec<Entry> = loops.collect();
    let is_replaced = |entry: &Entry| match entry {
        Entry::Capture(item) => all_guests.contains(item),
        entry => matches!(entry, Entry::Declare(_)),
    };
    for entry in timeline.entries.iter().filter(|entry| !is_replaced(entry)) {
        if let Some(item) = item_of(entry) {
            let end = guests.get(&item).and_then(BTreeSet::last).map_or(item, |last| last + 1);
            while let Some(overtaken) = unwritten.first().copied().filter(|&first| first < end) {
                // Nothing is bound between the capture of a host and its run.
                if overtaken != item && !can_capture_marks(script, tasks, timeline, overtaken, &entries) {
                    return None;
                }
                unwritten.remove(&overtaken);
                entries.push(if is_declaration(overtaken) {
                    Entry::Item(overtaken)
                } else {
                    Entry::Capture(overtaken)
                });
            }
            if !unwritten.remove(&item) && is_declaration(item) {
                continue;
            }
        }
        entries.push(entry.clone());
    }
    Some(entries)
}

/// Whether what runs in place within `host` can be captured with it, after the entries `before`. It must
/// have been written there, and name no handle that is bound later.
fn can_capture_marks(
    script: &Script,
    tasks: &Tasks,
    timeline: &Timeline,
    host: usize,
    before: &[Entry],
) -> bool {
    let is_within =
        |item: usize| script.events[script.starts[item]].top == script.events[script.starts[host]].top;
    let is_bound = |need: Task| match need {
        Task::Item(item) if script.flow.items[item].statement().is_none() => {
            before.contains(&Entry::Item(item))
                || is_within(item) && !timeline.entries.contains(&Entry::Item(item))
        }
        Task::Item(_) | Task::Loop(_) => true,
    };
    script.marks(host).filter_map(|mark| timeline.in_place.get(&mark)).flatten().all(|entry| match *entry {
        Entry::Item(item) => {
            is_within(item)
                && tasks.before(Task::Item(item)).all(is_bound)
                && can_capture_marks(script, tasks, timeline, item, before)
        }
        Entry::Closure => true,
        Entry::Capture(_) | Entry::Arguments(_) | Entry::Declare(_) | Entry::Loop(..) => false,
    })
}

/// Moves into each loop the items just before it that nothing later needs. What they borrow or lock
/// is then free again when the loop ends, and their temporaries can last until it does.
fn with_own_items(
    script: &Script,
    tasks: &Tasks,
    entries: Vec<Entry>,
    stays: &BTreeSet<usize>,
    in_place: &BTreeSet<usize>,
    ahead: &AllAhead,
) -> Vec<Entry> {
    let mut done: Vec<Entry> = Vec::new();
    for entry in entries {
        let Entry::Loop(index, mut own) = entry else {
            done.push(entry);
            continue;
        };
        let mut inside = BTreeSet::from([Task::Loop(index)]);
        while let Some(&Entry::Item(item)) = done.last()
            && !stays.contains(&item)
            && tasks.users(Task::Item(item)).all(|user| inside.contains(&user))
            && script.flow.items[item]
                .statement()
                .is_none_or(|each| each.is_inlined && matches!(each.role, Role::Let(_)))
        {
            done.pop();
            inside.insert(Task::Item(item));
            own.insert(0, Own { item, keeps_temporaries: keeps_temporaries(script, item) });
        }
        // A result may borrow from a pipeline's variable, so those end early only if they hold a lock.
        let is_statement = |own: &Own| script.flow.items[own.item].statement().is_some();
        let first_lock =
            own.iter().position(|own| is_statement(own) && script.locks(own.item).next().is_some());
        let outside =
            own[..first_lock.unwrap_or(own.len())].iter().rposition(is_statement).map_or(0, |last| last + 1);
        done.extend(own.drain(..outside).map(|own| Entry::Item(own.item)));
        if let Some(start) = reach_for_temporary(script, tasks, &done, inside, stays, in_place, ahead) {
            let between = done.split_off(start);
            let items = between
                .iter()
                .filter_map(|entry| if let Entry::Item(item) = *entry { Some(item) } else { None });
            // A `let` that is declared ahead could hide a name from what precedes it, so all are captured.
            if items.clone().any(|item| script.flow.items[item].statement().is_some()) {
                done.extend(items.clone().map(Entry::Capture));
            }
            own.splice(
                ..0,
                items.map(|item| Own { item, keeps_temporaries: keeps_temporaries(script, item) }),
            );
        }
        done.push(Entry::Loop(index, own));
    }
    done
}

/// Whether a binding may borrow from a temporary that ends with it.
pub fn borrows_temporary(script: &Script, ahead: &AllAhead, item: usize) -> bool {
    let Item::Bind(_, binding) = &script.flow.items[item] else { return false };
    !matches!(binding, Binding::Pipeline { .. })
        && !ahead.values().flatten().any(|ahead| ahead.item == item)
        && binding.code().iter().any(|code| !code.is_closure && code.borrows == Borrows::Temporary)
}

/// Where among `done` a binding stands whose temporaries a loop needs, if all that follows it can run
/// within that loop's statement too. A `let` does so captured, which keeps its variables outside.
fn reach_for_temporary(
    script: &Script,
    tasks: &Tasks,
    done: &[Entry],
    mut inside: BTreeSet<Task>,
    stays: &BTreeSet<usize>,
    in_place: &BTreeSet<usize>,
    ahead: &AllAhead,
) -> Option<usize> {
    let mut start = None;
    for (at, entry) in done.iter().enumerate().rev() {
        let Entry::Item(item) = *entry else { break };
        let can_move = match script.flow.items[item].statement() {
            None => tasks.users(Task::Item(item)).all(|user| inside.contains(&user)),
            // What a `let` borrows would end with the loop's statement.
            Some(statement) => {
                let borrows = |token: &TokenTree| {
                    matches!(
                        token,
                        TokenTree::Punct(mark) if mark.as_char() == '&' && mark.spacing() == Spacing::Alone
                    )
                };
                matches!(statement.role, Role::Let(_) | Role::Effect)
                    && !(statement.code.borrows != Borrows::Nothing
                        && tokens_of(statement.code.tokens.clone()).iter().any(borrows))
                    && script.marks(item).all(|mark| !in_place.contains(&mark))
            }
        };
        if !can_move || stays.contains(&item) {
            break;
        }
        inside.insert(Task::Item(item));
        start = if borrows_temporary(script, ahead, item) { Some(at) } else { start };
    }
    start
}

/// The temporaries of a sink's own statement last as they do in Rust. Those of a `let` that names a
/// series end with it, unless the series may borrow from them.
fn keeps_temporaries(script: &Script, item: usize) -> bool {
    let Item::Bind(_, binding) = &script.flow.items[item] else { return false };
    let is_in_statement = script.owners[item].is_some() && script.naming(item).is_none();
    let keeps = |code: &&crate::graph::Code| {
        let has_calls =
            || code.tokens.clone().into_iter().any(|token| matches!(token, proc_macro2::TokenTree::Group(_)));
        !code.is_closure && (code.borrows == Borrows::Temporary || is_in_statement && has_calls())
    };
    !matches!(binding, Binding::Pipeline { .. }) && binding.code().iter().any(keeps)
}
