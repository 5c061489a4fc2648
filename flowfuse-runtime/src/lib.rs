//! The run-time half of [flowfuse](https://docs.rs/flowfuse): what its macros expand to.
//!
//! Depend on `flowfuse`, which re-exports the few items that are meant for people. Everything
//! else is called by generated code and may change in any release. All of flowfuse's `unsafe`
//! lives here, and every item is sound whatever its caller does: a wrong schedule or a lying
//! [`Source`] can panic or give a wrong answer, but cannot corrupt memory.
//!
//! An expansion stands among the user's imports, where a trait for all types takes the place of any
//! method but an inherent one with a plain `self`. So the others that it calls start with `__`.

#![no_std]
#![deny(unsafe_op_in_unsafe_fn, clippy::undocumented_unsafe_blocks)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod array;
#[cfg(feature = "arrow")]
pub mod arrow;
mod binders;
mod bits;
mod coercions;
mod coroutine;
mod deferred;
mod duplicates;
mod error;
mod exits;
mod groups;
mod kernel;
mod level;
mod needs;
mod numbers;
mod offers;
mod optimiser;
mod pages;
#[cfg(feature = "rayon")]
mod parallel;
mod probe;
mod segments;
mod series;
mod settled;
mod sink;
mod sinks;
mod source;
mod state;
mod steps;
mod strip;
mod traits;
mod workers;

pub use bits::{BitSlice, Bits, bits};
pub use coroutine::{Input, Output};
pub use error::Error;
pub use kernel::batch::{Batch, Columns};
pub use kernel::{Kernel, MergeKernel};
pub use sink::{MergeSink, Sink};
pub use source::generated::{Generate, RepeatN, generate, repeat_n};
pub use source::{Reader, Source, Split};

/// What expansions call.
#[doc(hidden)]
pub mod private {
    #[cfg(feature = "arrow")]
    pub use crate::arrow::list_lengths;
    pub use crate::coroutine::{Consumer, Feeder, Inlet, Input, Output, are_ready, resume, stuck};
    pub use crate::error::{Error, Outcome, check};
    pub use crate::exits::{
        Returned, branch, call, exited, leaving, no_exit, sample_exit, typed, typed_closure,
    };
    pub use crate::groups::{
        Renumbering, if_groups_merge, looks_up_singly, per_group, per_group_guard, per_group_sink, replayed,
        tallied,
    };
    pub use crate::kernel::parts::{Part, if_merges, pack, unpack};
    pub use crate::kernel::port::Signal;
    pub use crate::kernel::readers::{fed_chunks, parameter, up_to_multiple};
    pub use crate::level::{
        Level, Rows, cpu, dispatch, dispatch_long, dispatch_strided, dispatch_with, set_level, strips_pay,
    };
    pub use crate::needs::*;
    pub use crate::offers::{chosen, either_side, hits, stepped, when, when_lent};
    pub use crate::optimiser::{Anchor, PADDING, Unpacked, dense, seldom, stay_scalar};
    #[cfg(feature = "rayon")]
    pub use crate::parallel::{
        Tasks, compact::Compact, exits::catch, exits::resume_failure, keyed_grain, needs::shared, run_tasks,
    };
    pub use crate::probe::{Answer, Unsettled, captured, if_slices, sample_of};
    pub use crate::segments::{Runs, Segments, offsets, run_count, run_end, total_length};
    pub use crate::series::Series;
    pub use crate::settled::{Late, settle};
    pub use crate::sinks::collection_choice::{Collects, Extends};
    pub use crate::sinks::count::Round;
    pub use crate::sinks::unreached::{reached, unreached};
    pub use crate::source::chunks::chunks;
    pub use crate::source::feed::{Indexed, Pulled, Stream, indices, refs, refs_mut, series, stream};
    pub use crate::source::given::if_source;
    pub use crate::source::kept::Kept;
    pub use crate::source::lazy::{Held, Lazy};
    pub use crate::source::nullable::window;
    pub use crate::state::inlined;
    pub use crate::state::{
        Finished, Fork, Fresh, chunk, clone, impossible, is, is_present, least, next, peek, peek_mut,
        release, restart, result, shift, skim_length, spread, stride, take, unwrap,
    };
    pub use crate::steps::{Delayed, Ends, told_size};
    pub use crate::strip::chosen::Chosen;
    pub use crate::strip::column::{Column, Sparse};
    pub use crate::strip::flags::Flags;
    pub use crate::strip::indices::Indices;
    pub use crate::strip::join::{forward, merge};
    pub use crate::strip::mask::Mask;
    pub use crate::strip::mirror::Mirror;
    pub use crate::strip::registers::{LaneFlags, Lanes, MOST_LANES, Packing, Register};
    pub use crate::strip::sets::{sift, unite};
    pub use crate::strip::storage::Storage;
    pub use crate::strip::valid::Valid;
    pub use crate::traits::{Calls, Progress, Sieving, Strip};
    pub use crate::workers::{AnyLifetime, IfFits, TakesAnyBorrow, if_fits};
    pub use core::cmp::Ordering;
    pub use core::option::Option::{self, None, Some};
    pub use core::pin::{Pin, pin};
    pub use core::result::Result::{self, Err, Ok};

    /// The methods of states, which each loop imports.
    pub mod methods {
        pub use crate::strip::span::Elements as _;
        pub use crate::traits::{
            Choose as _, Delay as _, Finish as _, FinishGroups as _, Intake as _, Merge as _, Offer as _,
            Open as _, Push as _, Regroup as _, Replay as _, Resume as _, Sieve as _, Start as _, State as _,
            Step as _, TrySink as _,
        };
    }
}
