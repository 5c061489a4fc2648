//! The operators, views and sinks of these flows, each with its text and its meaning.

use itertools::Itertools;

use super::tree::{Content, Element, Tree};
use crate::random::Random;

#[derive(Clone, Copy)]
pub enum Operator {
    Map(i64),
    Filter(i64),
    FilterMap(i64),
    Take(usize),
    Skip(usize),
    StepBy(usize),
    RunningSum,
    Enumerate,
    TakeWhile(i64),
    SkipWhile(i64),
    Dedup(i64),
    UniqueBy(i64),
    Arrays,
    Ranges(i64),
    Pipelines(i64),
    Windows,
    ArrayChunks,
}

pub fn mapped(elements: &[Element], mut map: impl FnMut(i64) -> i64) -> Vec<Element> {
    elements.iter().map(|(place, x)| (place.clone(), map(*x))).collect()
}

fn flat_mapped<I: IntoIterator<Item = i64>>(elements: &[Element], map: impl Fn(i64) -> I) -> Vec<Element> {
    let within = |(place, x): &Element| {
        Vec::from_iter((0..).zip(map(*x)).map(|(at, item)| ([&place[..], &[at]].concat(), item)))
    };
    elements.iter().flat_map(within).collect()
}

impl Operator {
    pub fn draw(random: &mut Random) -> Operator {
        use Operator::*;
        let (c, n) = (random.pick(&[2, 3, 4, 5]), random.pick(&[0, 1, 2, 3, 7, 12]));
        random.pick(&[
            Map(c),
            Filter(c),
            Filter(c),
            FilterMap(c),
            Take(n),
            Take(n),
            Skip(n),
            StepBy(c as usize),
            RunningSum,
            Enumerate,
            TakeWhile(c),
            SkipWhile(c),
            Dedup(c),
            UniqueBy(c),
            Arrays,
            Ranges(c),
            Pipelines(c),
            Windows,
            ArrayChunks,
        ])
    }

    pub fn text(self) -> String {
        match self {
            Operator::Map(c) => format!(".map(|x| (x * 3 + {c}) % 97)"),
            Operator::Filter(c) => format!(".filter(|x| x % {c} != 0)"),
            Operator::FilterMap(c) => format!(".filter_map(|x| (x > 3 * {c}).then_some(x + 1))"),
            Operator::Take(n) => format!(".take({n})"),
            Operator::Skip(n) => format!(".skip({n})"),
            Operator::StepBy(n) => format!(".step_by({n})"),
            Operator::RunningSum => ".running_sum()".to_owned(),
            Operator::Enumerate => ".enumerate().map(|(i, x)| i as i64 + x)".to_owned(),
            Operator::TakeWhile(c) => format!(".take_while(|x| x % 13 != {c})"),
            Operator::SkipWhile(c) => format!(".skip_while(|x| x % {c} != 0)"),
            Operator::Dedup(c) => format!(".map(|x| x % {c}).dedup()"),
            Operator::UniqueBy(c) => format!(".unique_by(|x| x % (2 * {c}))"),
            Operator::Arrays => ".flat_map(|x| [x, x + 1])".to_owned(),
            Operator::Ranges(c) => format!(".flat_map(|x| 0..x % {c})"),
            Operator::Pipelines(c) => format!(".flat_map(|x| series(0..x % {c}).map(move |y| x + y))"),
            Operator::Windows => ".tuple_windows().map(|(a, b)| a + 2 * b)".to_owned(),
            Operator::ArrayChunks => ".array_chunks::<2>().map(|[a, b]| a + 2 * b)".to_owned(),
        }
    }

    pub fn apply(self, elements: &[Element]) -> Vec<Element> {
        let (all, mut state) = (elements.iter().cloned(), 0);
        let pair = |((_, a), (place, b)): (Element, Element)| (place, a + 2 * b);
        match self {
            Operator::Map(c) => mapped(elements, |x| (x * 3 + c) % 97),
            Operator::Filter(c) => all.filter(|(_, x)| x % c != 0).collect(),
            Operator::FilterMap(c) => {
                all.filter_map(|(place, x)| (x > 3 * c).then_some((place, x + 1))).collect()
            }
            Operator::Take(n) => all.take(n).collect(),
            Operator::Skip(n) => all.skip(n).collect(),
            Operator::StepBy(n) => all.step_by(n).collect(),
            Operator::RunningSum => mapped(elements, |x| {
                state += x;
                state
            }),
            Operator::Enumerate => (0..).zip(all).map(|(at, (place, x))| (place, at + x)).collect(),
            Operator::TakeWhile(c) => all.take_while(|(_, x)| x % 13 != c).collect(),
            Operator::SkipWhile(c) => all.skip_while(|(_, x)| x % c != 0).collect(),
            Operator::Dedup(c) => {
                mapped(elements, |x| x % c).into_iter().dedup_by(|a, b| a.1 == b.1).collect()
            }
            Operator::UniqueBy(c) => all.unique_by(|(_, x)| x % (2 * c)).collect(),
            Operator::Arrays => flat_mapped(elements, |x| [x, x + 1]),
            Operator::Ranges(c) => flat_mapped(elements, |x| 0..x % c),
            Operator::Pipelines(c) => flat_mapped(elements, |x| x..x + x % c),
            Operator::Windows => all.tuple_windows().map(pair).collect(),
            Operator::ArrayChunks => all.tuples().map(pair).collect(),
        }
    }
}

