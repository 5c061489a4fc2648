//! Lines, words, characters and bytes of UTF-8 text, from one kernel.

use std::io::{self, Read};

use flowfuse::{Kernel, kernel};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub lines: usize,
    pub words: usize,
    pub characters: usize,
    pub bytes: usize,
}

/// A space, a tab, or any of the line ends between them. `u8::is_ascii_whitespace` leaves out the
/// vertical tab.
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Each word and character is counted at its first byte, so either may straddle two batches.
pub fn counter() -> impl Kernel<u8, Output = Counts> {
    kernel!(|bytes: Series<u8>| {
        let spaces = bytes.map(is_space);
        let after_space = spaces.prescan(true, |_, is_space| is_space);
        Counts {
            lines: bytes.filter(|&byte| byte == b'\n').count(),
            words: after_space.zip(spaces).filter(|&(before, now)| before & !now).count(),
            characters: bytes.filter(|&byte| byte >> 6 != 0b10).count(),
            bytes: bytes.count(),
        }
    })
}

pub fn count(text: impl Read) -> io::Result<Counts> {
    let mut counter = counter();
    counter.feed_reader(text)?;
    Ok(counter.finish())
}
