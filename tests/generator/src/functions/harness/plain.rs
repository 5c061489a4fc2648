//! The oracle: series as a plain library, so that the text of a flow compiles as ordinary Rust.
//!
//! A series is lazy and shared. It computes an element when a sink first needs it, and keeps it in a
//! `Vec` for the others. A sink runs to its end where it is written. Nodes are leaked, so that a series
//! is `Copy` and what its workers borrow is free again after its last use.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::trace::{Family, Running, Time};
pub use crate::{plain_each as each, plain_flow as flow, plain_try_flow as try_flow};

/// It takes no options, since the plain reading of a flow depends on none.
#[macro_export]
macro_rules! plain_flow {
    ($($body:tt)*) => {{ $($body)* }};
}

#[macro_export]
macro_rules! plain_try_flow {
    ($($body:tt)*) => { Ok::<_, ()>({ $($body)* }) };
}

/// Nested `for` loops, so that a `?` leaves the function. They run at once, which is right only if a
/// sink that takes every element comes next.
#[macro_export]
macro_rules! plain_each {
    (@ $out:ident $result:expr;) => { $out.push($result) };
    (@ $out:ident $result:expr; if $test:expr, $($rest:tt)*) => {
        if $test { each!(@ $out $result; $($rest)*) }
    };
    (@ $out:ident $result:expr; let $name:pat = $value:expr, $($rest:tt)*) => {{
        let $name = $value;
        each!(@ $out $result; $($rest)*)
    }};
    (@ $out:ident $result:expr; $name:pat in $series:expr, $($rest:tt)*) => {
        for $name in $series.elements() { each!(@ $out $result; $($rest)*) }
    };
    ($result:expr; $($qualifiers:tt)*) => {{
        let mut out: Vec<i64> = Vec::new();
        each!(@ out $result; $($qualifiers)*,);
        stream(out)
    }};
}

trait Elements<T> {
    fn get(&self, index: usize) -> Option<T>;
    /// Tells it, and all that it comes of, that a sink has begun.
    fn want(&self, now: Time);
}

/// Appends any number of elements, and says whether more may come.
type Produce<'a, T> = Box<dyn FnMut(&mut Vec<T>) -> bool + 'a>;

struct Node<'a, T> {
    computed: RefCell<Vec<T>>,
    produce: RefCell<Produce<'a, T>>,
    has_ended: Cell<bool>,
    wanted_since: Cell<Option<Time>>,
    want_input: Box<dyn Fn(Time) + 'a>,
}

impl<T: Clone> Elements<T> for Node<'_, T> {
    fn get(&self, index: usize) -> Option<T> {
        let mut computed = self.computed.borrow_mut();
        while computed.len() <= index && !self.has_ended.get() {
            let _worker = self.wanted_since.get().map(Running::worker);
            self.has_ended.set(!self.produce.borrow_mut()(&mut computed));
        }
        computed.get(index).cloned()
    }

    fn want(&self, now: Time) {
        self.wanted_since.set(self.wanted_since.get().or(Some(now)));
        (self.want_input)(now);
    }
}

#[derive(Clone)]
pub struct Series<'a, T> {
    node: &'a dyn Elements<T>,
    family: Family,
}

impl<T: Clone> Copy for Series<'_, T> {}

/// One consumer's place in a series.
pub struct Cursor<'a, T> {
    series: Series<'a, T>,
    index: usize,
    _sink: Option<Running>,
}

impl<T> Iterator for Cursor<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.index += 1;
        self.series.node.get(self.index - 1)
    }
}

fn leak<'a, T: Clone>(produce: Produce<'a, T>, want_input: Box<dyn Fn(Time) + 'a>) -> &'a Node<'a, T> {
    let (computed, has_ended, wanted_since) = Default::default();
    Box::leak(Box::new(Node {
        computed,
        produce: RefCell::new(produce),
        has_ended,
        wanted_since,
        want_input,
    }))
}

fn source<'a>(mut elements: Box<dyn Iterator<Item = i64> + 'a>) -> Series<'a, i64> {
    let node = leak(Box::new(move |out| elements.next().map(|x| out.push(x)).is_some()), Box::new(|_| ()));
    Series { node, family: std::ptr::from_ref(node).addr() }
}

pub trait Source<'a> {
    fn read(self) -> Series<'a, i64>;
}

impl<'a> Source<'a> for &'a [i64] {
    fn read(self) -> Series<'a, i64> {
        source(Box::new(self.iter().copied()))
    }
}

impl<'a> Source<'a> for Range<i64> {
    fn read(self) -> Series<'a, i64> {
        source(Box::new(self))
    }
}

pub fn series<'a>(elements: impl Source<'a>) -> Series<'a, i64> {
    elements.read()
}

pub fn stream<'a>(elements: impl IntoIterator<Item = i64> + 'a) -> Series<'a, i64> {
    source(Box::new(elements.into_iter()))
}

/// Each operator only boxes its worker, so that a program instantiates little.
impl<'a, T: Clone> Series<'a, T> {
    fn derive<U: Clone>(
        self,
        mut step: impl FnMut(&mut Cursor<'a, T>, &mut Vec<U>) -> bool + 'a,
    ) -> Series<'a, U> {
        let mut input = Cursor { series: self, index: 0, _sink: None };
        let node = leak(Box::new(move |out| step(&mut input, out)), Box::new(move |now| self.node.want(now)));
        Series { node, family: self.family }
    }

