//! The ratio table: every case against its peers and its goals, from one run.
//!
//! `cargo bench -p flowfuse-benches --bench ratios -- --help` lists the filters and options.

mod chart;
mod measure;
mod options;
mod report;

use std::process::ExitCode;
use std::time::Instant;

use flowfuse_benches::{Cell, cells, settle_allocator};

use crate::measure::{Measurement, measure};
use crate::options::{Options, USAGE};

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), String> {
    let options = Options::parse(std::env::args().skip(1))?;
    if options.help {
        print!("{USAGE}");
        return Ok(());
    }
    let cells = options.select(cells())?;
    if options.list {
        cells.iter().for_each(|cell| println!("{}", cell.label()));
        return Ok(());
    }

    settle_allocator();
    let start = Instant::now();
    let budget = options.budget(cells.len());
    println!("{}", report::preamble());
    let mut measurements: Vec<Measurement<'_>> = Vec::new();
    for case in cells.chunk_by(|a: &Cell, b: &Cell| a.case == b.case) {
        let first = measurements.len();
        for cell in case {
            measurements.push(measure(cell, options.levels(cell), budget)?);
        }
        println!("{}", report::case_table(&measurements[first..], options.markdown));
    }
    print!("{}", report::misses(&measurements, options.markdown));
    eprintln!("{} cells in {:.0} s", cells.len(), start.elapsed().as_secs_f64());

    if let Some(path) = &options.chart {
        let svg = chart::draw(&measurements).ok_or("the filters leave no headline cell to draw")?;
        std::fs::write(path, svg).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    Ok(())
}
