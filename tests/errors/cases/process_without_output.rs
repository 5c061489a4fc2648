use flowfuse::Input;

#[flowfuse::process]
fn drain(input: Input<u64>) {
    while input.pull().is_some() {}
}

fn main() {}
