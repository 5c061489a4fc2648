//! What the names in ordinary code stand for, and which results the code therefore needs.

use super::{Builder, Meaning, Value};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::{Code, Declared, Doubt, Mention};
use crate::syntax::effects::{self, Context, Effects, Known, Manner, Piece, Use};
use crate::syntax::names::Variable;
use proc_macro2::Ident;
use syn::{Expr, Stmt};

impl Builder<'_, '_> {
    pub(super) fn known(&self, variable: &Variable) -> Option<Known> {
        match self.names.meanings.get(variable)? {
            Meaning::Value(value) => value.known.clone(),
            _ => None,
        }
    }

    /// Notes where a series is named, so that an editor can show its type there.
    pub(super) fn mention(&mut self, name: &Ident, binds: bool) {
        if let Some(&Meaning::Series(series)) = self.meaning(name).filter(|_| self.flow.options.is_for_editor)
        {
            self.flow.graph.mentions.push(Mention { name: name.clone(), series, binds });
        }
    }

    /// Records what `expr` does, and the sinks that have been lifted out of it.
    pub(super) fn trace(&self, expr: &Expr, code: &mut Code) {
        self.add_pieces(effects::trace_expr(expr, &|variable| self.known(variable)), code);
    }

    pub(super) fn trace_statement(&self, statement: &Stmt, code: &mut Code) {
        self.add_pieces(effects::trace_statement(statement, &|variable| self.known(variable)), code);
    }

    pub(super) fn generation(&self, variable: &Variable) -> Option<usize> {
        match self.names.meanings.get(variable) {
            Some(Meaning::Value(value)) => value.generation,
            // A variable of another hygiene may be any of its namesakes.
            None if self.names.number == 0
                && !self.names.meanings.keys().any(|name| name.may_be(variable)) =>
            {
                Some(0)
            }
            _ => None,
        }
    }

    /// The effects of code that stands here, with each use told from those of a shadowed namesake.
    pub(super) fn with_generations(&self, mut effects: Effects) -> Effects {
        for found in &mut effects.uses {
            found.generation = found.generation.or_else(|| self.generation(&found.variable));
        }
        effects
    }

    fn add_pieces(&self, mut pieces: Vec<Piece>, code: &mut Code) {
        for piece in &mut pieces {
            match piece {
                Piece::Mark(mark, _) => {
                    code.needs.extend(self.flow.marks.get(mark).into_iter().flat_map(|mark| &mark.needs));
                }
                Piece::Code(effects) => *effects = self.with_generations(std::mem::take(effects)),
                Piece::Enter(_) | Piece::Leave => {}
            }
        }
        code.pieces = pieces;
    }

    /// Records what the names in some code stand for, and says whether it can be emitted.
    pub(super) fn resolve(&mut self, uses: &[Use], code: &mut Code) -> bool {
        let mut is_sound = true;
        for found in uses {
            match self.names.meanings.get(&found.variable).cloned() {
                Some(Meaning::Value(value)) => self.use_value(found, &value, code),
                Some(Meaning::Poison) => is_sound &= found.is_guess,
                Some(meaning) if meaning.is_flow_thing() && !found.is_guess => {
                    // One message for a choice between two series is enough.
                    if is_sound {
                        self.report(misplaced(found, &meaning));
                    }
                    is_sound = false;
                }
                _ => code.names.push((found.variable.clone(), Declared::Outside)),
            }
            self.use_namesakes(found, code);
        }
        is_sound
    }

    fn use_value(&mut self, found: &Use, value: &Value, code: &mut Code) {
        // The body of a `macro_rules!` is only tokens, in which any word may or may not be a variable.
        if found.is_guess && found.manner == Manner::Named && !value.needs.is_empty() {
            self.shared.doubts.push(Doubt::InMacro(found.name.clone()));
            if !self.shared.reading.assumes_worst {
                return;
            }
        }
        code.names.push((found.variable.clone(), value.declared));
        code.needs.extend(&value.needs);
        code.carriers.extend((!value.needs.is_empty()).then(|| (found.name.clone(), value.needs.clone())));
    }

    /// Takes `found` as a use of each variable of another hygiene that it may be.
    fn use_namesakes(&mut self, found: &Use, code: &mut Code) {
        let namesakes = self.names.meanings.iter().filter_map(|(variable, meaning)| match meaning {
            Meaning::Value(value) if variable.may_be(&found.variable) && *variable != found.variable => {
                Some((variable.clone(), value.clone()))
            }
            _ => None,
        });
        for (variable, value) in Vec::from_iter(namesakes) {
            if !value.needs.is_empty() {
                self.shared.doubts.push(Doubt::Hygiene { used: found.name.clone(), bound: variable.name() });
            }
            if value.needs.is_empty() || self.shared.reading.assumes_worst {
                self.use_value(&Use { variable, ..found.clone() }, &value, code);
            }
        }
    }
}

pub(super) fn escape(place: Place, subject: &str, meaning: &Meaning) -> Mistake {
    let problem = format!("{subject} is {}, but it is used as a plain value", meaning.noun());
    Mistake::new(ErrorCode::SeriesEscapes, place, problem).repair(match meaning {
        Meaning::Selector { .. } => "use it in `s.pack(sel)` or `combine(sel, a, b)`",
        Meaning::Descriptor(_) => "use it in `values.per(segs)` or `outer.replicate(segs)`",
        Meaning::Several(_) => {
            "name them with `let (a, b) = ..;` and end each with a sink such as `collect()`"
        }
        _ => {
            "a series exists only inside its loop; end it with a sink such as `collect()`, `sum()` or \
             `for_each(..)`"
        }
    })
}

fn misplaced(found: &Use, meaning: &Meaning) -> Mistake {
    let Use { name, context, is_receiver, .. } = found;
    let under = match context {
        Context::Branch => "in a pattern's guard, or in the branches that end an inner pipeline",
        Context::Loop if *is_receiver => "inside a loop, which would run it once for each round",
        Context::Block if *is_receiver => "under `cfg`, or in a flow of its own",
        Context::Closure if *is_receiver => "inside a closure, which would run it once for each call",
        _ => return escape(name.span().into(), &format!("`{name}`"), meaning),
    };
    let problem = format!("`{name}` is {} of this flow, so it cannot be used {under}", meaning.noun());
    Mistake::new(ErrorCode::DynamicGraph, name.span(), problem).repair(format!(
        "`collect()` the elements of `{name}` first, and start from `series(&..)` here; \
         a sink whose workers neither write nor panic can instead be named with `let` beforehand"
    ))
}
