use flowfuse::{Input, Output};

#[flowfuse::process]
fn repeat(input: Input<i64>, output: Output<i64>) {
    while let Some(x) = input.pull() {
        (0..x).for_each(|i| output.push(i));
    }
}

fn main() {}
