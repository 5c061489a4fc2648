//! A user's sink is cloned for each block, and the clones are merged in order.

use flowfuse::{MergeSink, Sink, flow};
use paper_operators::HyperLogLog;

use crate::support::ledger::Unique;
use crate::support::sinks::{all, front};
use crate::{on_each_pool, sweep};

#[test]
fn its_parts_are_merged_in_order() {
    sweep(|xs| {
        let (whole, kept, rows) = fused! {
            #![parallel]
            let s = series(xs);
            (
                s.sink(all()),
                s.filter(|&x| x > 0).map(Box::new).sink(all()),
                s.chunks(100).sink(all()).collect()
            )
        };
        assert_eq!(whole, xs);
        assert_eq!(kept, Vec::from_iter(xs.iter().copied().filter(|&x| x > 0).map(Box::new)));
        assert_eq!(rows, Vec::from_iter(xs.chunks(100)));
    });
}

#[test]
fn it_can_finish_early_in_a_task_or_in_a_merge() {
    sweep(|xs| {
        for count in [0, 5, 9000] {
            let wanted = Vec::from_iter(xs.iter().copied().filter(|&x| x > 0).take(count));
            assert_eq!(fused! { #![parallel] series(xs).filter(|&x| x > 0).sink(front(count)) }, wanted);
            let beside = fused! {
                #![parallel]
                let s = series(xs);
                (s.filter(|&x| x > 0).sink(front(count)), s.sum())
            };
            assert_eq!(beside, (wanted, xs.iter().sum()));
        }
    });
    on_each_pool(|| assert_eq!(flow! { #![parallel] series(0..i64::MAX).sink(front(20_000)) }.len(), 20_000));
}

/// Shows how it was put together: the size of each part, and a bracket for each merge.
#[derive(Clone)]
struct Shape(usize, Option<String>);

impl Shape {
    fn text(self) -> String {
        self.1.unwrap_or(self.0.to_string())
    }
}

impl<T> Sink<T> for Shape {
    type Output = String;

    fn push(&mut self, _: T) {
        self.0 += 1;
    }

    fn finish(self) -> String {
        self.text()
    }
}

impl<T> MergeSink<T> for Shape {
    fn merge(&mut self, later: Self) {
        self.1 = Some(format!("({} {})", self.clone().text(), later.text()));
    }
}

#[test]
fn its_blocks_do_not_depend_on_the_threads() {
    on_each_pool(|| {
        let (whole, gapped) = flow! {
            #![parallel]
            #![grain = 1]
            let s = series(0..40_000);
            (
                s.map(Unique::new).sink(Shape(0, None)),
                s.filter(|x| !(8000..30_000).contains(x)).sink(Shape(0, None))
            )
        };
        assert_eq!((&*whole, &*gapped), ("((((8192 8192) 8192) 8192) 7232)", "((8000 2768) 7232)"));
        let long = flow! { #![parallel] #![grain = 20_000] series(0..40_000).sink(Shape(0, None)) };
        assert_eq!(long, whole);
    });
}

#[test]
fn a_sketch_gives_its_sequential_estimate() {
    let sequential = flow! { series(0..50_000u64).map(|x| x / 2).sink(HyperLogLog::new(12)) };
    assert!((sequential / 25_000.0 - 1.0).abs() < 0.05, "{sequential}");
    on_each_pool(|| {
        assert_eq!(
            flow! { #![parallel] series(0..50_000u64).map(|x| x / 2).sink(HyperLogLog::new(12)) },
            sequential
        );
    });
}

#[test]
fn each_group_gets_a_sketch_of_its_own() {
    let visits = Vec::from_iter((0..60_000u64).map(|i| (i % 3, i / 3 / (1 + i % 3 * 10))));
    let sequential = flow! {
        let by_site = series(&visits).group_by(|visit| visit.0);
        by_site.keys().zip(by_site.map(|visit| visit.1).sink(HyperLogLog::new(12))).collect()
    };
    assert_eq!(sequential.len(), 3);
    for (&(site, estimate), visitors) in sequential.iter().zip([20_000.0, 1819.0, 953.0]) {
        assert!((estimate / visitors - 1.0).abs() < 0.05, "{estimate} at site {site}");
    }
    on_each_pool(|| {
        let split = flow! {
            #![parallel]
            let by_site = series(&visits).group_by(|visit| visit.0);
            by_site.keys().zip(by_site.map(|visit| visit.1).sink(HyperLogLog::new(12))).collect()
        };
        assert_eq!(split, sequential);
    });
}

#[test]
fn kernels_merge_their_sinks() {
    let xs = Vec::from_iter(0..20_000);
    let kernel = || flowfuse::kernel!(|s: Series<i64>| { (s.sink(all()), s.sink(front(9500))) });
    let (mut first, mut second) = (kernel(), kernel());
    xs[..9000].chunks(700).for_each(|batch| first.feed(batch));
    second.feed(&xs[9000..]);
    first.merge(second);
    assert_eq!(first.finish(), (xs.clone(), xs[..9500].to_vec()));
}
