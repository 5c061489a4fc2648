//! Turns a seed into a program that is well rated and well typed by construction.
//!
//! Each program has a theme: a few element types and a few families of operators. Small programs
//! then still put the members of one family together ("Swarm Testing", Groce and others).
//! Each seed also names a pair of features, and programs are drawn until one combines the two.

mod builder;
mod groups;
mod operators;
mod passes;
mod steps;

use crate::program::{Feature, Kind, Options, Program, Scalar};
use crate::random::mix;
use builder::Builder;

/// Far more draws than the rarest pair of features needs.
const MOST_DRAWS: u64 = 100_000;

/// Names a program: the one that the seed gives, less the parts that shrinking has removed.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    pub seed: u64,
    pub omitted: Vec<u32>,
}

impl Recipe {
    pub fn new(seed: u64) -> Self {
        Self { seed, omitted: Vec::new() }
    }

    pub fn program(&self) -> Program {
        self.build().program
    }

    /// Every recipe that omits one more part.
    pub fn smaller(&self) -> Vec<Recipe> {
        let parts = self.build().parts.into_iter();
        parts.map(|part| Self { seed: self.seed, omitted: [&self.omitted[..], &[part]].concat() }).collect()
    }

    /// The features that the whole program combines. Consecutive seeds go through all the pairs.
    fn pair(&self) -> [Feature; 2] {
        let pairs = Feature::pairs();
        pairs[(self.seed % pairs.len() as u64) as usize]
    }

    fn build(&self) -> Builder<'_> {
        let (whole, pair) = (Recipe::new(self.seed), self.pair());
        let suits = |&draw: &u64| {
            let builder = whole.draw(draw, pair, |_| {});
            !may_be_refused(&builder) && builder.program.combines(&pair)
        };
        let draw = (0..MOST_DRAWS).find(suits).unwrap_or_else(|| panic!("no program combines {pair:?}"));
        let builder = self.draw(draw, pair, |_| {});
        if !may_be_refused(&builder) {
            return builder;
        }
        self.draw(draw, pair, |builder| {
            (builder.program.options.scalar, builder.theme.passes) = (false, false)
        })
    }

    fn draw(&self, draw: u64, pair: [Feature; 2], restrict: impl FnOnce(&mut Builder)) -> Builder<'_> {
        let mut builder = Builder::new(self, mix(self.seed, draw));
        builder.program.options = builder.optional(|builder| options(builder, pair)).unwrap_or_default();
        builder.theme = theme(&mut builder, pair);
        restrict(&mut builder);
        let steps = builder.random.pick(&[1, 2, 2, 3, 3, 4]);
        if builder.optional(Builder::new_group).is_none() {
            builder.first_slice();
        }
        for _ in 0..steps {
            builder.optional(Builder::step);
        }
        builder.sink_loose_ends();
        builder
    }
}

/// Whether the program may meet a documented limit of `scalar` or of passes.
fn may_be_refused(builder: &Builder) -> bool {
    let (program, has_passes) = (&builder.program, builder.program.passes() > 1);
    program.nodes.iter().any(|node| match &node.kind {
        Kind::Apply(operator) if operator.only_borrows() => {
            !builder.facts[node.inputs[0]].can_move() && (program.options.scalar || has_passes)
        }
        Kind::Combine => program.options.parallel && has_passes,
        _ => false,
    })
}

#[derive(Default)]
struct Theme {
    palette: Vec<Scalar>,
    selectors: bool,
    stateful: bool,
    early_exits: bool,
    harmless: bool,
    nesting: bool,
    segments: bool,
    groups: bool,
    joins: bool,
    passes: bool,
    endless: bool,
}

fn options(builder: &mut Builder, pair: [Feature; 2]) -> Options {
    let mut has = |feature: Feature, chance: usize| {
        let is_drawn = builder.random.percent(chance) && pair.iter().all(|other| other.suits(feature));
        is_drawn || pair.contains(&feature)
    };
    let parallel = has(Feature::Parallel, 12);
    let scalar = has(Feature::Scalar, 8) && !parallel;
    Options {
        scalar,
        parallel,
        speculate: has(Feature::Speculate, 12) && !scalar,
        reassociate: has(Feature::Reassociate, 12) && !scalar,
        fallible: has(Feature::TryFlow, 15),
        grain: builder.random.pick(&[None, Some(1), Some(100), Some(1024)]).filter(|_| parallel),
    }
}

