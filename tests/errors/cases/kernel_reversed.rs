fn mistake() {
    let _ = flowfuse::kernel!(|s: Series<u8>| s.map(|x| x + 1).rev().collect());
}

fn main() {}
