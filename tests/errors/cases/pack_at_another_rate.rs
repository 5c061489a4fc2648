fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let all = series(xs);
        let positive = all.filter(|&x| x > 0);
        let even = mk_sel(positive.map(|x| x % 2 == 0));
        all.pack(even).collect()
    };
}

fn main() {}
