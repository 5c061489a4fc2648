//! The peak heap use of the file jobs, at one size and at ten times that size.
//!
//! It has a binary of its own, because counting allocations would slow the timed benchmarks.
//!
//! `cargo bench -p flowfuse-benches --bench peak_memory [-- --markdown]`

use std::io;

use fastrand::Rng;
use flowfuse_benches::joins::files::{Folder, JOBS, Job, LINES};
use flowfuse_benches::table::{render, verdict};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// A longer file may hold a longer line, or one that is cut by the end of the read buffer.
const SLACK_BYTES: usize = 256;

fn main() -> io::Result<()> {
    let mut rng = Rng::with_seed(1);
    let (short, long) = (Folder::new(&mut rng, LINES)?, Folder::new(&mut rng, 10 * LINES)?);
    let mut rows = vec![vec![
        "peak bytes".to_owned(),
        format!("flow, {LINES} lines"),
        format!("flow, {} lines", 10 * LINES),
        format!("hand, {} lines", 10 * LINES),
        "the same peak".to_owned(),
    ]];
    for (name, [flow, hand, _]) in JOBS {
        let peaks = [peak(flow, &short)?, peak(flow, &long)?, peak(hand, &long)?];
        let mut row = vec![name.to_owned()];
        row.extend(peaks.map(|bytes| bytes.to_string()));
        row.push(verdict(peaks[1] <= peaks[0] + SLACK_BYTES));
        rows.push(row);
    }
    print!("{}", render(&rows, std::env::args().any(|argument| argument == "--markdown")));
    Ok(())
}

fn peak(job: Job, folder: &Folder) -> io::Result<usize> {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    job(folder)?;
    Ok(HEAP.peak_usage() - before)
}