#[derive(Clone, Copy)]
pub enum View {
    GroupBy(i64),
    /// Its last group stays empty.
    GroupByIndex(i64),
    Chunks(usize),
    Runs(i64),
}

impl View {
    pub fn draw(random: &mut Random) -> View {
        let c = random.pick(&[2, 3, 4, 5]);
        random.weighted(&[
            (9, View::GroupBy(c)),
            (3, View::GroupByIndex(c)),
            (4, View::Chunks(2 * c as usize)),
            (4, View::Runs(c)),
        ])
    }

    pub fn is_keyed(self) -> bool {
        matches!(self, View::GroupBy(_) | View::GroupByIndex(_))
    }

    pub fn text(self, series: &str) -> String {
        match self {
            View::GroupBy(c) => format!("{series}.group_by(|x| x % {c})"),
            View::GroupByIndex(c) => format!("{series}.group_by_index({c} + 1, |x| x % {c})"),
            View::Chunks(n) => format!("{series}.chunks({n})"),
            View::Runs(c) => format!("{series}.per(runs({series}.map(|x| x % {c} == 0)))"),
        }
    }

    pub fn apply(self, leaf: &Tree) -> Content {
        let elements = leaf.elements();
        let with_key =
            |c: i64, key: i64| Vec::from_iter(elements.iter().filter(|(_, x)| x % c == key).cloned());
        let part = |own: &[Element]| Tree::leaf(own[0].0.clone(), own.to_vec());
        Content::Parts(match self {
            View::GroupBy(c) => {
                elements.iter().map(|(_, x)| x % c).unique().map(|key| part(&with_key(c, key))).collect()
            }
            View::GroupByIndex(c) => (0..=c)
                .map(|key| Tree::leaf([&leaf.place[..], &[key as usize]].concat(), with_key(c, key)))
                .collect(),
            View::Chunks(n) => elements.chunks(n).map(part).collect(),
            View::Runs(c) => elements.chunk_by(|a, b| (a.1 % c == 0) == (b.1 % c == 0)).map(part).collect(),
        })
    }
}

#[derive(Clone, Copy)]
pub enum Sink {
    Sum,
    Count,
    First,
    Last,
    Max,
    Any,
    Fold,
}

impl Sink {
    pub fn draw(random: &mut Random) -> Sink {
        random.pick(&[Sink::Sum, Sink::Count, Sink::First, Sink::Last, Sink::Max, Sink::Any, Sink::Fold])
    }

    pub fn text(self) -> &'static str {
        match self {
            Sink::Sum => ".sum::<i64>()",
            Sink::Count => ".count().map(|n| n as i64)",
            Sink::First => ".first().map(|x| x.unwrap_or(0))",
            Sink::Last => ".last().map(|x| x.unwrap_or(0))",
            Sink::Max => ".max().map(|x| x.unwrap_or(0))",
            Sink::Any => ".any(|x| x % 7 == 3).map(i64::from)",
            Sink::Fold => ".fold(1i64, |a, x| (a * 3 + x) % 101)",
        }
    }

    pub fn apply(self, elements: &[Element]) -> i64 {
        let mut all = elements.iter().map(|&(_, x)| x);
        match self {
            Sink::Sum => all.sum(),
            Sink::Count => elements.len() as i64,
            Sink::First => all.next().unwrap_or(0),
            Sink::Last => all.next_back().unwrap_or(0),
            Sink::Max => all.max().unwrap_or(0),
            Sink::Any => all.any(|x| x % 7 == 3).into(),
            Sink::Fold => all.fold(1, |a, x| (a * 3 + x) % 101),
        }
    }
}
