//! Turns a seed into a program that is well rated and well typed by construction.
//!
//! Each program has a theme: a few element types and a few families of operators. Small programs
//! then still put the members of one family together ("Swarm Testing", Groce and others).

mod builder;
mod operators;
mod steps;

use crate::program::{Kind, Options, Program, Scalar};
use builder::Builder;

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

    fn build(&self) -> Builder<'_> {
        let builder = self.build_where(|_| {});
        if !may_be_refused(&builder) {
            return builder;
        }
        self.build_where(|builder| (builder.program.options.scalar, builder.theme.passes) = (false, false))
    }

    fn build_where(&self, restrict: impl FnOnce(&mut Builder)) -> Builder<'_> {
        let mut builder = Builder::new(self);
        builder.program.options = builder.optional(options).unwrap_or_default();
        builder.theme = theme(&mut builder);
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
    nesting: bool,
    segments: bool,
    joins: bool,
    passes: bool,
}

fn options(builder: &mut Builder) -> Options {
    let random = &mut builder.random;
    let parallel = random.percent(12);
    let scalar = !parallel && random.percent(8);
    Options {
        scalar,
        parallel,
        speculate: !scalar && random.percent(12),
        reassociate: !scalar && random.percent(12),
        grain: random.pick(&[None, Some(1), Some(100), Some(1024)]).filter(|_| parallel),
        fallible: random.percent(15),
    }
}

fn theme(builder: &mut Builder) -> Theme {
    let palette = builder.optional(palette);
    let sequential = !builder.program.options.parallel;
    let random = &mut builder.random;
    Theme {
        palette: palette.unwrap_or(vec![Scalar::I64]),
        selectors: random.percent(45),
        stateful: random.percent(45) && sequential,
        early_exits: random.percent(45),
        nesting: random.percent(25),
        segments: random.percent(25),
        joins: random.percent(25) && sequential,
        passes: random.percent(20),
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
    use super::Recipe;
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
            join_by";
        for word in words.split_whitespace() {
            let called = |before| text.contains(&format!("{before}{word}("));
            assert!(called('.') || called(' '), "`{word}` never appears");
        }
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
