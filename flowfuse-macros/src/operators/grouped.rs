//! The steps of keyed views.
//!
//! A table gives each element the number of its group. Any step with a state then takes that number as
//! one more input, and keeps a state for each group.

use super::Access::{self, Borrow, Ignore, Move};
use super::{End, Kind, Step, Threads, Worker};
use std::sync::{Mutex, PoisonError};

/// How a table finds an element's group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookup {
    Key,
    Index,
    /// By an index within a group of another view.
    InnerIndex,
    /// By whether its key is that of the element before it, within a group of another view.
    Run,
}

/// What holds the states of a step's groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keeping {
    Map,
    /// For a map that can finish, and then lets nothing through.
    Guard,
    Sink,
    /// The same for a sink of the user's own.
    Own,
    /// For a count, a total or an extreme, of which numbers need only a number.
    Tally,
    /// For a sink that tasks cannot merge. They note its elements, and the join pushes those.
    Replayed,
}

impl Keeping {
    /// The runtime's function that puts what a binder gives into the view.
    pub fn wrapper(self) -> &'static str {
        match self {
            Keeping::Map => "per_group",
            Keeping::Guard => "per_group_guard",
            Keeping::Sink | Keeping::Own => "per_group_sink",
            Keeping::Tally => "tallied",
            Keeping::Replayed => "replayed",
        }
    }
}

/// What a sink takes from its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asked {
    Count,
    Keys,
}

pub const KEY: Step = Step { inputs: &[Borrow], ..Step::call("group_key") };
pub const INDEX: Step = Step { inputs: &[Borrow], ..Step::call("group_index") };
pub const COUNT: Step = Step::new("group_count", Kind::OfTable(Asked::Count));
pub const DEDUP: Step = Step::new("dedup_at_once", Kind::Opaque);
pub const DEDUP_BY: Step = Step::working("dedup_by_at_once", Kind::Opaque);
pub const COLLECT_SCAN: Step = Step::working("collect_scan_in_group", Kind::Scan(None));
pub const TAGGED: Step = Step { worker: Worker::Local, ..Step::call("tagged") };
pub const SHELVE: Step = Step { worker: Worker::Local, ..Step::call("shelve") };
pub const UNSHELVE: Step = Step { worker: Worker::Local, ..Step::call("unshelve") };

impl Lookup {
    pub fn table(self) -> &'static Step {
        match self {
            Lookup::Key => const { &Step::new("table", Kind::Table(Lookup::Key)) },
            Lookup::Index => const { &Step::new("index_table", Kind::Table(Lookup::Index)) },
            Lookup::InnerIndex => const { &Step::new("inner_index_table", Kind::Table(Lookup::InnerIndex)) },
            Lookup::Run => const { &Step::new("run_table", Kind::Table(Lookup::Run)) },
        }
    }

    /// The sink that gives such a table's keys.
    pub fn keys(self) -> &'static Step {
        const KIND: Kind = Kind::OfTable(Asked::Keys);
        match self {
            Lookup::Key | Lookup::Run => const { &Step::new("group_keys", KIND) },
            Lookup::Index => const { &Step::new("group_indices", KIND) },
            Lookup::InnerIndex => const { &Step::new("inner_group_indices", KIND) },
        }
    }

    pub fn is_by_index(self) -> bool {
        matches!(self, Lookup::Index | Lookup::InnerIndex)
    }
}

impl Step {
    pub fn lookup(&self) -> Option<Lookup> {
        if let Kind::Table(lookup) = self.kind { Some(lookup) } else { None }
    }

    pub fn keeping(&self) -> Option<Keeping> {
        if let Kind::PerGroup(keeping) = self.kind { Some(keeping) } else { None }
    }

    /// Whether a map needs a state for each group of a keyed view.
    pub fn remembers(&self) -> bool {
        use Kind::*;
        !matches!(self.kind, Call | Copy | Clone | Inspect | Split | Half | Gather | Tuple | Table(_))
    }

    /// Whether it finishes for one group at a time, and tells the nodes above it.
    pub fn finishes_groups(&self) -> bool {
        self.keeping().is_some() && self.finishes()
    }

    /// The same step in a keyed view. Unless it `tells` when a group has finished, it ignores the rest of
    /// that.
    pub fn per_group(&self, keeping: Keeping, tells: bool) -> &'static Step {
        let inputs: &[Access] = match self.inputs {
            [Borrow] => &[Borrow, Move],
            [Ignore] => &[Ignore, Move],
            [_] => &[Move, Move],
            _ => &[Move, Move, Move],
        };
        let (kind, threads) = (Kind::PerGroup(keeping), Threads::Many);
        let ending = |end: End| interned(Step { kind, inputs, threads, end, regrouped: None, ..*self });
        match self.end {
            End::ByType(_) if tells => ending(End::ByType(ending(End::Told))),
            _ if tells && self.finishes() => ending(End::Told),
            _ => ending(End::Never),
        }
    }
}

/// Steps are static. These are made once each, and there are a few for each line of the table.
fn interned(step: Step) -> &'static Step {
    static STEPS: Mutex<Vec<&Step>> = Mutex::new(Vec::new());
    let mut steps = STEPS.lock().unwrap_or_else(PoisonError::into_inner);
    let identity = |step: &Step| (step.binder, step.kind, std::mem::discriminant(&step.end));
    if let Some(known) = steps.iter().find(|known| identity(known) == identity(&step)) {
        return known;
    }
    let step = Box::leak(Box::new(step));
    steps.push(step);
    step
}
