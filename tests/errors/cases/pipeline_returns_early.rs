#[flowfuse::pipeline]
fn scaled(s: Series<i64>, factor: i64) -> Series<i64> {
    if factor == 1 {
        return s;
    }
    s.map(move |x| x * factor)
}

fn main() {}
