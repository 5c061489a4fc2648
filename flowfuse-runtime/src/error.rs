//! What can be wrong with a flow's input at run time.

use alloc::boxed::Box;
use core::fmt;

/// Input whose shape is wrong: unequal lengths, segments that do not cover their data, an index
/// out of bounds, or an output that is too short.
///
/// `try_flow!` returns it, and `flow!` panics with the same message.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Fault>);

pub type Outcome<T> = Result<T, Error>;

/// How the user wrote a source, descriptor or sink.
pub(crate) type Name = &'static str;

/// A length as far as it is known: a stream is never drained only to measure it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Exactly(usize),
    MoreThan(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Lengths { left: Name, left_length: Length, right: Name, right_length: Length },
    Uneven { zip: Name, shorter: &'static str, length: usize },
    Overrun { segments: Name, index: usize, start: usize, length: usize, data: Name, data_length: usize },
    Coverage { segments: Name, covered: usize, data: Name, data_length: Length },
    NoOffsets { segments: Name },
    FirstOffset { segments: Name, offset: i128 },
    FallingOffset { segments: Name, index: usize, before: i128, offset: i128 },
    HugeOffset { segments: Name, index: usize, offset: i128 },
    OutOfBounds { table: Name, index: i128, length: usize },
    NoRoom { output: Name, room: usize, needed: Length },
    Batch { left: Name, left_length: Length, right: Name, right_length: Length },
    Unplaced { position: usize },
    CutRun { position: usize },
    CutChunk { position: usize },
    Misplaced { start: usize, position: usize },
    Unmerged { start: usize },
}

impl From<Fault> for Error {
    #[cold]
    #[inline(never)]
    fn from(fault: Fault) -> Self {
        Error(Box::new(fault))
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Length::Exactly(length) => write!(f, "{length}"),
            Length::MoreThan(length) => write!(f, "more than {length}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self.0 {
            Fault::Lengths { left, left_length, right, right_length } => write!(
                f,
                "lengths differ: `{left}` has {left_length} elements, but `{right}` has {right_length}; \
                 if a zip should end with the shorter, use `zip_shortest`"
            ),
            Fault::Uneven { zip, shorter, length } => write!(
                f,
                "lengths differ: the {shorter} series of `{zip}` has {length} elements, but the other \
                 has more; if a zip should end with the shorter, use `zip_shortest`"
            ),
            Fault::Overrun { segments, index, start, length, data, data_length } => {
                let end = start as u128 + length as u128;
                write!(
                    f,
                    "segment {index} of `{segments}` has length {length} and ends at {end}, \
                     but `{data}` has {data_length} elements"
                )
            }
            Fault::Coverage { segments, covered, data, data_length } => {
                write!(f, "`{segments}` covers {covered} elements, but `{data}` has {data_length}")
            }
            Fault::NoOffsets { segments } => {
                write!(f, "`{segments}` is empty, but offsets must start at 0")
            }
            Fault::FirstOffset { segments, offset } => {
                write!(f, "`{segments}` must start at 0, but the offset at index 0 is {offset}")
            }
            Fault::FallingOffset { segments, index, before, offset } => {
                let sign = if offset < 0 { ", which is negative" } else { "" };
                write!(f, "`{segments}` falls at index {index}, from {before} to {offset}{sign}")
            }
            Fault::HugeOffset { segments, index, offset } => {
                write!(f, "`{segments}` overflows `usize` at index {index}, with {offset}")
            }
            Fault::OutOfBounds { table, index, length } => {
                write!(f, "index out of bounds in `{table}`: the len is {length} but the index is {index}")
            }
            Fault::NoRoom { output, room, needed } => {
                write!(f, "`{output}` has room for {room} elements, but the series has {needed}")
            }
            Fault::Batch { left, left_length, right, right_length } => write!(
                f,
                "lengths differ: this batch has {left_length} elements for `{left}`, but {right_length} \
                 for `{right}`"
            ),
            Fault::Unplaced { position } => write!(
                f,
                "the later kernel numbered its elements from 0; call `starting_at({position})` on it \
                 before it is fed"
            ),
            Fault::CutRun { position } => write!(
                f,
                "the later kernel starts within a run; call `starting_at({position})` on it before it is fed"
            ),
            Fault::CutChunk { position } => write!(
                f,
                "a merge has cut the input within a chunk, at {position}; call `starting_at` on each \
                 later kernel before it is fed"
            ),
            Fault::Misplaced { start, position } => {
                write!(
                    f,
                    "the later kernel is `starting_at({start})`, but the input before it ends at {position}"
                )
            }
            Fault::Unmerged { start } => {
                write!(
                    f,
                    "a kernel that is `starting_at({start})` cannot finish; merge it into the one before it"
                )
            }
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Error").field(&format_args!("{self}")).finish()
    }
}

impl core::error::Error for Error {}

/// How `flow!` treats an error.
#[inline(always)]
#[track_caller]
pub fn check<T>(outcome: Outcome<T>) -> T {
    match outcome {
        Ok(value) => value,
        Err(error) => fail(error),
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn fail(error: Error) -> ! {
    panic!("{error}")
}
