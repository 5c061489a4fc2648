//! Flows of views within views: groups, chunks and runs, up to three deep, with `concat`s and sinks between.

mod operators;
mod tree;

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::harness::PASSED;
use crate::random::Random;
use operators::{Operator, Sink, View};
use tree::Tree;

const DEEPEST: usize = 3;

/// What makes a series of an earlier one.
#[derive(Clone, Copy)]
enum Step {
    Operator(Operator),
    View(View),
    Concat,
    Results(Sink),
    /// The results of two sinks on one view, zipped. The second is below an operator.
    Zipped(Sink, Operator, Sink),
    /// It adds the number of its first elements, up to this many, which takes a second pass.
    Counted(usize),
    /// A running sum of the multiples of this, combined with the other elements.
    Combined(i64),
}

pub struct Program {
    is_stream: bool,
    /// Each step, and the series that it reads. The source is series 0.
    steps: Vec<(usize, Step)>,
    /// For each series, whether each view that it is in has groups.
    views: Vec<Vec<bool>>,
}

/// The inputs of every program.
fn inputs() -> [Vec<i64>; 5] {
    let mut random = Random::new(5);
    [(0, 1), (1, 9), (9, 12), (70, 40), (700, 90)]
        .map(|(length, bound)| (0..length).map(|_| random.below(bound) as i64).collect())
}

/// A seed, and its compiled program.
pub type Entry = (u64, fn(&[i64]) -> String);

/// Prints a verdict for each of the `entries`, from the one that the first argument numbers.
pub fn run(levels: usize, set_level: &dyn Fn(usize), entries: &[Entry]) {
    let first = std::env::args().nth(1).and_then(|first| first.parse().ok()).unwrap_or(0);
    for &(seed, flow) in &entries[first..] {
        let fault = inputs().iter().cartesian_product(0..levels).find_map(|(xs, level)| {
            set_level(level);
            let (found, expected) = (flow(xs), Program::draw(seed).expected(xs));
            (found != expected)
                .then(|| format!("wrong value: {found:.200} for {expected:.200}, of {} elements", xs.len()))
        });
        println!("{}", fault.as_deref().unwrap_or(PASSED));
    }
}

impl Program {
    pub fn draw(seed: u64) -> Program {
        let random = &mut Random::new(seed);
        let mut program =
            Program { is_stream: random.percent(25), steps: Vec::new(), views: vec![Vec::new()] };
        for _ in 0..3 + random.below(5) {
            let count = program.views.len();
            let input = if random.percent(75) { count - 1 } else { random.below(count) };
            let mut views = program.views[input].clone();
            let step = program.draw_step(random, &views);
            match step {
                // Segments in groups are groups too.
                Step::View(view) => views.push(view.is_keyed() || views.contains(&true)),
                Step::Concat | Step::Results(_) | Step::Zipped(..) => drop(views.pop()),
                Step::Operator(_) | Step::Counted(_) | Step::Combined(_) => {}
            }
            program.steps.push((input, step));
            program.views.push(views);
        }
        program
    }

    fn draw_step(&self, random: &mut Random, views: &[bool]) -> Step {
        let (can_leave, is_mixed) =
            (usize::from(!views.is_empty()), views.contains(&true) && views.contains(&false));
        let can_enter = usize::from(views.len() < DEEPEST && !is_mixed);
        let can_count = usize::from(!self.counts());
        let choices = [
            (30, Step::Operator(Operator::draw(random))),
            (35 * can_enter, Step::View(View::draw(random))),
            (15 * can_leave, Step::Concat),
            (9 * can_leave, Step::Results(Sink::draw(random))),
            (6 * can_leave, Step::Zipped(Sink::draw(random), Operator::draw(random), Sink::draw(random))),
            (5 * can_count, Step::Counted(random.pick(&[3, usize::MAX]))),
            (5, Step::Combined(random.pick(&[2, 3, 5]))),
        ];
        random.weighted(&choices)
    }

