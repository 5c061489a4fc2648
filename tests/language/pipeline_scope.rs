//! A pipeline has the scope and the signature of a function.

#![deny(warnings)]

use std::cell::RefCell;

use flowfuse::{flow, pipeline};

mod lib {
    use flowfuse::pipeline;

    pub const BASE: i32 = 1000;

    pub enum Side {
        Low,
        High,
    }

    pub struct Limits {
        pub cut: i32,
    }

    pub fn weigh(x: i32) -> i32 {
        x * 10
    }

    fn secret(x: i32) -> i32 {
        x
    }

    pub mod inner {
        #[flowfuse::pipeline]
        pub fn relative(s: Series<i32>) -> Series<i32> {
            s.map(super::weigh).map(self::halve)
        }

        pub fn halve(x: i32) -> i32 {
            x / 2
        }
    }

    #[pipeline]
    pub fn step(s: Series<i32>) -> Series<i32> {
        s.map(weigh)
    }

    #[pipeline]
    pub fn twice(s: Series<i32>) -> Series<i32> {
        #![operators(step)]
        s.step().step()
    }

    #[pipeline]
    pub fn described(s: Series<i32>, limits: &Limits) -> Vec<String> {
        let offset = weigh(BASE);
        let sides =
            s.flat_map(|x| series(0..1).map(|_| if weigh(x) < limits.cut { Side::Low } else { Side::High }));
        sides.map(|side: Side| format!("{BASE} {offset} {}", matches!(side, Side::Low))).collect()
    }

    #[pipeline]
    pub fn of_the_caller(s: Series<i32>) -> Series<i32> {
        #![operators(nudge)]
        s.nudge().map(callers_own)
    }

    #[pipeline]
    pub fn secretive(s: Series<i32>) -> Series<i32> {
        s.map(secret)
    }

    mod util {
        pub fn shift(x: i32) -> i32 {
            x + 100
        }
    }

    #[pipeline]
    pub fn shifted(s: Series<i32>) -> Series<i32> {
        s.map(util::shift).map(inner::halve)
    }

    /// `abroad` is a module of this file, but not of this module.
    #[pipeline]
    pub fn sent_abroad(s: Series<i32>) -> Series<i32> {
        s.map(abroad::shift)
    }

