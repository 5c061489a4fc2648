fn mistake() {
    let _ = flowfuse::kernel!(|a: Series<u8>, b: Series<u8>| a.merge(b).collect());
}

fn main() {}
