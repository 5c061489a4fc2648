//! Says what a program must do, by running it unfused: one node at a time, each into a `Vec`.

mod calls;
mod groups;
mod nodes;
mod operators;
mod stores;
mod value;

use std::cell::Cell;

use crate::harness::case::Case;
use crate::harness::prelude::{SLOTS, Workers, mix};
use crate::program::{Kind, Node, NodeId, Operator, Program, Scalar, Sink, Worker};
use calls::Calls;
use operators::{Scope, Stream, list};
use value::Value;

pub struct Expected {
    answers: Vec<Answer>,
    /// By worker.
    pub calls: Vec<Calls>,
    /// By node, the length of the slice that `write_to` should be given.
    pub rooms: Vec<usize>,
}

struct Answer {
    sink: NodeId,
    /// Unknown at first for a regrouped sum that rounds. The first run then binds the others.
    keys: Option<Vec<u64>>,
}

/// A node's whole output, and its cost after each pull: the pulls of each input, and then the
/// calls of each worker.
struct Trace {
    output: Vec<Value>,
    costs: Vec<usize>,
    columns: usize,
}

impl Trace {
    /// The number of pulls that finds the end.
    fn end(&self) -> usize {
        self.output.len() + 1
    }

    fn after(&self, pulls: usize) -> &[usize] {
        &self.costs[pulls * self.columns..][..self.columns]
    }
}

pub fn expect(program: &Program, case: &Case) -> Expected {
    let workers = Workers::new(case, program.worker_count(), None);
    let mut traces: Vec<Trace> = Vec::new();
    let mut results = Vec::new();
    for (id, node) in program.nodes.iter().enumerate() {
        let scope = Scope::new(&workers, &results);
        let trace = trace(id, node, &traces, case, scope);
        let runs_on = program.options.speculate || program.options.parallel;
        if let Some(worker) = exit_test(&node.kind).filter(|_| runs_on) {
            let rest = &traces[node.inputs[0]].output[workers.calls(worker.id)..];
            rest.iter().for_each(|x| _ = scope.stops(worker, x));
        }
        results.push(trace.output.first().map_or(0, Value::key));
        traces.push(trace);
    }
    let mut expected = Expected {
        answers: Vec::new(),
        calls: calls::expect(program, &traces, workers.into_logs()),
        rooms: vec![0; traces.len()],
    };
    for (id, sink) in program.sinks() {
        let result = &traces[id].output[0];
        expected.rooms[id] = result.parts().len() + case.salt as usize % 2;
        let known = !(matches!(sink, Sink::Sum(Scalar::F32)) && program.options.regroups());
        for answer in answers(sink, result, expected.rooms[id]) {
            let keys = known.then(|| answer.keys());
            expected.answers.push(Answer { sink: id, keys });
        }
    }
    expected
}

fn trace(id: NodeId, node: &Node, earlier: &[Trace], case: &Case, scope: Scope) -> Trace {
    let pulls = vec![Cell::new(0); node.inputs.len()];
    let inputs = node.inputs.iter().zip(&pulls).map(|(&input, pulls)| {
        let input = &earlier[input];
        Box::new(std::iter::from_fn(move || {
            let index = pulls.replace(input.end().min(pulls.get() + 1));
            input.output.get(index).cloned()
        })) as Stream
    });
    let mut stream = nodes::stream(id, &node.kind, inputs.collect(), case, scope);
    let columns = pulls.len() + node.workers.len();
    let (mut output, mut costs) = (Vec::new(), vec![0; columns]);
    loop {
        let next = stream.next();
        costs.extend(pulls.iter().map(Cell::get));
        costs.extend(node.workers.clone().map(|id| scope.workers.calls(id)));
        let Some(value) = next else { break };
        output.push(value);
    }
    Trace { output, costs, columns }
}

/// The stateless worker that decides a node's early exit, and so may run past it in vectors.
fn exit_test(kind: &Kind) -> Option<Worker> {
    use {Operator::*, Sink::*};
    match *kind {
        Kind::Sink(Any(f) | All(f) | Find(f) | Position(f) | FindMap(f, _) | TryCollect(f, _)) => Some(f),
        Kind::Sink(CollectResult(f, ..) | IsSortedByKey(f) | AllEqual(f)) => Some(f),
        Kind::Apply(TakeWhile(f) | MapWhile(f, _)) => Some(f),
        _ => None,
    }
}

/// What the program reports for a sink: its result, and then its buffer if it has one.
fn answers(sink: Sink, result: &Value, room: usize) -> Vec<Value> {
    let written = result.parts().iter().cloned();
    let scatter = |scalar, update: fn(&Value, &Value) -> Value| {
        let mut slots: Vec<Value> = list(scalar, SLOTS).collect();
        for pair in result.parts() {
            let slot = &mut slots[pair.parts()[0].key() as usize];
            *slot = update(slot, &pair.parts()[1]);
        }
        vec![Value::list(slots)]
    };
    match sink {
        Sink::ForEach(_) => Vec::new(),
        Sink::CollectInto(scalar) => vec![Value::list(list(scalar, 2).chain(written))],
        Sink::WriteTo(scalar) => {
            let count = written.len();
            let untouched = list(scalar, room).skip(count);
            vec![Value::number(count), Value::list(written.chain(untouched))]
        }
        Sink::Scatter(_, scalar) => scatter(scalar, |_, x| x.clone()),
        Sink::ScatterWith(_) => scatter(Scalar::U64, |slot, x| Value::Atom(mix(slot.key(), x.key()))),
        _ => vec![result.clone()],
    }
}

impl Expected {
    pub fn check_answers(&mut self, answers: &[Vec<u64>]) -> Result<(), String> {
        assert_eq!(answers.len(), self.answers.len(), "every sink reports");
        for (got, Answer { sink, keys }) in answers.iter().zip(&mut self.answers) {
            let keys = keys.get_or_insert_with(|| got.clone());
            if got != keys {
                let index = got.iter().zip(&*keys).take_while(|(a, b)| a == b).count();
                return Err(format!(
                    "sink {sink} has {:?} at {index} of {}, not {:?} of {}",
                    got.get(index),
                    got.len(),
                    keys.get(index),
                    keys.len()
                ));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::expect;
    use crate::generate::Recipe;
    use crate::harness::case::Case;

    /// The oracle panics if two series that are zipped, packed or segmented differ in length.
    #[test]
    fn programs_are_well_rated_and_their_bounds_can_be_met() {
        for seed in 0..500 {
            let program = Recipe::new(seed).program();
            for case in &Case::all(&program, seed, 1)[..4] {
                for calls in expect(&program, case).calls {
                    assert!(calls.least <= calls.most(), "seed {seed}");
                }
            }
        }
    }
}
