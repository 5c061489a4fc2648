//! Decides whether what a fused function did is what its plain reading allows.

use std::collections::{BTreeMap, VecDeque};

use super::trace::{Event, Trace};

pub struct Run {
    pub result: Result<Option<Vec<i64>>, Panic>,
    pub state: Vec<(&'static str, Vec<i64>)>,
    pub trace: Trace,
}

pub struct Panic {
    pub message: String,
    /// Its line, if that is one of the function's own. The two readings number their lines alike.
    pub line: Option<u32>,
}

impl Panic {
    /// Whether this is another panic than `expected`. Of one message, it must be written further down.
    fn preempts(&self, expected: &Panic) -> bool {
        self.message != expected.message || self.line.zip(expected.line).is_some_and(|(own, due)| own > due)
    }
}

/// The sites that may have more effects than in the oracle, and when.
#[derive(Default)]
pub struct Leeway {
    /// Workers that a sink may run ahead for one in a branch.
    pub always: &'static [u32],
    /// Workers that a sink may run ahead for a later one, which a `return` then skips.
    pub on_return: &'static [u32],
    /// Workers, and what they need: a panic does not hold back the rest of its loop.
    pub on_panic: &'static [u32],
    /// The sites that may have fewer: code that runs after a loop in which a later sink panics.
    pub preempted: &'static [u32],
}

pub fn compare(expected: &Run, actual: &Run, leeway: &Leeway) -> Result<(), String> {
    match (&expected.result, &actual.result) {
        (_, Err(Panic { message, .. })) if message.contains("bug in flowfuse") => {
            Err(format!("internal panic: {message}"))
        }
        (Ok(_), Err(Panic { message, .. })) => Err(format!("wrong panic: {message}")),
        (Err(Panic { message, .. }), Ok(_)) => Err(format!("missing panic: {message}")),
        (Ok(right), Ok(wrong)) if right != wrong => Err(format!("wrong value: {wrong:?} for {right:?}")),
        (Ok(_), Ok(_)) => {
            match expected.state.iter().zip(&actual.state).find(|(right, wrong)| right != wrong) {
                Some(((name, _), _)) => Err(format!("wrong state: `{name}` ends up different")),
                None => compare_effects(expected, actual, leeway),
            }
        }
        (Err(_), Err(_)) => compare_effects(expected, actual, leeway),
    }
}

fn compare_effects(expected: &Run, actual: &Run, leeway: &Leeway) -> Result<(), String> {
    let mut due: BTreeMap<u32, VecDeque<&Event>> = BTreeMap::new();
    for event in &expected.trace.events {
        due.entry(event.site).or_default().push_back(event);
    }
    let may_run_ahead = |site: u32, has_begun: bool| match expected.result {
        Ok(Some(_)) => has_begun && leeway.always.contains(&site),
        Ok(None) => has_begun && leeway.on_return.contains(&site),
        Err(_) => leeway.on_panic.contains(&site),
    };
    let fault = |what: &str, event: &Event| {
        let noun = if event.is_drop { "drop" } else { "effect" };
        let when = if expected.result.is_err() { " in a panic" } else { "" };
        Err(format!("{what} {noun}{when}: site {}", event.site))
    };
    let mut now = 0;
    for event in &actual.trace.events {
        let queue = due.get_mut(&event.site);
        let has_begun = queue.is_some();
        match queue.and_then(VecDeque::pop_front) {
            None if may_run_ahead(event.site, has_begun) => {}
            None => return fault("extra", event),
            Some(right) if (right.value, right.is_drop) != (event.value, event.is_drop) => {
                return fault("wrong", event);
            }
            Some(right) if right.latest < now => return fault("misplaced", event),
            Some(right) => now = now.max(right.earliest),
        }
    }
    // A later sink of the last loop may panic before the code that does so in the oracle.
    let last_loop = || expected.trace.events.iter().rfind(|event| event.is_in_sink);
    let interrupted = match (&expected.result, &actual.result) {
        (Err(right), Err(other)) if other.preempts(right) => last_loop().map(|event| event.latest),
        _ => expected.trace.interrupted,
    };
    let is_owed = |event: &&&Event| {
        let is_preempted = actual.result.is_err() && leeway.preempted.contains(&event.site);
        !is_preempted && (event.is_drop || Some(event.latest) != interrupted)
    };
    due.values().flatten().find(is_owed).map_or(Ok(()), |event| fault("missing", event))
}

#[cfg(test)]
mod tests {
    use super::super::effects::{note, token};
    use super::super::plain::series;
    use super::super::trace;
    use super::{Leeway, Panic, Run, compare};

