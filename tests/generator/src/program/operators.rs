//! Operators and sinks that read one series. They serve alike in a flow, in a `per` view and in an
//! inner pipeline.

use super::{NodeId, Scalar, Type};

/// A closure that reports each call to the harness, which also decides its result.
#[derive(Clone, Copy, Debug)]
pub struct Worker {
    pub id: usize,
    pub captures: Option<Capture>,
    pub is_move: bool,
}

impl Worker {
    /// Whether a `flat_map` with it ends in a comparison's `then_some`. Only that evidently gives an option,
    /// and is a guard.
    pub fn shows_option(&self) -> bool {
        self.id % 2 == 1
    }
}

/// A value from outside a worker that it stirs into its argument.
#[derive(Clone, Copy, Debug)]
pub enum Capture {
    /// The finished result of a sink.
    Result(NodeId),
    /// The argument of the enclosing worker at this depth.
    Outer(usize),
}

/// An evidently harmless test of an integer, `x & mask == 1`, whose calls nothing can count.
#[derive(Clone, Copy, Debug)]
pub struct Mask(pub u8);

#[derive(Clone, Debug)]
pub enum Operator {
    Map(Worker, Scalar),
    /// A `map` whose worker is the result of a call, and not a closure literal.
    MapBy(Worker, Scalar),
    MapRef(Worker, Scalar),
    /// A `map_ref` to the flags of a selector.
    Flag(Worker),
    Inspect(Worker),
    Enumerate,
    Cloned(Scalar),
    Gather(Worker),
    Postscan(Worker, Scalar),
    Prescan(Worker, Scalar),
    MapAccum(Worker, Scalar),
    RunningSum(Scalar),
    /// A `map_accum` that pairs each element with a strictly rising number.
    Number(Worker),
    /// The same, with only the number.
    Rising(Worker),
    Filter(Worker),
    FilterMap(Worker, Scalar),
    Positions(Worker),
    /// A `map` by an evidently harmless cast.
    LowByte,
    /// The same by an `|`, which keeps the type.
    QuietMap(Mask),
    QuietFilter(Mask),
    QuietTakeWhile(Mask),
    QuietSkipWhile(Mask),
    Take(usize),
    Skip(usize),
    StepBy(usize),
    TakeWhile(Worker),
    SkipWhile(Worker),
    MapWhile(Worker, Scalar),
    Scan(Worker, Scalar),
    Dedup,
    DedupBy(Worker),
    TupleWindows(usize),
    /// `unique` of integers.
    Distinct,
    /// `unique_by` a key of this type.
    DistinctBy(Worker, Scalar),
    Windows(usize),
    Chunks(usize),
    /// A `flat_map` to a pipeline. The worker chooses it, if there are several.
    FlatMap(Worker, Vec<Pipeline>),
    /// A `flat_map` to a `Vec`.
    FlatMapList(Worker, Scalar),
    /// A `flat_map` to an array of this length.
    FlatMapArray(Worker, Scalar, usize),
    /// A `flat_map` to an option.
    FlatMapOption(Worker),
    /// A `map` to a `Vec`, then `flatten`.
    Flatten(Worker, Scalar),
    /// A `map` whose worker holds an inner flow.
    InnerFlow(Box<Pipeline>, Sink),
}

impl Operator {
    pub fn keeps_rate(&self) -> bool {
        use Operator::*;
        matches!(
            self,
            Map(..)
                | MapBy(..)
                | MapRef(..)
                | Flag(_)
                | Inspect(_)
                | Enumerate
                | LowByte
                | QuietMap(_)
                | Cloned(_)
                | Gather(_)
                | Postscan(..)
                | Prescan(..)
                | MapAccum(..)
                | RunningSum(_)
                | Number(_)
                | Rising(_)
                | InnerFlow(..)
        )
    }

    pub fn opens_loop(&self) -> bool {
        matches!(self, Self::FlatMap(..) | Self::FlatMapList(..) | Self::FlatMapArray(..) | Self::Flatten(..))
    }

    pub fn exits_early(&self) -> bool {
        matches!(
            self,
            Self::Take(_)
                | Self::TakeWhile(_)
                | Self::QuietTakeWhile(_)
                | Self::MapWhile(..)
                | Self::Scan(..)
        )
    }

