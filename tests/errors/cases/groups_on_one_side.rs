fn main() {
    let _ = flowfuse::flow! {
        let s = series([1, 10, 2, 11]);
        let large = mk_sel(s.map(|x| x > 9));
        let totals = s.pack(large).group_by(|x| x % 2).running_sum();
        combine(large, totals, s.pack(!large)).sum().collect()
    };
}
