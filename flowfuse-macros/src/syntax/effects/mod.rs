//! What a piece of Rust reads, writes and may do, as far as its syntax shows.
//!
//! Statement order, lifting, inner pipelines and processes all ask this one analysis. It takes a
//! name from std at its word (see [`known`]), and takes any other function, method or macro to do
//! anything that Rust would let it.

mod calls;
mod emptiness;
mod expansions;
mod expressions;
mod format;
pub mod known;
mod macros;
#[cfg(test)]
mod tests;
mod trace;
mod walk;

pub use emptiness::Empty;
pub use expansions::Expansion;
pub use trace::{Guard, GuardKind, Local, Piece};

use super::names::Variable;
use proc_macro2::{Ident, Span};
use std::collections::BTreeSet;
use syn::{Expr, Member, Stmt};
use walk::Walker;

/// How code takes a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// As an operand, an index or a condition: it is copied, and is no `&mut`.
    Copied,
    /// By value, by code that does no more than hold it.
    Moved,
    /// By `&`, by code that does no more than hold or compare it.
    Borrowed,
    /// By a method or a format that only reads, though perhaps through a cell.
    Inspected,
    /// By a method that writes a cell or an atomic.
    SetThrough,
    /// By a method that gives a guard: `lock()`, `borrow()` and their kin.
    Locked,
    /// By `&`, by unknown code.
    Shown,
    /// By value, by unknown code. It may be a `&mut`.
    Passed,
    /// By an unknown method or macro, which may take it in any way.
    Handled,
    /// As the function of a call whose arguments are still to run. A `Called` follows them.
    Callee,
    /// As a function.
    Called,
    /// By a method that takes `&mut self` in std.
    Mutated,
    /// By assignment or `&mut`.
    Assigned,
    /// As the name of a type, a module or a macro.
    Named,
}

impl Manner {
    /// Whether it may change what the variable holds in a cell.
    pub fn may_write_cell(self) -> bool {
        use Manner::*;
        matches!(self, SetThrough | Locked | Shown | Passed | Handled | Called | Mutated)
    }

    /// Whether it may see what the variable holds in a cell.
    pub fn may_read_cell(self) -> bool {
        self == Manner::Inspected || self.may_write_cell()
    }

    /// Whether no other borrow of the variable may be alive.
    pub fn may_exclude(self) -> bool {
        use Manner::*;
        matches!(self, Moved | Passed | Handled | Callee | Called | Mutated | Assigned)
    }
}

/// The innermost construct that decides whether, or how often, code runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Direct,
    Branch,
    Loop,
    Closure,
    Block,
}

/// A use of a name that is bound further out.
#[derive(Clone, Debug)]
pub struct Use {
    pub name: Ident,
    pub variable: Variable,
    /// Where it is known, a number that differs between variables of one name which share nothing.
    pub generation: Option<usize>,
    /// The fields that narrow it, as in `self.limits.low`.
    pub fields: Vec<Member>,
    /// Whether those are fields of its target, as in `(*pointer).low`. The pointer may be raw.
    pub follows_pointer: bool,
    pub manner: Manner,
    /// Whether a method is called on it.
    pub is_receiver: bool,
    /// Whether it stands in a string that an unknown macro may or may not take as a format.
    pub is_guess: bool,
    pub context: Context,
}

impl Use {
    /// Whether the two may name the same memory.
    pub fn overlaps(&self, other: &Use) -> bool {
        self.manner != Manner::Named
            && other.manner != Manner::Named
            && self.variable.may_be(&other.variable)
            && self.generation.zip(other.generation).is_none_or(|(own, other)| own == other)
            && self.fields.iter().zip(&other.fields).all(|(a, b)| a == b)
    }

    /// Whether this use may move away what `borrower` would otherwise still find.
    pub fn takes_away(&self, borrower: &Use) -> bool {
        matches!(self.manner, Manner::Moved | Manner::Passed)
            && !matches!(borrower.manner, Manner::Copied | Manner::Moved)
            && self.overlaps(borrower)
    }

