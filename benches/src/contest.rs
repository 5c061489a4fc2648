//! A flow and its peers over the same inputs: checking their answers, and timing them.

use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;
use flowfuse::__private::{Level, set_level};

use crate::widest_level;

/// Another way to compute a flow's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peer {
    /// Idiomatic `std::iter` chains.
    Iterators,
    /// Iterator chains with itertools' adapters.
    Itertools,
    /// One safe loop, fused by hand.
    Hand,
    /// A hand loop that turns each branch on the data into arithmetic.
    BranchFree,
    /// A hand loop that adds floats in several lanes.
    Reassociated,
    /// A hand loop that reads every line into one buffer.
    ReusedBuffer,
    /// komadori's collectors.
    Komadori,
    /// Arrow's compute kernels.
    Arrow,
    /// A hand loop in AVX-512 intrinsics.
    Intrinsics,
    /// The memchr crate.
    Memchr,
    /// The bytecount crate.
    Bytecount,
    /// The argminmax crate.
    Argminmax,
    /// rayon's parallel iterators.
    Rayon,
    /// The same flow on one thread.
    Sequential,
    /// A flow that has a filter for each group.
    Unrolled,
    /// The same flow over one slice, with no join and no batches.
    OneSlice,
    /// The same flow with a built-in sink.
    BuiltIn,
}

impl Peer {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Iterators => "iterators",
            Self::Itertools => "itertools",
            Self::Hand => "hand",
            Self::BranchFree => "branch-free",
            Self::Reassociated => "reassociated",
            Self::ReusedBuffer => "reused-buffer",
            Self::Komadori => "komadori",
            Self::Arrow => "arrow",
            Self::Intrinsics => "intrinsics",
            Self::Memchr => "memchr",
            Self::Bytecount => "bytecount",
            Self::Argminmax => "argminmax",
            Self::Rayon => "rayon",
            Self::Sequential => "sequential",
            Self::Unrolled => "unrolled",
            Self::OneSlice => "one-slice",
            Self::BuiltIn => "built-in",
        }
    }
}

/// Something to time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contender {
    /// The flow, at one SIMD level.
    Flow(Level),
    /// One of its peers.
    Peer(Peer),
}

impl Contender {
    /// The name in reports.
    pub fn name(self) -> String {
        match self {
            Self::Flow(level) => format!("flowfuse-{}", level.name()),
            Self::Peer(peer) => peer.name().to_owned(),
        }
    }
}

/// How much input to make.
#[derive(Clone, Copy)]
pub struct Workload {
    /// The size of one input.
    pub size: usize,
    /// The number of different inputs.
    pub copies: usize,
}

impl Workload {
    /// Starts a contest on inputs that `make` draws, given their size, from a fixed seed.
    pub fn inputs<I, A: PartialEq>(self, mut make: impl FnMut(&mut Rng, usize) -> I) -> Contest<I, A> {
        let mut rng = Rng::with_seed(0x5eed);
        Contest {
            inputs: (0..self.copies).map(|_| make(&mut rng, self.size)).collect(),
            elements: self.size,
            agree: A::eq,
            expected: None,
            entries: Vec::new(),
        }
    }
}

type Answer<I, A> = Box<dyn Fn(&I) -> A>;
type Repeat<I> = Box<dyn Fn(&[I], usize)>;

struct Entry<I, A> {
    /// `None` for the flow.
    peer: Option<Peer>,
    answer: Answer<I, A>,
    repeat: Repeat<I>,
}

/// A flow and its peers, each a function from an input `I` to an answer `A`.
pub struct Contest<I, A> {
    inputs: Vec<I>,
    elements: usize,
    agree: fn(&A, &A) -> bool,
    expected: Option<A>,
    entries: Vec<Entry<I, A>>,
}

impl<I, A> Contest<I, A> {
    /// Enters the flow.
    pub fn flow(self, run: impl Fn(&I) -> A + Copy + 'static) -> Self {
        self.enter(None, run, |_, answer| answer)
    }

