//! The manual. Start with the [`tutorial`]; [`operators`] is the reference.

/// Makes a module of each page. A page links to others by labels that it defines as file names.
/// Markdown keeps a label's first definition, so those below redirect the links to the modules.
macro_rules! pages {
    ($($module:ident: $file:literal, $summary:literal;)*) => {$(
        #[doc = $summary]
        #[doc = ""]
        #[doc = "[cookbook]: crate::manual::cookbook"]
        #[doc = "[custom-operators]: crate::manual::custom_operators"]
        #[doc = "[groups]: crate::manual::groups"]
        #[doc = "[errors]: crate::manual::errors"]
        #[doc = "[joins]: crate::manual::joins"]
        #[doc = "[kernels]: crate::manual::kernels"]
        #[doc = "[language]: crate::manual::language"]
        #[doc = "[nesting]: crate::manual::nesting"]
        #[doc = "[operators]: crate::manual::operators"]
        #[doc = "[parallel]: crate::manual::parallel"]
        #[doc = ""]
        #[doc = include_str!(concat!("../docs/", $file))]
        pub mod $module {}
    )*};
}

pages! {
    tutorial: "tutorial.md", "A first look, for people who know iterators.";
    cookbook: "cookbook.md", "Everyday jobs, each beside its iterator version.";
    language: "language.md", "Macros, options, statements, rates, passes, guarantees and Cargo features.";
    operators: "operators.md", "The operator reference.";
    nesting: "nesting.md", "`flat_map`, comprehensions and segments.";
    groups: "groups.md", "`group_by`: figures for each key.";
    joins: "joins.md", "`merge`, `chain`, `zip_shortest` and `join_by`.";
    parallel: "parallel.md", "Threads, and how `reassociate` groups.";
    kernels: "kernels.md", "Flows that take their input in batches.";
    custom_operators: "custom-operators.md", "Pipelines, processes and sinks of your own.";
    errors: "errors.md", "Every error code with its repair, and the size limits.";
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../docs/compiler.md")]
mod compiler {}
