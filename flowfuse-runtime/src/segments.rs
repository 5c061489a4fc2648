//! Segment descriptors, and the checks that they cover their data.

use crate::error::{Error, Fault, Length, Name, Outcome};
use crate::numbers::Index;
use crate::series::Series;
use crate::source::feed::{Indexed, Stream, bind};
use crate::source::{Reader, Split};
use crate::state::inlined;
use crate::state::{Fork, fresh};

/// The lengths between offsets that are known not to fall.
pub struct Offsets<'a, O>(&'a [O]);

/// Checks `offsets` before any worker runs, and reads them as lengths.
#[inline]
pub fn offsets<O: Index>(name: Name, offsets: &[O]) -> Outcome<(Series<usize>, Indexed<Offsets<'_, O>>)> {
    let Some((first, rest)) = offsets.split_first() else {
        return Err(Fault::NoOffsets { segments: name }.into());
    };
    // A negative offset or a fall sets the top bit. Unlike comparing, this vectorises on any CPU.
    let steps = offsets.iter().zip(rest).map(|(start, end)| (start.widen() as u64, end.widen() as u64));
    let bits = steps.fold(0, |bits, (start, end)| bits | end | end.wrapping_sub(start));
    if first.widen() != 0 || bits > isize::MAX as u64 {
        find_fault(name, offsets)?;
    }
    Ok(bind(name, Offsets(offsets)))
}

#[cold]
fn find_fault<O: Index>(segments: Name, offsets: &[O]) -> Outcome<()> {
    let mut before = 0;
    for (index, offset) in offsets.iter().map(|offset| offset.widen()).enumerate() {
        if index == 0 && offset != 0 {
            return Err(Fault::FirstOffset { segments, offset }.into());
        } else if offset < before {
            return Err(Fault::FallingOffset { segments, index, before, offset }.into());
        } else if offset > usize::MAX as i128 {
            return Err(Fault::HugeOffset { segments, index, offset }.into());
        }
        before = offset;
    }
    Ok(())
}

impl<O: Index> Reader for Offsets<'_, O> {
    type Item = usize;
    const REPLAYS: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.0.len() - 1
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> usize {
        let (starts, ends) = (&self.0[..count], &self.0[1..][..count]);
        self.0 = &self.0[count..];
        inlined(
            #[inline(always)]
            move |index| ends[index].widen() as usize - starts[index].widen() as usize,
        )
    }

    #[inline(always)]
    fn covered(&self) -> Option<usize> {
        Some(self.0.last()?.position() - self.0.first()?.position())
    }

    fn replay(&self) -> Option<Self> {
        Some(Offsets(self.0))
    }
}

impl<O: Index + Sync> Split for Offsets<'_, O> {
    fn split_front(&mut self, count: usize) -> Self {
        let front = &self.0[..=count];
        self.0 = &self.0[count..];
        Offsets(front)
    }
}

/// How much data the segments of one task cover.
pub fn total_length(lengths: &Indexed<impl Reader<Item = usize>>) -> usize {
    let mut lengths = lengths.reader.replay().expect("lengths are kept");
    let count = lengths.remaining();
    (0..count).map(lengths.read(count)).fold(0, usize::saturating_add)
}

/// The least count of at least `count` keys that does not split a run.
pub fn run_end(keys: &Indexed<impl Split<Item: PartialEq>>, count: usize) -> usize {
    let mut keys = keys.reader.replay().expect("keys are kept");
    keys.split_front(count - 1);
    let rest = keys.remaining();
    let mut key = keys.read(rest);
    let last = key(0);
    count + (1..rest).take_while(|&index| key(index) == last).count()
}

/// How many runs the keys of one task have.
pub fn run_count(keys: &Indexed<impl Reader<Item: PartialEq>>) -> usize {
    let mut keys = keys.reader.replay().expect("keys are kept");
    let (count, mut first) = (keys.remaining(), None);
    let mut runs = 0;
    for key in (0..count).map(keys.read(count)) {
        if !first.as_ref().is_some_and(|first| *first == key) {
            (first, runs) = (Some(key), runs + 1);
        }
    }
    runs
}

/// Where a loop is in a descriptor of lengths.
pub struct Segments {
    name: Name,
    /// How many segments have begun.
    begun: usize,
}

fresh!([] Segments, |old| Segments { name: old.name, begun: 0 });

impl Fork for Segments {
    type Part = Self;

    fn fork(&self, position: usize) -> Self {
        Segments { name: self.name, begun: position }
    }
}

impl Series<usize> {
    #[inline(always)]
    pub fn segments(self, name: Name) -> (Series<usize>, (), Segments) {
        (self, (), Segments { name, begun: 0 })
    }
}

