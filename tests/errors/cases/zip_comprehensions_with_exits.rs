fn filtered(xs: &[u8]) -> Option<usize> {
    Some(flowfuse::flow! {
        let s = series(xs);
        each![x.checked_add(1)?; x in s].zip(s.filter(|&x| x > 0)).count()
    })
}

fn main() {
    let _ = filtered(&[]);
}