    fn map_boxed<U: Clone>(self, mut worker: Box<dyn FnMut(T) -> U + 'a>) -> Series<'a, U> {
        self.derive(move |input, out| input.next().map(|x| out.push(worker(x))).is_some())
    }

    fn guard(self, mut worker: Box<dyn FnMut(&T) -> bool + 'a>, skips: bool) -> Self {
        self.derive(move |input, out| match input.next() {
            Some(x) if worker(&x) => {
                out.push(x);
                true
            }
            rejected => rejected.is_some() && skips,
        })
    }

    pub fn map<U: Clone>(self, worker: impl FnMut(T) -> U + 'a) -> Series<'a, U> {
        self.map_boxed(Box::new(worker))
    }

    pub fn filter(self, worker: impl FnMut(&T) -> bool + 'a) -> Self {
        self.guard(Box::new(worker), true)
    }

    pub fn take_while(self, worker: impl FnMut(&T) -> bool + 'a) -> Self {
        self.guard(Box::new(worker), false)
    }

    pub fn take(self, count: usize) -> Self {
        self.derive(move |input, out| out.len() < count && input.next().map(|x| out.push(x)).is_some())
    }

    pub fn flat_map(self, mut worker: impl FnMut(T) -> Series<'a, i64> + 'a) -> Series<'a, i64> {
        self.map_boxed(Box::new(move |x| worker(x).collect())).flatten()
    }

    /// The method form of a pipeline.
    pub fn pipeline<A, R>(self, pipeline: impl FnOnce(Self, A) -> R, argument: A) -> R {
        pipeline(self, argument)
    }

    /// Starts a sink.
    pub fn elements(self) -> Cursor<'a, T> {
        let sink = Running::sink(self.family);
        self.node.want(sink.since);
        Cursor { series: self, index: 0, _sink: Some(sink) }
    }

    pub fn collect(self) -> Vec<T> {
        self.elements().collect()
    }
}

impl<'a> Series<'a, Vec<i64>> {
    fn flatten(self) -> Series<'a, i64> {
        self.derive(|input, out| input.next().map(|row| out.extend(row)).is_some())
    }
}

impl<'a> Series<'a, usize> {
    pub fn gather(self, table: &'a [i64]) -> Series<'a, i64> {
        self.map(|index| table[index])
    }
}

impl<'a> Series<'a, i64> {
    /// The process runs to its end when its first element is needed, which is right only if every
    /// element will be.
    pub fn process(self, process: fn(Input, i64, Output), argument: i64) -> Self {
        self.derive(move |input, out| {
            process(Input(RefCell::new(input)), argument, Output(RefCell::new(out)));
            false
        })
    }

    pub fn sum(self) -> i64 {
        self.elements().sum()
    }

    pub fn count(self) -> usize {
        self.elements().count()
    }

    pub fn min(self) -> Option<i64> {
        self.elements().min()
    }

    pub fn max(self) -> Option<i64> {
        self.elements().max()
    }

    pub fn first(self) -> Option<i64> {
        self.elements().next()
    }

    pub fn collect_into(self, out: &mut Vec<i64>) {
        out.extend(self.elements());
    }

    fn search(self, worker: &mut dyn FnMut(i64) -> bool) -> bool {
        self.elements().any(worker)
    }

    pub fn any(self, mut worker: impl FnMut(i64) -> bool) -> bool {
        self.search(&mut worker)
    }

    pub fn all(self, mut worker: impl FnMut(i64) -> bool) -> bool {
        !self.search(&mut |x| !worker(x))
    }

    pub fn try_for_each(self, mut worker: impl FnMut(i64) -> Option<()>) -> Option<()> {
        self.all(|x| worker(x).is_some()).then_some(())
    }

    pub fn for_each(self, mut worker: impl FnMut(i64)) {
        self.search(&mut |x| {
            worker(x);
            false
        });
    }

    pub fn fold<A>(self, mut accumulator: A, mut worker: impl FnMut(A, i64) -> A) -> A {
        for x in self.elements() {
            accumulator = worker(accumulator, x);
        }
        accumulator
    }
}

pub struct Input<'a, T = i64>(RefCell<&'a mut dyn Iterator<Item = T>>);

impl<T> Input<'_, T> {
    pub fn pull(&self) -> Option<T> {
        self.0.borrow_mut().next()
    }
}

pub struct Output<'a, T = i64>(RefCell<&'a mut Vec<T>>);

impl<T> Output<'_, T> {
    pub fn push(&self, element: T) {
        self.0.borrow_mut().push(element);
    }
}

/// A series of `&mut i64`. A consumer has the element for the length of one call.
#[derive(Clone, Copy)]
pub struct RefsMut<'a> {
    indices: Series<'a, i64>,
    elements: &'a [Cell<i64>],
}

pub fn refs_mut(elements: &mut [i64]) -> RefsMut<'_> {
    let indices = series(0..elements.len() as i64);
    RefsMut { indices, elements: Cell::from_mut(elements).as_slice_of_cells() }
}

impl<'a> RefsMut<'a> {
    pub fn for_each(self, mut worker: impl FnMut(&mut i64)) {
        self.indices.for_each(|index| {
            let mut element = self.elements[index as usize].get();
            worker(&mut element);
            self.elements[index as usize].set(element);
        });
    }

    pub fn map_ref(self, mut worker: impl FnMut(&&mut i64) -> i64 + 'a) -> Series<'a, i64> {
        self.indices.map(move |index| worker(&&mut self.elements[index as usize].get()))
    }
}
