//! A machine's labels as Rust's loops and blocks, which LLVM compiles far better than a `match` on
//! a state.
//!
//! Each label is placed under its immediate dominator: in a `loop` if something jumps back to it,
//! and after a labelled block if several paths meet at it. A cycle with two entries cannot be
//! written so, and only then does a label become an *entry*, which is reached through a state.

use super::process::{Label, Process};
use std::collections::BTreeSet;

pub enum Control {
    /// An instruction with one successor, or none.
    Run(Label),
    /// An instruction with several, and the code for each.
    Branch(Label, Vec<Vec<Control>>),
    Loop(Label, Vec<Control>),
    /// The label's own code follows the block.
    Block(Label, Vec<Control>),
    Continue(Label),
    Break(Label),
    Enter(Label),
}

/// The code of each entry, the start first.
pub fn structure(process: &Process) -> Vec<(Label, Vec<Control>)> {
    let mut entries = vec![process.start];
    loop {
        match Tree::of(process, &entries) {
            Ok(tree) => return entries.iter().map(|&entry| (entry, tree.code(entry))).collect(),
            Err(entry) => entries.push(entry),
        }
    }
}

struct Tree<'a> {
    process: &'a Process,
    /// Each label's place in reverse postorder.
    rank: Vec<usize>,
    /// `None` for an entry.
    dominator: Vec<Option<Label>>,
    headers: BTreeSet<Label>,
    meetings: BTreeSet<Label>,
}

fn reverse_postorder(process: &Process) -> Vec<Label> {
    let (mut order, mut seen, mut path) =
        (Vec::new(), BTreeSet::from([process.start]), vec![(process.start, 0)]);
    while let Some((label, arm)) = path.pop() {
        // Later arms are mostly exits, and come last this way.
        match process.at(label).next.iter().rev().nth(arm) {
            Some(&next) => {
                path.push((label, arm + 1));
                path.extend(seen.insert(next).then_some((next, 0)));
            }
            None => order.push(label),
        }
    }
    order.reverse();
    order
}

impl<'a> Tree<'a> {
    /// The tree, or a label that must become an entry.
    fn of(process: &'a Process, entries: &[Label]) -> Result<Tree<'a>, Label> {
        let (order, count) = (reverse_postorder(process), process.instructions.len());
        let mut tree = Tree {
            process,
            rank: vec![0; count],
            dominator: vec![None; count],
            headers: BTreeSet::new(),
            meetings: BTreeSet::new(),
        };
        order.iter().enumerate().for_each(|(rank, label)| tree.rank[label.0] = rank);
        let edges = || order.iter().flat_map(|&from| process.at(from).next.iter().map(move |&to| (from, to)));
        for (from, to) in edges() {
            if tree.rank[to.0] > tree.rank[from.0] && !entries.contains(&to) {
                let dominator = match tree.dominator[to.0] {
                    None => from,
                    Some(other) => {
                        tree.meetings.insert(to);
                        tree.common_dominator(from, other).ok_or(to)?
                    }
                };
                tree.dominator[to.0] = Some(dominator);
            }
        }
        for (from, to) in edges() {
            if tree.dominates(to, from) {
                tree.headers.insert(to);
            } else if tree.rank[to.0] <= tree.rank[from.0] && !entries.contains(&to) {
                return Err(to);
            }
        }
        Ok(tree)
    }

    fn common_dominator(&self, mut a: Label, mut b: Label) -> Option<Label> {
        while a != b {
            let later = if self.rank[a.0] > self.rank[b.0] { &mut a } else { &mut b };
            *later = self.dominator[later.0]?;
        }
        Some(a)
    }

    fn dominates(&self, outer: Label, inner: Label) -> bool {
        self.rank[outer.0] <= self.rank[inner.0] && self.common_dominator(outer, inner) == Some(outer)
    }

    fn code(&self, label: Label) -> Vec<Control> {
        self.sequence(label, false)
    }

    /// The code of `label` and of all that it dominates. Straight runs are followed by iteration,
    /// so that only branches use the stack.
    fn sequence(&self, mut label: Label, mut is_in_own_loop: bool) -> Vec<Control> {
        let mut code = Vec::new();
        loop {
            if !std::mem::take(&mut is_in_own_loop) && self.headers.contains(&label) {
                code.push(Control::Loop(label, self.sequence(label, true)));
                return code;
            }
            let mut meetings: Vec<Label> = self
                .meetings
                .iter()
                .copied()
                .filter(|meeting| self.dominator[meeting.0] == Some(label))
                .collect();
            meetings.sort_by_key(|meeting| self.rank[meeting.0]);
            let mut inner = match self.process.at(label).next[..] {
                [] => vec![Control::Run(label)],
                [next] => {
                    code.push(Control::Run(label));
                    match self.jump(label, next) {
                        Some(jump) => vec![jump],
                        None => {
                            label = next;
                            continue;
                        }
                    }
                }
                ref arms => {
                    let arm = |&next: &Label| {
                        self.jump(label, next).map_or_else(|| self.code(next), |jump| vec![jump])
                    };
                    vec![Control::Branch(label, arms.iter().map(arm).collect())]
                }
            };
            let Some(last) = meetings.pop() else {
                code.extend(inner);
                return code;
            };
            for meeting in meetings {
                inner = [Control::Block(meeting, inner)].into_iter().chain(self.code(meeting)).collect();
            }
            code.push(Control::Block(last, inner));
            label = last;
        }
    }

    /// How `from` gets to `to`, unless the code of `to` simply follows.
    fn jump(&self, from: Label, to: Label) -> Option<Control> {
        if self.dominates(to, from) {
            Some(Control::Continue(to))
        } else if self.dominator[to.0].is_none() {
            Some(Control::Enter(to))
        } else {
            self.meetings.contains(&to).then_some(Control::Break(to))
        }
    }
}
