#![deny(deprecated)]

fn note(x: usize) -> usize {
    println!("{x}");
    x
}

fn main() {
    flowfuse::flow! {
        let s = series([4, 0]);
        let shares = s.map(|x| 100 / x).max();
        let _unused = s.take(note(1));
        (shares, s.map(|x| note(x)).min())
    };
}
