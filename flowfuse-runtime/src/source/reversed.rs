//! A source read from its end.

use super::feed::Indexed;
use super::slices::Owned;
use super::{Reader, Source, Split};
use crate::state::{empty_slot, inlined, peek, peek_mut};

impl<R: Reader> Indexed<R> {
    #[inline(always)]
    pub fn reversed(self) -> Indexed<Reversed<R>> {
        self.through(
            #[inline(always)]
            |reader| {
                if R::READS_BACK {
                    return Reversed { reader: Some(reader), held: None };
                }
                let mut held = reader.into_vec();
                held.reverse();
                Reversed { reader: None, held: Some(held.reader()) }
            },
        )
    }
}

/// The elements of a reader that cannot read backwards are `held`, already in reverse.
pub struct Reversed<R: Reader> {
    reader: Option<R>,
    held: Option<Owned<R::Item>>,
}

impl<R: Reader> Reader for Reversed<R> {
    type Item = R::Item;
    const REPLAYS: bool = R::READS_BACK && R::REPLAYS;
    const SPREADS_BITS: bool = R::SPREADS_BITS;
    const HOLDS: bool = !R::READS_BACK;

    #[inline(always)]
    fn remaining(&self) -> usize {
        match &self.reader {
            _ if !R::READS_BACK => peek(&self.held).remaining(),
            Some(reader) => reader.remaining(),
            None => empty_slot(),
        }
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        let mut back = match &mut self.reader {
            _ if !R::READS_BACK => None,
            Some(reader) => Some(reader.read_back(count)),
            None => empty_slot(),
        };
        let mut held = (!R::READS_BACK).then(|| peek_mut(&mut self.held).read(count));
        inlined(
            #[inline(always)]
            move |index| match (&mut back, &mut held) {
                (Some(back), _) => back(index),
                (_, Some(held)) => held(index),
                _ => empty_slot(),
            },
        )
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        self.reader.as_ref().is_some_and(R::jumps)
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(Reversed { reader: Some(self.reader.as_ref()?.replay()?), held: None })
    }
}

impl<R: Split<Item: Send>> Split for Reversed<R> {
    fn split_front(&mut self, count: usize) -> Self {
        let back = self.reader.as_mut().map(|reader| {
            let front = reader.split_front(reader.remaining() - count);
            core::mem::replace(reader, front)
        });
        Reversed { held: self.held.as_mut().map(|held| held.split_front(count)), reader: back }
    }

    #[inline(always)]
    fn is_ordered() -> bool {
        R::READS_BACK && R::is_ordered()
    }
}
