//! What a `macro_rules!` pastes into a flow keeps its precedence.

use flowfuse::flow;

#[test]
fn an_expression_in_a_worker_a_source_or_a_statement() {
    macro_rules! scaled {
        ($k:expr) => {
            flow! {
                let negated = -$k;
                let s = series(0..$k * 2).map(|x| x * $k);
                (s.collect(), negated, $k as u8 * 3, format!("{}", 10 - $k), each![x - $k; x in s].last())
            }
        };
    }
    assert_eq!(scaled!(1 + 1), (vec![0, 2, 4, 6], -2, 6, "8".to_owned(), Some(4)));
}

#[test]
fn a_receiver_a_callee_and_a_condition() {
    #[derive(PartialEq)]
    struct Point {
        x: i32,
    }
    struct Holder {
        double: fn(i32) -> i32,
    }
    macro_rules! apply {
        ($number:expr, $range:expr, $closure:expr, $field:expr, $point:expr, $test:expr) => {
            flow! {
                series([1, 2])
                    .map(|x| $closure(x) + $field(x) + $number.abs() + $range.len() as i32)
                    .filter(|&x| if $point == (Point { x }) { false } else { !$test })
                    .collect()
            }
        };
    }
    let (holder, no) = (Holder { double: |x| x * 2 }, false);
    assert_eq!(apply!(-3i32, 0..2, |x| x + 100, holder.double, Point { x: 108 }, 1 > 2 || no), [111]);
}

#[test]
fn a_pattern_a_type_and_a_block() {
    macro_rules! matching {
        ($pattern:pat, $low:literal, $type:ty, $block:block) => {
            flow! {
                refs(&[-1, 1, 2, 3])
                    .filter(|x| matches!(*x, &$pattern) || matches!(**x, $low..0))
                    .map(|x| if *x > 1 $block else { (x as &$type).to_string() })
                    .collect()
            }
        };
    }
    assert_eq!(matching!(1 | 2, -5, dyn ToString + Send, { String::new() }), ["-1", "1", ""]);
}

#[test]
fn an_expression_in_a_pipeline_or_a_fused_function() {
    macro_rules! define {
        ($pipeline:ident, $function:ident, $k:expr) => {
            #[flowfuse::pipeline]
            fn $pipeline(s: Series<i32>) -> Series<i32> {
                s.map(|x| x * $k)
            }
            #[flowfuse::fuse]
            fn $function(xs: &[i32]) -> i32 {
                series(xs).map(|x| x * $k).sum()
            }
        };
    }
    define!(doubled, twice_the_total, 1 + 1);
    assert_eq!((flow! { #![operators(doubled)] series([3]).doubled().sum() }, twice_the_total(&[3])), (6, 6));
}
