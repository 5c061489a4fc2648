//! A sink that estimates how many different elements it gets, in fixed space.
//!
//! It is the algorithm of "HyperLogLog: the analysis of a near-optimal cardinality estimation
//! algorithm" (Flajolet, Fusy, Gandouet and Meunier), with hashes of 64 bits.

use std::hash::{DefaultHasher, Hash, Hasher};

use flowfuse::{MergeSink, Sink};

/// The first bits of a hash choose a register, which keeps the most leading zeros seen in the rest.
#[derive(Clone, Debug)]
pub struct HyperLogLog {
    precision: u32,
    registers: Vec<u8>,
}

impl HyperLogLog {
    /// A sketch of `2^precision` bytes, whose standard error is `1.04 / 2^(precision / 2)`.
    ///
    /// # Panics
    /// Unless `precision` is from 7 to 16.
    pub fn new(precision: u32) -> Self {
        assert!((7..=16).contains(&precision), "the precision must be from 7 to 16, not {precision}");
        HyperLogLog { precision, registers: vec![0; 1 << precision] }
    }
}

impl<T: Hash> Sink<T> for HyperLogLog {
    type Output = f64;

    fn push(&mut self, element: T) {
        let mut hasher = DefaultHasher::new();
        element.hash(&mut hasher);
        let hash = hasher.finish();
        let rank = (hash << self.precision).leading_zeros().min(64 - self.precision) + 1;
        let register = &mut self.registers[(hash >> (64 - self.precision)) as usize];
        *register = (*register).max(rank as u8);
    }

    fn finish(self) -> f64 {
        let size = self.registers.len() as f64;
        let inverses: f64 = self.registers.iter().map(|&rank| 0.5f64.powi(rank.into())).sum();
        let estimate = 0.7213 / (1.0 + 1.079 / size) * size * size / inverses;
        let empty = self.registers.iter().filter(|&&rank| rank == 0).count();
        // While some registers are empty, their share says more.
        if estimate <= 2.5 * size && empty > 0 { size * (size / empty as f64).ln() } else { estimate }
    }
}

impl MergeSink for HyperLogLog {
    fn merge(&mut self, later: Self) {
        self.registers.iter_mut().zip(later.registers).for_each(|(own, later)| *own = (*own).max(later));
    }
}
