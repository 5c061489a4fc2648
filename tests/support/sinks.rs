//! Sinks as a user would write them.

use flowfuse::{MergeSink, Sink};

/// Keeps all its elements.
#[derive(Clone)]
pub struct All<T>(pub Vec<T>);

pub fn all<T>() -> All<T> {
    All(Vec::new())
}

impl<T> Sink<T> for All<T> {
    type Output = Vec<T>;

    fn push(&mut self, element: T) {
        self.0.push(element);
    }

    fn finish(self) -> Vec<T> {
        self.0
    }
}

impl<T> MergeSink for All<T> {
    fn merge(&mut self, later: Self) {
        self.0.extend(later.0);
    }
}

/// Keeps so many of the first elements, and objects to any more.
#[derive(Clone)]
pub struct Front(usize, Vec<i64>);

pub fn front(count: usize) -> Front {
    Front(count, Vec::new())
}

impl Sink<i64> for Front {
    type Output = Vec<i64>;
    const FINISHES_EARLY: bool = true;

    fn push(&mut self, element: i64) {
        assert!(!self.is_done(), "it was pushed to after it was done");
        self.1.push(element);
    }

    fn is_done(&self) -> bool {
        self.1.len() == self.0
    }

    fn finish(self) -> Vec<i64> {
        self.1
    }
}

impl MergeSink<i64> for Front {
    fn merge(&mut self, later: Self) {
        assert!(!self.is_done(), "it was merged into after it was done");
        self.1.extend(later.1);
        self.1.truncate(self.0);
    }
}