fn theme(builder: &mut Builder, pair: [Feature; 2]) -> Theme {
    use Feature::*;
    let palette = builder.optional(palette);
    let sequential = !builder.program.options.parallel;
    let mut has = |features: &[Feature], chance: usize| {
        builder.random.percent(chance) || pair.iter().any(|feature| features.contains(feature))
    };
    Theme {
        palette: palette.unwrap_or(vec![crate::program::Scalar::I64]),
        selectors: has(&[Selector, Combine], 45),
        stateful: has(&[Stateful, Dedup, Position], 45) && sequential,
        early_exits: has(&[EarlyExit, Search, ExitInView, ExitsInPasses], 45),
        harmless: has(&[Harmless], 30),
        nesting: has(&[FlatMap, InnerFlow], 25),
        segments: has(&[View, Runs, Replicate, ExitInView, ViewInPasses], 25),
        groups: has(&[Groups], 15),
        joins: has(&[Join], 25) && sequential,
        passes: has(&[Passes, ViewInPasses, ExitsInPasses], 20),
        endless: has(&[Endless], 3) && sequential,
    }
}

/// Most palettes hold only types that fit in strips, since one that does not makes a loop scalar.
fn palette(builder: &mut Builder) -> Vec<Scalar> {
    use Scalar::*;
    let random = &mut builder.random;
    let numbers = [U8, I16, I32, U32, I64, I64, U64, U128, F32, F64];
    let mut palette = vec![random.pick(&numbers), random.pick(&numbers)];
    if random.percent(50) {
        palette.push(random.pick(&[Bool, Unit, Odd, Padded8, Padded16, Wide]));
    }
    if random.percent(30) {
        palette[0] = random.pick(&[Owned, Owned, Unique, Unique, Token, Huge]);
        palette.push(palette[0]);
    }
    palette
}

#[cfg(test)]
mod tests {
    use super::{Feature, Recipe};
    use crate::render::render;

    #[test]
    fn every_operator_of_the_language_is_generated() {
        let text: String = (0..3000).map(|seed| render(&Recipe::new(seed).program())).collect();
        let words = "series refs generate repeat_n stream map enumerate copied cloned inspect \
            map_ref zip unzip postscan prescan map_accum gather mk_sel pack combine partition \
            filter filter_map take skip step_by take_while skip_while map_while scan dedup \
            collect collect_into write_to fold reduce count last for_each min max min_by max_by \
            min_by_key max_by_key sum fmin fmax any all find position first try_fold try_for_each \
            try_collect scatter scatter_with fold_reduce collect_scan flat_map flatten segments \
            offsets runs per concat replicate indices keys merge merge_by chain zip_shortest \
            join_by positions nth find_map rev chunks running_sum checked_sum collect_bits \
            position_min position_max position_fmin position_fmax k_smallest k_largest \
            k_smallest_by_key k_largest_by_key sink intersection union difference group_by \
            group_by_index counts unique unique_by";
        for word in words.split_whitespace() {
            let called = |before| text.contains(&format!("{before}{word}("));
            assert!(called('.') || called(' '), "`{word}` never appears");
        }
    }

    #[test]
    fn every_two_features_meet_in_any_round_of_seeds() {
        let pairs = Feature::pairs();
        let seeds = (5000..).take(pairs.len());
        let programs: Vec<_> = seeds.map(|seed| Recipe::new(seed).program()).collect();
        for pair in pairs {
            assert!(programs.iter().any(|program| program.combines(&pair)), "{pair:?} never meet");
        }
    }

    #[test]
    fn a_view_that_exits_early_often_crosses_passes() {
        let crosses =
            |&seed: &u64| Recipe::new(seed).program().combines(&[Feature::ViewInPasses, Feature::ExitInView]);
        let count = (0..1000).filter(crosses).count();
        assert!(count >= 20, "only {count} of 1,000 programs");
    }

    #[test]
    fn shrinking_ends_at_a_source_and_a_sink() {
        for seed in 0..200 {
            let mut recipe = Recipe::new(seed);
            while let Some(smaller) = recipe.smaller().pop() {
                recipe = smaller;
            }
            assert_eq!(recipe.program().nodes.len(), 2, "seed {seed}");
        }
    }
}
