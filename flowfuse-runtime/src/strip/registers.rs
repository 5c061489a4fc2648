//! A compress in registers, for columns of plain numbers.
//!
//! The stage takes a few elements at a time. Their flags and their values go to small arrays, which the
//! optimiser keeps in vectors, and those that are kept are stored once, where they belong.

use super::chosen::Chosen;
use super::column::Column;
use super::storage::{Storage, out_of_strip};
use super::{capacity, kernels};
use crate::level::Supported;
use crate::numbers::{is_float, is_integer};
use crate::series::Series;
use alloc::vec::Vec;
use core::marker::PhantomData;

/// The most elements that a stage takes at a time.
pub const MOST_LANES: usize = 16;
/// Below one element in this many, most fills of the lanes keep none.
const SPARSE: usize = 64;
const UNEXPECTED: usize = 1 << MOST_LANES;

/// How many elements a stage takes at a time: 0 if it fills columns instead, or else what the level's
/// kernels take.
#[derive(Clone, Copy)]
pub struct Lanes {
    cpu: Supported,
    count: usize,
    /// The bits that the last strip makes so likely that a branch around the compress is predicted: none or
    /// all of them, or else `UNEXPECTED`.
    expected: usize,
}

#[inline(always)]
fn fits_lane<T>() -> bool {
    matches!(size_of::<T>(), 4 | 8) && (is_integer::<T>() || is_float::<T>())
}

impl Lanes {
    #[inline(always)]
    pub fn of(cpu: Supported) -> Lanes {
        Lanes { cpu, count: kernels::lanes(cpu), expected: UNEXPECTED }
    }

    /// The same, if they can hold the elements of a series.
    #[inline(always)]
    pub fn holding<T>(self, _: Series<T>) -> Lanes {
        Lanes { count: if fits_lane::<T>() { self.count } else { 0 }, ..self }
    }

    /// The same, if they are so many that a total in their stage can afford to add them up each time.
    #[inline(always)]
    pub fn beside_total(self) -> Lanes {
        Lanes { count: if self.count == MOST_LANES { self.count } else { 0 }, ..self }
    }

    #[inline(always)]
    pub fn are_used(self) -> bool {
        self.count != 0
    }

    #[inline(always)]
    pub(super) fn bits(self, flags: &LaneFlags) -> usize {
        kernels::lane_bits(self.cpu, &flags.0)
    }

    /// Notes that a strip of `count` elements `kept` so many.
    #[inline(always)]
    pub fn __note(&mut self, kept: usize, count: usize) {
        self.expected = match kept {
            _ if kept * SPARSE < count => 0,
            _ if kept == count => (1 << self.count) - 1,
            _ => UNEXPECTED,
        };
    }

    /// Whether all these flags are alike, and as the last strip suggests.
    #[inline(always)]
    pub fn as_expected(self, flags: &LaneFlags) -> bool {
        self.bits(flags) == self.expected
    }

    /// The flag that they then have.
    #[inline(always)]
    pub fn expected_flag(self) -> bool {
        self.expected != 0
    }

    /// How many of `count` elements fill the lanes.
    #[inline(always)]
    pub fn fill(self, count: usize) -> usize {
        if self.are_used() { count - count % self.count } else { count }
    }

    /// How many elements of a strip of `count` are taken at a time.
    #[inline(always)]
    pub fn or(self, count: usize) -> usize {
        if self.are_used() { self.count } else { count }
    }
}

/// A flag for each lane. It is as wide as a number, since the optimiser would leave `bool`s scalar.
#[derive(Default)]
pub struct LaneFlags([i32; MOST_LANES]);

impl LaneFlags {
    #[inline(always)]
    pub fn __set(&mut self, lane: usize, flag: bool) {
        self.0[lane] = -i32::from(flag);
    }
}

/// A number for each lane.
pub struct Register<T>([u64; MOST_LANES], PhantomData<T>);

impl<T> Register<T> {
    #[inline(always)]
    pub fn new(_: Series<T>) -> Self {
        Register([0; MOST_LANES], PhantomData)
    }

