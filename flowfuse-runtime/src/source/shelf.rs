//! A list that grows behind a shared reference, so that elements can be lent while more are added.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell};

/// The length of the first chunk. Each next one is twice as long.
const FIRST: usize = 32;
const CHUNKS: usize = (usize::BITS - FIRST.ilog2()) as usize;

type Chunk<T> = OnceCell<Box<[OnceCell<T>]>>;

pub struct Shelf<T> {
    chunks: [Chunk<T>; CHUNKS],
    length: Cell<usize>,
}

impl<T> Shelf<T> {
    pub fn new() -> Self {
        Shelf { chunks: [const { OnceCell::new() }; CHUNKS], length: Cell::new(0) }
    }

    #[inline]
    fn place(&self, index: usize) -> &OnceCell<T> {
        let chunk = (index / FIRST + 1).ilog2() as usize;
        let length = FIRST << chunk;
        let places = self.chunks[chunk].get_or_init(|| (0..length).map(|_| OnceCell::new()).collect());
        &places[index - (length - FIRST)]
    }

    /// The element at `index`, after adding as many of `next` as that takes.
    #[inline]
    pub fn reach(&self, index: usize, mut next: impl FnMut() -> T) -> &T {
        for missing in self.length.get()..=index {
            self.place(missing).get_or_init(&mut next);
            self.length.set(missing + 1);
        }
        self.place(index).get_or_init(next)
    }

    pub fn into_vec(self) -> Vec<T> {
        let chunks = self.chunks.into_iter().map_while(OnceCell::into_inner);
        chunks.flat_map(<[_]>::into_vec).map_while(OnceCell::into_inner).collect()
    }
}
