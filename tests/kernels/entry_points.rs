//! A kernel as a value: what it captures, where it can go, and when its code runs.

use std::cell::RefCell;
use std::pin::pin;
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};
use std::task::{Context, Poll, Waker};

use flowfuse::{Columns, Kernel, flow, kernel};

mod without_an_import {
    #[test]
    fn the_methods_are_a_kernels_own() {
        let mut wc =
            flowfuse::kernel!(|bytes: Series<u8>| { (bytes.filter(|&b| b == b'\n').count(), bytes.count()) });
        wc.feed(b"one\ntw");
        wc.feed(&Vec::from("o\n"));
        assert!(!wc.is_done());
        assert_eq!(wc.finish(), (2, 8));
    }
}

fn known(names: Vec<&str>) -> impl Kernel<usize, Output = (Vec<&str>, usize, usize)> + Send + Sync {
    kernel!(move |s: Series<usize>| {
        (
            s.filter_map(|i| names.get(i).copied()).collect(),
            s.filter(|&i| i >= names.len()).count(),
            names.len(),
        )
    })
}

#[test]
fn a_move_kernel_owns_once_what_several_workers_use() {
    let mut kernel = known(vec!["ash", "elm"]);
    kernel.feed(&[1, 5]);
    let on_a_thread = std::thread::spawn(move || {
        kernel.feed(&[0]);
        kernel.finish()
    });
    assert_eq!(on_a_thread.join().unwrap(), (vec!["elm", "ash"], 1, 2));
}

fn by_name(names: Vec<String>) -> impl Kernel<usize, Output = (Vec<usize>, Option<String>)> + Send {
    kernel!(move |s: Series<usize>| {
        let names = s.map(|i| names[i].as_str());
        (names.group_by(|&name| name).count().collect(), names.max().map(str::to_owned))
    })
}

#[test]
fn the_sinks_of_a_kernel_that_is_not_merged_can_borrow_what_it_owns() {
    let mut kernel = by_name(["ash", "elm", "ash"].map(String::from).into());
    kernel.feed(&[0, 1]);
    kernel.feed(&[2]);
    assert_eq!(kernel.finish(), (vec![2, 1], Some("elm".to_owned())));
}

fn largest<T: Copy + Ord>() -> impl Kernel<Columns<(T, bool)>, Output = Option<T>> {
    kernel!(|s: Series<rows, T>, is_valid: Series<rows, bool>| s.pack(mk_sel(is_valid)).max())
}

#[test]
fn a_struct_can_hold_a_kernel() {
    struct Holder(Box<dyn Kernel<Columns<(char, bool)>, Output = Option<char>>>);
    let mut holder = Holder(Box::new(largest()));
    holder.0.feed((&['a', 'z', 'k'], &[true, false, true]));
    assert_eq!(holder.0.finish(), Some('k'));
}

#[test]
fn a_batch_is_borrowed_only_for_the_call() {
    let words = ["elm", "ash"].map(String::from);
    let mut least = kernel!(|s: Series<&str>| s.min());
    let mut buffer = Vec::new();
    for word in &words {
        buffer.clear();
        buffer.push(word.as_str());
        least.feed(&buffer);
    }
    drop(buffer);
    assert_eq!(least.finish(), Some("ash"));
}

#[test]
fn the_body_runs_up_to_its_loop_at_once_and_the_rest_in_finish() {
    let log = RefCell::new(Vec::new());
    let note = |event: &'static str| log.borrow_mut().push(event);
    let mut first = kernel!(|s: Series<u8>| {
        note("start");
        let first = s.inspect(|_| note("element")).first();
        note("end");
        first
    });
    note("made");
    first.feed(&[1, 2]);
    assert!(first.is_done());
    first.feed(&[3]);
    note("fed");
    assert_eq!(first.finish(), Some(1));
    assert_eq!(log.take(), ["start", "made", "element", "fed", "end"]);
}

#[test]
fn return_and_the_question_mark_leave_the_body() {
    let spread = |is_wanted: bool, xs: &[i32]| {
        let mut kernel = kernel!(|s: Series<i32>| -> Option<i32> {
            if !is_wanted {
                return Some(-1);
            }
            Some(s.max()? - s.min()?)
        });
        kernel.feed(xs);
        (kernel.is_done(), kernel.finish())
    };
    assert_eq!(spread(true, &[3, 9, 4]), (false, Some(6)));
    assert_eq!(spread(true, &[]), (false, None));
    assert_eq!(spread(false, &[3]), (true, Some(-1)));
}

#[test]
fn a_kernel_that_reads_nothing_is_done() {
    let constant = kernel!(|_unused: Series<u8>| series(0..4).sum(),);
    assert!(constant.is_done());
    assert_eq!(constant.finish(), 6);
}

/// The next item of an `async` stream, which a channel stands for.
async fn next<T>(receiver: &mut Receiver<T>) -> Option<T> {
    std::future::poll_fn(move |context| match receiver.try_recv() {
        Err(TryRecvError::Empty) => {
            context.waker().wake_by_ref();
            Poll::Pending
        }
        item => Poll::Ready(item.ok()),
    })
    .await
}

#[test]
fn a_task_that_feeds_a_kernel_across_awaits_can_move_between_threads() {
    let (xs, (sender, mut receiver)) = (crate::cuts::numbers(3000), sync_channel::<Vec<i64>>(1));
    let mut task = pin!(async move {
        let mut kernel = kernel!(|s: Series<i64>| (s.dedup().count(), s.chunks(64).sum().max()));
        while let Some(batch) = next(&mut receiver).await {
            kernel.feed(&batch);
        }
        kernel.finish()
    });
    let mut poll = || {
        let poll = || task.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        std::thread::scope(|scope| scope.spawn(poll).join().unwrap())
    };
    for batch in xs.chunks(700) {
        sender.send(batch.to_vec()).unwrap();
        assert!(poll().is_pending());
    }
    drop(sender);
    assert_eq!(
        poll(),
        Poll::Ready(flow! { let s = series(&xs); (s.dedup().count(), s.chunks(64).sum().max()) })
    );
}