    #[inline(always)]
    pub fn __set(&mut self, lane: usize, element: T) {
        if lane >= MOST_LANES || !fits_lane::<T>() {
            out_of_strip();
        }
        // SAFETY: it is a number of at most the size and alignment of a `u64`.
        unsafe { self.0.as_mut_ptr().cast::<T>().add(lane).write(element) };
    }

    /// Stores at `to` the numbers whose bit is set, and says how many they are.
    ///
    /// # Safety
    /// `to` can be written for `room` elements.
    #[inline(always)]
    unsafe fn store(&self, lanes: Lanes, bits: usize, to: *mut T, room: usize) -> usize {
        if !lanes.are_used() || !fits_lane::<T>() || room < lanes.count {
            out_of_strip();
        }
        // SAFETY: the level has lanes, `T` has 4 or 8 bytes of which any are valid, and there is room for
        // them all.
        unsafe { kernels::compress_lanes(lanes.cpu, size_of::<T>(), bits, &self.0, to.cast()) }
    }
}

impl<T> Column<'_, T> {
    /// Adds the `elements` whose bit is set.
    #[inline(always)]
    pub(super) fn append(&mut self, lanes: Lanes, elements: &Register<T>, bits: usize) {
        // SAFETY: the slots up to its capacity are its own.
        self.len +=
            unsafe { elements.store(lanes, bits, self.slots.add(self.len), capacity::<T>() - self.len) };
    }
}

/// Where one side of a guard goes: to the end of a vector that has room for the whole strip, or to a column.
///
/// `slots` has room for `room` elements, of which the first `len` are initialised.
pub struct Packing<'a, 'v, T> {
    column: Column<'a, T>,
    vec: Option<&'v mut Vec<T>>,
    slots: *mut T,
    room: usize,
    len: usize,
}

impl<'a, 'v, T> Packing<'a, 'v, T> {
    /// For a strip of `count` elements.
    #[inline(always)]
    pub fn new(
        series: Series<T>,
        storage: &'a mut Storage,
        vec: Option<&'v mut Vec<T>>,
        count: usize,
    ) -> Self {
        let (column, room) = (Column::new(series, storage), count.min(const { capacity::<T>() }));
        let mut vec = vec.filter(|vec| vec.capacity() - vec.len() >= room);
        let slots = vec.as_mut().map_or(column.slots, |vec| vec.spare_capacity_mut().as_mut_ptr().cast());
        Packing { column, vec, slots, room, len: 0 }
    }

    /// Adds the `elements` whose flag is `keep`.
    #[inline(always)]
    pub fn __append(&mut self, lanes: Lanes, elements: &Register<T>, flags: &LaneFlags, keep: bool) {
        let bits = if keep { lanes.bits(flags) } else { !lanes.bits(flags) };
        // SAFETY: the type's invariant.
        self.len += unsafe { elements.store(lanes, bits, self.slots.add(self.len), self.room - self.len) };
    }

    #[inline(always)]
    pub fn __append_all(&mut self, lanes: Lanes, elements: &Register<T>) {
        if !fits_lane::<T>() || self.room - self.len < lanes.count {
            out_of_strip();
        }
        // SAFETY: a register has that many numbers, of which any bytes are valid, and there is room for them.
        unsafe { self.slots.add(self.len).copy_from_nonoverlapping(elements.0.as_ptr().cast(), lanes.count) };
        self.len += lanes.count;
    }

    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        self.len
    }

    /// The elements, if it was given no vector.
    #[inline(always)]
    pub fn pack(mut self) -> Column<'a, T> {
        if self.vec.is_some() {
            out_of_strip();
        }
        self.column.len = self.len;
        self.column
    }

    /// The elements, for the vector that it was given.
    #[inline(always)]
    pub fn __choose(mut self) -> Chosen<'a, T> {
        match self.vec {
            // SAFETY: they are initialised, and the first of its spare capacity.
            Some(ref mut vec) => unsafe { vec.set_len(vec.len() + self.len) },
            None => self.column.len = self.len,
        }
        Chosen::Compressed { appended: self.len - self.column.len, column: self.column }
    }
}
