//! Readers of arrays of neighbouring elements, as in [`positions`](super::positions).

use super::Reader;
use super::feed::Indexed;
use super::positions::adapter;
use crate::array::from_fn;
use crate::state::{empty_slot, inlined};
use crate::steps::{ArrayChunks, ArrayWindows};

impl<R: Reader> Indexed<R> {
    #[inline(always)]
    pub fn array_windows<const N: usize>(
        self,
        _: ArrayWindows<R::Item, N>,
    ) -> Indexed<impl Reader<Item = [R::Item; N]>>
    where
        R::Item: Clone,
    {
        let remaining = self.__remaining().saturating_sub(N - 1);
        self.through(|reader| Windows { reader, remaining, ahead: None, latest: None })
    }

    #[inline(always)]
    pub fn array_chunks<const N: usize>(
        self,
        _: ArrayChunks<R::Item, N>,
    ) -> Indexed<impl Reader<Item = [R::Item; N]>> {
        self.through(Chunks)
    }
}

struct Windows<R: Reader, const N: usize> {
    reader: R,
    remaining: usize,
    /// If the elements can be read any number of times, a second reader that goes beyond the first.
    ahead: Option<R>,
    /// If not, the last window.
    latest: Option<[R::Item; N]>,
}

impl<R: Reader<Item: Clone>, const N: usize> Windows<R, N> {
    #[inline(always)]
    fn reads_again(&self) -> bool {
        R::REPLAYS && self.reader.jumps()
    }

    /// Reads all but the last element of the first window. The one that is to leave it is a clone.
    #[inline(always)]
    fn fill(&mut self) {
        let mut element = self.reader.read(N - 1);
        let first = element(0);
        self.latest = Some(from_fn(|place| if place < 2 { first.clone() } else { element(place - 1) }));
    }
}

adapter! {
    [R: Reader<Item: Clone>, const N: usize] Windows<R, N> => [R::Item; N];
    |windows| remaining: windows.remaining, jumps: windows.reads_again();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> [R::Item; N] {
        let reads_again = self.reads_again();
        self.remaining -= count;
        if reads_again {
            self.ahead = self.reader.replay();
            self.reader.pass_over(count);
        } else if N > 1 && count > 0 && self.latest.is_none() {
            self.fill();
        }
        let beyond = if reads_again && count > 0 { N - 1 } else { 0 };
        let span = count.checked_add(beyond).expect("no more windows are read than there are");
        let mut element = match &mut self.ahead {
            Some(ahead) if reads_again => ahead.read(span),
            _ => self.reader.read(span),
        };
        let latest = &mut self.latest;
        inlined(#[inline(always)] move |index| {
            if reads_again || N == 1 {
                assert!(index < count);
                return from_fn(#[inline(always)] |place| {
                    // SAFETY: `index < count` and `place <= beyond`, whose sum does not overflow.
                    unsafe { core::hint::assert_unchecked(index + place < span) };
                    element(index + place)
                });
            }
            let Some(window) = latest else { empty_slot() };
            // Moved one by one, the elements stay in registers even if they have padding.
            let mut moving = element(index);
            for place in window.iter_mut().rev() {
                moving = core::mem::replace(place, moving);
            }
            from_fn(#[inline(always)] |place| window[place].clone())
        })
    }

    fn run_out(&mut self) {
        self.reader.pass_over(self.reader.remaining());
        self.reader.run_out();
    }
}

struct Chunks<R, const N: usize>(R);

adapter! {
    [R: Reader, const N: usize] Chunks<R, N> => [R::Item; N];
    |chunks| remaining: chunks.0.remaining() / N, jumps: chunks.0.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> [R::Item; N] {
        let span = count.checked_mul(N).expect("no more chunks are read than there are");
        // An array that fills a register is loaded as one.
        let is_word = matches!(size_of::<[R::Item; N]>(), 2 | 4 | 8) && size_of::<R::Item>() == 1;
        let words = self.0.plain().filter(|_| is_word).map(|plain| plain.chunks::<N>().front(count));
        let mut element = self.0.read(span);
        inlined(#[inline(always)] move |index| {
            if let Some(words) = words {
                return words.copy(index);
            }
            assert!(index < count);
            from_fn(#[inline(always)] |place| {
                // SAFETY: `index < count` and `place < N`, and `count * N` does not overflow. The
                // optimiser does not see that, and would keep the loop scalar for a slice's check.
                unsafe { core::hint::assert_unchecked(index * N + place < span) };
                element(index * N + place)
            })
        })
    }

    fn run_out(&mut self) {
        self.0.pass_over(self.0.remaining());
        self.0.run_out();
    }
}
