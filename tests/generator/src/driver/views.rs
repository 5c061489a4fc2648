//! A campaign of [views within views](crate::views).

use std::fmt::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::batch::check_batch;
use super::toolchain::{Profile, Toolchain};
use crate::views::Program;

const BATCH: usize = 60;
/// The batches take these in turn.
const PROFILES: [Profile; 3] = [Profile::Debug, Profile::DebugScalar, Profile::Debug];

const MAIN: &str = "\
#![forbid(unsafe_code)]
// Warnings are left to the function generator.
#![allow(deprecated)]

use flowfuse::__private::{Level, set_level};

fn main() {
    let levels: Vec<Level> = Level::available().collect();
    flowfuse_generator::views::run(levels.len(), &|index| set_level(levels[index]), ENTRIES);
}
";

/// The documented limits of views that passes share.
const REFUSALS: [&str; 2] =
    ["runs in a later pass than the `group_by` of its segments", "a later pass cannot tell which segment"];

pub struct Campaign {
    pub seeds: Range<u64>,
    /// Where builds are kept from one campaign to the next.
    pub directory: PathBuf,
}

#[derive(Default)]
pub struct Report {
    /// How many programs passed whose deepest view is at each depth.
    pub passed: [usize; 4],
    pub refused: usize,
    /// Each seed with its fault.
    pub failures: Vec<(u64, String)>,
}

impl Campaign {
    pub fn run(&self) -> io::Result<Report> {
        let seeds = Vec::from_iter(self.seeds.clone());
        let toolchain = Toolchain::build(&self.directory, seeds.len() as u64, None)?;
        let mut report = Report::default();
        for (batch, profile) in seeds.chunks(BATCH).zip(PROFILES.into_iter().cycle()) {
            let verdicts = check_batch(&toolchain, &toolchain.scratch, batch, profile, &write)?;
            for (&seed, verdict) in batch.iter().zip(verdicts) {
                let program = Program::draw(seed);
                match verdict {
                    Ok(()) => report.passed[program.depth()] += 1,
                    Err(fault)
                        if program.has_passes() && REFUSALS.iter().any(|text| fault.contains(text)) =>
                    {
                        report.refused += 1;
                    }
                    Err(fault) => report.failures.push((seed, fault)),
                }
            }
        }
        Ok(report)
    }
}

fn write(directory: &Path, seeds: &[u64]) -> io::Result<()> {
    let (mut modules, mut entries) = (String::new(), String::new());
    for (index, &seed) in seeds.iter().enumerate() {
        let text = format!("pub fn program(xs: &[i64]) -> String {{ {} }}", Program::draw(seed).text());
        fs::write(directory.join(format!("p{index}.rs")), text)?;
        _ = writeln!(modules, "mod p{index};");
        _ = writeln!(entries, "({seed}, p{index}::program),");
    }
    let entries = format!("const ENTRIES: &[flowfuse_generator::views::Entry] = &[\n{entries}];");
    fs::write(directory.join("main.rs"), format!("{MAIN}\n{modules}\n{entries}\n"))
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (seed, fault) in &self.failures {
            writeln!(formatter, "seed {seed}: {fault}\n{}\n", Program::draw(*seed).text())?;
        }
        let Report { passed, refused, failures } = self;
        write!(
            formatter,
            "passed at depths 0 to 3: {passed:?}; {refused} rightly refused; {} failed",
            failures.len()
        )
    }
}
