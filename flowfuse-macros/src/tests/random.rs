//! Seeded choices, the same on every machine.

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) % bound as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// The seeds of a random test: `0..rounds`, unless `FLOWFUSE_SEEDS` is a count or `first..end`.
pub fn seeds(rounds: u64) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("FLOWFUSE_SEEDS") else { return 0..rounds };
    let number = |text: &str| text.parse().expect("FLOWFUSE_SEEDS is a count, or `first..end`");
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    number(first)..number(end)
}
