//! The hazards that are left, as errors and warnings.
//!
//! A hazard is an error only where the flow has never compiled: a statement between sinks, and a sink
//! in a branch or a block.

use super::hazards::{Hazard, Overtaking};
use super::remedies::Attempt;
use super::script::{Actor, At, Script};
use crate::errors::{ErrorCode, Mistake, Mistakes, Place};
use crate::graph::{Item, NodeId, Role};
use crate::passes;
use crate::syntax::effects::{GuardKind, Sign, Use};
use std::collections::BTreeSet;

/// More traversals than any repair should ask for.
const AMPLE_PASSES: usize = 64;

pub fn error_code(script: &Script, hazard: Hazard) -> Option<ErrorCode> {
    match hazard {
        Hazard::Unscoped { .. } => Some(ErrorCode::DynamicGraph),
        Hazard::LostExit { item } => {
            (!script.effects(item).returns.is_empty()).then_some(ErrorCode::StatementOrder)
        }
        _ if hazard.guard(script) == Some(GuardKind::Branch) => Some(ErrorCode::DynamicGraph),
        Hazard::Overtakes { earlier, later, .. } if hazard.is_reported() => {
            let (first, second) = (&script.events[earlier], &script.events[later]);
            let is_effect = |item: usize| {
                script.flow.items[item].statement().is_some_and(|each| matches!(each.role, Role::Effect))
            };
            (is_effect(first.top) && first.actor == Actor::Item(first.top) && second.top > first.top)
                .then_some(ErrorCode::StatementOrder)
        }
        _ => None,
    }
}

/// A warning that is given only if a variable, which the worker of `node` borrows, may hold a cell.
pub struct Suspicion {
    pub node: NodeId,
    pub variable: Use,
    pub warning: Mistake,
}

#[derive(Default)]
pub struct Report {
    pub errors: Mistakes,
    pub warnings: Mistakes,
    pub suspicions: Vec<Suspicion>,
}

/// The node of a hazard that depends on types, and the variables that it shares.
fn suspects<'a>(script: &'a Script, hazard: Hazard) -> Option<(NodeId, Vec<&'a Use>)> {
    let Hazard::Overtakes { how: Overtaking::SeenIfCell, earlier, later } = hazard else { return None };
    [(earlier, later), (later, earlier)].into_iter().find_map(|(own, other)| {
        let (own, other) = (&script.events[own], &script.events[other]);
        match (own.actor, own.effects.sign_of_interference(&other.effects, true)) {
            (Actor::Node { node, .. }, Sign::IfCell(shared)) if script.binding(node).is_some() => {
                Some((node, shared))
            }
            _ => None,
        }
    })
}

pub fn report(script: &Script, settled: &Attempt, may_add_passes: bool) -> Report {
    let mut hazards: Vec<Hazard> =
        settled.hazards.iter().copied().filter(|hazard| hazard.is_reported()).collect();
    if hazards.is_empty() {
        return Default::default();
    }
    hazards.sort_by_key(|&hazard| (error_code(script, hazard).is_none(), suspects(script, hazard).is_some()));
    let ample = Attempt::first(script)
        .ok()
        .filter(|_| may_add_passes)
        .map(|first| first.settle(script, Some(AMPLE_PASSES)));
    let (mut report, mut said, mut suspected) = (Report::default(), BTreeSet::new(), Vec::new());
    for hazard in hazards {
        let passes = ample
            .as_ref()
            .filter(|ample| !ample.hazards.contains(&hazard))
            .map(|ample| passes::traversals(&ample.passes));
        let passes = passes.map(|passes| passes.max(2)).filter(|&passes| passes > script.flow.options.passes);
        let code = error_code(script, hazard);
        let subject = match hazard {
            Hazard::Overtakes { earlier, .. } if code.is_some() => script.events[earlier].top,
            Hazard::Overtakes { later, .. } => script.events[later].top,
            Hazard::Unscoped { item }
            | Hazard::LostExit { item }
            | Hazard::StillLocked { item, .. }
            | Hazard::Outlives { item } => script.events[script.starts[item]].top,
            Hazard::Lingers { .. } | Hazard::Expires { .. } => continue,
        };
        let message = || message(script, hazard, code, passes);
        if let Some((node, shared)) = suspects(script, hazard).filter(|_| !said.contains(&subject)) {
            for variable in shared {
                let key = (subject, &variable.variable, &variable.fields);
                if !suspected.contains(&key) {
                    suspected.push(key);
                    report.suspicions.extend(message().map(|warning| Suspicion {
                        node,
                        variable: variable.clone(),
                        warning,
                    }));
                }
            }
        } else if said.insert(subject) {
            let list = if code.is_some() { &mut report.errors } else { &mut report.warnings };
            list.extend(message());
        }
    }
    report
}

fn item_place(script: &Script, item: usize) -> Place {
    script.events[script.starts[item]].place
}

/// An event as a message names it, here and from elsewhere.
fn describe(script: &Script, at: At) -> String {
    let graph = &script.flow.graph;
    match script.events[at].actor {
        Actor::Node { node, .. } => format!("`{}`", graph[node].origin.call),
        Actor::Item(item) if script.dropped_at(at).is_some() => {
            format!("the drop of a temporary in {}", describe(script, script.starts[item]))
        }
        Actor::Item(item) => match &script.flow.items[item] {
            Item::Bind(node, _) => format!("the argument of `{}`", graph[*node].origin.call),
            Item::Statement(statement) => match &statement.role {
                Role::Let(names) if names.len() == 1 && !statement.is_inlined && !statement.is_test => {
                    format!("`let {}`", names[0].ident)
                }
                _ if statement.argument.is_some() => "the argument of a pipeline".to_owned(),
                _ if statement.is_test => "a condition".to_owned(),
                _ => "a statement".to_owned(),
            },
        },
    }
}

