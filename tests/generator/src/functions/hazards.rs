//! Works out, from how a function was built, what the language lets the compiler say about it.
//!
//! The function is a list of [`Action`]s in the order that plain Rust evaluates them. In one loop, a
//! later sink and all that it needs overtake what stands after the first sink. That is a *hazard* if
//! one could see or change the other.

use std::collections::BTreeSet;

use super::features::State;

/// Identifies a source, and all the series that come of it.
pub type Family = usize;

/// What the text of some code shows that it may do.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// It calls a function, method or macro that may do anything.
    pub is_unknown: bool,
    /// Arithmetic, which could overflow but here does not.
    pub may_overflow: bool,
    /// It ends in a sum. That may overflow, but panics only where its result is used.
    pub sums: bool,
    /// It panics on some of the inputs.
    pub panics: bool,
    /// It may leave the function.
    pub jumps: bool,
    /// It calls a macro that may name any variable.
    pub has_macro: bool,
    pub names_variable: bool,
    pub reads: Vec<State>,
    pub writes: Vec<State>,
    /// The actions whose results it uses.
    pub needs: Vec<usize>,
    /// The actions whose temporaries it drops.
    pub drops: Vec<usize>,
    /// Where it logs.
    pub sites: Vec<u32>,
}

impl Facts {
    pub fn unknown() -> Self {
        Self { is_unknown: true, ..Self::default() }
    }

    pub fn jumping() -> Self {
        Self { jumps: true, ..Self::default() }
    }

    pub fn add(&mut self, other: &Self) {
        self.is_unknown |= other.is_unknown;
        self.may_overflow |= other.may_overflow;
        self.panics |= other.panics;
        self.jumps |= other.jumps;
        self.has_macro |= other.has_macro;
        self.names_variable |= other.names_variable;
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.needs.extend(&other.needs);
        self.sites.extend(&other.sites);
    }

    fn is_harmless(&self) -> bool {
        !(self.is_unknown || !self.writes.is_empty() || self.may_overflow || self.panics || self.jumps)
    }

    fn could_change(&self, other: &Self) -> bool {
        let mut touched = other.reads.iter().chain(&other.writes);
        touched.any(|state| self.is_unknown || self.writes.contains(state))
            || self.is_unknown && other.is_unknown
            || self.has_macro && other.names_variable
    }
}

/// What decides whether a sink is reached, within its statement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Always,
    ShortCircuit,
    Branch,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Ordinary code in a `let`, in the last expression, or in an argument of an operator.
    Expression,
    /// Ordinary code in any other statement.
    Statement,
    /// A `?` that fails only if the source is empty.
    EmptyGuard(Family),
    Sink {
        family: Family,
        condition: Condition,
        /// The facts of the workers that no earlier sink has.
        unshared: Facts,
        /// It is the body of an `if` statement, so to overtake it is to overtake that.
        is_statement: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Action {
    pub kind: Kind,
    /// What decides whether it is reached.
    pub condition: Condition,
    /// The number of the line that it is on.
    pub statement: usize,
    pub facts: Facts,
}

impl Action {
    pub fn family(&self) -> Option<Family> {
        match self.kind {
            Kind::Sink { family, .. } => Some(family),
            _ => None,
        }
    }
}

/// The diagnostics that are right for a function.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Allowed {
    pub reordered: bool,
    pub statement_order: bool,
    pub dynamic_graph: bool,
}

#[derive(Default)]
pub struct Hazards {
    /// What is right if there is no pass to spare.
    pub allowed: Allowed,
    /// The passes that the results of sinks call for.
    pub passes: usize,
    /// The sites of workers and of what they need.
    pub loop_sites: BTreeSet<u32>,
    /// The sites of code that runs after its loop, and so not at all if a later sink of that loop panics.
    pub preempted: BTreeSet<u32>,
    /// Whether an argument needs a variable to itself that a worker of its loop has borrowed.
    pub needs_spare_passes: bool,
}

