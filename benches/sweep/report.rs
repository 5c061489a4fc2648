//! The distribution of the sweep's ratios, and its worst cells.

use flowfuse::__private::Level;
use flowfuse_benches::sweep::Pipeline;
use std::collections::{BTreeMap, BTreeSet};

/// A flow below this ratio has fallen off a cliff.
pub const CLIFF: f64 = 0.8;

/// One pipeline at one size and level.
pub struct Cell {
    pub pipeline: u64,
    pub size: usize,
    pub level: Level,
    /// For one call of the flow.
    pub nanoseconds: f64,
    pub ratio: f64,
}

impl Cell {
    pub fn parse(line: &str) -> Option<Cell> {
        let [pipeline, size, level, flow, peer] = Vec::from_iter(line.split(' '))[..] else { return None };
        let (nanoseconds, peer): (f64, f64) = (flow.parse().ok()?, peer.parse().ok()?);
        let level = Level::available().find(|each| each.name() == level)?;
        Some(Cell {
            pipeline: pipeline.parse().ok()?,
            size: size.parse().ok()?,
            level,
            nanoseconds,
            ratio: peer / nanoseconds,
        })
    }
}

/// The ratios at each size and level, in ascending order.
pub fn ratios(cells: &[Cell]) -> BTreeMap<(usize, Level), Vec<f64>> {
    let mut ratios: BTreeMap<(usize, Level), Vec<f64>> = BTreeMap::new();
    cells.iter().for_each(|cell| ratios.entry((cell.size, cell.level)).or_default().push(cell.ratio));
    ratios.values_mut().for_each(|each| each.sort_by(f64::total_cmp));
    ratios
}

pub fn distribution(cells: &[Cell]) {
    println!("| Size | Level | Least | 5% | 25% | Median | 75% | Geometric mean | Below {CLIFF} |");
    println!("{}|", "| --- ".repeat(9));
    for ((size, level), ratios) in ratios(cells).into_iter().rev() {
        let (count, low) = (ratios.len(), ratios.partition_point(|&ratio| ratio < CLIFF));
        let quantiles = String::from_iter(
            [0, 5, 25, 50, 75].map(|share| format!("{:.2} | ", ratios[count * share / 100])),
        );
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / count as f64).exp();
        println!("| {size} | {} | {quantiles}{mean:.2} | {low} of {count} |", level.name());
    }
}

/// Shows the pipelines with the `count` worst cells of each of the `sizes`.
pub fn worst(cells: &[Cell], pipelines: &BTreeMap<u64, Pipeline>, sizes: &[usize], count: usize) {
    for &size in sizes {
        let mut sorted = Vec::from_iter(cells.iter().filter(|cell| cell.size == size));
        sorted.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let mut shown = BTreeSet::new();
        println!("\nThe worst on {size} elements, with the ratio at each level and the flow's time:");
        for worst in sorted.into_iter().filter(|cell| shown.insert(cell.pipeline)).take(count) {
            let levels = cells.iter().filter(|cell| cell.size == size && cell.pipeline == worst.pipeline);
            let ratios = Vec::from_iter(levels.map(|cell| format!("{:.2}", cell.ratio))).join(" ");
            let Pipeline { input, constants, flow, .. } = &pipelines[&worst.pipeline];
            println!("{ratios} {:.0}ns #{} {input}: {flow} {constants}", worst.nanoseconds, worst.pipeline);
        }
    }
}
