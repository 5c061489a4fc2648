fn reversed(xs: &[i32], out: &mut Vec<i32>) {
    let _ = flowfuse::flow! {
        series(xs).group_by(|x| x % 2).rev().first().collect()
    };
}

fn appended(xs: &[i32], out: &mut Vec<i32>) {
    let _ = flowfuse::flow! {
        series(xs).group_by(|x| x % 2).collect_into(out)
    };
}

fn cut_by_lengths(xs: &[i32], out: &mut Vec<i32>) {
    let _ = flowfuse::flow! {
        series(xs).group_by(|x| x % 2).per(offsets(&[0, 2])).sum().count().collect()
    };
}

fn divided_within_segments(xs: &[i32], out: &mut Vec<i32>) {
    let _ = flowfuse::flow! {
        series(xs).chunks(8).group_by(|x| x % 2).group_by(|x| x % 3).count().count().count().collect()
    };
}

fn main() {}
