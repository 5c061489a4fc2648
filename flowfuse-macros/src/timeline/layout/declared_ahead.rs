//! A `let` that runs at a mark, within an earlier statement. Its names are declared in front of that
//! statement, so the code before the mark keeps its turn.

use super::Placer;
use crate::graph::{Role, Statement};
use crate::syntax::effects::{Cells, Manner, Use};
use crate::syntax::temporaries::Borrows;
use crate::timeline::capture::may_hold_drops;
use crate::timeline::tasks::Task;
use std::collections::BTreeSet;

impl Placer<'_> {
    /// The `pending` statements that may be declared ahead of the host of `mark`.
    pub(super) fn declarable(&self, mark: usize, pending: &BTreeSet<Task>) -> BTreeSet<Task> {
        let (script, spot) = (self.script, &self.script.spots[&mark]);
        // rustc must see that the variables get their values.
        let is_reached = spot.guard.is_none() && !spot.in_macro && self.prefix(mark).jumps.is_empty();
        if !self.places.declares_ahead || self.frames.len() > 1 || !is_reached || script.returns_early(mark) {
            return BTreeSet::new();
        }
        let lets = pending.iter().filter_map(|&task| match task {
            Task::Item(item) if item > spot.host => Some((item, script.flow.items[item].statement()?)),
            _ => None,
        });
        let last = lets.clone().map(|(item, _)| item).max().unwrap_or(spot.host);
        let keeps_drop_order = |item: usize| {
            !may_hold_drops(script, item)
                || (spot.host..=last).all(|other| other == item || !may_hold_drops(script, other))
        };
        let can_move = |&(item, statement): &(usize, &Statement)| {
            matches!(&statement.role, Role::Let(names) if names.iter().all(|name| name.by_ref.is_none()))
                && !statement.code.extends
                && statement.code.typed_by.is_empty()
                && script.marks(item).next().is_none()
                && statement.argument.as_ref().is_none_or(|each| each.value.borrows == Borrows::Nothing)
                && !script.drops.contains_key(&item)
                // A pipeline drops its variables itself.
                && (statement.is_inlined || keeps_drop_order(item))
                && !self.host_excludes(mark, item)
        };
        lets.filter(can_move).map(|(item, _)| Task::Item(item)).collect()
    }

    /// Whether the host of `mark` may hold something there that `item` cannot then have.
    fn host_excludes(&self, mark: usize, item: usize) -> bool {
        use Manner::{
            Assigned, Borrowed, Called, Callee, Copied, Handled, Inspected, Moved, Mutated, Passed,
            SetThrough,
        };
        let (script, spot) = (self.script, &self.script.spots[&mark]);
        let (prefix, code) = (self.prefix(mark), script.effects(item));
        // A temporary lives to the end of its statement, and may be the guard of any lock.
        let may_hold_guard = prefix.makes_temporary || prefix.guards().next().is_some();
        if may_hold_guard
            && (code.writes() || code.cells != Cells::Untouched || code.guards().next().is_some())
        {
            return true;
        }
        let argument = script.flow.items[item].statement().and_then(|each| each.argument.as_ref());
        let is_copy = |used: &Use| match used.manner {
            Moved | Passed => {
                argument.is_some_and(|each| each.is_primitive) || script.is_copy(used, script.starts[item])
            }
            manner => manner == Copied,
        };
        let is_shared =
            |used: &Use| matches!(used.manner, Borrowed | Inspected | SetThrough) || is_copy(used);
        let can_share = |held: &Use, used: &Use| match held.manner {
            // These are over when the mark is reached.
            Copied | Callee | Called | SetThrough => true,
            Borrowed | Inspected => is_shared(used),
            Moved | Passed => is_copy(used),
            _ => false,
        };
        // A call that is open at the mark has taken its receiver, but happens after it.
        let rest = script.events[spot.events.end..].iter().take_while(|event| event.top == spot.host);
        let open = rest.flat_map(|event| &event.effects.uses);
        let mut open =
            open.filter(|held| matches!(held.manner, Handled | Called | Mutated | Assigned | Inspected));
        let meets = |held: &Use, can_share: &dyn Fn(&Use) -> bool| {
            code.uses.iter().any(|used| used.overlaps(held) && !can_share(used))
        };
        prefix.uses.iter().any(|held| meets(held, &|used| can_share(held, used)))
            || open.any(|held| meets(held, &|used| held.manner == Inspected && is_shared(used)))
    }

    /// Of the `declarable` statements that run `inside` a mark, those whose names are used outside it,
    /// and those that they name in turn.
    pub(super) fn declared_ahead(&self, declarable: &BTreeSet<Task>, inside: &BTreeSet<Task>) -> Vec<usize> {
        let mut ahead = BTreeSet::new();
        for &task in declarable.intersection(inside).collect::<Vec<_>>().into_iter().rev() {
            let Task::Item(item) = task else { continue };
            let is_outside = |user: Task| {
                !inside.contains(&user) || matches!(user, Task::Item(user) if ahead.contains(&user))
            };
            if self.script.owners[item].is_none() || self.tasks.users(task).any(is_outside) {
                ahead.insert(item);
            }
        }
        Vec::from_iter(ahead)
    }
}
