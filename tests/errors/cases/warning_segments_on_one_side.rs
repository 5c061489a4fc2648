#![deny(deprecated)]

fn main() {
    let _ = flowfuse::flow! {
        let s = series([1, 10, 2, 11]);
        let large = mk_sel(s.map(|x| x > 9));
        let totals = s.pack(large).chunks(2).running_sum();
        let all = combine(large, totals, s.pack(!large));
        (all.concat().sum(), all.count().collect())
    };
}
