fn mistake() {
    let _ = flowfuse::kernel!(|s: Series<String>| s.count());
}

fn main() {}
