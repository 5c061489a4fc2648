//! How much memory a flow holds, measured by a counting allocator.
//!
//! The count is process-wide, so each test allocates only inside `at_each_level`, where tests take
//! turns.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod counting;
mod groups;
#[cfg(all(target_os = "linux", feature = "huge-pages"))]
mod resident;

use flowfuse::Source;

use counting::peak_during;
use support::at_each_level;
use support::inputs::{Misreported, Shape};

const KIB: usize = 1024;

/// What the test harness may allocate on its own threads meanwhile.
const NOISE: usize = 16 * KIB;

/// An array of this many `i64` is far above the noise.
const LENGTH: usize = 100_000;

#[track_caller]
fn assert_snug<T>(output: &Vec<T>) {
    let (held, used) = (output.capacity() * size_of::<T>(), size_of_val(&output[..]));
    assert!(held <= 4 * used + 4 * KIB, "{held} bytes held for {used}");
}

#[track_caller]
fn assert_no_array<R>(run: impl FnOnce() -> R) -> R {
    let (result, peak) = peak_during(run);
    assert!(peak <= NOISE, "{peak} bytes were allocated");
    result
}

#[test]
fn a_collected_vector_is_snug_whatever_is_kept() {
    at_each_level(|| {
        for length in [0, 33, 600, 5000, 40_000] {
            for keep in [0, 1, length / 100, length / 5, length / 2, length] {
                let (front, back, wide, nested) = fused! {
                    let s = series(0..length);
                    (
                        s.filter(|&x| x < keep).collect(),
                        s.filter(|&x| x >= length - keep.min(length)).map(|x| x as u8).collect(),
                        s.filter(|&x| x < keep).map(|x| [x; 8]).collect(),
                        s.flat_map(|x| repeat_n(x, usize::from(x < keep))).collect(),
                    )
                };
                assert_eq!([front.len(), back.len(), wide.len(), nested.len()], [keep.min(length); 4]);
                assert_snug(&front);
                assert_snug(&back);
                assert_snug(&wide);
                assert_snug(&nested);
            }
        }
    });
}

#[test]
fn vectors_from_early_exits_joins_segments_and_threads_are_snug() {
    at_each_level(|| {
        let s = || 0..LENGTH;
        assert_snug(&fused! { series(s()).take_while(|&x| x < 3).collect() });
        assert_snug(&fused! { series(s()).map(|x| x / 50_000).dedup().collect() });
        assert_snug(&fused! { series(s()).join_by(series(s()).step_by(50_000), usize::cmp).collect() });
        assert_snug(&fused! {
            #![parallel]
            series(s()).filter(|x| x % 50_000 == 0).collect()
        });
        let rows = fused! {
            series(s()).per(segments(repeat_n(LENGTH / 4, 4))).filter(|x| x % 9000 == 0).collect().collect()
        };
        rows.iter().for_each(assert_snug);
    });
}

#[test]
fn a_size_hint_does_not_decide_the_memory() {
    at_each_level(|| {
        let liar = Misreported { inner: 0..10u64, claimed: 1 << 36 };
        let (got, peak) = peak_during(|| fused! { stream(liar).collect() });
        assert_snug(&got);
        assert!(peak <= 4096 * KIB, "{peak} bytes");
    });
}

#[test]
fn memory_follows_the_output_and_not_the_range() {
    at_each_level(|| {
        let (early, peak) = peak_during(|| {
            fused! {
                series(0..1u64 << 36).filter(|x| x % 10_000 == 0).take_while(|&x| x < 200_000).collect()
            }
        });
        assert_eq!(early.len(), 20);
        assert!(peak <= 4096 * KIB, "{peak} bytes");

        // The upper bound here is 64 MiB.
        let (whole, peak) = peak_during(|| {
            fused! {
                series(0..1u64 << 20).filter(|x| x % 100_000 == 0).map(|x| [x; 8]).collect()
            }
        });
        assert_eq!(whole.len(), 11);
        assert!(peak <= 4096 * KIB, "{peak} bytes");
    });
}

#[test]
fn try_collect_does_not_reserve_a_huge_range_that_fails_early() {
    at_each_level(|| {
        let (got, peak) = peak_during(|| {
            fused! {
                series(0..1u64 << 36).map(|x| if x < 1000 { Ok(x) } else { Err(x) }).try_collect()
            }
        });
        assert_eq!(got, Err(1000));
        assert!(peak <= 4096 * KIB, "{peak} bytes");
    });
}

