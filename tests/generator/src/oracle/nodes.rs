//! The meaning of each node, as an iterator over iterators.

use std::cmp::Ordering;
use std::iter::{from_fn, once, repeat_n};

use itertools::Itertools;

use super::groups;
use super::operators::{Scope, Stream};
use super::value::Value;
use crate::harness::case::Case;
use crate::program::{ENDLESS, Extent, Join, Kind, NodeId, Source};
use crate::random::mix;

/// The series of a node. A descriptor is a series of lengths paired with keys, a view is a series
/// of lists, and a sink is a series of one result.
pub fn stream<'a>(
    id: NodeId,
    kind: &'a Kind,
    mut inputs: Vec<Stream<'a>>,
    case: &'a Case,
    scope: Scope<'a>,
) -> Stream<'a> {
    if let Kind::Zip = kind {
        return Box::new(from_fn(move || {
            let fields = inputs.iter_mut().map(Iterator::next).collect_vec();
            assert!(fields.iter().map(Option::is_some).all_equal());
            fields.into_iter().collect::<Option<_>>().map(Value::List)
        }));
    }
    let mut inputs = inputs.into_iter();
    let mut input = || inputs.next().expect("a node has all its inputs");
    let segment = |length: Value| Value::list([length, Value::Atom(0)]);
    let length = |segment: &Value| segment.parts()[0].key() as usize;
    match *kind {
        Kind::Source(source, extent) => self::source(id, source, extent, case, scope),
        Kind::Apply(ref operator) => scope.apply(operator, input()),
        Kind::Zip | Kind::Unzip | Kind::Selector => input(),
        Kind::Field(index) => Box::new(input().map(move |pair| pair.parts()[index].clone())),
        Kind::Partition(worker) => {
            Box::new(input().map(move |x| Value::list([Value::flag(scope.keeps(worker, &x)), x])))
        }
        Kind::Side(side) => {
            Box::new(input().filter_map(move |pair| {
                (pair.parts()[0] == Value::flag(side)).then(|| pair.parts()[1].clone())
            }))
        }
        Kind::Pack(side) => {
            let pairs = input().zip_eq(input());
            Box::new(pairs.filter_map(move |(x, flag)| (flag == Value::flag(side)).then_some(x)))
        }
        Kind::Combine => {
            let (mut flags, mut yes, mut no) = (input(), input(), input());
            Box::new(from_fn(move || match flags.next() {
                Some(flag) if flag == Value::flag(true) => yes.next(),
                Some(_) => no.next(),
                None => yes.next().or(no.next()),
            }))
        }
        Kind::Join(join) => self::join(join, input(), input(), scope),
        Kind::Segments => Box::new(input().map(segment)),
        Kind::Offsets(group, _) => {
            let lengths = case.segments(group).iter().copied();
            Box::new(lengths.map(Value::number).map(segment))
        }
        Kind::Runs => {
            let runs = input().dedup_with_count();
            Box::new(runs.map(|(length, key)| Value::list([Value::number(length), key])))
        }
        Kind::Keys => Box::new(input().map(|segment| segment.parts()[1].clone())),
        Kind::Indices => Box::new(input().flat_map(move |s| (0..length(&s)).map(Value::number))),
        Kind::Replicate => {
            let pairs = input().zip_eq(input());
            Box::new(pairs.flat_map(move |(x, segment)| repeat_n(x, length(&segment))))
        }
        Kind::Per(ref operators) => {
            let (mut values, mut segments) = (input(), input());
            Box::new(from_fn(move || {
                let Some(segment) = segments.next() else {
                    assert_eq!(values.next(), None, "the segments cover the values");
                    return None;
                };
                let part = Value::list(values.by_ref().take(length(&segment)));
                let part = scope.in_view().chain(operators, Box::new(part.into_parts()));
                Some(Value::list(part))
            }))
        }
        Kind::PerSink(ref operators, sink) => Box::new(input().map(move |part| {
            scope.sink(sink, scope.in_view().chain(operators, Box::new(part.into_parts())))
        })),
        Kind::Concat(ref operators) => Box::new(
            input().flat_map(move |part| scope.in_view().chain(operators, Box::new(part.into_parts()))),
        ),
        Kind::Groups(grouping) => groups::groups(grouping, input(), scope),
        Kind::InGroups(ref operators) => Box::new(input().map(move |group| {
            Value::list([groups::key(&group), Value::list(groups::members(&group, operators, scope))])
        })),
        Kind::GroupSink(ref operators, sink) => Box::new(input().map(move |group| {
            scope.sink(sink, Box::new(groups::members(&group, operators, scope).map(groups::element)))
        })),
        Kind::GroupConcat(ref operators) => groups::concat(input(), operators, scope),
        Kind::GroupKeys => Box::new(input().map(|group| groups::key(&group))),
        Kind::Sink(sink) => Box::new(once(input()).map(move |input| scope.sink(sink, input))),
    }
}

