#[derive(Clone)]
struct Tally(usize);

impl flowfuse::Sink<i64> for Tally {
    type Output = usize;

    fn push(&mut self, _: i64) {
        self.0 += 1;
    }

    fn finish(self) -> usize {
        self.0
    }
}

fn main() {
    flowfuse::flow! {
        #![parallel]
        series(0..9).sink(Tally(0))
    };
}
