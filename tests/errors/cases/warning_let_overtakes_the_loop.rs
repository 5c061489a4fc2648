#![deny(deprecated)]

fn main() {
    let total = std::cell::Cell::new(0);
    let _ = flowfuse::flow! {
        let s = series([1, 2, 3]);
        s.for_each(|x| total.set(total.get() + x));
        let seen = total.get();
        s.map(|x| x + seen).collect()
    };
}