    /// Whether this use may change what `other` sees. If they `coexist`, one is borrowed while the
    /// other runs, so that rustc rules out a `&mut` which the syntax does not show.
    fn may_change(&self, other: &Use, coexist: bool) -> bool {
        // A `&mut` that is moved cannot be passed afterwards, so rustc would refuse that order.
        let is_same_number =
            matches!(other.manner, Manner::Copied | Manner::Moved) && other.fields.len() == self.fields.len();
        self.overlaps(other)
            && match self.manner {
                Manner::Assigned | Manner::Mutated => true,
                Manner::Handled if !coexist => true,
                Manner::Passed if !coexist => !is_same_number,
                manner => manner.may_write_cell() && other.manner.may_read_cell(),
            }
    }
}

/// What code does to cells, locks, atomics and statics, under whatever name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cells {
    #[default]
    Untouched,
    Read,
    Written,
}

/// How much of the syntax speaks for what code may do to cells and to the outside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// At most methods, and functions of a type, which as a rule keep to what they are given.
    #[default]
    Faint,
    /// A function, a closure or a macro that is defined elsewhere.
    Possible,
    /// It prints, or uses a cell, a lock or a static.
    Plain,
}

/// When code may jump out of itself, by `return`, `?`, `break`, `continue` or a macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Jump {
    Always,
    OnlyIf(Empty),
}

#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub uses: Vec<Use>,
    pub cells: Cells,
    /// It may read or write a file, a terminal or the like.
    pub does_io: bool,
    pub evidence: Evidence,
    /// It writes through a reference that it was given.
    pub writes_through: bool,
    /// It holds an unknown macro, which may name any variable that was in scope where it was defined.
    pub names_anything: bool,
    /// The same, for one that only reads.
    pub reads_anything: bool,
    pub may_panic: bool,
    pub jumps: BTreeSet<Jump>,
    /// Each `return` and `?` that leaves it, as written.
    pub returns: Vec<Span>,
    pub awaits: bool,
    /// It has a loop, which need not end, or a conversion, whose target may be a type of the user's.
    pub is_open_ended: bool,
    /// It may make a value whose `Drop` is the user's.
    pub may_construct: bool,
    /// It may leave such a value to be dropped at the end of the statement that it is in.
    pub makes_temporary: bool,
}

/// What the statements before some code have made of a name.
#[derive(Clone)]
pub enum Known {
    /// A closure, with the effects of a call.
    Closure(Box<Effects>),
    /// The result of the sink with this mark.
    Result(usize),
    /// A `macro_rules!`, which hides any of std.
    Macro(Expansion),
}

/// Looks a variable up among the statements before some code.
pub type Lookup<'a> = &'a dyn Fn(&Variable) -> Option<Known>;

impl Effects {
    /// The effects of evaluating `expr`, and of calling any closure in it.
    pub fn of_expr(expr: &Expr) -> Effects {
        Walker::new(&|_| None).whole(|walker| walker.expr(expr, Manner::Moved))
    }

    pub fn of_statement(statement: &Stmt) -> Effects {
        Walker::new(&|_| None).whole(|walker| walker.statement(statement))
    }

    /// The effects of calling the function that `worker` gives.
    pub fn of_call(worker: &Expr, lookup: Lookup<'_>) -> Effects {
        Walker::new(lookup).whole(|walker| walker.callee(worker))
    }

    /// The effects of running through the iterator that `source` gives.
    pub fn of_iteration(source: &Expr, lookup: Lookup<'_>) -> Effects {
        Walker::new(lookup).whole(|walker| walker.iterated(source))
    }

    /// The effects of code of which nothing is known.
    pub fn unknown() -> Effects {
        Effects {
            cells: Cells::Written,
            does_io: true,
            evidence: Evidence::Possible,
            may_panic: true,
            may_construct: true,
            ..Effects::default()
        }
    }

