fn whole(text: &str) {
    let _ = flowfuse::flow! {
        stream(text.lines()).map(|line| line.parse().unwrap()).sum()
    };
}

fn regrouped(text: &str) {
    let _ = flowfuse::flow! {
        #![reassociate]
        stream(text.lines()).map(|line| line.parse().unwrap()).product()
    };
}

fn in_groups(text: &str) {
    let _ = flowfuse::flow! {
        stream(text.lines()).group_by(|line| line.len()).map(|line| line.parse().unwrap()).sum().count()
    };
}

fn main() {}
