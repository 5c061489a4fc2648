// The flows of `flows.rs` as iterator chains.

pub fn map_collect(xs: &[T], _: &[T]) -> Vec<T> {
    xs.iter().map(|x| x * 3 + 1).collect()
}

pub fn filter_sum(xs: &[T], _: &[T]) -> T {
    xs.iter().filter(|&x| x % 2 == 0).map(|x| x * x).sum()
}

pub fn filter_max(xs: &[T], _: &[T]) -> (Vec<T>, T) {
    let large: Vec<T> = xs.iter().map(|x| x + 1).filter(|&x| x > 50).collect();
    let largest = large.iter().copied().fold(0, T::max);
    (large, largest)
}

pub fn dot(xs: &[T], ys: &[T]) -> T {
    xs.iter().zip(ys).map(|(x, y)| x * y).sum()
}

pub fn statistics(xs: &[T], _: &[T]) -> (T, Option<T>, Option<T>) {
    (xs.iter().sum(), xs.iter().copied().min(), xs.iter().copied().max())
}

pub fn partition(xs: &[T], _: &[T]) -> (Vec<T>, Vec<T>) {
    xs.iter().copied().partition(|&x| x < 30)
}

pub fn argmax(xs: &[T], _: &[T]) -> Option<(usize, T)> {
    xs.iter().copied().enumerate().max_by_key(|&(_, x)| x)
}

pub fn search(xs: &[T], _: &[T]) -> Option<usize> {
    xs.iter().map(|x| x * 2).position(|x| x > 1000)
}

pub fn running_sum(xs: &[T], _: &[T]) -> Vec<T> {
    let step = |sum: &mut T, x: &T| {
        *sum += x;
        Some(*sum)
    };
    xs.iter().scan(0, step).collect()
}

pub fn expand(xs: &[T], _: &[T]) -> Vec<T> {
    xs.iter().flat_map(|&x| (0..x % 8).map(move |y| x + y)).collect()
}
