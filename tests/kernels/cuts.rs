//! Inputs, and the ways to cut them.

use std::fmt::Debug;
use std::ops::Range;

use flowfuse::{Kernel, MergeKernel};

use crate::support::{at_each_level, in_case};

/// Small numbers in runs of one to a few.
pub fn numbers(length: usize) -> Vec<i64> {
    let (mut random, mut last) = (fastrand::Rng::with_seed(length as u64), 0);
    let mut next = || {
        last = if random.u8(..3) == 0 { last } else { random.i64(-100..100) };
        last
    };
    (0..length).map(|_| next()).collect()
}

/// Batches of at most `longest` elements, empty ones among them.
pub fn batches(whole: Range<usize>, longest: usize) -> Vec<Range<usize>> {
    let (mut random, mut start, mut batches) =
        (fastrand::Rng::with_seed(longest as u64), whole.start, Vec::new());
    while start < whole.end {
        batches.push(start..whole.end.min(start + random.usize(..=longest)));
        start = batches[batches.len() - 1].end;
    }
    batches
}

/// Runs `check` on inputs of several lengths, each with several bounds on a batch, at each level.
pub fn sweep(mut check: impl FnMut(&[i64], usize)) {
    at_each_level(|| {
        for (length, longest) in [(0, 1), (1, 1), (70, 1), (70, 9), (1500, 100), (1500, 4000), (18_000, 3000)]
        {
            in_case(format!("{length} elements in batches of up to {longest}"), || {
                check(&numbers(length), longest)
            });
        }
    });
}

/// `Debug` tells all floats apart.
#[track_caller]
fn assert_same<T: Debug>(found: T, expected: T) {
    assert_eq!(format!("{found:?}"), format!("{expected:?}"));
}

pub fn check_cuts<K: Kernel<i64, Output: Debug>>(kernel: impl Fn() -> K, flow: impl Fn(&[i64]) -> K::Output) {
    sweep(|xs, longest| {
        let mut kernel = kernel();
        batches(0..xs.len(), longest).into_iter().for_each(|batch| kernel.feed(&xs[batch]));
        assert_same(kernel.finish(), flow(xs));
    });
}

/// Gives each batch a kernel of its own, merges those from the left or in pairs, and feeds the last batch
/// after that.
pub fn check_merges<K: MergeKernel<i64, Output: Debug>>(
    kernel: impl Fn() -> K,
    flow: impl Fn(&[i64]) -> K::Output,
) {
    sweep(|xs, longest| {
        for group in [2, usize::MAX] {
            let mut parts = batches(0..xs.len(), longest * 3);
            let last = parts.pop().unwrap_or(0..0);
            let fed = |part: Range<usize>| {
                let mut kernel = kernel().starting_at(part.start);
                batches(part, longest).into_iter().for_each(|batch| kernel.feed(&xs[batch]));
                kernel
            };
            let mut kernels = Vec::from_iter(std::iter::once(0..0).chain(parts).map(fed));
            while kernels.len() > 1 {
                let mut rest = std::mem::take(&mut kernels).into_iter();
                while let Some(mut first) = rest.next() {
                    rest.by_ref().take(group - 1).for_each(|later| first.merge(later));
                    kernels.push(first);
                }
            }
            let mut whole = kernels.remove(0);
            whole.feed(&xs[last]);
            assert_same(whole.finish(), flow(xs));
        }
    });
}

/// One test an entry: `$check` compares a body as a kernel of `$s` and as a flow.
macro_rules! same_as_flow {
    ($check:ident, $s:ident; $($name:ident $([$($option:meta),*])? { $($body:tt)* })*) => {$(
        #[test]
        fn $name() {
            $crate::cuts::$check(
                || flowfuse::kernel!(|$s: Series<i64>| { $($(#![$option])*)? $($body)* }),
                |xs| flowfuse::flow! { $($(#![$option])*)? let $s = series(xs); $($body)* },
            );
        }
    )*};
}