    /// Enters a peer. The first is the baseline, which all answers are compared with.
    pub fn peer(self, peer: Peer, run: impl Fn(&I) -> A + Copy + 'static) -> Self {
        self.enter(Some(peer), run, |_, answer| answer)
    }

    /// Enters a peer, or the flow for `None`, whose result `answer` converts outside the timing.
    pub fn enter<R>(
        mut self,
        peer: Option<Peer>,
        run: impl Fn(&I) -> R + Copy + 'static,
        answer: impl Fn(&I, R) -> A + 'static,
    ) -> Self {
        self.entries.push(Entry {
            peer,
            answer: Box::new(move |input| answer(input, run(input))),
            repeat: Box::new(move |inputs, calls| {
                for input in inputs.iter().cycle().take(calls) {
                    black_box(&run(black_box(input)));
                }
            }),
        });
        self
    }

    /// Counts the elements that one call works on, where that is not the size.
    pub fn elements(self, count: impl FnOnce(&I) -> usize) -> Self {
        Self { elements: count(&self.inputs[0]), ..self }
    }

    /// Compares answers by `agree`, for flows that may reorder float arithmetic.
    pub fn compare_by(self, agree: fn(&A, &A) -> bool) -> Self {
        Self { agree, ..self }
    }

    /// Compares answers with a published one, if there is one, instead of the baseline's.
    pub fn published(self, expected: Option<A>) -> Self {
        Self { expected, ..self }
    }

    /// Finds a contender's entry and sets its level.
    fn select(&self, contender: Contender) -> &Entry<I, A> {
        let (peer, level) = match contender {
            Contender::Flow(level) => (None, level),
            Contender::Peer(peer) => (Some(peer), widest_level()),
        };
        set_level(level);
        self.entries.iter().find(|entry| entry.peer == peer).expect("the contender was entered")
    }
}

/// A [`Contest`] with its types erased.
pub trait Trial {
    /// The peers, baseline first.
    fn peers(&self) -> Vec<Peer>;

    /// The number of inputs in rotation.
    fn copies(&self) -> usize;

    /// The elements that one call works on.
    fn elements(&self) -> usize;

    /// Runs every contender on every input, and names the first whose answer is wrong.
    fn check(&self, levels: &[Level]) -> Result<(), String>;

    /// Times `calls` calls, with the allocation and release of their results.
    fn time(&self, contender: Contender, calls: usize) -> Duration;

    /// The peers, then the flow at each of `levels`.
    fn contenders(&self, levels: &[Level]) -> Vec<Contender> {
        let flows = levels.iter().copied().map(Contender::Flow);
        self.peers().into_iter().map(Contender::Peer).chain(flows).collect()
    }
}

impl<I, A> Trial for Contest<I, A> {
    fn peers(&self) -> Vec<Peer> {
        self.entries.iter().filter_map(|entry| entry.peer).collect()
    }

    fn copies(&self) -> usize {
        self.inputs.len()
    }

    fn elements(&self) -> usize {
        self.elements
    }

    fn check(&self, levels: &[Level]) -> Result<(), String> {
        let contenders = self.contenders(levels);
        for input in &self.inputs {
            let mut baseline = None;
            for &contender in &contenders {
                let answer = (self.select(contender).answer)(input);
                match self.expected.as_ref().or(baseline.as_ref()) {
                    None => baseline = Some(answer),
                    Some(expected) if (self.agree)(expected, &answer) => {}
                    Some(_) => return Err(format!("{} gives a wrong answer", contender.name())),
                }
            }
        }
        Ok(())
    }

    fn time(&self, contender: Contender, calls: usize) -> Duration {
        let entry = self.select(contender);
        let start = Instant::now();
        (entry.repeat)(&self.inputs, calls);
        start.elapsed()
    }
}

/// Puts the allocator in the state of a long-running process.
///
/// glibc maps fresh pages for every large block until it has seen one that size freed, up to
/// 32 MiB. Without this, a case's time would depend on which cases ran before it.
pub fn settle_allocator() {
    drop(black_box(Vec::<u8>::with_capacity(31 << 20)));
}
