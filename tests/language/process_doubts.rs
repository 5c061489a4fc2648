//! Processes whose syntax does not show what they do: macros, `cfg`, constants and hygiene.

use flowfuse::{Input, Output, flow, process};

macro_rules! ensure {
    ($condition:expr) => {
        if !$condition {
            return;
        }
    };
}

macro_rules! skip_if {
    ($condition:expr) => {
        if $condition {
            continue;
        }
    };
}

macro_rules! stop_if {
    ($condition:expr $(, $label:lifetime)?) => {
        if $condition {
            break $($label)?;
        }
    };
}

/// What a process with one input gives for these elements.
macro_rules! through {
    ($process:ident, $elements:expr) => {
        flow! { #![operators($process)] $process(series($elements)).collect() }
    };
}

#[test]
fn a_macro_returns() {
    #[process]
    fn small(input: Input<i32>, output: Output<i32>) {
        while let Some(x) = input.pull() {
            ensure!(x < 3);
            output.push(x);
        }
    }
    assert_eq!(through!(small, 1..6), [1, 2]);
    #[expect(deprecated, reason = "the macro might continue")]
    let shared = fused! {
        #![operators(small)]
        let s = series(1..6);
        (s.small().zip_shortest(s).collect(), s.sum())
    };
    assert_eq!(shared, (vec![(1, 1), (2, 2)], 15));
}

#[test]
fn a_macro_continues_or_breaks() {
    #[process]
    fn odd_twice(input: Input<i32>, output: Output<i32>) {
        'all: while let Some(x) = input.pull() {
            skip_if!(x % 2 == 0);
            for round in 0..3 {
                stop_if!(x > 4, 'all);
                stop_if!(round == 2);
                output.push(x);
            }
        }
        output.push(0);
    }
    assert_eq!(through!(odd_twice, 1..9), [1, 1, 3, 3, 0]);
}

#[test]
fn a_jump_in_a_guard_a_condition_or_the_arguments_of_a_macro() {
    #[process]
    fn words(input: Input<i32>, output: Output<String>) {
        'all: while match input.pull() {
            Some(x) if { is_kept(x) || continue 'all } => {
                output.push(format!("{}", if x == 3 { continue 'all } else { x }));
                true
            }
            _ => break 'all,
        } {
            output.push(",".to_owned());
        }
        output.push(".".to_owned());
    }
    fn is_kept(x: i32) -> bool {
        x != 2
    }
    assert_eq!(through!(words, 1..5).concat(), "1,4,.");
}

#[test]
fn a_macro_of_the_user_has_the_name_of_one_of_std() {
    macro_rules! todo {
        () => {};
    }
    macro_rules! assert {
        ($condition:expr) => {
            skip_if!(!$condition)
        };
    }
    #[process]
    fn odd(input: Input<i32>, output: Output<i32>) {
        macro_rules! panic {
            () => {
                return
            };
        }
        while let Some(x) = input.pull() {
            assert!(x % 2 == 1);
            todo!();
            if x > 4 {
                panic!();
            }
            output.push(x);
        }
    }
    assert_eq!(through!(odd, 0..9), [1, 3]);

    #[process]
    fn add(a: Input<i32>, b: Input<i32>, output: Output<i32>) {
        while let Some(x) = a.pull() {
            todo!();
            output.push(x + b.pull().unwrap_or(100));
        }
    }
    assert_eq!(fused! { #![operators(add)] let s = series(1..4); add(s, s).collect() }, [2, 4, 6]);
}

#[test]
fn a_cfg_removes_statements() {
    #[process]
    fn lines(input: Input<i32>, output: Output<i32>) {
        while let Some(x) = input.pull() {
            #[cfg(false)]
            output.push(13);
            #[cfg(false)]
            let x = input.pull();
            #[cfg_attr(true, cfg(false))]
            return;
            #[cfg(false)]
            panic!();
            #[cfg(true)]
            output.push(x);
        }
    }
    assert_eq!(through!(lines, 1..4), [1, 2, 3]);
}

#[test]
fn a_cfg_removes_arms_fields_and_arguments() {
    struct Pair {
        first: i32,
        second: Option<i32>,
    }
    #[process]
    fn sums(input: Input<i32>, output: Output<i32>) {
        loop {
            let first = match input.pull() {
                #[cfg(false)]
                Some(_) => return,
                Some(x) => x,
                None => break,
            };
            let pair = Pair {
                #[cfg(false)]
                third: input.pull(),
                second: input.pull(),
                first,
            };
            output.push(i32::wrapping_add(
                pair.first,
                #[cfg(false)]
                input.pull(),
                pair.second.unwrap_or(100),
            ));
        }
    }
    assert_eq!(through!(sums, 1..6), [3, 7, 105]);
}

#[test]
fn pulls_of_shared_inputs_under_one_cfg_stay_in_step() {
    #[process]
    fn add(a: Input<i32>, b: Input<i32>, output: Output<i32>) {
        while let (Some(x), Some(y)) = (a.pull(), b.pull()) {
            #[cfg(false)]
            a.pull();
            #[cfg(false)]
            b.pull();
            output.push(x + y);
        }
    }
    #[expect(deprecated, reason = "only one of the two might be removed")]
    let got = fused! { #![operators(add)] let s = series(1..4); add(s, s).collect() };
    assert_eq!(got, [2, 4, 6]);
}

#[test]
fn a_compound_assignment_runs_in_the_order_of_its_types() {
    #[process]
    fn numbers(keys: Input<usize>, values: Input<usize>, output: Output<[usize; 2]>) {
        let mut totals = [0usize; 2];
        for _ in 0..2 {
            totals[keys.pull().unwrap()] += values.pull().unwrap();
        }
        output.push(totals);
    }
    let apart = fused! { #![operators(numbers)] numbers(series([1, 0]), series([5, 6])).collect() };
    assert_eq!(apart, [[6, 5]]);
    let shared = fused! { #![operators(numbers)] let s = series([1, 0, 7]); numbers(s, s.skip(1)).collect() };
    assert_eq!(shared, [[7, 0]]);

    #[process]
    fn words(keys: Input<usize>, values: Input<&str>, output: Output<String>) {
        let mut words = [String::new(), String::new()];
        for _ in 0..2 {
            words[keys.pull().unwrap()] += values.pull().unwrap();
        }
        output.push(words.concat());
    }
    assert_eq!(fused! { #![operators(words)] words(series([1, 0]), series(["a", "b"])).collect() }, ["ba"]);
}

#[test]
#[allow(non_upper_case_globals, clippy::redundant_pattern_matching)]
fn a_name_in_a_pattern_is_a_constant() {
    const zero: i32 = 0;
    #[process]
    fn after_zeros(input: Input<i32>, output: Output<i32>) {
        while let Some(zero) = input.pull() {
            output.push(zero);
        }
        loop {
            match input.pull() {
                Some(zero) => {}
                Some(x) => output.push(x),
                Option::None => return,
            }
        }
    }
    assert_eq!(through!(after_zeros, [0, 0, 1, 2, 0, 3]), [0, 0, 2, 3]);

    const None: Option<i32> = Some(7);
    #[process]
    fn sevens(input: Input<i32>, output: Output<i32>) {
        for _ in 0..4 {
            if let None = input.pull() {
                output.push(7);
            }
        }
    }
    assert_eq!(through!(sevens, [7, 1, 7]), [7, 7]);
}

#[test]
fn labels_and_ports_keep_their_hygiene() {
    macro_rules! define {
        ($name:ident, $other:ident, $label:lifetime) => {
            #[process]
            fn $name(input: Input<i32>, $other: Input<i32>, output: Output<i32>) {
                $label: while let Some(x) = input.pull() {
                    'rows: while let Some(y) = $other.pull() {
                        if y == 0 {
                            continue $label;
                        } else if y < 0 {
                            break 'rows;
                        }
                        r#output.push(x * y);
                    }
                    output.push(0);
                }
            }
        };
    }
    define!(rows, input, 'rows);
    let got = fused! { #![operators(rows)] rows(series([1, 10]), series([1, 2, 0, 3, -1])).collect() };
    assert_eq!(got, [1, 2, 30, 0]);
}

#[test]
fn a_macro_within_the_process_uses_its_ports() {
    #[process]
    fn pairs(input: Input<i32>, output: Output<i32>) {
        macro_rules! next {
            () => {
                match input.pull() {
                    Some(x) => x,
                    None => return,
                }
            };
        }
        macro_rules! give {
            ($($x:expr),*) => { $(output.push($x);)* };
        }
        macro_rules! doubled {
            ($x:expr) => {{
                let mut output = vec![$x];
                output.push($x);
                output.iter().sum()
            }};
        }
        loop {
            let (x, y) = (next!(), next!());
            give!(y, doubled!(x));
        }
    }
    assert_eq!(through!(pairs, 1..6), [2, 2, 4, 6]);
}

#[test]
fn fragments_keep_their_precedence() {
    macro_rules! define {
        ($name:ident, $factor:expr, $rounds:expr, $pattern:pat) => {
            #[process]
            fn $name(input: Input<i32>, output: Output<i32>) {
                while let Some(x @ $pattern) = input.pull() {
                    for _ in 0..$rounds * 2 {
                        output.push(x * $factor);
                    }
                }
            }
        };
    }
    define!(scaled, 1 + 1, 2 - 1, 1 | 3);
    assert_eq!(through!(scaled, [3, 1, 2, 1]), [6, 6, 2, 2]);
}

#[test]
fn long_counted_loops_without_a_stop_hide_nothing() {
    #[process]
    fn counts(input: Input<i32>, output: Output<i32>) {
        while let Some(mut x) = input.pull() {
            for _ in 0..16 {
                for _ in 0..16 {
                    for _ in 0..16 {
                        for _ in 0..16 {
                            x += 1;
                        }
                    }
                }
            }
            output.push(x);
        }
    }
    assert_eq!(through!(counts, [0, 1]), [65536, 65537]);
}

#[test]
#[expect(deprecated, reason = "the flow may panic")]
fn a_hidden_jump_with_shared_inputs_is_followed_as_far_as_there_is_room() {
    #[process]
    fn add(a: Input<i32>, b: Input<i32>, output: Output<i32>) {
        while let Some(x) = a.pull() {
            skip_if!(x < 0);
            output.push(x + b.pull().unwrap_or(100));
        }
    }
    let run = |xs: &[i32]| fused! { #![operators(add)] let s = series(xs); add(s, s).collect() };
    assert_eq!(run(&[1, 2, 3]), [2, 4, 6]);
    assert_eq!(run(&[1, -2, 3, 4]), [2, 1, 7]);
    let panic = std::panic::catch_unwind(|| run(&[-1; 20])).unwrap_err();
    assert!(panic.downcast_ref::<&str>().unwrap().starts_with("[unbounded-buffer]"));
}
