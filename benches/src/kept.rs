//! The output of a branch-free peer, which writes into spare capacity as a flow does.

/// A vector that is offered every element, and keeps some without a branch.
pub struct Kept<T> {
    empty: Vec<T>,
    /// So many slots of its spare capacity are written and kept.
    length: usize,
}

impl<T: Copy> Kept<T> {
    /// With room for `offers` elements.
    #[inline(always)]
    pub fn new(offers: usize) -> Self {
        Self { empty: Vec::with_capacity(offers), length: 0 }
    }

    #[inline(always)]
    pub fn offer(&mut self, element: T, keep: bool) {
        self.empty.spare_capacity_mut()[self.length].write(element);
        self.length += usize::from(keep);
    }

    #[inline(always)]
    pub fn finish(mut self) -> Vec<T> {
        // SAFETY: `offer` writes a slot before it counts it.
        unsafe { self.empty.set_len(self.length) };
        self.empty
    }
}
