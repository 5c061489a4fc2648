#[flowfuse::pipeline]
fn widths(words: Series<&str>) -> Series<u8> {
    words.map(str::len)
}

fn main() {
    let _ = flowfuse::flow! {
        #![operators(widths)]
        series(["fir"]).widths().count()
    };
}
