//! Branching iterator pipelines, fused into one vectorised loop.
//!
//! ```
//! use flowfuse::flow;
//!
//! fn filter_max(xs: &[i64]) -> (Vec<i64>, i64) {
//!     flow! {
//!         let positive = series(xs).map(|x| x + 1).filter(|&x| x > 0);
//!         (positive.collect(), positive.fold(0, i64::max))
//!     }
//! }
//!
//! assert_eq!(filter_max(&[4, -3, 7]), (vec![5, 8], 8));
//! ```
//!
//! A series can feed any number of consumers, and the input is still read once, with no
//! intermediate array. A flow that cannot be fused does not compile, and the error says why.
//!
//! [`flow!`] has a summary of the language. The [`manual`] has a [tutorial](manual::tutorial), the
//! [operator reference](manual::operators), and the [error codes](manual::errors).

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(any(doc, doctest))]
pub mod manual;

#[cfg(feature = "arrow")]
#[doc(inline)]
pub use flowfuse_runtime::arrow;
pub use flowfuse_runtime::{
    BitSlice, Bits, Error, Generate, Input, MergeSink, Output, Reader, RepeatN, Sink, Source, Split, bits,
    generate, repeat_n,
};

pub use flowfuse_runtime::{Batch, Columns, Kernel, MergeKernel};

/// Makes a function's body a flow. The options of [`flow!`] go in the parentheses.
///
/// ```
/// #[flowfuse::fuse(passes = 2)]
/// fn shares(xs: &[f64]) -> Vec<f64> {
///     let s = series(xs);
///     let total = s.sum();
///     s.map(|x| x / total).collect()
/// }
///
/// assert_eq!(shares(&[1.0, 3.0]), [0.25, 0.75]);
/// ```
///
/// The attribute finds flowfuse under any name that the crate gives it. If another crate re-exports
/// it, it uses the `flow!` that is exported beside it. Where there is none, `#[fuse(crate = path)]`
/// names the crate or module that has `flow!`.
///
/// `#[fuse(plan = PLAN)]` also defines a constant `PLAN` with the function's plan.
pub use flowfuse_macros::fuse;

/// Defines an operator that pulls from its [`Input`]s and pushes to its [`Output`]s in an order of
/// its own. See [custom operators](manual::custom_operators).
///
/// ```
/// use flowfuse::{Input, Output, flow};
///
/// #[flowfuse::process]
/// fn twice<T: Clone>(input: Input<T>, output: Output<T>) {
///     while let Some(x) = input.pull() {
///         output.push(x.clone());
///         output.push(x);
///     }
/// }
///
/// let doubled = flow! {
///     #![operators(twice)]
///     series(1..3).twice().collect()
/// };
/// assert_eq!(doubled, [1, 1, 2, 2]);
/// ```
pub use flowfuse_macros::process;

/// Names a piece of a flow, which is inlined wherever a flow uses it. See
/// [custom operators](manual::custom_operators).
///
/// ```
/// #[flowfuse::pipeline]
/// fn above(s: Series<i64>, floor: i64) -> Series<i64> {
///     s.filter(move |&x| x > floor)
/// }
///
/// let count = flowfuse::flow! {
///     #![operators(above)]
///     series(0..10).above(6).count()
/// };
/// assert_eq!(count, 3);
/// ```
pub use flowfuse_macros::pipeline;

