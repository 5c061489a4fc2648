fn mistake() {
    let _ = flowfuse::kernel!(|s: Series<f64>| {
        let total = s.sum();
        s.map(|x| x / total).collect()
    });
}

fn main() {}
