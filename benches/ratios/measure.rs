//! Times one cell: the contenders take turns, and each keeps its best sample.

use std::time::{Duration, Instant};

use flowfuse::__private::Level;
use flowfuse_benches::{Cell, Contender, Goal, Peer};

/// A sample repeats its calls until it is this long, which hides the clock's own cost.
const SAMPLE: Duration = Duration::from_millis(1);
/// Rounds to run however long they take. Slow cells get this many and no more.
const LEAST_ROUNDS: usize = 2;

pub struct Measurement<'a> {
    pub cell: &'a Cell,
    pub levels: Vec<Level>,
    /// The peers, baseline first.
    pub peers: Vec<Peer>,
    nanoseconds: Vec<(Contender, f64)>,
}

/// A goal, and the ratio that was reached.
pub struct Outcome {
    pub level: Level,
    pub goal: Goal,
    pub ratio: f64,
}

impl Outcome {
    pub fn met(&self) -> bool {
        self.ratio >= self.goal.ratio
    }
}

impl Measurement<'_> {
    /// Nanoseconds an element.
    pub fn time(&self, contender: Contender) -> f64 {
        let entry = self.nanoseconds.iter().find(|(timed, _)| *timed == contender);
        entry.expect("the contender was timed").1
    }

    /// How many times as fast as `peer` the flow is at `level`.
    pub fn ratio(&self, peer: Peer, level: Level) -> f64 {
        self.time(Contender::Peer(peer)) / self.time(Contender::Flow(level))
    }

    /// The widest level that was timed.
    pub fn widest(&self) -> Level {
        *self.levels.last().expect("a level was timed")
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        for &level in &self.levels {
            for goal in self.cell.goals(level, self.peers[0]) {
                let ratios = goal.peers.iter().map(|&peer| self.ratio(peer, level));
                let ratio = ratios.fold(f64::INFINITY, f64::min);
                outcomes.push(Outcome { level, goal, ratio });
            }
        }
        outcomes
    }
}

pub fn measure(cell: &Cell, levels: Vec<Level>, budget: Duration) -> Result<Measurement<'_>, String> {
    let trial = cell.prepare();
    trial.check(&levels).map_err(|fault| format!("{}: {fault}", cell.label()))?;

    let contenders = trial.contenders(&levels);
    let mut seconds_a_pass = vec![f64::INFINITY; contenders.len()];
    let mut order: Vec<usize> = (0..contenders.len()).collect();
    let start = Instant::now();
    let mut rounds = 0;
    while rounds < LEAST_ROUNDS || start.elapsed() < budget {
        for &index in &order {
            let best = &mut seconds_a_pass[index];
            let passes = (SAMPLE.as_secs_f64() / best.max(1e-9)).ceil().max(1.0);
            let time = trial.time(contenders[index], passes as usize * trial.copies());
            *best = best.min(time.as_secs_f64() / passes);
        }
        // A contender inherits caches and freed pages from the one before it, so vary which that is.
        order.reverse();
        rounds += 1;
    }

    let elements = (trial.copies() * trial.elements()) as f64;
    let times = seconds_a_pass.iter().map(|seconds| seconds * 1e9 / elements);
    let nanoseconds = contenders.into_iter().zip(times).collect();
    Ok(Measurement { cell, levels, peers: trial.peers(), nanoseconds })
}
