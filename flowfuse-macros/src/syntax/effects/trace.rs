//! Code that holds marks, cut at them. A *mark* stands where a sink or a pipeline's call was written.

use super::{Effects, Empty, Use};
use crate::errors::Place;
use crate::syntax::names::Variable;

#[derive(Clone, Debug)]
pub enum Piece {
    Code(Effects),
    /// The mark's number, and the names that the code around it has bound there.
    Mark(usize, Vec<Local>),
    /// What follows, up to the matching `Leave`, may be skipped.
    Enter(Guard),
    Leave,
}

#[derive(Clone, Copy, Debug)]
pub struct Guard {
    pub kind: GuardKind,
    pub place: Place,
    /// The one case in which it skips, if the syntax shows that there is just one.
    pub only_if: Option<Empty>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GuardKind {
    /// `&&`, `||`, or an argument that a macro of std evaluates at most once.
    Lazy,
    /// A branch of `if`, `match` or `let else`, or a labelled block.
    Branch,
    /// An unknown macro, which may evaluate an argument any number of times.
    Macro,
}

/// A name that is bound within the code, which nothing that is moved out of the code can use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    /// `None` for what bears on all the code after it: a `use`, or `unsafe`.
    pub variable: Option<Variable>,
    /// Tells two bindings of one name apart.
    pub number: usize,
    pub(super) is_mutable: bool,
}

/// The pieces so far. The last is always code.
pub(super) struct Trace {
    finished: Vec<Piece>,
    pub current: Effects,
    /// The uses of names that the code binds itself, each with the number of its piece.
    local_uses: Vec<(usize, Use)>,
    pub marks: usize,
}

impl Trace {
    pub fn new() -> Trace {
        Trace { finished: Vec::new(), current: Effects::default(), local_uses: Vec::new(), marks: 0 }
    }

    pub fn push(&mut self, piece: Piece) {
        self.marks += usize::from(matches!(piece, Piece::Mark(..)));
        self.finished.extend([Piece::Code(std::mem::take(&mut self.current)), piece]);
    }

    pub fn use_local(&mut self, found: Use) {
        self.local_uses.push((self.finished.len(), found));
    }

    /// Ends the guard that was entered when there were `marks`. One without a mark is just code.
    pub fn leave(&mut self, marks: usize) {
        if self.marks > marks {
            return self.push(Piece::Leave);
        }
        self.finished.pop();
        if let Some(Piece::Code(mut before)) = self.finished.pop() {
            before.add(&self.current);
            self.current = before;
        }
        let last = self.finished.len();
        self.local_uses.iter_mut().rev().take_while(|(at, _)| *at > last).for_each(|(at, _)| *at = last);
    }

    pub fn into_effects(self) -> Effects {
        let mut whole = Effects::default();
        for piece in self.finished.into_iter().chain([Piece::Code(self.current)]) {
            if let Piece::Code(effects) = piece {
                whole.add(&effects);
            }
        }
        whole
    }

    pub fn into_pieces(mut self) -> Vec<Piece> {
        let (mut locks, mut seen) = (Vec::new(), Vec::new());
        for piece in &self.finished {
            match piece {
                Piece::Code(effects) => locks.extend(effects.guards().cloned()),
                Piece::Mark(_, locals) => seen.extend(locals.iter().filter_map(|each| each.variable.clone())),
                Piece::Enter(_) | Piece::Leave => {}
            }
        }
        // A guard that was taken before a mark is released at the end of the statement.
        self.current.uses.extend(locks);
        self.finished.push(Piece::Code(self.current));
        // What a mark can see is shared with the operators that were written there.
        for (at, found) in self.local_uses.into_iter().filter(|(_, found)| seen.contains(&found.variable)) {
            if let Piece::Code(effects) = &mut self.finished[at] {
                effects.uses.push(found);
            }
        }
        self.finished
    }
}
