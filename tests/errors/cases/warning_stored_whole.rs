#![deny(deprecated)]

fn main() {
    let mut calls = 0;
    let mut count = |x: u32| {
        calls += 1;
        x
    };
    let _ = flowfuse::flow! {
        #![passes = 2]
        let s = series(0..100).map(|x| count(x));
        let first = s.take(2).sum();
        s.take(3).map(|x| count(x + first)).collect()
    };
}
