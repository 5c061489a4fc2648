//! The meaning of each operator and sink, in terms of `std::iter` and itertools.

use itertools::Itertools;

use super::groups::state_of;
use super::value::Value;
use crate::harness::prelude::{IDENTITY, SLOTS, TABLE, Workers, compose, list_bits, mix};
use crate::program::{Capture, Extreme, InnerSource, Mask, Operator, Pipeline, Scalar, Sink, Worker};

pub type Stream<'a> = Box<dyn Iterator<Item = Value> + 'a>;

/// What a worker can see.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub workers: &'a Workers,
    /// By node, the key of a sink's result.
    pub results: &'a [u64],
    /// The keys of the enclosing workers' arguments, and how many there are.
    outer: [u64; 4],
    depth: usize,
    /// Whether the operators are those of a keyed view.
    is_in_group: bool,
    /// Whether they are those of a view of any kind.
    is_in_view: bool,
}

pub fn list(scalar: Scalar, length: usize) -> impl Iterator<Item = Value> {
    let bits = list_bits(length).into_iter();
    bits.map(move |bits| Value::make(scalar, bits))
}

fn matches(Mask(mask): Mask, element: &Value) -> bool {
    element.key() & u64::from(mask) == 1
}

impl<'a> Scope<'a> {
    pub fn new(workers: &'a Workers, results: &'a [u64]) -> Self {
        Self { workers, results, outer: [0; 4], depth: 0, is_in_group: false, is_in_view: false }
    }

    pub fn in_group(self) -> Self {
        Self { is_in_group: true, ..self.in_view() }
    }

    pub fn in_view(self) -> Self {
        Self { is_in_view: true, ..self }
    }

    pub fn group(self, worker: Worker, key: Scalar, element: &Value) -> Value {
        Value::make(key, self.workers.group(worker.id, self.key(worker, element)))
    }

    /// The key that a worker passes on for this element.
    pub fn key(self, worker: Worker, element: &Value) -> u64 {
        element.key()
            ^ match worker.captures {
                None => 0,
                Some(Capture::Result(node)) => self.results[node],
                Some(Capture::Outer(depth)) => self.outer[depth],
            }
    }

    pub fn value(self, worker: Worker, element: &Value) -> u64 {
        self.workers.value(worker.id, self.key(worker, element))
    }

    fn step(self, worker: Worker, state: u64, element: &Value) -> u64 {
        let key = mix(state, self.key(worker, element));
        self.workers.value(worker.id, key)
    }

    pub fn keeps(self, worker: Worker, element: &Value) -> bool {
        self.workers.keeps(worker.id, self.key(worker, element))
    }

    pub fn prefers(self, worker: Worker, left: &Value, right: &Value) -> bool {
        let key = mix(left.key(), self.key(worker, right));
        self.workers.keeps(worker.id, key)
    }

    pub fn stops(self, worker: Worker, element: &Value) -> bool {
        self.workers.stops(worker.id, self.key(worker, element))
    }

    fn attempt(self, worker: Worker, element: &Value) -> Result<u64, u64> {
        self.workers.attempt(worker.id, self.key(worker, element))
    }

    fn attempt_step(self, worker: Worker, state: u64, element: &Value) -> Result<u64, u64> {
        let key = mix(state, self.key(worker, element));
        self.workers.attempt(worker.id, key)
    }

    pub fn index(self, worker: Worker, element: &Value, bound: usize) -> usize {
        let key = self.key(worker, element);
        self.workers.index(worker.id, key, bound)
    }

