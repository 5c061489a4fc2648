//! The Rust that a process may be written in: pulls and pushes anywhere in ordinary control flow.

use flowfuse::{Input, Output, process};

#[test]
fn a_pull_inside_a_push() {
    #[process]
    fn pair_sums(input: Input<i32>, output: Output<i32>) {
        while let Some(x) = input.pull() {
            output.push(x + input.pull().unwrap_or(100));
        }
    }
    assert_eq!(
        fused! {
            #![operators(pair_sums)]
            series(1..4).pair_sums().collect()
        },
        [3, 103]
    );
}

#[test]
fn a_pull_behind_a_lazy_operator_runs_only_when_reached() {
    #[process]
    fn large_skips_next(input: Input<i32>, output: Output<i32>) {
        while let Some(x) = input.pull() {
            if x > 2 && input.pull().is_some() { output.push(x) } else { output.push(-x) }
        }
    }
    let got = fused! {
        #![operators(large_skips_next)]
        series(1..6).large_skips_next().collect()
    };
    assert_eq!(got, [-1, -2, 3, -5]);
}

#[test]
fn pulls_in_a_let_chain() {
    #[process]
    fn products(input: Input<i32>, output: Output<i32>) {
        while let Some(x) = input.pull()
            && let Some(y) = input.pull()
        {
            output.push(x * y);
        }
    }
    assert_eq!(
        fused! {
            #![operators(products)]
            series(1..6).products().collect()
        },
        [2, 12]
    );
}

#[test]
fn an_input_that_has_ended_keeps_giving_none() {
    #[process]
    fn add(a: Input<i32>, b: Input<i32>, output: Output<i32>) {
        loop {
            match (a.pull(), b.pull()) {
                (Some(x), Some(y)) => output.push(x + y),
                (Some(x), None) | (None, Some(x)) => output.push(x),
                (None, None) => break,
            }
        }
    }
    let got = fused! {
        #![operators(add)]
        let s = series(0..3);
        add(add(s, s), series(0..5)).collect()
    };
    assert_eq!(got, [0, 3, 6, 3, 4]);
}

#[test]
fn blocks_and_loops_break_with_values() {
    #[process]
    fn first_and_large(input: Input<i32>, output: Output<i32>) {
        let first = 'first: {
            let Some(x) = input.pull() else { break 'first -1 };
            x
        };
        let large = loop {
            match input.pull() {
                Some(x @ 5..) => break x,
                Some(_) => {}
                None => break -2,
            }
        };
        output.push(first);
        output.push(large);
    }
    for (end, expected) in [(0, [-1, -2]), (3, [0, -2]), (9, [0, 5])] {
        let got = fused! {
            #![operators(first_and_large)]
            series(0..end).first_and_large().collect()
        };
        assert_eq!(got, expected);
    }
}

#[test]
fn a_local_may_borrow_another_across_a_push() {
    #[process]
    fn letters(words: Input<String>, output: Output<char>) {
        while let Some(word) = words.pull() {
            for letter in word.chars() {
                output.push(letter);
            }
        }
    }
    let got = fused! {
        #![operators(letters)]
        stream(["ab", "cd"].map(String::from)).letters().zip_shortest(series(0..3)).collect()
    };
    assert_eq!(got, [('a', 0), ('b', 1), ('c', 2)]);
}

#[test]
fn lifetimes_and_const_parameters() {
    #[process]
    fn fields<'a, const N: usize>(lines: Input<[&'a str; N]>, comma: char, output: Output<&'a str>) {
        while let Some(batch) = lines.pull() {
            for field in batch.into_iter().flat_map(|line| line.split(comma)) {
                output.push(field);
            }
        }
    }
    let got = fused! {
        #![operators(fields)]
        series(&[["a,b", "c"]]).fields(',').collect()
    };
    assert_eq!(got, ["a", "b", "c"]);
}

#[test]
fn parameters_may_be_mutable_and_the_code_after_the_last_push_runs() {
    #[process]
    fn tally(input: Input<i32>, total: &mut i32, mut step: impl FnMut(i32) -> i32, output: Output<i32>) {
        while let Some(x) = input.pull() {
            *total += x;
            output.push(step(x));
        }
        *total += 1000;
    }
    let mut total = 0;
    let got = fused! {
        #![operators(tally)]
        series(0..3).tally(&mut total, |x| x + 1).collect()
    };
    assert_eq!((got, total), (vec![1, 2, 3], 1003));
}

#[test]
fn a_temporary_lives_as_long_as_the_process_that_reads_it() {
    #[flowfuse::process]
    fn with_each(input: flowfuse::Input<i32>, offsets: &[i32], output: flowfuse::Output<i32>) {
        while let Some(x) = input.pull() {
            for offset in offsets {
                output.push(x + offset);
            }
        }
    }
    let make = |x: i32| vec![x, 2 * x];
    let got = flowfuse::flow! {
        #![operators(with_each)]
        series(make(10).as_slice()).with_each(make(1).as_slice()).collect()
    };
    assert_eq!(got, [11, 12, 21, 22]);
}
