// Times the modules `flows` and `chains`, and prints a name and two times in seconds on each line.

use std::hint::black_box;
use std::time::Instant;

type Subject<A> = fn(&[i64], &[i64]) -> A;

fn race<A: PartialEq>(name: &str, subjects: [Subject<A>; 2], xs: &[i64], ys: &[i64]) {
    assert!(subjects[0](xs, ys) == subjects[1](xs, ys), "{name}: the answers differ");
    let mut best = [f64::INFINITY; 2];
    for _ in 0..9 {
        for (subject, best) in subjects.iter().zip(&mut best) {
            let start = Instant::now();
            black_box(subject(xs, ys));
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    println!("{name} {} {}", best[0], best[1]);
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    let [xs, ys] = [(); 2].map(|()| (0..100_000).map(|_| rng.i64(0..100)).collect::<Vec<i64>>());
    macro_rules! race {
        ($($name:ident)*) => { $(race(stringify!($name), [flows::$name, chains::$name], &xs, &ys);)* };
    }
    race!(map_collect filter_sum filter_max dot statistics partition argmax search running_sum expand);
}
