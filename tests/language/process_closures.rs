//! A macro of a process that pushes from a closure, where the process cannot be suspended.

use flowfuse::{Input, Output, flow, process};

#[test]
fn the_closure_is_around_the_call() {
    #[process]
    fn counted(input: Input<u8>, output: Output<u8>) {
        macro_rules! give {
            ($x:expr) => {
                output.push($x)
            };
        }
        macro_rules! give_twice {
            ($x:expr) => {
                [give!($x), give!($x)]
            };
        }
        while let Some(x) = input.pull() {
            (0..x).for_each(|y| {
                give_twice!(y);
            });
            if x == 1 {
                return;
            }
            output.push(9);
        }
    }
    assert_eq!(
        flow! { #![operators(counted)] series([2, 0, 1, 5]).counted().collect() },
        [0, 0, 1, 1, 9, 9, 0, 0]
    );
}

#[test]
fn the_closure_is_in_the_rules_or_around_them() {
    #[process]
    fn both(input: Input<u8>, low: Output<u8>, high: Output<u8>) {
        macro_rules! below {
            ($x:expr) => {
                (0..$x).for_each(|y| low.push(y));
                low.push($x);
            };
        }
        while let Some(x) = input.pull() {
            below!(x);
            (0..x).for_each(|y| {
                macro_rules! above {
                    () => {
                        high.push(y + 10)
                    };
                }
                above!();
            });
        }
    }
    let got = flow! {
        #![operators(both)]
        let s = series([1, 2]);
        let (low, high) = s.both();
        (low.collect(), high.collect(), s.sum())
    };
    assert_eq!(got, (vec![0, 1, 0, 1, 2], vec![10, 10, 11], 3));
}

#[test]
fn an_early_exit_still_stops_the_process() {
    #[process]
    fn endless(input: Input<u8>, output: Output<u8>) {
        macro_rules! give {
            ($x:expr) => {
                output.push($x)
            };
        }
        let give = |x| give!(x);
        while let Some(x) = input.pull().filter(|&x| x > 0) {
            give(x);
        }
        loop {
            give(0);
        }
    }
    assert_eq!(flow! { #![operators(endless)] series([4, 5]).endless().take(4).collect() }, [4, 5, 0, 0]);
    let mut source = 1..9;
    assert_eq!(flow! { #![operators(endless)] stream(source.by_ref()).endless().take(2).collect() }, [1, 2]);
    assert_eq!(source.next(), Some(3));
}
