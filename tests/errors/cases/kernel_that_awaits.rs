fn mistake() {
    let _ = flowfuse::kernel!(|s: Series<u8>| {
        let floor = async { 1 }.await;
        s.filter(|&x| x > floor).count()
    });
}

fn main() {}
