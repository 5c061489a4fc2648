fn mistake() {
    let make = || flowfuse::kernel!(|s: Series<u8>| s.fold(0, |a, x| a ^ x));
    make().merge(make());
}

fn main() {}
