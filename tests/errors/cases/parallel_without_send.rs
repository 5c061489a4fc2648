use std::rc::Rc;

fn source(xs: Vec<Rc<i32>>) {
    let _ = flowfuse::flow! {
        #![parallel]
        series(xs).count()
    };
}

fn sink(xs: &[i32]) {
    let _ = flowfuse::flow! {
        #![parallel]
        series(xs).map(|x| &raw const x).last()
    };
}

fn main() {}
