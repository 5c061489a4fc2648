//! The programs that flowfuse may refuse, by the limits that its manual gives for views in passes.

use super::{Kind, NodeId, Operator, Program};

impl Program {
    /// Whether `error` is the message of a limit that this program may meet.
    pub fn may_draw(&self, error: &str) -> bool {
        self.nodes.iter().enumerate().filter(|&(id, _)| self.may_cross(id)).any(|(id, node)| {
            let is_loop = |each: &Operator| {
                each.opens_loop() || matches!(each, Operator::FlatMapOption(f) if !f.shows_option())
            };
            let has_loop = matches!(&node.kind, Kind::Per(operators) if operators.iter().any(is_loop));
            let mut guarded = view_operators(self, id).into_iter().skip_while(|each| each.keeps_rate());
            let holds_back = |each: &&Operator| matches!(each, Operator::Dedup | Operator::Chunks(..));
            let runs_twice = view_operators(self, id).iter().any(holds_back);
            runs_twice && error.contains("goes by value to several consumers")
                || has_loop && error.contains("[needs-pass] a later pass cannot tell which segment")
                || self.options.parallel
                    && guarded.nth(1).is_some()
                    && error.contains("[not-parallel]")
                    && error.contains("is read at a rate that depends on the data")
        })
    }
}

/// The operators from a view's `per` down to this node.
fn view_operators(program: &Program, id: NodeId) -> Vec<&Operator> {
    match &program.nodes[id].kind {
        Kind::Per(own) => own.iter().collect(),
        Kind::Concat(own) => {
            view_operators(program, program.nodes[id].inputs[0]).into_iter().chain(own).collect()
        }
        _ => Vec::new(),
    }
}
