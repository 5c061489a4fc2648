// Ten typical flows over an element type `T`. `chains.rs` holds the same as iterator chains.

use flowfuse::flow;

pub fn map_collect(xs: &[T], _: &[T]) -> Vec<T> {
    flow!({ series(xs).map(|x| x * 3 + 1).collect() })
}

pub fn filter_sum(xs: &[T], _: &[T]) -> T {
    flow!({ series(xs).filter(|&x| x % 2 == 0).map(|x| x * x).sum() })
}

pub fn filter_max(xs: &[T], _: &[T]) -> (Vec<T>, T) {
    flow!({
        let large = series(xs).map(|x| x + 1).filter(|&x| x > 50);
        (large.collect(), large.fold(0, T::max))
    })
}

pub fn dot(xs: &[T], ys: &[T]) -> T {
    flow!({ series(xs).zip(series(ys)).map(|(x, y)| x * y).sum() })
}

pub fn statistics(xs: &[T], _: &[T]) -> (T, Option<T>, Option<T>) {
    flow!({
        let all = series(xs);
        (all.sum(), all.min(), all.max())
    })
}

pub fn partition(xs: &[T], _: &[T]) -> (Vec<T>, Vec<T>) {
    flow!({
        let (small, large) = series(xs).partition(|&x| x < 30);
        (small.collect(), large.collect())
    })
}

pub fn argmax(xs: &[T], _: &[T]) -> Option<(usize, T)> {
    flow!({ series(xs).enumerate().max_by_key(|&(_, x)| x) })
}

pub fn search(xs: &[T], _: &[T]) -> Option<usize> {
    flow!({ series(xs).map(|x| x * 2).position(|x| x > 1000) })
}

pub fn running_sum(xs: &[T], _: &[T]) -> Vec<T> {
    flow!({ series(xs).postscan(0, |sum: T, x| sum + x).collect() })
}

pub fn expand(xs: &[T], _: &[T]) -> Vec<T> {
    flow!({ series(xs).flat_map(|x| series(0..x % 8).map(move |y| x + y)).collect() })
}