    pub fn chain(self, operators: &'a [Operator], input: Stream<'a>) -> Stream<'a> {
        let apply = |stream, operator| self.apply(operator, stream);
        operators.iter().fold(input, apply)
    }

    pub fn apply(self, operator: &'a Operator, input: Stream<'a>) -> Stream<'a> {
        use Operator::*;
        let make = Value::make;
        match *operator {
            Map(f, to) | MapBy(f, to) | MapRef(f, to) => {
                Box::new(input.map(move |x| make(to, self.value(f, &x))))
            }
            Flag(f) => Box::new(input.map(move |x| Value::flag(self.keeps(f, &x)))),
            Inspect(f) => Box::new(input.inspect(move |x| _ = self.value(f, x))),
            Enumerate => {
                let pairs = input.enumerate();
                Box::new(pairs.map(|(index, x)| Value::list([Value::number(index), x])))
            }
            Cloned(_) => input,
            Gather(f) => {
                let indices = input.map(move |x| self.index(f, &x, TABLE.len()));
                Box::new(indices.map(|index| Value::Atom(TABLE[index] as u64)))
            }
            Postscan(f, to) => Box::new(input.scan(make(to, 0), move |total, x| {
                *total = make(to, self.step(f, total.key(), &x));
                Some(total.clone())
            })),
            Prescan(f, to) => Box::new(input.scan(make(to, 0), move |total, x| {
                let next = make(to, self.step(f, total.key(), &x));
                Some(std::mem::replace(total, next))
            })),
            MapAccum(f, to) => Box::new(input.scan(0, move |state, x| {
                *state = self.step(f, *state, &x);
                Some(make(to, *state))
            })),
            RunningSum(scalar) => Box::new(input.scan(None, move |total, x| {
                *total = Some(total.map_or(x.key(), |total| add(scalar, total, x.key())));
                total.map(Value::Atom)
            })),
            Number(f) => Box::new(input.scan(0, move |number, x| {
                *number += 1 + self.index(f, &x, 3);
                Some(Value::list([Value::number(*number), x]))
            })),
            Rising(f) => Box::new(input.scan(0, move |number, x| {
                *number += 1 + self.index(f, &x, 3);
                Some(Value::number(*number))
            })),
            Filter(f) | FlatMapOption(f) => Box::new(input.filter(move |x| self.keeps(f, x))),
            FilterMap(f, to) => Box::new(input.filter_map(move |x| {
                let bits = self.workers.maybe(f.id, self.key(f, &x))?;
                Some(make(to, bits))
            })),
            Positions(f) => Box::new(input.positions(move |x| self.keeps(f, &x)).map(Value::number)),
            LowByte => Box::new(input.map(move |x| make(Scalar::U8, x.key()))),
            QuietMap(Mask(mask)) => Box::new(input.map(move |x| Value::Atom(x.key() | u64::from(mask)))),
            QuietFilter(mask) => Box::new(input.filter(move |x| !matches(mask, x))),
            QuietTakeWhile(mask) => Box::new(input.take_while(move |x| !matches(mask, x))),
            QuietSkipWhile(mask) => Box::new(input.skip_while(move |x| !matches(mask, x))),
            FlatMapArray(f, to, length) => Box::new(input.flat_map(move |x| {
                let bits = self.value(f, &x);
                (0..length as u64).map(move |at| make(to, bits ^ at))
            })),
            Take(count) => Box::new(input.take(count)),
            Skip(count) => Box::new(input.skip(count)),
            StepBy(step) => Box::new(input.step_by(step)),
            TakeWhile(f) => Box::new(input.take_while(move |x| !self.stops(f, x))),
            SkipWhile(f) => Box::new(input.skip_while(move |x| !self.stops(f, x))),
            MapWhile(f, to) => Box::new(input.map_while(move |x| Some(make(to, self.attempt(f, &x).ok()?)))),
            Scan(f, to) => Box::new(input.scan(0, move |state, x| {
                *state = self.attempt_step(f, *state, &x).ok()?;
                Some(make(to, *state))
            })),
            // A group has no end until the loop has, so nothing is held back.
            Dedup if self.is_in_group => {
                let mut previous = None;
                Box::new(input.filter(move |x| previous.replace(x.clone()).as_ref() != Some(x)))
            }
            Dedup => Box::new(input.dedup()),
            Distinct => Box::new(input.unique_by(Value::key)),
            DistinctBy(f, key) => Box::new(input.unique_by(move |x| self.group(f, key, x).key())),
            DedupBy(f) if self.is_in_view => {
                let mut first: Option<Value> = None;
                Box::new(input.filter(move |x| {
                    let is_new = !first.as_ref().is_some_and(|first| self.prefers(f, first, x));
                    first = if is_new { Some(x.clone()) } else { first.take() };
                    is_new
                }))
            }
            DedupBy(f) => Box::new(input.dedup_by(move |a, b| self.prefers(f, a, b))),
            Windows(width) | TupleWindows(width) => {
                let mut seen = Vec::new();
                Box::new(input.filter_map(move |x| {
                    seen.push(x);
                    let start = seen.len().checked_sub(width)?;
                    Some(Value::list(seen[start..].iter().cloned()))
                }))
            }
            Chunks(width) => Box::new(input.batching(move |rest| {
                Some(Value::list(rest.take(width))).filter(|chunk| chunk.parts().len() == width)
            })),
            FlatMapList(f, to) | Flatten(f, to) => {
                Box::new(input.flat_map(move |x| list(to, self.workers.length(f.id, x.key()))))
            }
            FlatMap(chooser, ref arms) => Box::new(input.flat_map(move |x| {
                let arm = match arms.len() {
                    1 => 0,
                    count => self.index(chooser, &x, count),
                };
                self.inside(&x).pipeline(&arms[arm], &x)
            })),
            InnerFlow(ref pipeline, sink) => Box::new(input.map(move |x| {
                let inner = self.inside(&x);
                inner.sink(sink, inner.pipeline(pipeline, &x))
            })),
        }
    }

    fn inside(mut self, argument: &Value) -> Self {
        self.outer[self.depth] = argument.key();
        self.depth += 1;
        (self.is_in_group, self.is_in_view) = (false, false);
        self
    }

    fn pipeline(self, pipeline: &'a Pipeline, outer: &Value) -> Stream<'a> {
        let length = self.workers.length(pipeline.length.id, outer.key());
        let numbers = (0..length).map(Value::number);
        let table = TABLE[..length].iter().map(|&x| Value::Atom(x as u64));
        let source: Stream = match pipeline.source {
            InnerSource::Range => Box::new(numbers),
            InnerSource::InclusiveRange => Box::new((1..=length).map(Value::number)),
            InnerSource::Table => Box::new(table),
            InnerSource::Rows => {
                Box::new(TABLE[..length].chunks(3).map(|row| Value::Atom(row.iter().sum::<i64>() as u64)))
            }
            InnerSource::Zip => Box::new(numbers.zip(table).map(|(a, b)| Value::list([a, b]))),
            InnerSource::List(scalar) | InnerSource::Stream(scalar) => Box::new(list(scalar, length)),
            InnerSource::Generate(worker, scalar) => self.generate(worker, scalar, length),
            InnerSource::Repeat(scalar) => {
                let element = Value::make(scalar, outer.key());
                Box::new(std::iter::repeat_n(element, length))
            }
        };
        self.chain(&pipeline.operators, source)
    }

    pub fn generate(self, worker: Worker, scalar: Scalar, length: usize) -> Stream<'a> {
        let indices = (0..length).map(Value::number);
        Box::new(indices.map(move |index| Value::make(scalar, self.value(worker, &index))))
    }

    /// The result of a sink. One that fills a buffer gives what it writes there: the elements, or
    /// pairs of an index and an element.
    pub fn sink(self, sink: Sink, mut input: Stream<'a>) -> Value {
        use {Extreme::*, Sink::*, Value::Atom};
        let make = Value::make;
        match sink {
            Collect | CollectVec | CollectDeque | CollectInto(_) | WriteTo(_) => Value::list(input),
            Scatter(f, _) | ScatterWith(f) => {
                Value::list(input.map(|x| Value::list([Value::number(self.index(f, &x, SLOTS)), x])))
            }
            Count => Value::number(input.count()),
            Last => Value::list(input.last()),
            ForEach(f) => {
                input.for_each(|x| _ = self.value(f, &x));
                Atom(0)
            }
            Fold(f, to) => input.fold(make(to, 0), |total, x| make(to, self.step(f, total.key(), &x))),
            Reduce(f) => Value::list(input.reduce(|a, b| if self.prefers(f, &a, &b) { a } else { b })),
            Compose(f) => Value::list(input.map(|x| self.value(f, &x)).reduce(compose).map(Atom)),
            FoldReduce(f) => Atom(input.map(|x| self.value(f, &x)).fold(IDENTITY, compose)),
            Own(mask) => {
                let taken = input.take_while_inclusive(|x| !mask.is_some_and(|mask| matches(mask, x)));
                Atom(taken.map(|x| mix(0, x.key())).fold(IDENTITY, compose))
            }
            CollectScan(f) => Value::list(input.scan(None, |total, x| {
                let next = self.value(f, &x);
                *total = Some(total.map_or(next, |total| compose(total, next)));
                total.map(Atom)
            })),
            Counts(f) => {
                let counts = input.map(|x| self.group(f, Scalar::U64, &x).key()).counts();
                Value::list(counts.into_iter().sorted().map(|(key, count)| Atom(mix(key, count as u64))))
            }
            GroupFolds(finder, key, f) => {
                let mut totals = Vec::new();
                for x in input {
                    let total = state_of(&mut totals, self.group(finder, key, &x));
                    *total = self.step(f, *total, &x);
                }
                Value::list(totals.into_iter().map(|(_, total)| Atom(total)))
            }
            MinMax(scalar) => {
                let all = input.collect_vec();
                let [least, most] =
                    [Min, Max].map(|side| self.sink(Best(side, scalar), Box::new(all.clone().into_iter())));
                Value::list(
                    least.into_parts().zip(most.into_parts()).map(|(least, most)| Value::list([least, most])),
                )
            }
            LastPosition(f) => Value::list(input.positions(|x| self.keeps(f, &x)).last().map(Value::number)),
            IsSorted(scalar) => Value::flag(input.is_sorted_by(|a, b| a.compare(b, scalar).is_le())),
            IsSortedBy(f) => Value::flag(
                input.is_sorted_by(|a, b| !self.workers.stops(f.id, mix(a.key(), self.key(f, b)))),
            ),
            IsSortedByKey(f) => Value::flag(input.is_sorted_by_key(|x| self.stops(f, &x))),
            AllEqual(f) => Value::flag(input.map(|x| self.stops(f, &x)).all_equal()),
            Sum(scalar) | SumOfReferents(scalar) => Atom(sum(scalar, input.map(|x| x.key()))),
            Best(Min, scalar) => Value::list(input.min_by(|a, b| a.compare(b, scalar))),
            Best(Max, scalar) => Value::list(input.max_by(|a, b| a.compare(b, scalar))),
            BestPosition(extreme, scalar) => {
                let compare = |a: &Value, b: &Value| a.compare(b, scalar);
                let place = match extreme {
                    Min => input.position_min_by(compare),
                    Max => input.position_max_by(compare),
                };
                Value::list(place.map(Value::number))
            }
            CheckedSum(scalar) => Value::list(checked_sum(scalar, input.map(|x| x.key())).map(Atom)),
            CollectBits(f) => Value::list(input.map(|x| Value::flag(self.keeps(f, &x)))),
            BestBy(extreme, f) => {
                let compare = |a: &Value, b: &Value| self.workers.compare(f.id, a.key(), b.key());
                Value::list(match extreme {
                    Min => input.min_by(compare),
                    Max => input.max_by(compare),
                })
            }
            BestByKey(extreme, f) => {
                let rank = |x: &Value| self.workers.rank(f.id, self.key(f, x));
                Value::list(match extreme {
                    Min => input.min_by_key(rank),
                    Max => input.max_by_key(rank),
                })
            }
            BestFew(Min, k, scalar) => Value::list(input.sorted_by(|a, b| a.compare(b, scalar)).take(k)),
            BestFew(Max, k, scalar) => Value::list(input.sorted_by(|a, b| b.compare(a, scalar)).take(k)),
            BestFewByKey(extreme, k, f) => {
                let ranked = input.map(|x| (self.workers.rank(f.id, self.key(f, &x)), x));
                let sorted = ranked.sorted_by(|a, b| match extreme {
                    Min => a.0.cmp(&b.0),
                    Max => b.0.cmp(&a.0),
                });
                Value::list(sorted.take(k).map(|(_, x)| x))
            }
            Any(f) => Value::flag(input.any(|x| self.stops(f, &x))),
            All(f) => Value::flag(input.all(|x| !self.stops(f, &x))),
            Find(f) => Value::list(input.find(|x| self.stops(f, x))),
            Position(f) => Value::list(input.position(|x| self.stops(f, &x)).map(Value::number)),
            First => Value::list(input.next()),
            Nth(count) => Value::list(input.nth(count)),
            FindMap(f, to) => Value::list(input.find_map(|x| Some(make(to, self.attempt(f, &x).err()?)))),
            QuietBestByKey(Min, Mask(mask)) => Value::list(input.min_by_key(|x| x.key() & u64::from(mask))),
            QuietBestByKey(Max, Mask(mask)) => Value::list(input.max_by_key(|x| x.key() & u64::from(mask))),
            QuietAny(mask) => Value::flag(input.any(|x| matches(mask, &x))),
            QuietFind(mask) => Value::list(input.find(|x| matches(mask, x))),
            QuietPosition(mask) => Value::list(input.position(|x| matches(mask, &x)).map(Value::number)),
            TryFold(f) => {
                let total = input.try_fold(0, |total, x| self.attempt_step(f, total, &x));
                Value::result(total.map(Atom))
            }
            TryForEach(f) => {
                let outcome = input.try_for_each(|x| self.attempt(f, &x).map(drop));
                Value::result(outcome.map(|()| Atom(0)))
            }
            TryCollect(f, to) | CollectResult(f, to, _) => {
                let attempts = input.map(|x| self.attempt(f, &x).map(|bits| make(to, bits)));
                Value::result(attempts.collect::<Result<_, _>>().map(Value::List))
            }
        }
    }
}

