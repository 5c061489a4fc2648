//! The command line, and the cells that it selects.

use std::path::{Path, PathBuf};
use std::time::Duration;

use flowfuse::__private::Level;
use flowfuse_benches::{Cell, size_label};

pub const USAGE: &str = "\
usage: cargo bench -p flowfuse-benches --bench ratios -- [FILTER...] [OPTION...]

A filter is one of these. Filters of one kind add up; different kinds narrow each other.
  a case      its name, or else a part of its name: filter_max, strymonas
  a size      as the table prints it: 8, 2^18, 10^7
  an input    as the table prints it: 50%, sorted
  a level     base, avx2, avx512
  headline    the cells of the chart

  --list          print the selected cells and stop
  --time SECONDS  time spent on each cell, after a least number of rounds
  --markdown      print Markdown
  --chart FILE    draw the headline ratios as SVG; FILE is relative to the workspace root
";

#[derive(Default)]
pub struct Options {
    pub help: bool,
    pub list: bool,
    pub markdown: bool,
    pub chart: Option<PathBuf>,
    time: Option<Duration>,
    headline: bool,
    levels: Vec<Level>,
    filters: Vec<String>,
}

impl Options {
    pub fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self, String> {
        let mut options = Self::default();
        while let Some(argument) = arguments.next() {
            // cargo appends `--bench` to the arguments.
            let mut value = || {
                let value = arguments.next().filter(|value| value != "--bench");
                value.ok_or(format!("{argument} needs a value"))
            };
            match argument.as_str() {
                "--bench" => {}
                "--help" | "-h" => options.help = true,
                "--list" => options.list = true,
                "--markdown" => options.markdown = true,
                "--chart" => {
                    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
                    options.chart = Some(workspace.join(value()?));
                }
                "--time" => {
                    let seconds = value()?.parse().ok();
                    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                    options.time = Some(time.ok_or("--time takes a number of seconds")?);
                }
                "headline" => options.headline = true,
                word if word.starts_with('-') => return Err(format!("no option {word}\n\n{USAGE}")),
                word => match Level::available().find(|level| level.name() == word) {
                    Some(level) => options.levels.push(level),
                    None => options.filters.push(argument),
                },
            }
        }
        Ok(options)
    }

    /// The cells that the filters leave.
    pub fn select(&self, mut cells: Vec<Cell>) -> Result<Vec<Cell>, String> {
        type Test = fn(&Cell, &str) -> bool;
        const CASE: usize = 0;
        const SIZE: usize = 1;
        const INPUT: usize = 2;
        let readings: [(usize, Test); 4] = [
            (CASE, |cell, word| cell.case == word),
            (SIZE, |cell, word| size_label(cell.size) == word),
            (INPUT, |cell, word| cell.input == word),
            (CASE, |cell, word| cell.case.contains(word)),
        ];
        let mut kinds: [Vec<(Test, &str)>; 3] = Default::default();
        for word in &self.filters {
            let (kind, test) = readings
                .into_iter()
                .find(|(_, test)| cells.iter().any(|cell| test(cell, word)))
                .ok_or(format!("`{word}` is no case, size, input or level here; try --list"))?;
            kinds[kind].push((test, word));
        }
        for kind in kinds.iter().filter(|kind| !kind.is_empty()) {
            cells.retain(|cell| kind.iter().any(|(test, word)| test(cell, word)));
        }
        cells.retain(|cell| !self.headline || cell.headline.is_some());
        if cells.is_empty() {
            return Err("no cell passes all the filters; try --list".to_owned());
        }
        Ok(cells)
    }

    /// The levels at which to time `cell`, narrowest first.
    pub fn levels(&self, cell: &Cell) -> Vec<Level> {
        if self.levels.is_empty() {
            return cell.levels();
        }
        Level::available().filter(|level| self.levels.contains(level)).collect()
    }

    /// The time for each of `count` cells. A short selection shares one second.
    pub fn budget(&self, count: usize) -> Duration {
        self.time.unwrap_or_else(|| Duration::from_secs_f64((1.0 / count as f64).max(0.12)))
    }
}
