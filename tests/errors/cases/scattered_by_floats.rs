fn overwritten(pairs: &[(f64, u8)], slots: &mut [u8]) {
    flowfuse::flow! {
        series(pairs).scatter(slots)
    }
}

fn added(pairs: &[(f64, u8)], slots: &mut [u8]) {
    flowfuse::flow! {
        series(pairs).scatter_with(slots, |slot, x| *slot += x)
    }
}

fn main() {}
