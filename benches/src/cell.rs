//! One cell of the sweep: a case at one size, on one kind of input.

use flowfuse::__private::Level;

use crate::{Contest, Goal, Peer, Trial, Workload};

/// Short inputs are timed in rotation until they add up to this many elements, which is more than
/// a branch predictor can learn.
const ELEMENTS_IN_ROTATION: usize = 1 << 18;

/// A case at one size, on one kind of input. It holds no data until it is prepared.
pub struct Cell {
    /// The case's name.
    pub case: &'static str,
    /// The size of one input.
    pub size: usize,
    /// The kind of input, such as a selectivity.
    pub input: &'static str,
    /// Its label in the chart, if it is drawn there.
    pub headline: Option<&'static str>,
    /// Sizes at which the case runs quickly in an unoptimised build.
    pub small_sizes: &'static [usize],
    goals: Vec<Goal>,
    copies: usize,
    sweeps_levels: bool,
    build: Box<dyn Fn(Workload) -> Box<dyn Trial>>,
}

impl Cell {
    /// A cell on random input, whose contenders `build` sets up.
    pub fn new<I: 'static, A: 'static>(
        case: &'static str,
        size: usize,
        build: impl Fn(Workload) -> Contest<I, A> + 'static,
    ) -> Self {
        Self {
            case,
            size,
            input: "random",
            headline: None,
            small_sizes: &[0, 1, 8, 33, 1500],
            goals: Vec::new(),
            copies: ELEMENTS_IN_ROTATION.div_ceil(size),
            sweeps_levels: true,
            build: Box::new(move |workload| Box::new(build(workload))),
        }
    }

    /// Names the kind of input.
    pub fn input(self, input: &'static str) -> Self {
        Self { input, ..self }
    }

    /// Adds a goal.
    pub fn goal(mut self, goal: Goal) -> Self {
        self.goals.push(goal);
        self
    }

    /// Draws the cell in the chart.
    pub fn headline(self, label: &'static str) -> Self {
        Self { headline: Some(label), ..self }
    }

    /// Marks a size that is a parameter of the problem and not a length: one input is work enough,
    /// and tests use `small_sizes`.
    pub fn one_input(self, small_sizes: &'static [usize]) -> Self {
        Self { copies: 1, small_sizes, ..self }
    }

    /// Times only the level that dispatch picks, unless another is asked for.
    pub fn widest_level_only(self) -> Self {
        Self { sweeps_levels: false, ..self }
    }

    /// Applies `change` if `condition` holds.
    pub fn when(self, condition: bool, change: impl FnOnce(Self) -> Self) -> Self {
        if condition { change(self) } else { self }
    }

    /// The levels to time, narrowest first.
    pub fn levels(&self) -> Vec<Level> {
        Level::available().filter(|&level| self.sweeps_levels || level == widest_level()).collect()
    }

    /// The goals at `level`. Where none is stated, the flow may be at most 10% slower than
    /// `baseline`, or 20% on 8 elements.
    pub fn goals(&self, level: Level, baseline: Peer) -> Vec<Goal> {
        let applies = |goal: &&Goal| goal.level.unwrap_or_else(widest_level) == level;
        let mut goals: Vec<Goal> = self.goals.iter().filter(applies).cloned().collect();
        if goals.is_empty() {
            goals.push(Goal::within(if self.size <= 8 { 20 } else { 10 }, &[baseline]));
        }
        goals
    }

    /// Makes the inputs to time.
    pub fn prepare(&self) -> Box<dyn Trial> {
        (self.build)(Workload { size: self.size, copies: self.copies })
    }

    /// Makes two inputs of another size.
    pub fn prepare_at(&self, size: usize) -> Box<dyn Trial> {
        (self.build)(Workload { size, copies: 2 })
    }

    /// The case, size and input, such as `filter_max 2^18 50%`.
    pub fn label(&self) -> String {
        format!("{} {} {}", self.case, size_label(self.size), self.input)
    }
}

/// The level that dispatch picks on this machine.
pub fn widest_level() -> Level {
    Level::available().last().unwrap_or(Level::Base)
}

/// A size as a power of two or ten, if it is a large one.
pub fn size_label(size: usize) -> String {
    if size >= 1024 && size.is_power_of_two() {
        format!("2^{}", size.ilog2())
    } else if size >= 10_000 && 10_usize.pow(size.ilog10()) == size {
        format!("10^{}", size.ilog10())
    } else {
        size.to_string()
    }
}
