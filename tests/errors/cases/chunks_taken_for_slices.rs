fn mistake(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).chunks(4).map(Some).collect()
    };
}

fn with_a_method_of_slices(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).chunks(4).map(|chunk| chunk.iter().sum::<i32>()).collect()
    };
}

fn with_an_index(xs: Vec<i32>) {
    let _ = flowfuse::flow! {
        stream(xs).chunks(2).filter(|pair| pair[0] < pair[1]).count()
    };
}

fn main() {}
