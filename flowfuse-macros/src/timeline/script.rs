//! A flow as it is written: its events, in the order in which plain Rust would meet them.

use super::{runs, temporaries};
use crate::errors::Place;
use crate::graph::{Binding, Code, Flow, Item, MarkKind, NodeId, Primitive};
use crate::passes::lending::Lending;
use crate::rates::Rated;
use crate::syntax::effects::{Effects, Empty, GuardKind, Jump, Local, Manner, Piece, Use};
use crate::syntax::names::Variable;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The position of an event in the script.
pub type At = usize;

pub struct Event {
    pub actor: Actor,
    pub effects: Effects,
    pub place: Place,
    /// The outermost item that it is written in.
    pub top: usize,
    pub fence: Option<Fence>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Actor {
    /// A stretch of this item's code.
    Item(usize),
    /// A node takes its elements. That is written where `goal`, the first sink to need it, is.
    Node { node: NodeId, goal: NodeId },
}

/// What may keep the events after it from happening.
pub struct Fence {
    /// `None` for a jump.
    pub guard: Option<GuardKind>,
    /// The first event that happens whatever the fence does.
    pub until: At,
    /// The cases in which it skips them, if those are all known.
    pub only_if: Option<Vec<Empty>>,
}

/// One step in evaluating an item.
#[derive(Clone, Copy)]
pub enum Beat {
    Event(At),
    Mark(usize),
}

/// A name that is bound within an item: the item, and the binding.
pub type Inner = (usize, Local);

/// Where a mark stands.
pub struct Spot {
    pub host: usize,
    pub events: Range<At>,
    /// The innermost guard around it, in its host or further out.
    pub guard: Option<At>,
    /// The same, within its host.
    pub own_guard: Option<At>,
    pub in_macro: bool,
    pub locals: Vec<Inner>,
}

pub struct Script<'a> {
    pub flow: &'a Flow,
    pub rated: &'a Rated,
    pub lending: Lending,
    pub events: Vec<Event>,
    /// For each item: its beats, its first event, and the innermost mark that it was written at.
    pub beats: Vec<Vec<Beat>>,
    pub starts: Vec<At>,
    pub owners: Vec<Option<usize>>,
    pub spots: BTreeMap<usize, Spot>,
    /// The item that binds each node's handle.
    pub binders: BTreeMap<NodeId, usize>,
    /// The event of each sink and outlet, and the nodes that it needs.
    pub goals: BTreeMap<NodeId, (At, BTreeSet<NodeId>)>,
    /// The first event of each node that some goal needs.
    pub nodes: BTreeMap<NodeId, At>,
    /// For each item whose arguments make temporaries, the event at which Rust drops them.
    pub drops: BTreeMap<usize, At>,
    /// The guard around the latest event of each node.
    guards: BTreeMap<NodeId, Option<At>>,
}

/// What is around the item that is being read.
#[derive(Clone, Default)]
struct Around {
    top: usize,
    guard: Option<At>,
    in_macro: bool,
    locals: Vec<Inner>,
}