    /// Whether its output is some of its input's elements, which it does not take by value.
    pub fn only_guards(&self) -> bool {
        use Operator::*;
        matches!(
            self,
            Filter(_)
                | Take(_)
                | Skip(_)
                | StepBy(_)
                | TakeWhile(_)
                | SkipWhile(_)
                | QuietFilter(_)
                | QuietTakeWhile(_)
                | QuietSkipWhile(_)
        )
    }

    pub fn only_borrows(&self) -> bool {
        matches!(self, Self::MapRef(..) | Self::Flag(_))
    }

    pub fn output(&self, input: &Type) -> Type {
        use Operator::*;
        match self {
            Map(_, to) | MapBy(_, to) | MapRef(_, to) | Cloned(to) | RunningSum(to) => (*to).into(),
            Postscan(_, to) | Prescan(_, to) | MapAccum(_, to) | Scan(_, to) => (*to).into(),
            FilterMap(_, to) | MapWhile(_, to) => (*to).into(),
            FlatMapList(_, to) | FlatMapArray(_, to, _) | Flatten(_, to) => (*to).into(),
            Flag(_) => Scalar::Bool.into(),
            Positions(_) | Rising(_) => Scalar::Usize.into(),
            LowByte => Scalar::U8.into(),
            QuietFilter(_) | QuietTakeWhile(_) | QuietSkipWhile(_) | FlatMapOption(_) => input.clone(),
            Gather(_) => Scalar::I64.into(),
            Enumerate | Number(_) => Type::Tuple(vec![Scalar::Usize.into(), input.clone()]),
            Windows(width) | Chunks(width) => Type::Array(Box::new(input.clone()), *width),
            TupleWindows(width) => Type::Tuple(vec![input.clone(); *width]),
            DedupBy(_) => input.clone(),
            FlatMap(_, arms) => arms[0].output(),
            InnerFlow(pipeline, sink) => sink.output(&pipeline.output()),
            QuietMap(_) | Inspect(_) | Filter(_) | TakeWhile(_) | SkipWhile(_) => input.clone(),
            Take(_) | Skip(_) | StepBy(_) | Dedup | Distinct | DistinctBy(..) => input.clone(),
        }
    }
}

/// The element type after a chain of operators.
pub fn chain_output(operators: &[Operator], input: Type) -> Type {
    operators.iter().fold(input, |element, operator| operator.output(&element))
}

/// A source and a chain of operators, inside a worker.
#[derive(Clone, Debug)]
pub struct Pipeline {
    /// Gives the source's length, from the outer element.
    pub length: Worker,
    /// Whether a `let` before the pipeline holds the length.
    pub in_block: bool,
    pub source: InnerSource,
    pub operators: Vec<Operator>,
}

#[derive(Clone, Copy, Debug)]
pub enum InnerSource {
    Range,
    InclusiveRange,
    Table,
    /// The sums of the table's chunks.
    Rows,
    /// A range zipped with the table. It names its length twice, so it needs a block.
    Zip,
    List(Scalar),
    Stream(Scalar),
    Generate(Worker, Scalar),
    Repeat(Scalar),
}

