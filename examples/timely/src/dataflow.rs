//! The dataflow: deal out batches, feed them to a kernel on each worker, and exchange the groups' results
//! by key.

use flowfuse::{Batch, Kernel};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::capture::Extract;
use timely::dataflow::operators::generic::Operator;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Capture, Exchange, ToStream};
use timely::worker::Worker;

use crate::kernels::{Key, Record, Table, over_records, over_rows};
use crate::lineitem::{self, LineItems};
use crate::queries::{Answers, Totals, in_order};

/// About 94,000 rows a batch.
const BATCHES_AT_SCALE_1: f64 = 64.0;
const LEAST_BATCHES: i32 = 4;

/// Runs one worker to the end. Worker 0 returns every key's record with the worker that added it up, and the
/// others nothing.
pub fn run(worker: &mut Worker, scale: f64) -> Vec<(usize, Record)> {
    let index = worker.index();
    let batches = ((BATCHES_AT_SCALE_1 * scale) as i32).max(LEAST_BATCHES);
    let gathered = worker.dataflow::<u64, _, _>(|scope| {
        let numbers = (1..=batches).filter(move |_| index == 0).to_stream(scope).container::<Vec<i32>>();
        let own = through(numbers.exchange(|&number| number as u64), over_rows(), move |kernel, numbers| {
            for &number in numbers {
                feed_rows(kernel, &lineitem::generate(scale, number, batches).collect());
            }
        });
        let totals = through(own.exchange(|record| route(record.0)), over_records(), |kernel, records| {
            kernel.feed(records)
        });
        totals.map(move |record| (index, record)).exchange(|_| 0).capture()
    });
    while worker.has_dataflows() {
        worker.step_or_park(None);
    }
    gathered.extract().into_iter().flat_map(|(_, records)| records).collect()
}

fn feed_rows(kernel: &mut impl Kernel<Table>, rows: &LineItems) {
    let LineItems { ship_date, quantity, price, discount, tax, return_flag, line_status, .. } = rows;
    kernel.feed((ship_date, quantity, price, discount, tax, return_flag, line_status));
}

/// The same on every process, which the hash of a kernel's own table is not.
fn route(key: Key) -> u64 {
    key.map_or(0, |(flag, status)| u64::from(flag) + u64::from(status))
}

/// An operator that has `feed` give each message to `kernel`, and sends its records once the input has ended.
fn through<'scope, T: Clone + 'static, In: Batch, K: Kernel<In, Output = Vec<Record>> + 'static>(
    stream: Stream<'scope, u64, Vec<T>>,
    kernel: K,
    feed: impl Fn(&mut K, &[T]) + 'static,
) -> Stream<'scope, u64, Vec<Record>> {
    stream.unary_frontier(Pipeline, "kernel", |capability, _| {
        let mut running = Some((kernel, capability));
        move |(input, frontier), output| {
            if let Some((kernel, _)) = &mut running {
                input.for_each(|_, message| feed(kernel, message));
            }
            if let Some((kernel, capability)) = running.take_if(|_| frontier.is_empty()) {
                output.session(&capability).give_iterator(kernel.finish().into_iter());
            }
        }
    })
}

pub fn answers(records: impl Iterator<Item = Record> + Clone) -> Answers {
    let groups = records.clone().filter_map(|(key, figures)| Some((key?, Totals::from(figures))));
    let q6 = records.filter(|record| record.0.is_none()).map(|(_, figures)| figures.1).sum();
    Answers { q1: in_order(groups.collect()), q6 }
}