impl<'a> Script<'a> {
    pub fn of(flow: &'a Flow, rated: &'a Rated) -> Script<'a> {
        let count = flow.items.len();
        let (events, spots, binders, goals, nodes) = Default::default();
        let (beats, starts, owners) = (vec![Vec::new(); count], vec![0; count], vec![None; count]);
        let mut script = Script {
            flow,
            rated,
            lending: Lending::of(flow, rated),
            events,
            beats,
            starts,
            owners,
            spots,
            binders,
            goals,
            nodes,
            drops: BTreeMap::new(),
            guards: BTreeMap::new(),
        };
        // A mark is numbered after those within it.
        let placed: BTreeSet<usize> = flow.items.iter().flat_map(Item::code).flat_map(Code::marks).collect();
        for (&number, mark) in flow.marks.iter().rev().filter(|(number, _)| placed.contains(number)) {
            script.owners[mark.items.clone()].fill(Some(number));
        }
        for (index, item) in flow.items.iter().enumerate() {
            match item {
                Item::Statement(_) => {}
                Item::Bind(_, binding) if binding.is_check() => {}
                Item::Bind(node, binding) => {
                    script
                        .binders
                        .extend([*node].into_iter().chain(binding.outputs()).map(|node| (node, index)));
                }
            }
        }
        for top in 0..count {
            if script.owners[top].is_none() {
                script.item(top, &Around { top, ..Around::default() });
            }
        }
        // An inner pipeline's outlet stands at its very end.
        for outlet in flow.graph.ids().filter(|&id| matches!(flow.graph[id].primitive, Primitive::Outlet(_)))
        {
            script.goal(outlet, count, None);
        }
        script
    }

    fn push(&mut self, actor: Actor, mut effects: Effects, place: Place, top: usize) -> At {
        effects.uses.retain(|found| found.manner != Manner::Named);
        let only_if = effects.jumps.iter().map(|jump| match jump {
            Jump::Always => None,
            Jump::OnlyIf(empty) => Some(*empty),
        });
        let jumps = matches!(actor, Actor::Item(_)) && !effects.jumps.is_empty();
        let fence = jumps.then(|| Fence { guard: None, until: At::MAX, only_if: only_if.collect() });
        self.events.push(Event { actor, effects, place, top, fence });
        self.events.len() - 1
    }

    fn item(&mut self, index: usize, around: &Around) {
        let (flow, mut guards) = (self.flow, Vec::<At>::new());
        self.starts[index] = self.events.len();
        let (place, fallible) = match &flow.items[index] {
            Item::Statement(statement) => (statement.place, false),
            Item::Bind(node, binding) => {
                (flow.graph[*node].origin.place, matches!(binding, Binding::Source { fallible: true, .. }))
            }
        };
        let event = |this: &mut Self, effects: Effects, place: Place| {
            let at = this.push(Actor::Item(index), effects, place, around.top);
            this.beats[index].push(Beat::Event(at));
            at
        };
        for piece in flow.items[index].code().into_iter().flat_map(|code| &code.pieces) {
            match piece {
                Piece::Code(effects) => drop(event(self, effects.clone(), place)),
                Piece::Enter(guard) => {
                    let at = event(self, Effects::default(), guard.place);
                    let only_if = guard.only_if.map(|empty| vec![empty]);
                    self.events[at].fence = Some(Fence { guard: Some(guard.kind), until: At::MAX, only_if });
                    guards.push(at);
                }
                Piece::Leave => {
                    let end = self.events.len();
                    guards
                        .pop()
                        .and_then(|at| self.events[at].fence.as_mut())
                        .into_iter()
                        .for_each(|fence| fence.until = end);
                }
                Piece::Mark(mark, locals) if flow.marks.contains_key(mark) => {
                    let is_macro = |&at: &At| {
                        self.events[at]
                            .fence
                            .as_ref()
                            .is_some_and(|fence| fence.guard == Some(GuardKind::Macro))
                    };
                    let inside = Around {
                        top: around.top,
                        guard: guards.last().copied().or(around.guard),
                        in_macro: around.in_macro || guards.iter().any(is_macro),
                        locals: around
                            .locals
                            .iter()
                            .cloned()
                            .chain(locals.iter().map(|local| (index, local.clone())))
                            .collect(),
                    };
                    self.mark(*mark, index, guards.last().copied(), inside);
                    self.beats[index].push(Beat::Mark(*mark));
                }
                Piece::Mark(..) => {}
            }
        }
        // The temporaries of its sinks' arguments are dropped at its end.
        let owned = Vec::from_iter(self.marks(index).flat_map(|mark| self.owned(mark)));
        let mut end = Effects::default();
        for &item in owned.iter().rev() {
            if self.naming(item).is_some() || !self.drop_temporaries(item, around.top) {
                end.uses.extend(self.locks(item).cloned());
            }
        }
        end.may_panic = fallible;
        event(self, end, place);
        // So are those of a `let` that names a series, unless the series may borrow from them.
        for naming in flow.namings.iter().filter(|naming| naming.end == index + 1) {
            for item in (naming.start..index).rev() {
                if self.naming(item) == Some(naming) && !temporaries::may_be_lent(&flow.items[item]) {
                    self.drop_temporaries(item, around.top);
                }
            }
        }
    }

    /// Adds the event at which the temporaries of an item's arguments are dropped, if it has any.
    fn drop_temporaries(&mut self, item: usize, top: usize) -> bool {
        let Some(effects) = temporaries::dropped(&self.flow.items[item]) else { return false };
        let at = self.push(Actor::Item(item), effects, self.events[self.starts[item]].place, top);
        self.drops.insert(item, at);
        true
    }

    /// The items of the `let` whose series `item` is a part of.
    pub fn naming(&self, item: usize) -> Option<&'a Range<usize>> {
        let naming = self.flow.namings.iter().find(|naming| naming.contains(&item))?;
        (self.owners[item] == self.owners[naming.end - 1]).then_some(naming)
    }

    fn mark(&mut self, number: usize, host: usize, own_guard: Option<At>, around: Around) {
        let start = self.events.len();
        for item in self.owned(number) {
            self.item(item, &around);
        }
        match self.flow.marks[&number].kind {
            MarkKind::Sink(sink) => self.goal(sink, around.top, around.guard),
            // What returns from a pipeline skips only the rest of it.
            MarkKind::Call(_) => {
                let (end, first) = (self.events.len(), self.first_inlined(number));
                let fences =
                    self.events[first.unwrap_or(end)..].iter_mut().filter_map(|event| event.fence.as_mut());
                fences.for_each(|fence| fence.until = fence.until.min(end));
            }
            MarkKind::Series => {}
        }
        let Around { guard, in_macro, locals, .. } = around;
        self.spots.insert(
            number,
            Spot { host, events: start..self.events.len(), guard, own_guard, in_macro, locals },
        );
    }

    /// The first event in the body of the pipeline that a mark calls.
    fn first_inlined(&self, mark: usize) -> Option<At> {
        let is_inlined = |&item: &usize| {
            self.flow.items[item].statement().is_some_and(|each| each.is_inlined && each.argument.is_none())
        };
        let owned = self.owned(mark);
        let is_argument =
            |&item: &usize| self.flow.items[item].statement().is_some_and(|each| each.argument.is_some());
        let body = owned.iter().rposition(is_argument).map_or(0, |last| last + 1);
        owned[body..].iter().copied().find(is_inlined).map(|item| self.starts[item])
    }

    fn goal(&mut self, goal: NodeId, top: usize, guard: Option<At>) {
        let graph = &self.flow.graph;
        let above = graph.upstream([goal], |_| false);
        for &node in &above {
            // If the sinks before may have been skipped, the node takes its elements only now.
            let is_over = |guard: &Option<At>| {
                guard
                    .and_then(|at| self.events[at].fence.as_ref())
                    .is_some_and(|fence| fence.until != At::MAX)
            };
            if self.guards.get(&node).is_none_or(is_over) {
                let effects = runs::effects(self.flow, self.binding(node), node, &above);
                let at = self.push(Actor::Node { node, goal }, effects, graph[node].origin.place, top);
                self.nodes.entry(node).or_insert(at);
                self.guards.insert(node, guard);
            }
        }
        self.goals.insert(goal, (self.nodes[&goal], above));
    }

    pub fn binding(&self, node: NodeId) -> Option<&'a Binding> {
        match &self.flow.items[*self.binders.get(&node)?] {
            Item::Bind(bound, binding) if *bound == node => Some(binding),
            _ => None,
        }
    }

    /// The items that were written at `mark`, and at no mark within it.
    pub fn owned(&self, mark: usize) -> Vec<usize> {
        self.flow.marks[&mark].items.clone().filter(|&item| self.owners[item] == Some(mark)).collect()
    }

    /// The marks in an item, in the order in which it reaches them.
    pub fn marks(&self, item: usize) -> impl Iterator<Item = usize> + '_ {
        self.beats[item]
            .iter()
            .filter_map(|beat| if let Beat::Mark(mark) = *beat { Some(mark) } else { None })
    }

    /// The events of an item's own code.
    pub fn own_events(&self, item: usize) -> impl Iterator<Item = &Event> {
        self.beats[item]
            .iter()
            .filter_map(|beat| if let Beat::Event(at) = *beat { Some(&self.events[at]) } else { None })
    }

    /// What an item's own code does.
    pub fn effects(&self, item: usize) -> Effects {
        let mut all = Effects::default();
        self.own_events(item).for_each(|event| all.add(&event.effects));
        all
    }

    /// The locks whose guards an item takes.
    pub fn locks(&self, item: usize) -> impl Iterator<Item = &'a Use> + use<'a> {
        self.flow.items[item].code().into_iter().flat_map(Code::evaluated).flat_map(Effects::guards)
    }

    /// The uses of the variable that `found` names at the event `at`, each with its event.
    fn uses_of<'s>(&'s self, found: &'s Use, at: At) -> impl Iterator<Item = (At, &'s Use)> + Clone {
        let declares = |item: &usize| {
            self.flow.items[*item].statement().is_some_and(|each| each.role.binds().contains(&found.variable))
        };
        let ends = (0..self.beats.len()).filter(declares).filter_map(|item| self.end(item));
        let start = ends.clone().filter(|&end| end < at).max().map_or(0, |end| end + 1);
        let end = ends.filter(|&end| end >= at).min().map_or(self.events.len(), |end| end + 1);
        (start..end).flat_map(move |at| {
            let own = self.events[at].effects.uses.iter().filter(|each| each.variable == found.variable);
            own.filter(|each| each.fields == found.fields).map(move |each| (at, each))
        })
    }

    /// Whether the event `at` evidently leaves the variable that `found` names, although it takes it by
    /// value.
    pub fn is_left(&self, found: &Use, at: At) -> bool {
        let top = self.events[at].top;
        let mut later = self.uses_of(found, at).filter(|&(other, _)| self.events[other].top > top);
        self.is_copy(found, at) || later.next().is_some_and(|(_, each)| each.manner != Manner::Assigned)
    }

    /// Whether the variable that `found` names at the event `at` is evidently `Copy`: it is an operand
    /// somewhere, or is used again after it was taken by value.
    pub fn is_copy(&self, found: &Use, at: At) -> bool {
        let uses = self.uses_of(found, at).map(|(at, each)| (&self.events[at], each));
        let is_move = |(event, each): &(&Event, &Use)| {
            let takes = |item: usize| match &self.flow.items[item] {
                Item::Bind(_, Binding::Source { function, .. }) => {
                    function != "refs" && function != "refs_mut"
                }
                Item::Bind(node, Binding::Method { .. }) => self.flow.graph[*node]
                    .primitive
                    .step()
                    .is_some_and(|step| !step.is_fallible() && !step.borrows_output()),
                _ => false,
            };
            each.manner == Manner::Moved && matches!(event.actor, Actor::Item(item) if takes(item))
        };
        let mut after_move = uses.clone().skip_while(|each| !is_move(each));
        let mover = after_move.next().map(|(event, _)| event.actor);
        uses.clone().any(|(_, each)| each.manner == Manner::Copied)
            || after_move
                .any(|(event, _)| matches!(event.actor, Actor::Item(_)) && Some(event.actor) != mover)
    }

    /// The item whose temporaries are dropped at an event.
    pub fn dropped_at(&self, at: At) -> Option<usize> {
        self.drops.iter().find(|&(_, &drop)| drop == at).map(|(&item, _)| item)
    }

    /// The last event of an item's own code.
    pub fn end(&self, item: usize) -> Option<At> {
        self.beats[item].last().and_then(|beat| if let Beat::Event(at) = *beat { Some(at) } else { None })
    }

    /// Whether a guard stands around `sink`.
    pub fn is_guarded(&self, sink: NodeId) -> bool {
        let mark = self.binders.get(&sink).and_then(|&item| self.spots.get(&self.owners[item]?));
        mark.is_some_and(|spot| spot.guard.is_some())
    }

    /// The item whose code holds the mark that `item` was written at.
    pub fn host(&self, item: usize) -> Option<usize> {
        Some(self.spots.get(&self.owners[item]?)?.host)
    }

    /// Whether an item sees, among the names that code binds within itself, the same at `mark` as
    /// where it was written. `None` is a place where there are no such names.
    pub fn fits(&self, item: usize, mark: Option<usize>) -> bool {
        let locals = |mark: Option<usize>| {
            mark.and_then(|mark| self.spots.get(&mark)).map_or(&[][..], |spot| &spot.locals)
        };
        let (written, there) = (locals(self.owners[item]), locals(mark));
        let find = |locals: &'_ [Inner], name: Option<&Variable>| {
            locals
                .iter()
                .rfind(|(_, local)| local.variable.as_ref() == name)
                .map(|(item, local)| (*item, local.number))
        };
        let codes = self.flow.items[item].code();
        let names = codes.iter().flat_map(|code| &code.names).map(|(name, _)| Some(name));
        written == there
            || codes.is_empty()
            || names.chain([None]).all(|name| find(written, name) == find(there, name))
    }

    /// Whether the pipeline that `mark` calls may return before its end.
    pub fn returns_early(&self, mark: usize) -> bool {
        matches!(self.flow.marks[&mark].kind, MarkKind::Call(_))
            && self.owned(mark).into_iter().any(|item| self.may_return(item))
    }

    /// Whether an item is a statement of a pipeline's body that may return from it.
    pub fn may_return(&self, item: usize) -> bool {
        self.flow.items[item]
            .statement()
            .is_some_and(|statement| statement.is_inlined && statement.argument.is_none())
            && self.own_events(item).any(|event| {
                let Effects { returns, names_anything, jumps, .. } = &event.effects;
                !returns.is_empty() || *names_anything && !jumps.is_empty()
            })
    }
}
