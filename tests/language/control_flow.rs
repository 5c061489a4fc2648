//! What `?`, `return`, `break` and `.await` act on.

use std::num::ParseIntError;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use flowfuse::flow;

#[test]
fn question_mark_and_return_act_on_the_enclosing_function() {
    fn scaled_total(scale: &str, words: &[&str]) -> Result<i32, ParseIntError> {
        let total = flow! {
            let scale: i32 = scale.parse()?;
            let s = series(words).map(str::parse::<i32>);
            let numbers = s.try_collect()?;
            let Some(_) = s.first() else { return Ok(-1) };
            if scale == 0 {
                return Ok(-2);
            }
            numbers.iter().sum::<i32>() * scale
        };
        Ok(total + 1000)
    }
    assert_eq!(scaled_total("2", &["1", "2"]), Ok(1006));
    assert_eq!(scaled_total("2", &[]), Ok(-1));
    assert_eq!(scaled_total("0", &["1"]), Ok(-2));
    assert!(scaled_total("two", &["1"]).is_err());
    assert!(scaled_total("2", &["1", "x"]).is_err());
}

#[test]
fn question_mark_in_a_source_or_an_argument_acts_on_the_function() {
    fn front(xs: Option<&[i32]>, count: Option<usize>) -> Option<Vec<i32>> {
        Some(flow! { series(xs?).take(count?).collect() })
    }
    assert_eq!(front(Some(&[1, 2, 3]), Some(2)), Some(vec![1, 2]));
    assert_eq!(front(None, Some(2)), None);
    assert_eq!(front(Some(&[1]), None), None);
}

#[test]
fn question_mark_and_return_in_a_worker_act_on_the_closure() {
    let got = fused! {
        series(&["1", "x", "30"])
            .filter_map(|word| Some(word.parse::<i32>().ok()? + 1))
            .map(|x| {
                if x > 10 {
                    return 10;
                }
                x * 2
            })
            .collect()
    };
    assert_eq!(got, [4, 10]);
}

#[test]
fn break_and_continue_act_on_the_enclosing_loop() {
    let mut totals = Vec::new();
    for n in 0.. {
        flow! {
            let total = series(0..n).sum();
            if total == 1 {
                continue;
            }
            if total > 6 {
                break;
            }
            totals.push(total);
        }
    }
    assert_eq!(totals, [0, 0, 3, 6]);
}

#[test]
fn await_acts_on_the_enclosing_function_which_stays_send() {
    async fn slowly<T: Copy>(value: T) -> T {
        let mut polls = [Poll::Pending, Poll::Ready(value)].into_iter();
        std::future::poll_fn(|_| polls.next().unwrap()).await
    }
    #[expect(deprecated, reason = "`floor` is awaited before `total`")]
    async fn run(xs: &[i32]) -> (i32, usize) {
        flow! {
            let s = series(slowly(xs).await);
            let total = slowly(s.sum()).await;
            let floor = slowly(1).await;
            (total, s.filter(|&x| x > floor).count())
        }
    }
    fn sendable<F: Future + Send>(future: F) -> F {
        future
    }
    let mut future = pin!(sendable(run(&[1, 2, 3])));
    let polls: [_; 4] =
        std::array::from_fn(|_| future.as_mut().poll(&mut Context::from_waker(Waker::noop())));
    assert_eq!(polls, [Poll::Pending, Poll::Pending, Poll::Pending, Poll::Ready((6, 2))]);
}

#[test]
fn break_and_continue_leave_a_try_flow_for_the_loop_around_it() {
    let mut seen = Vec::new();
    for n in 0..9 {
        seen.push(flowfuse::try_flow! {
            let s = series(0..n);
            let Some(high) = s.max() else { continue };
            if high == 2 {
                break;
            }
            high
        });
    }
    assert_eq!(seen.into_iter().map(Result::unwrap).collect::<Vec<_>>(), [0, 1]);

    let mut n = 0;
    let first_above = loop {
        let next = flowfuse::try_flow! {
            let total = series(0..n).sum();
            if total > 5 { break total } else { n + 1 }
        };
        n = next.unwrap();
    };
    assert_eq!(first_above, 6);
}

#[test]
fn return_gives_an_inner_pipeline_early() {
    let expected = [7, 1, 2, 3, 0, 4, 8, 12];
    macro_rules! check {
        ($($rest:tt)*) => {{
            let got = fused! {
                series(0..5u32).flat_map(|x| {
                    let Some(below) = x.checked_sub(1) else { return Some(7) };
                    if below < 2 {
                        return series(1..x);
                    }
                    match x {
                        3 => return series(0..2).map(|y| y + below),
                        _ => series(0..x).map(|y| y * x),
                    }
                }) $($rest)* .collect()
            };
            assert_eq!(got, expected[..got.len()]);
            got.len()
        }};
    }
    assert_eq!(check!(), 8);
    assert_eq!(check!(.take(3)), 3);
    assert_eq!(check!(.zip_shortest(series(0..6)).map(|(x, _)| x)), 6);
}