pub fn find(actions: &[Action]) -> Hazards {
    let sinks = |family| (0..actions.len()).filter(move |&index| actions[index].family() == Some(family));
    let has_siblings = |index: usize| actions[index].family().is_some_and(|family| sinks(family).count() > 1);
    let mut depths: Vec<usize> = Vec::new();
    for action in actions {
        let needs = action.facts.needs.iter();
        depths.push(needs.map(|&need| depths[need] + usize::from(has_siblings(need))).max().unwrap_or(0));
    }
    let deepest = (0..actions.len()).filter(|&index| has_siblings(index)).map(|index| depths[index]).max();
    let mut hazards = Hazards { passes: deepest.unwrap_or(0) + 1, ..Hazards::default() };
    for (sink, action) in actions.iter().enumerate() {
        let Kind::Sink { family, condition, unshared, .. } = &action.kind else { continue };
        hazards.loop_sites.extend(&action.facts.sites);
        if !has_siblings(sink) {
            continue;
        }
        if !action.facts.is_harmless() {
            let shares = |later: usize| {
                actions[later].facts.sites.iter().any(|site| action.facts.sites.contains(site))
            };
            // If the branch gets one of the passes that results call for, later sinks may have to go first.
            let goes_first =
                |later: usize| hazards.passes > 1 && conflict(&actions[later].facts, &action.facts);
            let runs_ahead = *condition == Condition::Branch
                && sinks(*family).any(|later| later > sink && (shares(later) || goes_first(later)));
            hazards.allowed.reordered |= *condition == Condition::ShortCircuit || runs_ahead;
            hazards.allowed.dynamic_graph |= *condition == Condition::Branch;
        }
        let first = sinks(*family).next().unwrap_or(sink);
        let needed = needed_by(actions, sink);
        // The arguments of a guarded sink are evaluated with its loop, too.
        for argument in needed.iter().map(|&index| &actions[index]).filter(|each| each.family().is_none()) {
            let may_be_locked =
                argument.facts.reads.iter().any(|state| matches!(state, State::RefCell | State::Lock));
            if may_be_locked || !argument.facts.is_harmless() {
                hazards.allowed.reordered |= argument.condition == Condition::ShortCircuit;
                hazards.allowed.dynamic_graph |= argument.condition == Condition::Branch;
            }
        }
        // A loop whose first sink is guarded runs in front of that statement, and so of the guard's test.
        if actions[first].condition == Condition::ShortCircuit {
            let prefix = actions[..first].iter().filter(|each| each.statement == actions[first].statement);
            let mut read = prefix.flat_map(|passed| &passed.facts.reads);
            hazards.allowed.reordered |= read.any(|state| action.facts.writes.contains(state));
        }
        // It likewise overtakes the branches before the one that its first sink is in.
        if actions[first].condition == Condition::Branch {
            let prefix = actions[..first].iter().filter(|each| each.statement == actions[first].statement);
            let mut branches = prefix.filter(|passed| passed.condition == Condition::Branch);
            hazards.allowed.reordered |= branches.any(|passed| conflict(&action.facts, &passed.facts));
        }
        // The temporaries of a sink's arguments are dropped with its loop, unless it can run within their statement.
        let can_run_within = sink == first && *condition == Condition::Always;
        for (end, action) in actions.iter().enumerate().skip(sink).filter(|_| !can_run_within) {
            let dropped = action.facts.drops.iter().filter(|made| needed.contains(made));
            for made in dropped.map(|&made| &actions[made].facts) {
                hazards.allowed.reordered |=
                    actions[sink..end].iter().any(|passed| conflict(made, &passed.facts));
            }
        }
        for &mover in needed.range(first + 1..) {
            hazards.loop_sites.extend(&actions[mover].facts.sites);
            // A `let` cannot run within another statement, so it overtakes all of the first sink's.
            let statement = |index: usize| actions[index].statement;
            if statement(first) < statement(mover) && statement(mover) < statement(sink) {
                let prefix =
                    (0..first).filter(|&at| statement(at) == statement(first) && !needed.contains(&at));
                hazards.allowed.reordered |= actions[mover].family().is_none()
                    && prefix.into_iter().any(|at| conflict(&actions[mover].facts, &actions[at].facts));
            }
            // A worker that an earlier sink shares is run ahead by that sink, if they are in one pass.
            let facts = if mover == sink && hazards.passes == 1 { unshared } else { &actions[mover].facts };
            let facts =
                &Facts { may_overflow: facts.may_overflow || facts.sums && mover != sink, ..facts.clone() };
            for passed in (first..mover).filter(|index| !needed.contains(index)) {
                let is_exempt = match actions[passed].kind {
                    Kind::Sink { family: other, .. } => other == *family && depths[passed] <= depths[sink],
                    Kind::EmptyGuard(other) => other == *family,
                    Kind::Expression | Kind::Statement => false,
                };
                let overtaken = &actions[passed].facts;
                if facts.panics && !(mover == sink && is_exempt) && overtaken.is_unknown {
                    hazards
                        .preempted
                        .extend(actions[first..mover].iter().flat_map(|action| &action.facts.sites));
                }
                let excludes = |a: &Facts, b: &Facts| {
                    a.writes.iter().any(|state| {
                        state.is_exclusive() && b.reads.iter().chain(&b.writes).any(|other| other == state)
                    })
                };
                hazards.needs_spare_passes |= mover != sink
                    && actions[passed].family().is_some()
                    && (excludes(facts, overtaken) || excludes(overtaken, facts));
                if !(mover == sink && is_exempt) && conflict(facts, &actions[passed].facts) {
                    hazards.allowed.reordered = true;
                    hazards.allowed.statement_order |= matches!(
                        actions[passed].kind,
                        Kind::Statement | Kind::Sink { is_statement: true, .. }
                    );
                }
            }
        }
    }
    hazards
}

