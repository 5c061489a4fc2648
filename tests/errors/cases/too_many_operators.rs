/// Doubles the steps for each `*`.
macro_rules! long_flow {
    ([] $($steps:tt)*) => { flowfuse::flow! { series(0..9) $($steps)* .count() } };
    ([* $($more:tt)*] $($steps:tt)*) => { long_flow!([$($more)*] $($steps)* $($steps)*) };
}

fn main() {
    let _ = long_flow!([* * * * * * * * * *] .enumerate());
}
