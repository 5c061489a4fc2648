//! Generates whole functions, in which ordinary Rust stands between and around the sinks.
//!
//! ```text
//! seed -> two features -> builder -> text -> rustc, with flowfuse ------> harness
//!                            |         \---> rustc, with plain series --/
//!                            \-> actions -> hazards: the diagnostics that are right
//! ```

mod builder;
mod chains;
mod features;
pub mod harness;
mod hazards;
mod operators;
mod ordinary;
mod statements;
mod text;

use std::collections::BTreeSet;

use builder::Builder;
pub(crate) use features::Feature;
pub(crate) use hazards::Allowed;
pub(crate) use text::Reading;

/// All that is needed to build a function again.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub seed: u64,
    /// The optional parts that shrinking has left out.
    pub omitted: Vec<u64>,
}

pub(crate) struct Function {
    /// Both readings; see [`text`].
    text: String,
    /// The text of its [`harness::Leeway`].
    pub leeway: String,
    pub has_hazard: bool,
    /// Whether its results call for passes, between which a shared function may keep a series from being
    /// lazy.
    pub may_store_whole: bool,
    /// Nothing, if it has no hazard or has passes to spare.
    pub allowed: Allowed,
    pub features: BTreeSet<Feature>,
    parts: Vec<u64>,
}

impl Recipe {
    pub fn new(seed: u64) -> Self {
        Self { seed, omitted: Vec::new() }
    }

    pub fn function(&self) -> Function {
        Builder::new(self).function()
    }

    /// The recipes that leave out one more part.
    pub fn smaller(&self) -> Vec<Self> {
        let without = |part| Self { seed: self.seed, omitted: [&self.omitted[..], &[part]].concat() };
        self.function().parts.into_iter().map(without).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::features::EntryPoint;
    use super::*;

    fn one_round() -> impl Iterator<Item = Function> {
        (0..Feature::pairs().len() as u64).map(|seed| Recipe::new(seed).function())
    }

    #[test]
    fn every_two_features_meet() {
        let written: Vec<_> = one_round().map(|function| function.features).collect();
        for pair in Feature::pairs() {
            let meet = |features: &BTreeSet<Feature>| pair.iter().all(|feature| features.contains(feature));
            assert!(written.iter().any(meet), "{pair:?}");
        }
    }

    #[test]
    fn every_feature_meets_every_entry_point() {
        for entry_point in [EntryPoint::Flow, EntryPoint::TryFlow, EntryPoint::Fuse].map(Feature::EntryPoint)
        {
            let with_it =
                one_round().map(|function| function.features).filter(|all| all.contains(&entry_point));
            let met: BTreeSet<Feature> = with_it.flatten().collect();
            assert!(Feature::all().iter().all(|feature| met.contains(feature)), "{entry_point:?}");
        }
    }

    #[test]
    fn most_functions_can_have_no_excuse() {
        let excusable = one_round().filter(|function| function.allowed != Allowed::default()).count();
        assert!((5..25).contains(&(100 * excusable / Feature::pairs().len())), "{excusable}");
    }
}
