fn mistake(xs: &mut [i32], k: i32) {
    flowfuse::flow! {
        let s = refs_mut(xs);
        s.for_each(k);
        s.for_each(|x| *x += 1);
    }
}

fn main() {}
