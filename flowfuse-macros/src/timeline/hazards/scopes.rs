//! The items that run outside their scope, or keep a lock or a temporary for the wrong time.

use super::{Finder, Hazard};
use crate::graph::{Item, MarkKind, Role};
use crate::syntax::temporaries::Borrows;
use crate::timeline::script::{At, Event};
use crate::timeline::tasks::Task;
use crate::timeline::{Entry, capture, temporaries};

impl Finder<'_> {
    pub(super) fn of_items(&self) -> Vec<Hazard> {
        let (script, mut found) = (self.script, Vec::new());
        for (&task, &mark) in &self.layout.marks {
            let Task::Item(item) = task else { continue };
            let Some(owner) = script.owners[item] else { continue };
            let marks =
                std::iter::successors(mark, |mark| self.layout.marks[&Task::Item(script.spots[mark].host)]);
            let is_in_call = marks.clone().any(|mark| mark == owner);
            let is_call = matches!(script.flow.marks[&owner].kind, MarkKind::Call(_));
            if !script.fits(item, mark) {
                found.push(Hazard::Unscoped { item });
            } else if is_call
                && script.may_return(item)
                && !(is_in_call && self.layout.timeline.closures.contains(&owner))
            {
                found.push(Hazard::LostExit { item });
            } else if is_call
                && !is_in_call
                && item + 1 < script.flow.marks[&owner].items.end
                && capture::may_hold_drops(script, item)
            {
                let effects = script.effects(item);
                found.extend(effects.may_construct.then_some(Hazard::Lingers { mark: owner }));
            }
        }
        found
    }

    /// The bindings that run before the statement of their loop, and may borrow from a temporary.
    pub(super) fn temporaries(&self) -> Vec<Hazard> {
        let (script, timeline) = (self.script, &self.layout.timeline);
        let items =
            timeline.all().filter_map(|entry| if let Entry::Item(item) = *entry { Some(item) } else { None });
        let borrows = |&item: &usize| {
            capture::borrows_temporary(script, &timeline.ahead, item) && !script.flow.takes_only_numbers(item)
        };
        let hazard = |item| match temporaries::must_name(script, item) {
            true => Hazard::Outlives { item },
            false => Hazard::Expires { item },
        };
        items.filter(borrows).map(hazard).collect()
    }

    /// A guard can outlive its statement only because a series borrows from it.
    pub(super) fn locks(&self) -> Vec<Hazard> {
        let (script, mut found) = (self.script, Vec::new());
        let mut held: Vec<(usize, usize)> = Vec::new();
        let is_extended = |item: usize| match &script.flow.items[item] {
            Item::Bind(_, binding) => {
                binding.code().iter().any(|code| code.is_reference && code.borrows == Borrows::Extended)
            }
            Item::Statement(statement) => {
                statement.is_inlined
                    && matches!(statement.role, Role::Let(_))
                    && statement.code.borrows != Borrows::Nothing
            }
        };
        for entry in &self.layout.timeline.entries {
            match entry {
                Entry::Item(item) if is_extended(*item) => held.push((*item, usize::MAX)),
                Entry::Capture(item)
                    if is_extended(*item) && self.layout.timeline.is_declared_ahead(script, *item) =>
                {
                    held.push((*item, usize::MAX));
                }
                Entry::Loop(index, own) => {
                    let own = own.iter().filter(|own| script.owners[own.item].is_none());
                    let kept = own.filter(|own| {
                        own.keeps_temporaries
                            || is_extended(own.item) && script.flow.items[own.item].statement().is_none()
                    });
                    held.extend(kept.map(|own| (own.item, self.layout.loops[*index])));
                }
                _ => {}
            }
        }
        for (item, until) in held {
            let end = script.owners[item]
                .and_then(|mark| script.spots.get(&mark))
                .map_or(script.starts[item], |spot| spot.events.end);
            let top = script.events[script.starts[item]].top;
            let asks = |(at, event): &(At, &Event)| {
                *at >= end
                    && event.top != top
                    && self.times[*at] <= until
                    && event.effects.uses.iter().any(|used| {
                        used.manner.may_write_cell() && script.locks(item).any(|lock| lock.overlaps(used))
                    })
            };
            found.extend(
                script
                    .events
                    .iter()
                    .enumerate()
                    .find(asks)
                    .map(|(user, _)| Hazard::StillLocked { item, user }),
            );
        }
        found
    }
}
