//! Sinks of the user's own.

use flowfuse::{MergeSink, Sink, kernel};

/// The elements up to the first that is its limit.
#[derive(Clone)]
struct Until(i64, Vec<i64>);

impl Sink<i64> for Until {
    type Output = Vec<i64>;
    const FINISHES_EARLY: bool = true;

    fn push(&mut self, x: i64) {
        self.1.push(x);
    }

    fn is_done(&self) -> bool {
        self.1.last() == Some(&self.0)
    }

    fn finish(self) -> Vec<i64> {
        self.1
    }
}

impl MergeSink for Until {
    fn merge(&mut self, later: Self) {
        self.1.extend(later.1);
    }
}

same_as_flow! { check_merges, s;
    whole { (s.sink(Until(99, Vec::new())), s.filter(|&x| x > 0).sink(Until(0, Vec::new()))) }
    in_groups { s.group_by(|x| x % 3).sink(Until(99, Vec::new())).collect() }
}

/// It has no merge, and borrows.
struct Total<'a>(&'a mut i64);

impl Sink<i64> for Total<'_> {
    type Output = ();

    fn push(&mut self, x: i64) {
        *self.0 += x;
    }

    fn finish(self) {}
}

same_as_flow! { check_cuts, s;
    without_a_merge { let mut total = 0; s.sink(Total(&mut total)); total }
}

#[test]
fn a_sink_that_finishes_early_ends_the_kernel() {
    let mut front = kernel!(|s: Series<i64>| s.sink(Until(2, Vec::new())));
    front.feed(&[1]);
    assert!(!front.is_done());
    front.feed(&[2, 3]);
    assert!(front.is_done());
    assert_eq!(front.finish(), [1, 2]);
}