fn source<'a>(id: NodeId, source: Source, extent: Extent, case: &'a Case, scope: Scope<'a>) -> Stream<'a> {
    let length = case.length(extent);
    let column = |scalar| {
        let bits = case.column(id, length).into_iter();
        bits.map(move |bits| Value::make(scalar, bits))
    };
    match source {
        Source::Slice(scalar) | Source::Vec(scalar) | Source::Refs(scalar) => Box::new(column(scalar)),
        Source::SliceStream(scalar) => Box::new(column(scalar)),
        Source::StridedStream(scalar) => {
            let bits = case.column(id, 2 * length + 3).into_iter().skip(1).step_by(2).take(length);
            Box::new(bits.map(move |bits| Value::make(scalar, bits)))
        }
        Source::Iter(scalar) => Box::new(column(scalar).rev()),
        Source::Reversed(worker, scalar) => {
            Box::new(column(scalar).rev().map(move |x| Value::make(scalar, scope.value(worker, &x))))
        }
        Source::Rows(scalar) => {
            let all = case.column(id, (3 * length).saturating_sub(1));
            let lasts =
                all.chunks(3).map(|row| Value::list(row.last().map(|&bits| Value::make(scalar, bits))));
            Box::new(lasts.collect_vec().into_iter())
        }
        Source::Bitmap => {
            let bytes = case.column(id, (length + 3).div_ceil(8));
            Box::new((3..length + 3).map(move |place| Value::flag(bytes[place / 8] >> (place % 8) & 1 == 1)))
        }
        Source::Range => Box::new((0..length).map(Value::number)),
        Source::Generate(worker, scalar)
        | Source::Generated(worker, scalar)
        | Source::MappedStream(worker, scalar) => scope.generate(worker, scalar, length),
        Source::Endless(worker, scalar) => scope.generate(worker, scalar, ENDLESS),
        Source::Repeat(scalar) => Box::new(repeat_n(Value::make(scalar, 7), length)),
        Source::Stream(worker, scalar) => Box::new(scope.workers.pulls(worker.id, column(scalar).collect())),
        Source::Lengths => {
            let lengths = case.segments(extent.group()).iter().copied();
            Box::new(lengths.map(Value::number))
        }
    }
}

fn join<'a>(join: Join, left: Stream<'a>, right: Stream<'a>, scope: Scope<'a>) -> Stream<'a> {
    match join {
        Join::Merge(scalar) => Box::new(left.merge_by(right, move |a, b| a.compare(b, scalar).is_le())),
        Join::MergeBy(worker) => Box::new(left.merge_by(right, move |a, b| scope.prefers(worker, a, b))),
        Join::Chain => Box::new(left.chain(right)),
        Join::ZipShortest => Box::new(left.zip(right).map(|(a, b)| Value::list([a, b]))),
        Join::Intersection | Join::Union | Join::Difference => {
            let (mut left, mut right) = (left.peekable(), right.peekable());
            Box::new(from_fn(move || {
                loop {
                    let a = left.peek().map(Value::key);
                    if a.is_none() && !matches!(join, Join::Union) {
                        return None;
                    }
                    let order = match (a, right.peek().map(Value::key)) {
                        (Some(a), Some(b)) => a.cmp(&b),
                        (_, None) if matches!(join, Join::Intersection) => return None,
                        (_, None) => Ordering::Less,
                        (None, _) => Ordering::Greater,
                    };
                    let (a, b) = (left.next_if(|_| order.is_le()), right.next_if(|_| order.is_ge()));
                    match (join, order) {
                        (Join::Union, _)
                        | (Join::Intersection, Ordering::Equal)
                        | (Join::Difference, Ordering::Less) => return a.or(b),
                        _ => {}
                    }
                }
            }))
        }
        Join::ByNumber(worker) => {
            let (mut left, mut right) = (left.peekable(), right.peekable());
            Box::new(from_fn(move || {
                loop {
                    let (a, b) = (left.peek()?, right.peek()?);
                    scope.workers.value(worker.id, mix(a.key(), b.key()));
                    match a.parts()[0].key().cmp(&b.parts()[0].key()) {
                        Ordering::Less => left.next(),
                        Ordering::Greater => right.next(),
                        Ordering::Equal => return Some(Value::list([left.next()?, right.next()?])),
                    };
                }
            }))
        }
    }
}
