//! The example `wc` against GNU `wc -lwmc` in a UTF-8 locale, on a file of random text, and its peak heap
//! use.
//!
//! `cargo bench -p flowfuse-benches --bench wc [-- MEGABYTES]`

#[path = "../examples/wc/program.rs"]
mod program;

use std::error::Error;
use std::fs::File;
use std::io::Write;
use std::process::Command;
use std::time::Instant;

use fastrand::Rng;
use flowfuse_benches::table::{render, verdict};
use peak_alloc::PeakAlloc;

use program::{Counts, count};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const MEGABYTE: usize = 1_000_000;

/// Lines of words, of which one letter in fifty is not ASCII.
fn text(rng: &mut Rng) -> String {
    let mut text = String::new();
    while text.len() < MEGABYTE {
        for _ in 0..rng.u8(1..10) {
            text.push(if rng.u8(..50) == 0 {
                ['é', 'ж', '日', '🦀'][rng.usize(..4)]
            } else {
                rng.lowercase()
            });
        }
        text.push(if rng.u8(..10) == 0 { '\n' } else { ' ' });
    }
    text
}

fn main() -> Result<(), Box<dyn Error>> {
    let size = std::env::args().skip(1).find(|argument| argument != "--bench");
    let megabytes: usize =
        size.map_or(Ok(1000), |size| size.parse()).map_err(|_| "the size is a number of megabytes")?;
    let (mut file, text) = (tempfile::NamedTempFile::new()?, text(&mut Rng::with_seed(1)));
    (0..megabytes).try_for_each(|_| file.write_all(text.as_bytes()))?;

    let start = Instant::now();
    let output = Command::new("wc").arg("-lwmc").arg(file.path()).env("LC_ALL", "C.UTF-8").output()?;
    let (theirs, before) = (start.elapsed().as_secs_f64(), HEAP.current_usage());

    HEAP.reset_peak_usage();
    let start = Instant::now();
    let Counts { lines, words, characters, bytes } = count(File::open(file.path())?)?;
    let (ours, peak) = (start.elapsed().as_secs_f64(), HEAP.peak_usage() - before);

    let expected = String::from_utf8(output.stdout)?;
    if !expected
        .split_whitespace()
        .take(4)
        .eq([lines, words, characters, bytes].map(|count| count.to_string()))
    {
        return Err(
            format!("wc gives `{}`, not {lines} {words} {characters} {bytes}", expected.trim()).into()
        );
    }
    let head =
        ["bytes", "wc, s", "kernel, s", "ratio", "5x", "peak heap, bytes", "under 1 MiB"].map(str::to_owned);
    let [theirs_text, ours_text, ratio] = [theirs, ours, theirs / ours].map(|figure| format!("{figure:.2}"));
    let (is_fast, is_small) = (verdict(theirs >= 5.0 * ours), verdict(peak < 1 << 20));
    let row = [bytes.to_string(), theirs_text, ours_text, ratio, is_fast, peak.to_string(), is_small];
    print!("{}", render(&[head.to_vec(), row.to_vec()], false));
    Ok(())
}
