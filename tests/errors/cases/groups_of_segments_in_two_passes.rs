fn mistake(xs: &[i32]) {
    let _ = flowfuse::flow! {
        #![passes = 2]
        let s = series(xs);
        let groups = s.chunks(8).group_by(|x| x % 2);
        let most = groups.count().count().max().unwrap_or(0);
        groups.map(|x| x as usize + most).sum().count().collect()
    };
}

fn main() {}