impl Segments {
    #[inline(always)]
    pub fn __begin(&mut self, length: usize) -> usize {
        self.begun = self.begun.wrapping_add(1);
        length
    }

    #[inline(always)]
    fn overrun(&self, start: usize, length: usize, data: Name, data_length: usize) -> Error {
        let index = self.begun.wrapping_sub(1);
        Fault::Overrun { segments: self.name, index, start, length, data, data_length }.into()
    }

    /// Checks before the loop that the segments cover `data`, if that needs no reading.
    #[inline(always)]
    pub fn __check<R: Reader>(
        &self,
        lengths: &Indexed<impl Reader<Item = usize>>,
        data: &Indexed<R>,
    ) -> Outcome<()> {
        match lengths.reader.covered() {
            Some(covered) if covered != data.length => {
                Err(Segments::misfit(self.name, lengths.reader.replay(), covered, data.name, data.length))
            }
            _ => Ok(()),
        }
    }

    /// As [`check`](Self::check), for lengths that are stored lazily.
    #[inline(always)]
    pub fn __check_total<R>(&self, lengths: &Indexed<impl Reader>, data: &Indexed<R>) -> Outcome<()> {
        match lengths.reader.covered() {
            Some(covered) if covered != data.length => {
                Err(Segments::misfit(self.name, None::<Offsets<usize>>, covered, data.name, data.length))
            }
            _ => Ok(()),
        }
    }

    /// The error that the loop would have met.
    #[cold]
    fn misfit(
        segments: Name,
        lengths: Option<impl Reader<Item = usize>>,
        covered: usize,
        data: Name,
        data_length: usize,
    ) -> Error {
        let mut start = 0;
        for (index, length) in lengths.into_iter().flat_map(Reader::into_vec).enumerate() {
            if length > data_length - start {
                return Fault::Overrun { segments, index, start, length, data, data_length }.into();
            }
            start += length;
        }
        Fault::Coverage { segments, covered, data, data_length: Length::Exactly(data_length) }.into()
    }

    /// Checks that `data` has a segment of `length` left.
    #[inline(always)]
    pub fn __claim<R: Reader>(&self, length: usize, data: &Indexed<R>) -> Outcome<()> {
        if length <= data.__remaining() {
            return Ok(());
        }
        Err(self.overrun(data.length.saturating_sub(data.__remaining()), length, data.name, data.length))
    }

    /// Element `index` of the current segment of `length`.
    #[inline(always)]
    pub fn __pull<I: Iterator>(&self, index: usize, length: usize, data: &mut Stream<I>) -> Outcome<I::Item> {
        match data.__pull() {
            Some(element) => Ok(element),
            None => Err(self.overrun(data.taken.saturating_sub(index), length, data.name, data.taken)),
        }
    }

    /// Checks that the segments have left nothing of `data`.
    #[inline(always)]
    pub fn __end<R: Reader>(&self, data: &Indexed<R>) -> Outcome<()> {
        if data.__remaining() == 0 {
            return Ok(());
        }
        let (covered, data_length) =
            (data.length.saturating_sub(data.__remaining()), Length::Exactly(data.length));
        Err(Fault::Coverage { segments: self.name, covered, data: data.name, data_length }.into())
    }

    /// As [`end`](Self::end), for a stream.
    #[inline(always)]
    pub fn __end_stream<I: Iterator>(&self, data: &mut Stream<I>) -> Outcome<()> {
        let covered = data.taken;
        if data.__pull().is_none() {
            return Ok(());
        }
        let data_length = Length::MoreThan(covered);
        Err(Fault::Coverage { segments: self.name, covered, data: data.name, data_length }.into())
    }
}

/// The run of equal keys that a loop is in.
pub struct Runs<K> {
    /// The run's first key, or `None` between runs.
    pub key: Option<K>,
    /// The place of the current element in the run.
    pub index: usize,
}

fresh!([K] Runs<K>, |_| Runs { key: None, index: 0 }, + Fork);

impl<K: PartialEq> Series<K> {
    #[inline(always)]
    pub fn runs(self) -> (Series<K>, (), Runs<K>) {
        (self, (), Runs { key: None, index: 0 })
    }
}

impl<K: PartialEq> Runs<K> {
    /// Whether `key` is part of the current run.
    #[inline(always)]
    pub fn __continues(&mut self, key: &K) -> bool {
        self.index = self.index.wrapping_add(1);
        match &self.key {
            Some(first) => first == key,
            None => false,
        }
    }

    #[inline(always)]
    pub fn __begin(&mut self, key: K) {
        self.key = Some(key);
        self.index = 0;
    }
}
