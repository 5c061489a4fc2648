fn by_value(xs: &mut [i32]) {
    let _ = flowfuse::flow! {
        let s = refs_mut(xs);
        s.for_each(|x: i32| println!("{x}"));
        s.map(|x| *x).sum()
    };
}

fn with_an_accumulator(xs: &mut [i32]) {
    let _ = flowfuse::flow! {
        let s = refs_mut(xs);
        (s.fold(0, |total, x: i32| total + x), s.map(|x| *x).sum())
    };
}

fn with_a_state(xs: &mut [i32]) {
    let _ = flowfuse::flow! {
        let s = refs_mut(xs);
        (s.map_accum(0, |_, x: i32| x).last(), s.map(|x| *x).sum())
    };
}

fn of_one_lifetime(xs: &mut [i32]) {
    let _ = flowfuse::flow! {
        let s = refs_mut(xs);
        s.for_each(drop);
        s.map(|x| *x).sum()
    };
}

fn main() {}
