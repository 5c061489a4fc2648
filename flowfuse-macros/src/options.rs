//! The options of a flow: `#![scalar]` in a macro, `#[fuse(scalar)]` on a function.

use crate::errors::{ErrorCode, Mistake, Mistakes};
use crate::rustc::Invocation;
use darling::FromMeta;
use darling::ast::NestedMeta;
use darling::util::{Flag, PathList, SpannedValue};
use proc_macro2::Span;
use quote::ToTokens;
use syn::{Meta, Path};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromMeta)]
pub enum Format {
    #[default]
    Text,
    Mermaid,
    Dot,
}

#[derive(Default, FromMeta)]
#[darling(default)]
struct Written {
    passes: Option<SpannedValue<usize>>,
    scalar: Flag,
    speculate: Flag,
    reassociate: Flag,
    parallel: Flag,
    grain: Option<SpannedValue<usize>>,
    format: Format,
    operators: PathList,
}

const NAMES: [&str; 8] =
    ["passes", "scalar", "speculate", "reassociate", "parallel", "grain", "format", "operators"];
const LIST: &str = "the options are `passes = N`, `scalar`, `speculate`, `reassociate`, `parallel`, \
                    `grain = N`, `operators(..)` and, for `explain!`, `format = \"mermaid\"` or `\"dot\"`";

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub passes: usize,
    pub scalar: bool,
    /// Whether this build has the strip back end at all.
    pub strips: bool,
    /// Whether run-time errors are returned, as in `try_flow!`.
    pub returns_errors: bool,
    /// Whether it is only explained, so that its variables need not exist.
    pub is_explained: bool,
    /// Whether the expansion is for an editor, which wants a type for each name of a series.
    pub is_for_editor: bool,
    pub speculate: bool,
    pub reassociate: bool,
    /// Where `parallel` was asked for.
    pub parallel: Option<Span>,
    pub grain: Option<usize>,
    pub format: Format,
}

impl Options {
    /// Whether an inner attribute is one of ours, and not, say, a lint's.
    pub fn is_option(path: &Path) -> bool {
        NAMES.iter().any(|name| path.is_ident(name))
    }

    /// The options, and the operators that they import. Those that are wrong keep their defaults.
    pub fn parse(metas: Vec<Meta>, mistakes: &mut Mistakes) -> (Options, Vec<Path>) {
        let metas: Vec<NestedMeta> = metas.into_iter().map(NestedMeta::Meta).collect();
        let written = Written::from_list(&metas).unwrap_or_else(|errors| {
            for error in errors.flatten() {
                let text = error.to_string();
                let mut problem = text
                    .split(". Available values")
                    .next()
                    .unwrap_or(&text)
                    .replace("Unknown field:", "there is no option");
                if let Some(name) =
                    text.strip_prefix("Unknown field: `").and_then(|rest| rest.split('`').next())
                {
                    let nearest = NAMES.iter().min_by_key(|known| strsim::damerau_levenshtein(name, known));
                    problem.extend(nearest.map(|nearest| format!("; the nearest is `{nearest}`")));
                }
                mistakes.push(Mistake::new(ErrorCode::BadArguments, error.span(), problem).repair(LIST));
            }
            Written::default()
        });
        for (name, count) in [("passes", &written.passes), ("grain", &written.grain)] {
            if let Some(count) = count.filter(|count| **count == 0) {
                let mistake =
                    Mistake::new(ErrorCode::BadArguments, count.span(), format!("`{name}` cannot be 0"));
                mistakes.push(mistake.repair(format!("write `{name} = 1` or more, or leave the option out")));
            }
        }
        let parallel = written.parallel.is_present().then(|| written.parallel.span());
        if let Some(grain) = written.grain.filter(|_| parallel.is_none()) {
            let mistake =
                Mistake::new(ErrorCode::BadArguments, grain.span(), "`grain` sizes a parallel flow's tasks");
            mistakes.push(mistake.repair("add `#![parallel]`, or leave `grain` out"));
        }
        let options = Options {
            passes: written.passes.map_or(1, |passes| (*passes).max(1)),
            scalar: written.scalar.is_present(),
            strips: true,
            returns_errors: false,
            is_explained: false,
            is_for_editor: Invocation::current().is_editor,
            speculate: written.speculate.is_present(),
            reassociate: written.reassociate.is_present() || parallel.is_some(),
            parallel,
            grain: written.grain.map(|grain| *grain),
            format: written.format,
        };
        let mut operators = written.operators.to_vec();
        // An attribute's path may hold keywords, and an item's may not.
        operators.retain(|path| {
            syn::parse2::<Path>(path.to_token_stream()).map_err(|error| mistakes.push(error.into())).is_ok()
        });
        (options, operators)
    }
}