    /// The series that no step reads, which the flow collects.
    fn outputs(&self) -> impl Iterator<Item = usize> {
        let read = BTreeSet::from_iter(self.steps.iter().map(|&(input, _)| input));
        (0..self.views.len()).filter(move |series| !read.contains(series))
    }

    fn counts(&self) -> bool {
        self.steps.iter().any(|(_, step)| matches!(step, Step::Counted(_)))
    }

    pub fn has_passes(&self) -> bool {
        self.counts() || self.outputs().count() > 1
    }

    pub fn depth(&self) -> usize {
        self.views.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The flow over the slice `xs`, on one line.
    pub fn text(&self) -> String {
        let source = if self.is_stream { "stream(xs.iter().copied())" } else { "series(xs)" };
        let mut text = format!("#![passes = 3] let s0 = {source};");
        for (own, &(input, step)) in (1..).zip(&self.steps) {
            let s = format!("s{input}");
            let series = match step {
                Step::Operator(operator) => format!("{s}{}", operator.text()),
                Step::View(view) => view.text(&s),
                Step::Concat => format!("{s}.concat()"),
                Step::Results(sink) => format!("{s}{}", sink.text()),
                Step::Zipped(left, operator, right) => {
                    let (left, operator, right) = (left.text(), operator.text(), right.text());
                    format!("{s}{left}.zip({s}{operator}{right}).map(|(a, b)| a + 2 * b)")
                }
                Step::Counted(most) => {
                    let concats = ".concat()".repeat(self.views[input].len());
                    let take = if most < usize::MAX { format!(".take({most})") } else { String::new() };
                    text += &format!(" let count = {s}{concats}{take}.count() as i64;");
                    format!("{s}.map(|x| x + count)")
                }
                Step::Combined(factor) => {
                    text += &format!(" let p{own} = mk_sel({s}.map(|x| x % {factor} == 0));");
                    format!("combine(p{own}, {s}.pack(p{own}).running_sum(), {s}.pack(!p{own}))")
                }
            };
            text += &format!(" let s{own} = {series};");
        }
        let collected =
            |series: usize| format!("s{series}{}", ".collect()".repeat(self.views[series].len() + 1));
        let outputs = Vec::from_iter(self.outputs().map(collected));
        let (outputs, places) = (outputs.join(", "), vec!["{:?}"; outputs.len()].join(", "));
        format!("flowfuse::flow! {{ {text} format!(\"[{places}]\", {outputs}) }}")
    }

    /// What the flow's outputs must print as.
    fn expected(&self, xs: &[i64]) -> String {
        let mut all = vec![Tree::of(xs)];
        for &(input, step) in &self.steps {
            let (tree, depth) = (&all[input], self.views[input].len());
            all.push(match step {
                Step::Operator(operator) => tree.with_elements(&|elements| operator.apply(elements)),
                Step::View(view) => tree.at(depth, &|leaf| view.apply(leaf)),
                Step::Concat => tree.at(depth - 1, &Tree::concat),
                Step::Results(sink) => tree.at(depth - 1, &|view| view.results(|part| sink.apply(part))),
                Step::Zipped(left, operator, right) => tree.at(depth - 1, &|view| {
                    view.results(|part| left.apply(part) + 2 * right.apply(&operator.apply(part)))
                }),
                Step::Counted(most) => {
                    let count = tree.count().min(most) as i64;
                    tree.with_elements(&|elements| operators::mapped(elements, |x| x + count))
                }
                Step::Combined(factor) => tree.with_elements(&|elements| {
                    let mut total = 0;
                    operators::mapped(elements, |x| {
                        if x % factor == 0 {
                            total += x;
                            total
                        } else {
                            x
                        }
                    })
                }),
            });
        }
        format!("{:?}", Vec::from_iter(self.outputs().map(|series| &all[series])))
    }
}