fn sum(scalar: Scalar, keys: impl Iterator<Item = u64>) -> u64 {
    match scalar {
        Scalar::F32 => {
            let total: f32 = keys.map(|key| f32::from_bits(key as u32)).sum();
            total.to_bits().into()
        }
        Scalar::F64 => keys.map(f64::from_bits).sum::<f64>().to_bits(),
        _ => keys.fold(0, u64::wrapping_add),
    }
}

/// The key of the sum of two numbers, which wraps.
fn add(scalar: Scalar, left: u64, right: u64) -> u64 {
    let total = sum(scalar, [left, right].into_iter());
    match scalar {
        Scalar::U8 | Scalar::I16 | Scalar::U32 => Value::make(scalar, total).key(),
        _ => total,
    }
}

fn checked_sum(scalar: Scalar, keys: impl Iterator<Item = u64>) -> Option<u64> {
    let total: i128 =
        keys.map(|key| if scalar.is_signed() { (key as i64).into() } else { i128::from(key) }).sum();
    let fits = match scalar {
        Scalar::U8 => u8::try_from(total).is_ok(),
        Scalar::I16 => i16::try_from(total).is_ok(),
        Scalar::I32 => i32::try_from(total).is_ok(),
        Scalar::U32 => u32::try_from(total).is_ok(),
        Scalar::I64 => i64::try_from(total).is_ok(),
        _ => u64::try_from(total).is_ok(),
    };
    fits.then_some(total as u64)
}
