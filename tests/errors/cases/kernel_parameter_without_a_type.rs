fn mistake() {
    let _ = flowfuse::kernel!(|bytes| bytes.count());
}

fn main() {}