    /// The kind of fault in a function that logs these sites and values.
    fn fault(oracle: fn(), effects: &[(u32, i64)]) -> Option<String> {
        let run = || Run { result: Ok(Some(Vec::new())), state: Vec::new(), trace: trace::take() };
        oracle();
        let expected = run();
        effects.iter().for_each(|&(site, value)| _ = note(site, value));
        let fault = compare(&expected, &run(), &Leeway::default()).err()?;
        fault.split(':').next().map(str::to_owned)
    }

    #[test]
    fn sinks_of_one_series_may_interleave() {
        let oracle = || {
            let s = series(0..2);
            s.for_each(|x| _ = note(1, x));
            s.for_each(|x| _ = note(2, x));
        };
        assert_eq!(fault(oracle, &[(1, 0), (1, 1), (2, 0), (2, 1)]), None);
        assert_eq!(fault(oracle, &[(1, 0), (2, 0), (1, 1), (2, 1)]), None);
        assert_eq!(fault(oracle, &[(1, 1), (1, 0), (2, 0), (2, 1)]).unwrap(), "wrong effect");
        assert_eq!(fault(oracle, &[(1, 0), (1, 1), (2, 0)]).unwrap(), "missing effect");
    }

    #[test]
    fn ordinary_code_and_other_loops_keep_their_place() {
        let oracle = || {
            let s = series(0..1);
            s.for_each(|x| _ = note(1, x));
            series(0..1).for_each(|x| _ = note(2, x));
            note(3, 0);
            s.for_each(|x| _ = note(4, x));
        };
        assert_eq!(fault(oracle, &[(1, 0), (2, 0), (3, 0), (4, 0)]), None);
        assert_eq!(fault(oracle, &[(2, 0), (1, 0), (3, 0), (4, 0)]).unwrap(), "misplaced effect");
        assert_eq!(fault(oracle, &[(1, 0), (2, 0), (4, 0), (3, 0)]).unwrap(), "misplaced effect");
    }

    #[test]
    fn a_shared_worker_may_run_ahead_but_not_before_its_first_sink() {
        let oracle = || {
            let s = series(0..2).map(|x| note(1, x));
            note(2, 0);
            s.first();
            note(3, 0);
            s.count();
        };
        assert_eq!(fault(oracle, &[(2, 0), (1, 0), (3, 0), (1, 1)]), None);
        assert_eq!(fault(oracle, &[(2, 0), (1, 0), (1, 1), (3, 0)]), None);
        assert_eq!(fault(oracle, &[(1, 0), (2, 0), (1, 1), (3, 0)]).unwrap(), "misplaced effect");
        assert_eq!(fault(oracle, &[(2, 0), (3, 0), (1, 0), (1, 1)]).unwrap(), "misplaced effect");
    }

    #[test]
    fn only_a_panic_that_is_written_further_down_cuts_a_finished_loop_short() {
        let run = |line| Run {
            result: Err(Panic { message: "attempt to divide by zero".to_owned(), line }),
            state: Vec::new(),
            trace: trace::take(),
        };
        series(0..2).for_each(|x| _ = note(1, x));
        let expected = run(Some(5));
        for (line, is_right) in [(Some(6), true), (Some(5), false), (Some(4), false), (None, false)] {
            note(1, 0);
            assert_eq!(compare(&expected, &run(line), &Leeway::default()).is_ok(), is_right, "{line:?}");
        }
    }

    #[test]
    fn a_drop_is_owed() {
        assert_eq!(fault(|| drop(token(1)), &[(1, 0)]).unwrap(), "missing drop");
    }
}
