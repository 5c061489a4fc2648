//! Chooses an operator, an inner pipeline or a sink to suit an element type and a place.

use super::builder::Builder;
use crate::program::{Extreme, InnerSource, Mask, Operator, Pipeline, Scalar, Sink, Type, Worker};

/// Counts for `take` and `skip`, on both sides of the strip threshold and a strip's length.
pub const COUNTS: [usize; 12] = [0, 1, 2, 3, 7, 31, 33, 64, 100, 511, 512, 600];
const SHORT_COUNTS: [usize; 6] = [0, 1, 1, 2, 3, 40];
const DEEPEST_NESTING: usize = 3;

/// Where an operator or a sink stands, which decides what `parallel` allows there.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// In the flow, at a source's rate that no descriptor will cut.
    Indexed,
    /// In the flow, at any other rate.
    Guarded,
    /// In a `per` view or an inner pipeline.
    Nested,
}

type Choice<T> = (usize, fn(&mut Builder) -> T);

impl Builder<'_> {
    fn is_sequential(&self, place: Place) -> bool {
        place == Place::Nested || !self.program.options.parallel
    }

    /// The weight of workers that are evidently harmless, which read the low bits of an integer.
    fn quiet_weight(&self, input: &Type) -> usize {
        let suits = input.scalar().is_some_and(|scalar| scalar.is_integer() && scalar != Scalar::U128);
        if suits && self.theme.harmless { 6 } else { 0 }
    }

    fn rare(&mut self) -> Mask {
        Mask(self.random.pick(&[0, 15, 127, 255, 255]))
    }

    pub fn operator(&mut self, input: &Type, place: Place) -> Operator {
        use Operator::*;
        if let (&Type::Ref(scalar), true) = (input, self.random.percent(40))
            && scalar.is_clone()
        {
            return Cloned(scalar);
        }
        let sequential = self.is_sequential(place);
        let counted = usize::from(sequential || place == Place::Indexed);
        let stateful = usize::from(sequential && (self.theme.stateful || place == Place::Nested));
        if let Some(scalar) = input.scalar().filter(|scalar| scalar.accumulates() && stateful > 0)
            && self.random.percent(12)
        {
            return RunningSum(scalar);
        }
        let early = usize::from(sequential && self.theme.early_exits);
        let keyed = usize::from(sequential && self.theme.groups);
        let nesting = match self.outer.len() {
            depth if !self.theme.nesting || depth == DEEPEST_NESTING => 0,
            0 if place != Place::Nested => 4,
            _ => 1,
        };
        let (eq, clone) = (usize::from(input.is_eq()), usize::from(input.is_clone()));
        let counts: &[usize] = match place {
            Place::Nested => &SHORT_COUNTS,
            _ => &COUNTS,
        };
        let count = self.random.pick(counts);
        let quiet = self.quiet_weight(input);
        let choices: [Choice<Operator>; 37] = [
            (quiet, |b| QuietMap(Mask(b.random.pick(&[2, 8, 16])))),
            (counted, |b| Positions(b.worker())),
            (quiet, |_| LowByte),
            (4 * quiet, |b| QuietFilter(Mask(b.random.pick(&[1, 3, 7])))),
            (2 * quiet * early, |b| QuietTakeWhile(b.rare())),
            (quiet * stateful, |b| QuietSkipWhile(b.rare())),
            (2 * nesting, |b| FlatMapArray(b.worker(), b.scalar(), 1 + b.random.below(3))),
            (nesting.min(2), |b| FlatMapOption(b.worker())),
            (6, |b| Map(b.worker(), b.scalar())),
            (1, |b| MapBy(b.plain_worker(), b.scalar())),
            (2 * clone, |b| MapRef(b.worker(), b.scalar())),
            (2 * (1 - clone), |b| MapRef(b.plain_worker(), b.scalar())),
            (1, |b| Inspect(b.worker())),
            (2 * counted, |_| Enumerate),
            (1, |b| Gather(b.worker())),
            (8, |b| Filter(b.worker())),
            (3, |b| FilterMap(b.worker(), b.scalar())),
            (2 * stateful, |b| Postscan(b.worker(), b.scalar_that(Scalar::is_clone))),
            (2 * stateful, |b| Prescan(b.worker(), b.scalar_that(Scalar::is_clone))),
            (2 * stateful, |b| MapAccum(b.worker(), b.scalar())),
            (2 * stateful, |_| Skip(0)),
            (2 * stateful, |b| StepBy(b.random.pick(&[1, 2, 3, 7]))),
            (2 * stateful, |b| SkipWhile(b.worker())),
            (4 * stateful * eq * if self.in_groups { clone } else { 1 }, |_| Dedup),
            (2 * keyed * usize::from(input.scalar().is_some_and(Scalar::is_integer)), |_| Distinct),
            (2 * keyed, |b| DistinctBy(b.worker(), b.key_type())),
            (2 * stateful * clone, |b| Windows(1 + b.random.below(3))),
            (2 * stateful * if place == Place::Nested { clone } else { 1 }, |b| DedupBy(b.worker())),
            (stateful * clone, |b| TupleWindows(2 + b.random.below(2))),
            (2 * stateful, |b| Chunks(1 + b.random.below(3))),
            (6 * early, |_| Take(0)),
            (3 * early, |b| TakeWhile(b.worker())),
            (2 * early, |b| MapWhile(b.worker(), b.scalar())),
            (2 * early, |b| Scan(b.worker(), b.scalar())),
            (nesting, |b| FlatMapList(b.length_worker(), b.scalar())),
            (nesting, |b| Flatten(b.length_worker(), b.scalar())),
            // Stands for the operators that need the input's type.
            (8 * nesting, |b| FlatMap(b.plain_worker(), Vec::new())),
        ];
        match self.random.weighted(&choices)(self) {
            Take(_) => Take(count),
            Skip(_) => Skip(count),
            FlatMap(chooser, _) => {
                self.outer.push(input.clone());
                let operator = if self.random.percent(25) {
                    let pipeline = self.pipeline();
                    let sink = self.sink(&pipeline.output(), Place::Nested);
                    InnerFlow(Box::new(pipeline), sink)
                } else {
                    FlatMap(chooser, self.arms())
                };
                self.outer.pop();
                operator
            }
            operator => operator,
        }
    }

    /// Up to `most` operators in a row, for a view or an inner pipeline.
    pub fn chain(&mut self, mut element: Type, most: usize) -> Vec<Operator> {
        let mut operators = Vec::new();
        for _ in 0..self.random.below(most + 1) {
            if let Some(operator) = self.optional(|b| b.operator(&element, Place::Nested)) {
                element = operator.output(&element);
                operators.push(operator);
            }
        }
        operators
    }

    fn length_worker(&mut self) -> Worker {
        let worker = self.plain_worker();
        self.program.length_workers.push(worker.id);
        worker
    }

    /// The pipelines of a `flat_map`, all of one element type.
    fn arms(&mut self) -> Vec<Pipeline> {
        let mut arms = vec![self.pipeline()];
        for _ in 0..self.random.pick(&[0, 0, 0, 0, 1, 1, 2]) {
            arms.extend(self.optional(Self::pipeline));
        }
        let first = arms[0].output();
        if arms.iter().any(|arm| arm.output() != first) {
            let common = first.scalar().unwrap_or(Scalar::I64);
            for arm in &mut arms {
                if arm.output() != common.into() {
                    arm.operators.push(Operator::Map(self.worker(), common));
                }
            }
        }
        arms
    }

    fn pipeline(&mut self) -> Pipeline {
        use InnerSource::*;
        let choices: [Choice<InnerSource>; 9] = [
            (1, |_| Rows),
            (3, |_| Range),
            (2, |_| InclusiveRange),
            (3, |_| Table),
            (1, |_| Zip),
            (2, |b| List(b.scalar())),
            (1, |b| Stream(b.scalar())),
            (2, |b| Generate(b.worker(), b.scalar())),
            (1, |b| Repeat(b.scalar_that(Scalar::is_clone))),
        ];
        let source = self.optional(|b| b.random.weighted(&choices)(b));
        let mut pipeline = Pipeline {
            length: self.length_worker(),
            in_block: self.random.percent(25) || matches!(source, Some(Zip)),
            source: source.unwrap_or(Range),
            operators: Vec::new(),
        };
        pipeline.operators = self.chain(pipeline.output(), 2);
        pipeline
    }

    fn extreme(&mut self) -> Extreme {
        self.random.pick(&[Extreme::Min, Extreme::Max])
    }

    fn few(&mut self) -> usize {
        self.random.pick(&[0, 1, 3, 40, 100, u32::MAX as usize])
    }

    pub fn sink(&mut self, input: &Type, place: Place) -> Sink {
        use Sink::*;
        let regroups = self.program.options.regroups();
        let sequential = usize::from(self.is_sequential(place));
        let outermost = usize::from(place != Place::Nested);
        let early = usize::from(self.theme.early_exits);
        if let (Some(scalar), true) = (input.scalar(), self.random.percent(40)) {
            // The oracle cannot predict a regrouped inexact sum, so nothing may depend on one.
            let predictable = scalar != Scalar::F32 || !regroups || outermost == 1;
            let summable = usize::from(scalar.is_summable() && predictable);
            let ordered = usize::from(scalar.is_integer() || scalar.is_float());
            let (extreme, few) = (self.extreme(), self.few());
            let typed = self.random.weighted(&[
                (8 * summable, Some(Sum(scalar))),
                (6 * ordered, Some(Best(extreme, scalar))),
                (3 * ordered, Some(BestPosition(extreme, scalar))),
                (2 * usize::from(scalar.is_integer() && scalar != Scalar::U128), Some(CheckedSum(scalar))),
                (3 * usize::from(scalar.is_integer()), Some(BestFew(extreme, few, scalar))),
                (2 * ordered, Some(MinMax(scalar))),
                (2 * ordered * early, Some(IsSorted(scalar))),
                (outermost, Some(CollectInto(scalar))),
                (2 * outermost, Some(WriteTo(scalar))),
                (1, None),
            ]);
            match typed {
                Some(sink) => return sink,
                None if outermost * sequential == 1 => return Scatter(self.worker(), scalar),
                None => {}
            }
        }
        if let (&Type::Ref(scalar), true) = (input, self.random.percent(30))
            && scalar.is_summable()
            && (scalar != Scalar::F32 || !regroups)
        {
            return SumOfReferents(scalar);
        }
        let quiet = self.quiet_weight(input) * early;
        let choices: [Choice<Sink>; 39] = [
            (self.quiet_weight(input), |b| QuietBestByKey(b.extreme(), b.rare())),
            (2, |b| BestFewByKey(b.extreme(), b.few(), b.worker())),
            (2 * outermost, |b| CollectBits(b.worker())),
            (3 * early * sequential, |b| Nth(b.random.pick(&[0, 1, 2, 40, 520]))),
            (3 * early, |b| FindMap(b.worker(), b.scalar())),
            (2 * quiet, |b| QuietAny(b.rare())),
            (2 * quiet, |b| QuietFind(b.rare())),
            (2 * quiet, |b| QuietPosition(b.rare())),
            (4 + 12 * outermost, |_| Collect),
            // `VecDeque<_>` has two ways to `extend` by references, so its type would be ambiguous.
            (outermost * usize::from(!matches!(input, Type::Ref(_))), |_| CollectDeque),
            (outermost * sequential, |b| ScatterWith(b.worker())),
            (4, |_| Own(None)),
            // A later pass stores the whole of a series that such a sink reads.
            (4 * early * usize::from(!self.theme.passes), |b| Own(Some(b.rare()))),
            (2 * usize::from(self.theme.groups), |b| Counts(b.worker())),
            (4 * usize::from(self.theme.groups), |b| GroupFolds(b.worker(), b.key_type(), b.worker())),
            (3, |_| Count),
            (2, |_| Last),
            (2 * outermost, |b| ForEach(b.worker())),
            (5 * sequential, |b| Fold(b.worker(), b.scalar_that(Scalar::is_clone))),
            (2 * usize::from(!regroups), |b| Reduce(b.worker())),
            (1 + 3 * usize::from(regroups), |b| Compose(b.worker())),
            (1 + 2 * usize::from(regroups), |b| FoldReduce(b.worker())),
            (outermost * (3 - 2 * sequential), |b| CollectScan(b.worker())),
            (2, |b| BestBy(b.extreme(), b.plain_worker())),
            (4, |b| BestByKey(b.extreme(), b.worker())),
            (6 * early, |b| Any(b.worker())),
            (4 * early, |b| All(b.worker())),
            (8 * early, |b| Find(b.worker())),
            (8 * early, |b| Position(b.worker())),
            (4 * early, |_| First),
            (3 * early * sequential, |b| TryFold(b.worker())),
            (2 * early * sequential, |b| TryForEach(b.worker())),
            (2 * early * sequential, |b| CollectResult(b.worker(), b.scalar(), b.random.percent(50))),
            (1, |_| CollectVec),
            (2, |b| LastPosition(b.worker())),
            (2 * early * sequential, |b| IsSortedBy(b.worker())),
            (2 * early, |b| IsSortedByKey(b.worker())),
            (2 * early, |b| AllEqual(b.worker())),
            (3 * early * sequential, |b| TryCollect(b.worker(), b.scalar())),
        ];
        self.random.weighted(&choices)(self)
    }
}