impl Pipeline {
    pub fn output(&self) -> Type {
        use InnerSource::*;
        let source = match self.source {
            Range | InclusiveRange => Scalar::Usize.into(),
            Table | Rows => Scalar::I64.into(),
            Zip => Type::Tuple(vec![Scalar::Usize.into(), Scalar::I64.into()]),
            List(scalar) | Stream(scalar) | Generate(_, scalar) | Repeat(scalar) => scalar.into(),
        };
        chain_output(&self.operators, source)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Extreme {
    Min,
    Max,
}

#[derive(Clone, Copy, Debug)]
pub enum Sink {
    Collect,
    CollectDeque,
    CollectInto(Scalar),
    WriteTo(Scalar),
    Scatter(Worker, Scalar),
    ScatterWith(Worker),
    Count,
    Last,
    ForEach(Worker),
    Fold(Worker, Scalar),
    Reduce(Worker),
    /// A `map` to affine functions, then `reduce` by composition: associative, not commutative.
    Compose(Worker),
    FoldReduce(Worker),
    /// A sink of the user's own, which composes the keys. With a mask, it is done at the first match.
    Own(Option<Mask>),
    CollectScan(Worker),
    /// A `map` to keys, then `counts`.
    Counts(Worker),
    /// A `group_by` with keys of this type, a `fold` by the second worker, and a `collect` of the results.
    GroupFolds(Worker, Scalar, Worker),
    Sum(Scalar),
    /// `min` and `max` of integers, `fmin` and `fmax` of floats.
    Best(Extreme, Scalar),
    /// The place of the same.
    BestPosition(Extreme, Scalar),
    CheckedSum(Scalar),
    /// A `map` to flags, then `collect_bits`.
    CollectBits(Worker),
    BestBy(Extreme, Worker),
    BestByKey(Extreme, Worker),
    /// `k_smallest` and `k_largest` of integers.
    BestFew(Extreme, usize, Scalar),
    BestFewByKey(Extreme, usize, Worker),
    Any(Worker),
    All(Worker),
    Find(Worker),
    Position(Worker),
    First,
    Nth(usize),
    FindMap(Worker, Scalar),
    QuietBestByKey(Extreme, Mask),
    QuietAny(Mask),
    QuietFind(Mask),
    QuietPosition(Mask),
    TryFold(Worker),
    TryForEach(Worker),
    TryCollect(Worker, Scalar),
    /// The same by `collect`, into a `Result` that is written out or has another name.
    CollectResult(Worker, Scalar, bool),
    CollectVec,
    /// `sum` of references.
    SumOfReferents(Scalar),
    MinMax(Scalar),
    /// `rposition` below a guard, where it reads forwards.
    LastPosition(Worker),
    IsSorted(Scalar),
    IsSortedBy(Worker),
    IsSortedByKey(Worker),
    /// A `map` to flags, then `all_equal`.
    AllEqual(Worker),
}

impl Sink {
    /// Whether it writes to a buffer that is declared before the flow.
    pub fn has_buffer(self) -> bool {
        use Sink::*;
        matches!(self, CollectInto(_) | WriteTo(_) | Scatter(..) | ScatterWith(_))
    }

    pub fn exits_early(self) -> bool {
        use Sink::*;
        matches!(
            self,
            Any(_)
                | All(_)
                | Find(_)
                | Position(_)
                | First
                | TryFold(_)
                | TryForEach(_)
                | TryCollect(..)
                | CollectResult(..)
                | IsSorted(_)
                | IsSortedBy(_)
                | IsSortedByKey(_)
                | AllEqual(_)
                | Nth(_)
                | FindMap(..)
                | QuietAny(_)
                | QuietFind(_)
                | QuietPosition(_)
                | Own(Some(_))
        )
    }

    pub fn output(self, input: &Type) -> Type {
        use Sink::*;
        let boxed = |scalar: Scalar| Box::new(Type::Scalar(scalar));
        match self {
            Collect | CollectDeque | BestFew(..) | BestFewByKey(..) => Type::Vec(Box::new(input.clone())),
            CollectInto(_) | Scatter(..) | ScatterWith(_) | ForEach(_) => Scalar::Unit.into(),
            WriteTo(_) | Count => Scalar::Usize.into(),
            Last | First | Nth(_) | QuietFind(_) | Find(_) | Reduce(_) | Best(..) | BestBy(..)
            | BestByKey(..) | QuietBestByKey(..) => Type::Option(Box::new(input.clone())),
            Fold(_, scalar) | Sum(scalar) => scalar.into(),
            Compose(_) => Type::Option(boxed(Scalar::U64)),
            FoldReduce(_) | Own(_) => Scalar::U64.into(),
            CollectScan(_) | Counts(_) | GroupFolds(..) => Type::Vec(boxed(Scalar::U64)),
            FindMap(_, scalar) | CheckedSum(scalar) => Type::Option(boxed(scalar)),
            CollectBits(_) => Type::Vec(boxed(Scalar::Bool)),
            Any(_) | QuietAny(_) | All(_) => Scalar::Bool.into(),
            Position(_) | QuietPosition(_) | BestPosition(..) => Type::Option(boxed(Scalar::Usize)),
            TryFold(_) => Type::Result(boxed(Scalar::U64)),
            TryForEach(_) => Type::Result(boxed(Scalar::Unit)),
            CollectVec => Type::Vec(Box::new(input.clone())),
            SumOfReferents(scalar) => scalar.into(),
            MinMax(_) => Type::Option(Box::new(Type::Tuple(vec![input.clone(); 2]))),
            LastPosition(_) => Type::Option(boxed(Scalar::Usize)),
            IsSorted(_) | IsSortedBy(_) | IsSortedByKey(_) | AllEqual(_) => Scalar::Bool.into(),
            TryCollect(_, scalar) | CollectResult(_, scalar, _) => {
                Type::Result(Box::new(Type::Vec(boxed(scalar))))
            }
        }
    }
}