fn message(
    script: &Script,
    hazard: Hazard,
    code: Option<ErrorCode>,
    passes: Option<usize>,
) -> Option<Mistake> {
    let by_pass = passes.map(|passes| {
        format!("write `#![passes = {passes}]` at the top of the flow, and it runs where it is written")
    });
    let by_hand = "`collect()` the series first, and start each sink from a `series(&..)` of its own";
    let repair = by_pass.unwrap_or(by_hand.to_owned());
    let mistake = match hazard {
        Hazard::Lingers { .. } | Hazard::Expires { .. } => return None,
        Hazard::Unscoped { item } => {
            let problem = format!(
                "{} uses a name of this block, but its loop starts before the block or goes on after it",
                describe(script, script.starts[item])
            );
            Mistake::new(ErrorCode::DynamicGraph, item_place(script, item), problem).repair(repair)
        }
        Hazard::LostExit { item } => {
            let place =
                script.effects(item).returns.first().map_or(item_place(script, item), |&exit| exit.into());
            let problem = "this statement must run apart from the rest of its pipeline, so a `return` \
                in it would leave the caller";
            let repair = passes
                .map_or("test the condition in the flow that calls the pipeline".to_owned(), |_| repair);
            Mistake::new(code.unwrap_or(ErrorCode::LostExit), place, problem).repair(repair)
        }
        Hazard::Outlives { item } => {
            let problem = format!(
                "{} borrows from a temporary, and its loop runs after this statement, so that is \
                 dropped only when the flow ends",
                describe(script, script.starts[item])
            );
            let repair =
                passes.map_or("name the temporary in a `let` above this statement".to_owned(), |_| repair);
            Mistake::new(ErrorCode::Reordered, item_place(script, item), problem).repair(repair)
        }
        Hazard::StillLocked { item, user } => {
            let problem = "a series may borrow from the guard that this takes, so the lock is held for \
                longer than its statement";
            Mistake::new(ErrorCode::Reordered, item_place(script, item), problem)
                .repair(
                    "copy what the series needs in a `let` before it, such as `let copy = \
                     lock.lock().unwrap().clone();`",
                )
                .note(script.events[user].place, "this may ask for the same lock")
        }
        Hazard::Overtakes { how, later, earlier } => overtaking(script, how, [earlier, later], code).repair(
            if passes.is_none() && script.dropped_at(later).is_some() {
                "name the temporary in a `let` above this statement, and `drop` it below".to_owned()
            } else if passes.is_none()
                && matches!(how, Overtaking::Seen | Overtaking::SeenIfCell)
                && script.events[earlier].top == script.events[later].top
            {
                "name what comes before the sink in a `let` of its own, above this statement".to_owned()
            } else {
                repair
            },
        ),
    };
    Some(mistake)
}

fn overtaking(
    script: &Script,
    how: Overtaking,
    [earlier, later]: [At; 2],
    code: Option<ErrorCode>,
) -> Mistake {
    let (first, second, name) = (&script.events[earlier], &script.events[later], describe(script, later));
    let does = if second.effects.writes() { "may write" } else { "may panic" };
    let exit = first
        .effects
        .returns
        .first()
        .filter(|_| how == Overtaking::Unskipped)
        .map_or(first.place, |&exit| exit.into());
    match (code, how) {
        (Some(ErrorCode::StatementOrder), _) => {
            let why = if how == Overtaking::Unskipped {
                format!("it {does}, and this is meant to skip it")
            } else {
                "one may see what the other does".to_owned()
            };
            let problem = format!(
                "{name} belongs to a loop that starts above this statement, so it would run first; but {why}"
            );
            Mistake::new(ErrorCode::StatementOrder, first.place, problem)
                .note(second.place, "this would run first")
        }
        (Some(code), _) => {
            let problem = format!(
                "{name} {does}, so it cannot join a loop that runs whether or not this branch is taken"
            );
            Mistake::new(code, second.place, problem).note(first.place, "the choice is made here")
        }
        (None, Overtaking::Unskipped) => {
            let problem = format!("{name} {does}, and it runs with its loop even when it is not reached");
            Mistake::new(ErrorCode::Reordered, second.place, problem).note(exit, "this may skip it")
        }
        (None, Overtaking::Hastens) => {
            let problem = format!(
                "{name} runs before the loop, to stay ahead of a later operator, so it has its effect \
                 even if {} panics",
                describe(script, earlier)
            );
            Mistake::new(ErrorCode::Reordered, second.place, problem).note(first.place, "this may panic")
        }
        (None, Overtaking::Outruns) => {
            let problem = format!(
                "{name} may panic, and its loop runs in front of the call that starts it, so before that \
                 call's argument has had its effect"
            );
            Mistake::new(ErrorCode::Reordered, second.place, problem).note(first.place, "this is overtaken")
        }
        (None, _) => {
            let problem = format!(
                "{name} runs before {} that is written above it, and one may see or change what the \
                 other does",
                match first.actor {
                    Actor::Node { .. } => format!("a part of the loop, {},", describe(script, earlier)),
                    Actor::Item(_) => "code".to_owned(),
                }
            );
            Mistake::new(ErrorCode::Reordered, second.place, problem).note(first.place, "this is overtaken")
        }
    }
}
