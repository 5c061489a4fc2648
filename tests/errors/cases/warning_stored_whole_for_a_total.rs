#![deny(deprecated)]

fn main() {
    let _ = flowfuse::flow! {
        #![passes = 2]
        let s = stream("1 2 x 4".split(' '));
        let total = s.map(|word| word.parse::<i32>().ok()).sum();
        s.position(|word| word.parse().ok() == total)
    };
    let _ = flowfuse::flow! {
        #![passes = 2]
        let s = stream("1 2 x 4".split(' '));
        let total = s.map(|word| word.len()).sum();
        s.position(|word| word.len() == total)
    };
}