    pub fn add(&mut self, other: &Effects) {
        self.uses.extend(other.uses.iter().cloned());
        self.cells = self.cells.max(other.cells);
        self.does_io |= other.does_io;
        self.evidence = self.evidence.max(other.evidence);
        self.writes_through |= other.writes_through;
        self.names_anything |= other.names_anything;
        self.reads_anything |= other.reads_anything;
        self.may_panic |= other.may_panic;
        self.jumps.extend(&other.jumps);
        self.returns.extend(&other.returns);
        self.awaits |= other.awaits;
        self.is_open_ended |= other.is_open_ended;
        self.may_construct |= other.may_construct;
        self.makes_temporary |= other.makes_temporary;
    }

    /// The locks whose guards may outlast it.
    pub fn guards(&self) -> impl Iterator<Item = &Use> {
        self.uses.iter().filter(|found| found.manner == Manner::Locked && found.context == Context::Direct)
    }

    /// Whether it may change anything that outlasts it.
    pub fn writes(&self) -> bool {
        self.cells == Cells::Written
            || self.does_io
            || self.writes_through
            || self.uses.iter().any(|found| matches!(found.manner, Manner::Assigned | Manner::Mutated))
    }

    /// Whether it is *evidently harmless*: it has no effect and cannot panic, so running it in vain
    /// cannot be seen. Operators can be overloaded, so what relies on this for safety must test the
    /// types of the element and of each of the `uses` too.
    pub fn is_harmless(&self) -> bool {
        !self.writes() && !self.may_panic && self.jumps.is_empty()
    }

    /// Whether either may change what the other sees or does. See [`Use::may_change`] for `coexist`.
    pub fn interferes(&self, other: &Effects, coexist: bool) -> bool {
        let changes = |a: &Effects, b: &Effects| a.cells == Cells::Written && b.cells != Cells::Untouched;
        changes(self, other)
            || changes(other, self)
            || self.does_io && other.does_io
            || self.interferes_by_name(other, coexist)
    }

    fn interferes_by_name(&self, other: &Effects, coexist: bool) -> bool {
        let changes = |a: &Effects, b: &Effects| {
            a.names_anything && !coexist && b.uses.iter().any(|found| found.variable.is_lowercase())
                || a.reads_anything
                    && b.uses.iter().any(|found| {
                        matches!(found.manner, Manner::Assigned | Manner::Mutated | Manner::Handled)
                    })
                || a.uses.iter().any(|a| b.uses.iter().any(|b| a.may_change(b, coexist)))
        };
        changes(self, other) || changes(other, self)
    }

    /// What shows that two which interfere do, beyond a method that could do anything.
    pub fn sign_of_interference<'a>(&'a self, other: &Effects, coexist: bool) -> Sign<'a> {
        let (least, most) = (self.evidence.min(other.evidence), self.evidence.max(other.evidence));
        if least > Evidence::Faint || most == Evidence::Plain {
            return Sign::Plain;
        } else if !self.interferes_by_name(other, coexist) {
            return Sign::None;
        }
        let needs_cell = |a: &Use, b: &Use| {
            !a.may_change(b, coexist)
                || coexist && matches!(a.manner, Manner::Handled | Manner::Passed | Manner::Shown)
        };
        let pairs = self.uses.iter().flat_map(|a| other.uses.iter().map(move |b| (a, b)));
        let mut shared =
            pairs.filter(|(a, b)| a.may_change(b, coexist) || b.may_change(a, coexist)).peekable();
        if shared.peek().is_some() && shared.clone().all(|(a, b)| needs_cell(a, b) && needs_cell(b, a)) {
            Sign::IfCell(shared.map(|(own, _)| own).collect())
        } else {
            Sign::Plain
        }
    }
}

pub enum Sign<'a> {
    None,
    /// Both have these variables by `&`, so it depends on whether their types hold a cell.
    IfCell(Vec<&'a Use>),
    Plain,
}

/// A statement as the stretches of code between its marks, in the order in which they run.
pub fn trace_statement(statement: &Stmt, lookup: Lookup<'_>) -> Vec<Piece> {
    Walker::new(lookup).pieces(|walker| walker.statement(statement))
}

/// As [`trace_statement`]. A closure that is the whole of `expr` is only made, and not called.
pub fn trace_expr(expr: &Expr, lookup: Lookup<'_>) -> Vec<Piece> {
    Walker::new(lookup).pieces(|walker| walker.value(expr))
}
