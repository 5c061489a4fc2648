//! What a function can be asked to hold. Seeds go through every pair in turn.

use std::sync::LazyLock;

/// Something that code can read or change, other than the log.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum State {
    Cell,
    RefCell,
    Atomic,
    Lock,
    /// A static, behind functions.
    Static,
    /// A plain `mut` variable.
    Count,
    /// A vector that is pushed and popped.
    Stack,
}

impl State {
    pub const ALL: [Self; 7] =
        [Self::Cell, Self::RefCell, Self::Atomic, Self::Lock, Self::Static, Self::Count, Self::Stack];
    /// Those that the workers of a loop may share by name.
    pub const SHARED: [Self; 4] = [Self::Cell, Self::RefCell, Self::Atomic, Self::Lock];

    /// Whether the borrow checker keeps a writer apart from all others.
    pub fn is_exclusive(self) -> bool {
        matches!(self, Self::Count | Self::Stack)
    }
}

/// A way to write a sink and the operators above it.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Shape {
    Logged,
    EarlyExit,
    Division,
    SharedCell,
    Temporary,
    InnerFlow,
    SecondPass,
    SecondSource,
    Fragment,
    Each,
    RefsMut,
    PipelineItems,
    PipelineLocals,
    PipelineGenerics,
    PipelineModule,
    Process,
}

/// A way to write a statement.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Form {
    Shadow,
    Try,
    Return,
    LetElse,
    ReturningMacro,
    ShortCircuit,
    Branch,
    Block,
    Tuple,
    Call,
    Format,
    LocalMacro,
    LocalItem,
    NamedSeries,
    LazySeries,
    Panic,
    KeptToken,
    SkippedPipeline,
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Feature {
    State(State),
    Shape(Shape),
    Form(Form),
    /// Drawn apart from the pair, since a function has only one.
    EntryPoint(EntryPoint),
}

impl Feature {
    pub fn all() -> Vec<Self> {
        use {Form::*, Shape::*};
        #[rustfmt::skip]
        let shapes = [
            Logged, EarlyExit, Division, SharedCell, Temporary, InnerFlow, SecondPass, SecondSource, Fragment,
            Each, RefsMut, PipelineItems, PipelineLocals, PipelineGenerics, PipelineModule, Process,
        ];
        #[rustfmt::skip]
        let forms = [
            Shadow, Try, Return, LetElse, ReturningMacro, ShortCircuit, Branch, Block, Tuple, Call, Format,
            LocalMacro, LocalItem, NamedSeries, LazySeries, Panic, KeptToken, SkippedPipeline,
        ];
        [&State::ALL.map(Self::State)[..], &shapes.map(Self::Shape), &forms.map(Self::Form)].concat()
    }

    /// Every two features, and each with itself.
    pub fn pairs() -> Vec<[Self; 2]> {
        let all = Self::all();
        (0..all.len())
            .flat_map(|first| all[first..].iter().map(move |&b| (first, b)))
            .map(|(a, b)| [all[a], b])
            .collect()
    }

    /// The stride is a prime above the number of pairs. So a short run of seeds samples them evenly, and
    /// as many seeds as there are pairs meet each once.
    pub fn pair_of(seed: u64) -> [Self; 2] {
        static PAIRS: LazyLock<Vec<[Feature; 2]>> = LazyLock::new(Feature::pairs);
        PAIRS[(seed % PAIRS.len() as u64) as usize * 7919 % PAIRS.len()]
    }
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum EntryPoint {
    Flow,
    TryFlow,
    Fuse,
}
