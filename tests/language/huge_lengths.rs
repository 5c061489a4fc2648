//! Lengths far beyond memory: an early exit or an error must come before any attempt to hold them.

use flowfuse::try_flow;

use crate::support::at_each_level;

const HUGE: usize = 1 << 40;

#[test]
fn an_early_exit_ends_a_huge_source() {
    at_each_level(|| {
        assert_eq!(fused! { series(0..=u64::MAX).take(2).collect() }, [0, 1]);
        assert_eq!(fused! { series(0..u128::MAX).take(2).collect() }, [0, 1]);
        assert_eq!(fused! { repeat_n(1u64, usize::MAX).take(2).collect() }, [1, 1]);
    });
}

#[test]
fn an_early_exit_ends_a_huge_inner_loop_or_segment() {
    at_each_level(|| {
        assert_eq!(fused! { series(0..2).flat_map(|_| series(0..HUGE)).take(2).collect() }, [0, 1]);
        assert_eq!(fused! { series(5..7).replicate(segments(series(&[HUGE, 1]))).take(2).collect() }, [5, 5]);
    });
}

#[test]
fn the_shorter_side_ends_a_huge_one() {
    at_each_level(|| {
        let got = fused! {
            #![speculate]
            series(0..HUGE).zip_shortest(series(0..100)).collect()
        };
        assert_eq!(got, (0..100).zip(0..100).collect::<Vec<_>>());
    });
}

#[test]
fn a_buffer_holds_only_what_crosses_the_cut() {
    at_each_level(|| {
        let got = planned! {
            loops: 2, buffers: 1;
            #![passes = 2]
            let s = series(0..HUGE).map(|x| x + 1).take(50);
            let count = s.count();
            s.map(|x| x + count).last()
        };
        assert_eq!(got, Some(100));
    });
}

#[test]
fn a_huge_segment_over_a_short_source_is_an_error() {
    at_each_level(|| {
        let by_offsets = try_flow! { series(0..100u64).per(offsets(&[0, HUGE])).collect().collect() };
        let by_lengths = try_flow! { segments(series(&[HUGE, 1])).indices().zip(series(0..100)).collect() };
        assert!(by_offsets.is_err() && by_lengths.is_err());
    });
}

#[test]
fn a_huge_length_beside_a_short_stream_is_an_error() {
    at_each_level(|| {
        let by_offsets = try_flow! { stream(0..100u64).per(offsets(&[0, HUGE])).collect().collect() };
        let by_zip = try_flow! { series(0..HUGE).zip(stream(0..100)).collect() };
        assert!(by_offsets.is_err() && by_zip.is_err());
    });
}
