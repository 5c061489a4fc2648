//! Runs inside a compiled batch: tries each program on each case at each SIMD level, and prints
//! one line a program for the driver.

pub(crate) mod case;
pub(crate) mod elements;
mod ledger;
pub mod prelude;
pub(crate) mod workers;

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::generate::Recipe;
use crate::oracle::{self, Expected};
use crate::program::Program;
use crate::random::{Random, mix};
use case::Case;
use prelude::Trial;
use workers::{Call, PlannedPanic, Workers};

/// The line of a program that passed. Any other is a kind of fault, a colon and its details.
pub(crate) const PASSED: &str = "passed";
/// A smaller program has other workers and data, so it needs more cases to show the same fault.
const ROUNDS_WHEN_SHRINKING: usize = 8;

/// A program's seed, the parts that it omits, and its compiled form.
pub struct Entry(pub u64, pub &'static [u32], pub fn(&Trial, &Workers));

/// The SIMD levels of this CPU.
pub struct Levels<'a> {
    pub names: Vec<&'a str>,
    /// Switches to the level with this index.
    pub set: &'a dyn Fn(usize),
}

/// Checks the entries from the index in the first argument on, so that the driver can resume
/// after a crash.
pub fn run(levels: &Levels, entries: &[Entry]) {
    std::panic::set_hook(Box::new(|_| {}));
    let first = std::env::args().nth(1).and_then(|text| text.parse().ok());
    for entry in &entries[first.unwrap_or(0)..] {
        match check(entry, levels) {
            Ok(()) => println!("{PASSED}"),
            Err(fault) => println!("{}", fault.replace('\n', " ")),
        }
    }
}

fn check(entry: &Entry, levels: &Levels) -> Result<(), String> {
    let &Entry(seed, omitted, flow) = entry;
    let rounds = match omitted {
        [] => 1,
        _ => ROUNDS_WHEN_SHRINKING,
    };
    let omitted = omitted.to_vec();
    let program = Recipe { seed, omitted }.program();
    for case in Case::all(&program, seed, rounds) {
        let mut subject = Subject {
            expected: oracle::expect(&program, &case),
            program: &program,
            case: &case,
            flow,
            level: 0,
        };
        for (index, name) in levels.names.iter().enumerate() {
            (levels.set)(index);
            subject.level = index as u64;
            let checked = subject.check_run().and_then(|owned| match owned {
                true => subject.check_unwinding(mix(case.salt, index as u64)),
                false => Ok(()),
            });
            checked.map_err(|fault| format!("{fault} (level {name}, {case})"))?;
        }
    }
    Ok(())
}

struct Subject<'a> {
    program: &'a Program,
    case: &'a Case,
    flow: fn(&Trial, &Workers),
    expected: Expected,
    /// A kernel's input is cut anew at each level.
    level: u64,
}

impl Subject<'_> {
    /// Runs the flow. It gives no answers if it ends in the planned panic.
    fn run(&self, workers: &Workers) -> Result<Vec<Vec<u64>>, String> {
        let cuts = Random::new(mix(self.case.salt, self.level)).into();
        let trial = Trial { case: self.case, rooms: &self.expected.rooms, cuts, answers: Default::default() };
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.flow)(&trial, workers)));
        match outcome {
            Err(payload) if !payload.is::<PlannedPanic>() => {
                let text = payload.downcast_ref::<String>().map(String::as_str);
                let text = text.or(payload.downcast_ref::<&str>().copied());
                Err(format!("panic: {}", text.unwrap_or("with no message")))
            }
            _ => Ok(trial.answers.into_inner()),
        }
    }

    /// Checks values, calls and drops, and says whether the flow made any owned element.
    fn check_run(&mut self) -> Result<bool, String> {
        let workers = Workers::new(self.case, self.program.worker_count(), None);
        let answers = self.run(&workers);
        let drops = ledger::settle();
        let values = self.expected.check_answers(&answers?);
        values.map_err(|fault| format!("wrong value: {fault}"))?;
        let logs = workers.into_logs();
        for (id, (calls, log)) in self.expected.calls.iter().zip(logs).enumerate() {
            let checked = calls.check(log);
            checked.map_err(|fault| format!("wrong calls: worker {id} {fault}"))?;
        }
        drops.map_err(|fault| format!("wrong drops: {fault}"))
    }

    /// Makes one call of one worker panic, and checks that every element is still dropped once.
    fn check_unwinding(&self, bits: u64) -> Result<(), String> {
        let calls = self.expected.calls.iter().enumerate();
        let called: Vec<_> = calls.filter(|(_, calls)| calls.least > 0).collect();
        let Some(&(id, calls)) = called.get(bits as usize % called.len().max(1)) else {
            return Ok(());
        };
        let call = (bits >> 32) as usize % calls.least;
        // On threads, a call's number does not say whether its element is before an early exit.
        let at =
            if self.program.options.parallel { Call::With(calls.argument(call)) } else { Call::Number(call) };
        let workers = Workers::new(self.case, self.program.worker_count(), Some((id, at)));
        let answers = self.run(&workers);
        let drops = ledger::settle();
        let cause = format!("call {call} of worker {id} panicked");
        if !answers?.is_empty() {
            return Err(format!("lost panic: {cause}, but the flow returned"));
        }
        let fault = |fault| format!("wrong drops in a panic: {cause}; {fault}");
        drops.map(drop).map_err(fault)
    }
}
