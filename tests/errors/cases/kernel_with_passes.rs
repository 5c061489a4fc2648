fn mistake() {
    let _ = flowfuse::kernel!(|s: Series<f64>| {
        #![passes = 2]
        s.sum()
    });
}

fn main() {}
