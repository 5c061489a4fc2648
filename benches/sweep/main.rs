//! Races seeded random pipelines against the iterator code that they replace.

mod chart;
mod report;

use flowfuse_benches::scratch::Scratch;
use flowfuse_benches::sweep::{Pipeline, known};
use report::Cell;
use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

const USAGE: &str = "\
usage: cargo bench -p flowfuse-benches --no-default-features --bench sweep -- [options]
  --seed S      the first seed (0)
  --count N     how many pipelines (300)
  --only A,B    just these seeds
  --known       the pipelines of known.rs instead
  --native      compile both sides with `-C target-cpu=native`
  --chart FILE  draw the distribution, in a file named from the top of the repository
  --worst N     how many of the worst pipelines to show (10)
  --sizes A,B   the sizes whose worst are shown (65536,1000,16)";

const SUBJECTS: &str = "\
#![allow(warnings)]
mod groups;
mod inputs;
mod race;
use {groups::*, inputs::*, itertools::Itertools, race::Answer, std::hint::black_box as hidden};
";

struct Options {
    pipelines: BTreeMap<u64, Pipeline>,
    is_native: bool,
    chart: Option<String>,
    worst: usize,
    sizes: Vec<usize>,
}

fn options() -> Option<Options> {
    let (mut seed, mut count, mut only, mut is_known) = (0, 300, None, false);
    let mut options = Options {
        pipelines: BTreeMap::new(),
        is_native: false,
        chart: None,
        worst: 10,
        sizes: vec![1 << 16, 1000, 16],
    };
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        let mut numbers =
            || arguments.next()?.split(',').map(|each| each.parse().ok()).collect::<Option<Vec<u64>>>();
        match argument.as_str() {
            "--seed" => seed = numbers()?[0],
            "--count" => count = numbers()?[0],
            "--only" => only = Some(numbers()?),
            "--worst" => options.worst = numbers()?[0] as usize,
            "--sizes" => options.sizes = numbers()?.into_iter().map(|size| size as usize).collect(),
            "--chart" => options.chart = Some(arguments.next()?),
            "--known" => is_known = true,
            "--native" => options.is_native = true,
            "--bench" => {}
            _ => return None,
        }
    }
    let seeds = only.clone().unwrap_or_else(|| (seed..seed.saturating_add(count)).collect());
    options.pipelines = match is_known {
        true => (0..).zip(known::all()).filter(|(at, _)| only.is_none() || seeds.contains(at)).collect(),
        false => seeds.into_iter().map(|seed| (seed, Pipeline::draw(seed))).collect(),
    };
    Some(options)
}

fn main() -> Result<(), Box<dyn Error>> {
    let Some(Options { pipelines, is_native, chart, worst, sizes }) = options() else {
        eprintln!("{USAGE}");
        std::process::exit(2);
    };
    let mut scratch = Scratch::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join(if is_native {
        "sweep-native"
    } else {
        "sweep"
    }))?;
    // A small loop that straddles a cache line takes up to twice as long, whoever wrote it.
    scratch.flags = Some(if is_native {
        "-Cllvm-args=-align-loops=64 -Ctarget-cpu=native"
    } else {
        "-Cllvm-args=-align-loops=64"
    });
    let modules = String::from_iter(pipelines.iter().map(|(&number, each)| each.module(number)));
    let calls = String::from_iter(pipelines.keys().map(|number| format!("p{number}::race(); ")));
    scratch.write("examples/sweep/groups.rs", include_str!("subjects/groups.rs"))?;
    scratch.write("examples/sweep/inputs.rs", include_str!("subjects/inputs.rs"))?;
    scratch.write("examples/sweep/race.rs", include_str!("subjects/race.rs"))?;
    scratch.write(
        "examples/sweep/main.rs",
        &format!("{SUBJECTS}{modules}fn main() {{ race::settle_allocator(); {calls}}}\n"),
    )?;
    let output = scratch.cargo(&["run", "--release", "--example", "sweep"])?;
    let cells: Vec<Cell> =
        output.lines().map(Cell::parse).collect::<Option<_>>().ok_or("the race printed no table")?;
    report::distribution(&cells);
    report::worst(&cells, &pipelines, &sizes, worst);
    if let Some(file) = chart {
        std::fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(file), chart::draw(&cells))?;
    }
    Ok(())
}
