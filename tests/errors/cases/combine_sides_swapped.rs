fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        let sel = mk_sel(s.map(|x| x > 0));
        combine(sel, s.pack(!sel), s.pack(sel)).collect()
    };
}

fn main() {}
