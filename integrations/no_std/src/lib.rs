//! Flows with `core` and `alloc` alone.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

use alloc::vec::Vec;

use flowfuse::{Error, flow, try_flow};

/// `std` has a panic handler too, so this crate stops building if a dependency links `std`.
#[cfg(not(test))]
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
}
