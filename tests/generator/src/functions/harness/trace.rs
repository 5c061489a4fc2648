//! The log of effects, with the times at which the language lets each happen.
//!
//! Time stands still while the sinks of one source run with no other effect between them, since they
//! may share a loop. It moves on at every other effect. Only the oracle's series say which sink is
//! running, so only the oracle's times mean anything.

use std::cell::RefCell;

/// Identifies a source, and all the series that come of it.
pub type Family = usize;
pub type Time = u32;

#[derive(Clone, Copy)]
pub struct Event {
    pub site: u32,
    pub value: i64,
    pub is_drop: bool,
    pub is_in_sink: bool,
    /// When the first sink that could have asked for it began.
    pub earliest: Time,
    pub latest: Time,
}

#[derive(Default)]
pub struct Trace {
    pub events: Vec<Event>,
    /// The time of the loop that a panic cut short.
    pub interrupted: Option<Time>,
    now: Time,
    /// Whose sink had the last effect.
    last: Option<Family>,
    running: Option<(Family, Time)>,
}

thread_local! {
    static TRACE: RefCell<Trace> = RefCell::default();
}

pub fn take() -> Trace {
    TRACE.take()
}

pub fn record(site: u32, value: i64, is_drop: bool) {
    TRACE.with_borrow_mut(|trace| {
        let family = trace.running.map(|(family, _)| family);
        if family.is_none() || family != trace.last {
            // The odd times are for workers that run ahead of a sink that has no effect of its own.
            trace.now += 2;
        }
        trace.last = family;
        let earliest = trace.running.map_or(trace.now, |(_, since)| since);
        trace.events.push(Event {
            site,
            value,
            is_drop,
            is_in_sink: family.is_some(),
            earliest,
            latest: trace.now,
        });
    });
}

/// Marks the effects during its life as a loop's.
pub struct Running {
    pub since: Time,
    outer: Option<(Family, Time)>,
}

impl Running {
    /// A sink inside a worker is part of that worker.
    pub fn sink(family: Family) -> Self {
        TRACE.with_borrow_mut(|trace| {
            let outer = trace.running;
            let start = trace.now + Time::from(trace.last != Some(family));
            Self { since: trace.running.get_or_insert((family, start)).1, outer }
        })
    }

    /// A worker of a series that some sink has wanted since that time.
    pub fn worker(since: Time) -> Self {
        TRACE.with_borrow_mut(|trace| {
            let outer = trace.running;
            trace.running = outer.map(|(family, _)| (family, since));
            Self { since, outer }
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        TRACE.with_borrow_mut(|trace| {
            if std::thread::panicking() && trace.running.map(|(family, _)| family) == trace.last {
                trace.interrupted = Some(trace.now);
            }
            trace.running = self.outer;
        });
    }
}
