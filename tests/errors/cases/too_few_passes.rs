fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![passes = 2]
        let s = series(xs);
        let largest = s.max();
        let second = s.filter(|&x| Some(x) < largest).max();
        s.filter(|&x| Some(x) < second).max()
    };
}

fn main() {}