#[test]
fn a_map_allocates_its_output_and_no_more() {
    at_each_level(|| {
        let (got, peak) =
            peak_during(|| fused! { series(0..LENGTH).map(|x| x * 2).map(|x| x + 1).collect() });
        assert_eq!(got.len(), LENGTH);
        assert!((8 * LENGTH..=8 * LENGTH + NOISE).contains(&peak), "{peak} bytes");
    });
}

#[test]
fn collect_into_uses_the_room_it_is_given() {
    at_each_level(|| {
        let mut out = Vec::with_capacity(LENGTH / 2);
        assert_no_array(|| fused! { series(0..LENGTH).filter(|x| x % 2 == 0).collect_into(&mut out) });
        assert_eq!(out.len(), LENGTH / 2);
    });
}

#[test]
fn branches_nests_and_segments_build_no_array() {
    at_each_level(|| {
        let xs = Shape::Mixed.numbers(LENGTH);
        let got = assert_no_array(|| {
            fused! {
                let s = series(&xs);
                let (yes, no) = s.partition(|&x| x > 0);
                (yes.count() + no.count(), s.flat_map(|x| repeat_n(x, 2)).sum(), s.per(runs(s)).sum().sum())
            }
        });
        let total: i64 = xs.iter().sum();
        assert_eq!(got, (LENGTH, 2 * total, total));
    });
}

#[test]
fn a_split_with_a_join_builds_no_array() {
    at_each_level(|| {
        let got = assert_no_array(|| {
            fused! {
                #![operators(paper_operators::group)]
                let a = stream(0..LENGTH);
                (a.group().count(), a.merge(series(LENGTH / 2..2 * LENGTH)).dedup().count())
            }
        });
        assert_eq!(got, (LENGTH, 2 * LENGTH));
    });
}

#[test]
fn a_source_handed_to_a_function_is_never_built() {
    fn above_the_mean(source: impl Source<Item = usize>) -> usize {
        flowfuse::flow! {
            #![passes = 2]
            let s = series(source);
            let mean = s.sum() / s.count();
            s.filter(|&x| x > mean).count()
        }
    }
    fn total(source: impl Source<Item = usize>, depth: usize) -> usize {
        let here = fused! { series(source).sum() };
        if depth == 0 { here } else { here + total(flowfuse::repeat_n(depth, LENGTH), depth - 1) }
    }
    at_each_level(|| {
        let xs: Vec<_> = (0..LENGTH).collect();
        assert_eq!(assert_no_array(|| above_the_mean(0..LENGTH)), LENGTH / 2);
        assert_eq!(assert_no_array(|| above_the_mean(&xs)), LENGTH / 2);
        assert_eq!(
            assert_no_array(|| total(flowfuse::generate(LENGTH, |i| i % 2), 2)),
            LENGTH / 2 + 3 * LENGTH
        );
    });
}

#[test]
fn a_series_that_crosses_a_cut_is_stored_once() {
    at_each_level(|| {
        let (got, peak) = peak_during(|| {
            planned! {
                loops: 3, buffers: 1;
                #![passes = 3]
                let s = series(0..LENGTH).map(|x| x * 2);
                let largest = s.max();
                let second = s.filter(|&x| Some(x) < largest).max();
                s.filter(|&x| Some(x) < second).count()
            }
        });
        assert_eq!(got, LENGTH - 2);
        assert!(peak <= 8 * LENGTH + NOISE, "{peak} bytes");
    });
}

#[test]
fn threads_hold_twice_the_output_and_a_fixed_amount_each() {
    at_each_level(|| {
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for step in [1, 3, 1000] {
                let (got, peak) = peak_during(|| {
                    pool.install(|| {
                        fused! {
                            #![parallel]
                            series(0..200_000u64).filter(|x| x % step == 0).map(|x| [x; 8]).collect()
                        }
                    })
                });
                let output = size_of_val(&got[..]);
                assert_eq!(got.len() as u64, 200_000u64.div_ceil(step));
                assert!(
                    peak <= 2 * output + threads * 1024 * KIB,
                    "{peak} bytes for {output}, on {threads} threads"
                );
            }
        }
    });
}