/// A sink and all that it needs. To need a sink of another source is to need its whole loop.
fn needed_by(actions: &[Action], sink: usize) -> BTreeSet<usize> {
    let (mut needed, mut pending) = (BTreeSet::new(), vec![sink]);
    while let Some(index) = pending.pop() {
        if needed.insert(index) {
            pending.extend(&actions[index].facts.needs);
            let family = actions[index].family();
            if family.is_some() && family != actions[sink].family() {
                pending.extend((0..actions.len()).filter(|&other| actions[other].family() == family));
            }
        }
    }
    needed
}

fn conflict(mover: &Facts, passed: &Facts) -> bool {
    mover.could_change(passed)
        || passed.could_change(mover)
        || passed.jumps && !mover.is_harmless()
        || mover.jumps && !passed.is_harmless()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sink(facts: Facts) -> Action {
        Action {
            kind: Kind::Sink {
                family: 0,
                condition: Condition::Always,
                unshared: facts.clone(),
                is_statement: false,
            },
            condition: Condition::Always,
            statement: 0,
            facts,
        }
    }

    fn between(kind: Kind, facts: Facts, last: Facts) -> Hazards {
        find(&[
            sink(Facts::unknown()),
            Action { kind, condition: Condition::Always, statement: 0, facts },
            sink(last),
        ])
    }

    #[test]
    fn a_harmless_sink_may_overtake_anything() {
        for facts in [Facts::unknown(), Facts::jumping()] {
            assert_eq!(between(Kind::Statement, facts, Facts::default()).allowed, Allowed::default());
        }
    }

    #[test]
    fn only_a_statement_may_be_refused() {
        let allowed = |kind| between(kind, Facts::unknown(), Facts::unknown()).allowed;
        assert_eq!(allowed(Kind::Expression), Allowed { reordered: true, ..Allowed::default() });
        assert!(allowed(Kind::Statement).statement_order);
        for is_statement in [false, true] {
            let (condition, unshared) = (Condition::Branch, Facts::unknown());
            let other = Kind::Sink { family: 1, condition, unshared, is_statement };
            assert_eq!(allowed(other).statement_order, is_statement);
        }
    }

    #[test]
    fn a_guard_is_a_hazard_unless_it_fails_only_on_an_empty_source() {
        let arithmetic = || Facts { may_overflow: true, ..Facts::default() };
        assert!(between(Kind::Expression, Facts::jumping(), arithmetic()).allowed.reordered);
        assert!(!between(Kind::EmptyGuard(0), Facts::jumping(), arithmetic()).allowed.reordered);
    }

    #[test]
    fn a_needed_let_overtakes_the_first_sink_unless_it_uses_its_result() {
        let needing = |index, facts| Facts { needs: vec![index], ..facts };
        let hoisted = between(Kind::Expression, Facts::unknown(), needing(1, Facts::default()));
        assert_eq!((hoisted.allowed.reordered, hoisted.passes), (true, 1));
        let waiting = between(Kind::Expression, needing(0, Facts::unknown()), needing(1, Facts::default()));
        assert_eq!((waiting.allowed.reordered, waiting.passes), (false, 2));
    }
}
