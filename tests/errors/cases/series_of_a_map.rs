fn mistake(map: std::collections::HashMap<u8, u8>) {
    let _ = flowfuse::flow! {
        series(&map).count()
    };
}

fn main() {}
