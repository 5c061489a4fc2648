//! A whole pipeline, and the source of the module that races it.

use super::chain::{Chain, Draft};
use super::elements::{Element, Number, Record};
use super::sinks::{COLLECT, Ending};
use super::{operators, sinks, sources};

pub struct Pipeline {
    pub input: Element,
    pub output: Number,
    pub constants: String,
    /// The body of the flow.
    pub flow: String,
    /// Ways to write it with iterators. The fastest counts.
    pub peers: Vec<String>,
}

/// Stands for the shared series in the peer of each sink.
const TRUNK: &str = "TRUNK";

impl Pipeline {
    /// One to three operators, and one to three sinks, some behind an operator of their own.
    pub fn draw(seed: u64) -> Pipeline {
        let mut random = fastrand::Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let input = match random.u8(..20) {
            0 => Element::Record(Record::Pixel),
            1 => Element::Record(Record::Point),
            2 => Element::Record(Record::Row),
            _ => Element::Number(Number::draw(&mut random)),
        };
        let mut draft = Draft { random, input, constants: Vec::new(), names: Vec::new(), output: None };
        let (mut trunk, sinks) = (sources::draw(&mut draft), draft.random.usize(1..=3));
        for _ in 0..draft.random.usize(1..=3) {
            trunk = operators::draw(&mut draft, &trunk);
        }
        let (flow, peers) = if sinks == 1 {
            let Ending { flow, peer } = sinks::draw(&mut draft, &trunk);
            (flow, vec![peer])
        } else {
            branches(&mut draft, &trunk, sinks)
        };
        draft.names.push(flow);
        Pipeline {
            input: draft.input,
            output: draft.output.unwrap_or(Number::Unsigned(8)),
            constants: draft.constants.join(" "),
            flow: draft.names.join(" "),
            peers,
        }
    }

    /// A module with the function `race`.
    pub fn module(&self, number: u64) -> String {
        let Pipeline { input, output, constants, .. } = self;
        let function = |name: &str, body: &str| {
            format!(
                "#[inline(never)] fn {name}(input: &Input<{input}>, out: &mut [{output}], tail: &mut \
                 Vec<{output}>, answer: Answer) {{ unpack!(input => n xs ys lows highs ids other_ids \
                 keys bounds lengths); {constants} answer.give({{ {body} }}) }}\n"
            )
        };
        let names = Vec::from_iter((0..self.peers.len()).map(|at| format!("peer{at}")));
        let peers = String::from_iter(names.iter().zip(&self.peers).map(|(name, peer)| function(name, peer)));
        format!(
            "mod p{number} {{ use crate::*;\n{}{peers}pub fn race() {{ race::run({number}, fused, \
             &[{}]) }} }}\n",
            function("fused", &format!("flowfuse::flow! {{ {} }}", self.flow)),
            names.join(", ")
        )
    }
}

/// Several sinks. One peer runs the chain again for each, and one collects it first.
fn branches(draft: &mut Draft, trunk: &Chain, sinks: usize) -> (String, Vec<String>) {
    let shared = Chain { peer: TRUNK.to_owned(), slice: None, ..draft.shared(trunk) }.forwards();
    let endings = Vec::from_iter((0..sinks).map(|_| {
        let branch = if draft.random.u8(..4) == 0 { operators::draw(draft, &shared) } else { shared.clone() };
        sinks::draw(draft, &branch)
    }));
    let flow = format!("({})", Vec::from_iter(endings.iter().map(|each| &*each.flow)).join(", "));
    let results = Vec::from_iter((0..sinks).map(|at| format!("r{at}")));
    let peer = |start: &str, series: &str, kept: Option<usize>| {
        let others = endings.iter().enumerate().filter(|&(at, _)| Some(at) != kept);
        let lets = String::from_iter(
            others.map(|(at, each)| format!("let r{at} = {}; ", each.peer.replace(TRUNK, series))),
        );
        let kept = kept.map(|at| format!("let r{at} = all; ")).unwrap_or_default();
        format!("{start}{lets}{kept}({})", results.join(", "))
    };
    let kept = endings.iter().position(|each| each.peer == format!("{TRUNK}.{COLLECT}"));
    let stored = peer(&format!("let all = {}.{COLLECT}; ", trunk.peer), "all.iter().copied()", kept);
    (flow, vec![peer("", &trunk.peer, None), stored])
}
