//! The dataflow: deal out batches, run the flow on each, and gather the partial results.

use timely::dataflow::operators::capture::Extract;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Capture, Exchange, ToStream};
use timely::worker::Worker;

use crate::lineitem::{self, GROUPS};
use crate::queries::{Answers, Totals, q1_and_q6_flow};

/// About 94,000 rows a batch.
const BATCHES_AT_SCALE_1: f64 = 64.0;
const LEAST_BATCHES: i32 = 4;

/// The worker that ran a batch, the batch's Q1 totals, and its Q6 revenue.
pub type Partial = (usize, [[i64; 6]; GROUPS.len()], i64);

/// Runs one worker to the end. Worker 0 returns every batch's result, and the others nothing.
pub fn run(worker: &mut Worker, scale: f64) -> Vec<Partial> {
    let index = worker.index();
    let batches = ((BATCHES_AT_SCALE_1 * scale) as i32).max(LEAST_BATCHES);
    let gathered = worker.dataflow::<u64, _, _>(|scope| {
        (1..=batches)
            .filter(move |_| index == 0)
            .to_stream(scope)
            .container::<Vec<i32>>()
            .exchange(|&batch| batch as u64)
            .map(move |batch| {
                let table = lineitem::generate(scale, batch, batches).collect();
                let Answers { q1, q6 } = q1_and_q6_flow(&table);
                (index, q1.map(to_array), q6)
            })
            .exchange(|_| 0)
            .capture()
    });
    while worker.has_dataflows() {
        worker.step_or_park(None);
    }
    gathered.extract().into_iter().flat_map(|(_, partials)| partials).collect()
}

fn to_array(Totals { count, quantity, price, discount, discounted, charge }: Totals) -> [i64; 6] {
    [count, quantity, price, discount, discounted, charge]
}

/// Every figure is an exact sum, so batches merge by addition in any order.
pub fn merge(partials: &[Partial]) -> Answers {
    let group = |group: usize| {
        let [count, quantity, price, discount, discounted, charge] =
            std::array::from_fn(|field| partials.iter().map(|(_, q1, _)| q1[group][field]).sum());
        Totals { count, quantity, price, discount, discounted, charge }
    };
    Answers { q1: std::array::from_fn(group), q6: partials.iter().map(|(_, _, q6)| q6).sum() }
}
