//! Flows with `core` and `alloc` alone.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

use alloc::vec::Vec;

use flowfuse::{Error, Input, Output, flow, try_flow};

/// `std` has a panic handler too, so this crate stops building if a dependency links `std`.
#[cfg(not(any(test, feature = "std")))]
#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}

/// The samples above a threshold, and the largest of them.
pub fn peaks(samples: &[i32], threshold: i32) -> (Vec<i32>, Option<i32>) {
    flow!({
        let above = series(samples).filter(|&sample| sample > threshold);
        (above.collect(), above.max())
    })
}

/// The sum of the squares in each frame, or an error if the frames do not cover the samples.
pub fn frame_energies(samples: &[f32], frame_lengths: &[usize]) -> Result<Vec<f32>, Error> {
    try_flow!({
        let frames = segments(series(frame_lengths));
        series(samples).map(|sample| sample * sample).per(frames).sum().collect()
    })
}

/// The distinct times in two sorted logs.
pub fn timeline(first: &[u32], second: &[u32]) -> Vec<u32> {
    flow!({ series(first).merge(series(second)).dedup().collect() })
}

/// The samples less their mean, and the largest sample.
#[flowfuse::fuse(passes = 2, reassociate)]
pub fn centred(samples: &[f32]) -> (Vec<f32>, Option<f32>) {
    let s = series(samples);
    let (mean, largest) = (s.sum() / samples.len() as f32, s.fmax());
    (s.map(|sample| sample - mean).collect(), largest)
}

#[flowfuse::process]
fn escaped(bytes: Input<u8>, line: Output<u8>) {
    while let Some(byte) = bytes.pull() {
        if byte == b'\\' {
            line.push(byte);
        }
        line.push(byte);
    }
}

#[flowfuse::pipeline]
fn printable(bytes: Series<u8>) -> Series<u8> {
    bytes.filter(|byte| byte.is_ascii_graphic())
}

/// The printable bytes, with each backslash doubled.
pub fn quoted(bytes: &[u8]) -> Vec<u8> {
    flow!(
        {
            #![operators(escaped, printable)]
            series(bytes).printable().escaped().collect()
        }
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn peaks_match_iterators() {
        let samples: Vec<i32> = (0..2_000).map(|index| index * 37 % 101).collect();
        let above: Vec<i32> = samples.iter().copied().filter(|&sample| sample > 60).collect();
        assert_eq!(peaks(&samples, 60), (above, Some(100)));
    }

    #[test]
    fn frames_must_cover_the_samples() {
        assert_eq!(frame_energies(&[1.0, 2.0, 3.0], &[2, 0, 1]).unwrap(), [5.0, 0.0, 9.0]);
        assert!(frame_energies(&[1.0, 2.0, 3.0], &[2, 2]).is_err());
    }

    #[test]
    fn logs_merge() {
        assert_eq!(timeline(&[1, 3, 3, 8], &[2, 3, 9]), [1, 2, 3, 8, 9]);
    }

    #[test]
    fn samples_are_centred() {
        let samples = [1.0, 5.0].repeat(300);
        assert_eq!(centred(&samples), ([-2.0, 2.0].repeat(300), Some(5.0)));
    }

    #[test]
    fn operators_of_ones_own_work() {
        assert_eq!(quoted(b"a \\b\n"), br"a\\b");
    }

    #[test]
    fn an_early_exit_ends_a_range_that_is_too_long_to_count() {
        assert_eq!(flow!({ series(0..=u32::MAX).find(|&x| x > 700) }), Some(701));
        assert_eq!(flow!({ series(0..u64::MAX).take(2).collect() }), [0, 1]);
    }

    #[test]
    #[cfg(target_pointer_width = "32")]
    #[should_panic = "more than `usize::MAX` elements"]
    fn the_end_of_such_a_range_is_a_panic() {
        flow!({ series(0..=u32::MAX).last() });
    }

    #[test]
    #[cfg(target_pointer_width = "32")]
    fn a_stream_can_be_longer_than_any_range() {
        assert_eq!(flow!({ stream(0..=1u64 << 32).last() }), Some(1 << 32));
    }
}
