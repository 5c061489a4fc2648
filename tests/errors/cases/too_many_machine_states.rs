fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        s.take_while(|&x| x != 0)
            .zip_shortest(s.take_while(|&x| x != 1))
            .zip_shortest(s.take_while(|&x| x != 2))
            .zip_shortest(s.take_while(|&x| x != 3))
            .zip_shortest(s.take_while(|&x| x != 4))
            .zip_shortest(s.take_while(|&x| x != 5))
            .zip_shortest(s.take_while(|&x| x != 6))
            .zip_shortest(s.take_while(|&x| x != 7))
            .zip_shortest(s.take_while(|&x| x != 8))
            .zip_shortest(s.take_while(|&x| x != 9))
            .count()
    };
}

fn main() {}