/// Runs a flow, and gives its result.
///
/// The body is a block of Rust. A *series* starts at a source, passes through operators that read
/// like an iterator's, and ends in sinks, which give ordinary values. Name a series with `let` to
/// use it more than once; all its sinks share one loop.
///
/// ```
/// let (prices, counts) = ([2.5, 40.0, 15.0], [4.0, 1.0, 2.0]);
/// let (total, dearest, large) = flowfuse::flow! {
///     #![reassociate]
///     let costs = series(&prices).zip(series(&counts)).map(|(price, count)| price * count);
///     (costs.sum(), costs.fmax(), costs.filter(|&cost| cost > 20.0).collect())
/// };
/// assert_eq!((total, dearest, large), (80.0, Some(40.0), vec![40.0, 30.0]));
/// ```
///
/// | Source | Reads |
/// | --- | --- |
/// | `series(x)` | a slice, array, `Vec`, range or other [`Source`], by value |
/// | `refs(x)`, `refs_mut(x)` | a slice, by reference |
/// | `generate(n, f)`, `repeat_n(v, n)` | `n` computed or repeated elements |
/// | `stream(x)` | any iterator |
///
/// | Option | Effect |
/// | --- | --- |
/// | `#![passes = N]` | allows `N` traversals of a series, not just one |
/// | `#![scalar]` | runs one element at a time, with side effects in written order |
/// | `#![speculate]` | lets closures run beyond an early exit, so that any search vectorises |
/// | `#![reassociate]` | regroups reductions, so that float sums vectorise |
/// | `#![parallel]` | uses rayon's threads, with the Cargo feature `rayon` |
/// | `#![operators(..)]` | imports a [`process`] or [`pipeline`] |
///
/// Unlike an iterator's, `zip` needs series of equal length, `collect()` gives a `Vec` unless told
/// otherwise, and `partition` and `unzip` give series. The manual has [every operator](manual::operators)
/// and the [full rules](manual::language).
///
/// # Panics
/// With the message of an [`Error`], if the input has the wrong shape. [`try_flow!`] returns it instead.
#[macro_export]
macro_rules! flow {
    ($($body:tt)*) => { $crate::__private::compile! { [$crate::__private] flow {} $($body)* } };
}

/// As [`flow!`], but gives a `Result` whose error is an [`Error`].
///
/// ```
/// let (a, b) = ([1, 2, 3], [1, 2]);
/// let pairs = flowfuse::try_flow! { series(&a).zip(series(&b)).count() };
/// assert_eq!(
///     pairs.unwrap_err().to_string(),
///     "lengths differ: `series(&a)` has 3 elements, but `series(&b)` has 2; \
///      if a zip should end with the shorter, use `zip_shortest`",
/// );
/// ```
#[macro_export]
macro_rules! try_flow {
    ($($body:tt)*) => { $crate::__private::compile! { [$crate::__private] try_flow {} $($body)* } };
}

/// A flow that takes its input in batches. It gives a [`Kernel`], whose methods need no import.
///
/// The body is a one-pass flow, with any options at its top. Its sinks and stateful operators last from batch
/// to batch, and the code that uses their results runs in `finish`. However the input is cut, the result is
/// that of [`flow!`] over all of it. See [kernels](manual::kernels).
///
/// ```
/// let mut wc = flowfuse::kernel!(|bytes: Series<u8>| {
///     (bytes.filter(|&b| b == b'\n').count(), bytes.count())
/// });
/// wc.feed(b"one\ntw");
/// wc.feed(b"o\n");
/// assert_eq!(wc.finish(), (2, 8));
/// ```
#[macro_export]
macro_rules! kernel {
    ($($closure:tt)*) => { $crate::__private::compile! { [$crate::__private] kernel {} $($closure)* } };
}

/// The plan of a flow or a kernel, as a `&'static str`. Nothing is run or type-checked.
///
/// With `#![format = "mermaid"]` or `#![format = "dot"]`, it draws the graph.
///
/// ```
/// let plan = flowfuse::explain! {
///     let s = series(xs);
///     (s.min(), s.max())
/// };
/// assert_eq!(plan.lines().next(), Some("loops: 1, buffers: 0"));
/// ```
#[macro_export]
macro_rules! explain {
    ($($body:tt)*) => { $crate::__private::compile! { [$crate::__private] explain {} $($body)* } };
}

#[doc(hidden)]
pub mod __private {
    #[cfg(not(feature = "debug-strips"))]
    pub use flowfuse_macros::compile;
    #[cfg(feature = "debug-strips")]
    pub use flowfuse_macros::compile_with_strips as compile;
    pub use flowfuse_runtime::private::*;

    /// The operators as methods and functions, for an editor to offer. It is empty in a build.
    pub mod editor {
        flowfuse_macros::editor_items!();
    }
}