    #[test]
    fn a_private_function_serves_the_callers_that_may_see_it() {
        assert_eq!(flowfuse::flow! { #![operators(secretive)] series([4]).secretive().sum() }, 4);
    }
}

const SCALE: i32 = 2;

#[pipeline]
fn scaled(s: Series<i32>) -> Series<i32> {
    s.map(|x| x * SCALE)
}

#[test]
fn its_items_are_its_own() {
    const LIMIT: i32 = 2;
    #[pipeline]
    fn clamp(s: Series<i32>) -> Series<String> {
        use std::cmp::min as pick;
        const LIMIT: i32 = 100;
        fn show(x: i32) -> String {
            format!("{x} of {LIMIT}")
        }
        macro_rules! clamp {
            ($x:expr) => {
                pick($x, LIMIT)
            };
        }
        s.map(|x| clamp!(x)).map(show)
    }
    let (show, pick) = (|text: String| text + "!", std::cmp::max);
    let got = flow! {
        #![operators(clamp)]
        series([1, 5, 500]).filter(|&x| pick(x, 0) > LIMIT).clamp().map(show).collect()
    };
    assert_eq!(got, ["5 of 100!", "100 of 100!"]);
}

#[test]
fn two_calls_share_its_items() {
    #[pipeline]
    fn numbered(s: Series<i32>) -> Series<i32> {
        use std::sync::atomic::{AtomicI32, Ordering::*};
        static CALLS: AtomicI32 = AtomicI32::new(1);
        const K: i32 = 10;
        let call = CALLS.fetch_add(1, Relaxed);
        s.map(move |x| x * K + call)
    }
    assert_eq!(flow! { #![operators(numbered)] series([1, 2]).numbered().numbered().collect() }, [112, 212]);
}

#[test]
fn its_globs_do_not_reach_the_caller() {
    #[pipeline]
    fn capped(s: Series<u32>) -> Series<u32> {
        use std::cmp::*;
        s.map(|x| min(x, 5))
    }
    fn min(a: u32, b: u32) -> u32 {
        a + b
    }
    assert_eq!(
        flow! { #![operators(capped)] series([1, 9]).capped().map(|x| min(x, 100)).collect() },
        [101, 105]
    );
}

#[test]
fn a_name_means_what_it_does_where_the_pipeline_is_defined() {
    use lib::described;
    const BASE: i32 = 0;
    const SCALE: i32 = 100;
    fn weigh(x: i32) -> i32 {
        -x
    }
    #[pipeline]
    fn step(s: Series<i32>) -> Series<i32> {
        s.map(|x| x + 1)
    }
    let got = flow! {
        #![operators(lib::twice, step, scaled, described, lib::inner::relative)]
        let s = series([weigh(-1)]).map(|x| x + BASE);
        (
            s.described(&lib::Limits { cut: 11 }),
            s.twice().step().sum(),
            s.scaled().sum() + SCALE,
            s.relative().sum()
        )
    };
    assert_eq!(got, (vec!["1000 10000 true".to_owned()], 101, 102, 5));
}

#[test]
fn so_does_a_name_in_another_crate() {
    use paper_operators::at_home::tagged;
    let got = flow! { #![operators(tagged)] series([1, 2]).tagged().map(|tag| tag.0).collect() };
    assert_eq!(got, [8, 15]);
}

#[test]
fn a_pipeline_in_a_function_sees_the_items_of_that_function() {
    const SCALE: i32 = 5;
    #[pipeline]
    fn local(s: Series<i32>) -> Vec<i32> {
        s.map(|x| x * SCALE).flat_map(|x| vec![x; 2]).collect()
    }
    assert_eq!(flow! { #![operators(local)] series([1]).local() }, [5, 5]);
}

#[test]
fn a_name_that_its_home_lacks_is_the_callers() {
    fn callers_own(x: i32) -> i32 {
        x * 3
    }
    #[pipeline]
    fn nudge(s: Series<i32>) -> Series<i32> {
        s.map(|x| x + SCALE)
    }
    assert_eq!(flow! { #![operators(lib::of_the_caller)] series([1]).of_the_caller().sum() }, 9);
}

#[test]
#[expect(deprecated, reason = "`secret` is the caller's")]
fn a_private_name_that_the_caller_also_has_draws_a_warning() {
    fn secret(x: i32) -> i32 {
        -x
    }
    assert_eq!(flow! { #![operators(lib::secretive)] series([4]).secretive().sum() }, -4);
}

#[test]
fn a_path_may_start_at_a_private_module() {
    assert_eq!(flow! { #![operators(lib::shifted)] series([4]).shifted().sum() }, 52);
}

#[test]
fn a_module_of_the_caller_serves_only_where_the_home_has_none() {
    mod util {
        pub fn shift(x: i32) -> i32 {
            -x
        }
    }
    mod abroad {
        pub fn shift(x: i32) -> i32 {
            x + 1
        }
    }
    let got = flow! {
        #![operators(lib::shifted, lib::sent_abroad)]
        series([4]).shifted().sent_abroad().map(util::shift).sum()
    };
    assert_eq!(got, -53);
}

#[test]
fn its_signature_gives_the_types() {
    type Word = u64;
    #[pipeline]
    fn mask(s: Series<u32>) -> Word {
        s.fold(0, |mask, bit| mask | 1 << bit)
    }
    #[pipeline]
    fn doubled<T>(s: Series<T>) -> Series<T> {
        s.map(|x| x << 1)
    }
    #[pipeline]
    fn parsed<T: std::str::FromStr, const N: usize>(s: Series<&str>) -> (Series<[T; N]>, Series<u16>) {
        (s.filter_map(|word| word.parse::<T>().ok()).array_chunks::<N>(), s.map(|_| 255).map(|x| x + 1))
    }
    let text = flow! {
        #![operators(mask, doubled, parsed)]
        let (pairs, wide) = series(["1", "x", "300", "2"]).parsed::<u8, 2>();
        let shifted = series([200]).doubled::<u8>().collect();
        format!(
            "{} {shifted:?} {:?} {:?}",
            series([0, 31]).mask(),
            pairs.collect(),
            wide.last().map(|x| size_of_val(&x))
        )
    };
    assert_eq!(text, "2147483649 [144] [[1, 2]] Some(2)");
}

#[test]
fn a_closure_that_it_is_given_has_the_types_of_its_bound() {
    #[pipeline]
    fn reject<T>(s: Series<T>, test: impl Fn(&T) -> bool) -> Series<T> {
        s.filter(|x| !test(x))
    }
    #[pipeline]
    fn best<'a, T, K: Ord, F>(s: Series<&'a T>, out: &mut Vec<K>, key: F) -> Option<&'a T>
    where
        F: Fn(&T) -> K + Copy,
    {
        out.extend(s.map(|x| key(x)).min());
        s.first()
    }
    let (words, mut shortest) = (["ab", "", "c"], Vec::new());
    let got = flow! {
        #![operators(reject, best)]
        refs(&words).reject(|word| word.is_empty()).best(&mut shortest, |word| word.len())
    };
    assert_eq!((got, shortest), (Some(&"ab"), vec![1]));
}

#[test]
fn the_variables_that_its_workers_do_not_need_end_with_the_call() {
    #[pipeline]
    fn by_first(s: Series<i32>, table: &RefCell<Vec<i32>>) -> Series<i32> {
        let guard = table.borrow_mut();
        let factor = guard[0];
        s.map(move |x| x * factor)
    }
    let table = RefCell::new(vec![3]);
    flow! {
        #![operators(by_first)]
        let s = series([1, 2]).by_first(&table);
        table.borrow_mut().clear();
        s.for_each(|x| table.borrow_mut().push(x));
    };
    assert_eq!(table.take(), [3, 6]);
}

mod smooth {
    use std::env;

    pub fn scale(x: i32) -> i32 {
        x * 2
    }

    #[flowfuse::pipeline]
    pub fn smooth(s: Series<i32>) -> Series<i32> {
        s.map(|x| x * crate::pipeline_scope::SCALE + i32::from(ToString::to_string(&x).is_empty()))
    }

    #[flowfuse::pipeline]
    pub fn rescaled(s: Series<i32>) -> Series<i32> {
        let scale = scale(3);
        let env = env::args().take(0).count();
        s.map(move |x| x * scale + env as i32)
    }

    #[test]
    fn a_variable_may_take_the_name_of_an_item() {
        fn scale(x: i32) -> i32 {
            x
        }
        assert_eq!(flowfuse::flow! { #![operators(rescaled)] series([scale(1)]).rescaled().sum() }, 6);
    }
}

use smooth::smooth;

#[test]
fn it_may_have_the_name_of_its_module() {
    assert_eq!(flow! { #![operators(smooth)] series([1]).smooth().sum() }, 2);
}

mod shapes {
    pub const WIDTH: usize = 2;
    pub type Total = u8;

    pub struct Span {
        pub low: i32,
    }

    pub fn table() -> Vec<i32> {
        vec![10, 20]
    }

    #[flowfuse::pipeline]
    pub fn looked_up(s: Series<usize>) -> (i32, i32, i32) {
        let by_reference = s.gather(&table()).sum();
        let by_method = s.gather(table().as_slice()).sum();
        (by_reference, by_method, s.gather(&table()[1..]).sum())
    }

    #[flowfuse::pipeline]
    pub fn typed(s: Series<i32>) -> (usize, usize, i32) {
        let mut total: Total = 0;
        total += 1;
        let Span { low } = Span { low: 4 };
        (s.array_windows::<WIDTH>().count(), size_of_val(&total), s.map(|x| x + low).sum())
    }
}

#[test]
#[expect(dead_code, reason = "the caller's namesakes must stay unused")]
fn types_patterns_and_borrowed_arguments_name_the_items_of_the_pipelines_module() {
    const WIDTH: usize = 3;
    type Total = u64;
    fn table() -> Vec<i32> {
        vec![7, 7]
    }
    assert_eq!(
        flowfuse::flow! { #![passes = 3] #![operators(shapes::looked_up)] series([0]).looked_up() },
        (10, 10, 20)
    );
    assert_eq!(flowfuse::flow! { #![operators(shapes::typed)] series([1, 2, 3]).typed() }, (2, 1, 18));
}

#[test]
fn a_pipeline_may_move_a_part_of_its_variable_and_box_its_error() {
    #[derive(Default)]
    struct Best {
        name: Option<String>,
    }
    #[flowfuse::pipeline]
    fn latest(s: Series<&str>) -> Result<String, Box<dyn std::error::Error>> {
        let mut best = Best::default();
        s.for_each(|word| best.name = Some(word.to_string()));
        Ok(best.name.unwrap_or_default())
    }
    assert_eq!(flowfuse::flow! { #![operators(latest)] series(["a", "b"]).latest() }.unwrap(), "b");
}
