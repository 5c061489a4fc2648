//! The traits of a user's own sinks. [`sinks::own`](crate::sinks::own) makes loop states of them.

/// The end of a series of `T`, for `s.sink(value)`.
///
/// A flow pushes it the elements in order, and then finishes it. In a view it must be `Clone`: each
/// segment or group gets a clone of the starting value. `#![parallel]` needs [`MergeSink`] too.
///
/// ```
/// # use flowfuse_runtime as flowfuse;
/// #[derive(Clone, Default)]
/// struct Mean {
///     total: i64,
///     count: usize,
/// }
///
/// impl flowfuse::Sink<i64> for Mean {
///     type Output = f64;
///
///     fn push(&mut self, x: i64) {
///         self.total += x;
///         self.count += 1;
///     }
///
///     fn finish(self) -> f64 {
///         self.total as f64 / self.count as f64
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a sink for elements of type `{T}`",
    note = "`sink` takes a value that implements `flowfuse::Sink<{T}>`; for a closure, use `for_each` \
        or `fold`"
)]
pub trait Sink<T> {
    /// What `s.sink(..)` gives.
    type Output;

    /// Whether [`is_done`](Self::is_done) can ever be true. A loop that asks after each element cannot
    /// use vectors, so it does that only for a sink that says so here.
    const FINISHES_EARLY: bool = false;

    /// Takes the next element.
    fn push(&mut self, element: T);

    /// Takes the next few elements, at least one, and must do what pushing each would.
    ///
    /// A loop that runs in strips calls this for `Copy` elements. How it cuts them is not fixed, and
    /// it may call `push` in between. Mark it `#[inline(always)]` to have it compiled for each SIMD level.
    #[inline(always)]
    fn push_slice(&mut self, elements: &[T])
    where
        T: Copy,
    {
        for &element in elements {
            self.push(element);
            if self.is_done() {
                break;
            }
        }
    }

    /// Whether it wants no more elements. It then gets none, and the work that only it needs stops.
    ///
    /// A sink that implements this must set [`FINISHES_EARLY`](Self::FINISHES_EARLY).
    #[inline(always)]
    fn is_done(&self) -> bool {
        false
    }

    /// Gives the result, after the last element.
    fn finish(self) -> Self::Output;
}

/// A [`Sink`] whose input can be cut into parts, each of which goes to a clone of the starting value.
///
/// That value must therefore be neutral, as zero is for a sum. The parameter may be left out, or be the
/// type of the elements: `impl MergeSink for Sketch` and `impl MergeSink<i64> for Sketch` both serve.
#[diagnostic::on_unimplemented(
    message = "the sink `{Self}` gets its input in parts, so it must implement `flowfuse::MergeSink`",
    label = "the parts of this sink must be joined",
    note = "write `impl flowfuse::MergeSink for {Self} {{ fn merge(&mut self, later: Self) {{ .. }} }}`"
)]
pub trait MergeSink<T = ()>: Sized {
    /// Takes in a sink that got the elements after its own. It is not called on one that is done.
    fn merge(&mut self, later: Self);
}
