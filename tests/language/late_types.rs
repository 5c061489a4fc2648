//! A flow asks about types to choose its loops. That decides no type, and refuses none.

use std::cell::Cell;
use std::collections::HashMap;
use std::convert::identity;
use std::rc::Rc;

use flowfuse::flow;

/// The value of `$flow`, where rustc learns the type of `$name` only below it.
macro_rules! late {
    ($name:ident = $value:expr; $flow:expr) => {{
        let (mut slot, mut result) = (None, None);
        for _ in 0..2 {
            if let Some($name) = slot.take() {
                result = Some($flow);
            }
            slot = Some($value);
        }
        result.unwrap()
    }};
}

fn size<T: ?Sized>(value: &T, _: impl Sized) -> usize {
    size_of_val(value)
}

#[test]
fn a_stream_may_turn_out_to_be_anything() {
    assert_eq!(late!(v = vec![1u8, 2]; flow! { stream(v).collect() }), [1, 2]);
    assert_eq!(late!(v = vec![1u8, 2]; flow! { stream(&v).count() }), 2);
    assert_eq!(late!(v = [1u8, 2].iter(); flow! { stream(v).skip(1).collect() }), [&2]);
    assert_eq!(late!(v = 5..7; flow! { stream(v).zip(series(0..2)).collect() }), [(5, 0), (6, 1)]);
    assert_eq!(late!(v = vec![3u8]; flow! { each![(x, 0); x in v].collect() }), [(3, 0)]);
    let backwards = late!(v = vec![1u8, 2].into_iter(); {
        let reversed = Iterator::rev(v);
        flow! { stream(reversed).collect() }
    });
    assert_eq!(backwards, [2, 1]);
    let twice = late!(v = vec![1u8, 2, 3]; flow! {
        #![passes = 2]
        let s = stream(v);
        let count = s.take(2).count();
        s.take(count).collect()
    });
    assert_eq!(twice, [1, 2]);
}

/// Every fast path behind a probe rests on how rustc passes on an expected type.
#[test]
fn a_type_that_is_known_is_still_probed() {
    use flowfuse::__private::{Late, settle};
    macro_rules! is_slice {
        ($iterator:expr) => {{
            let outer = settle(&$iterator).ask(|question| !question.answer(&Late));
            outer.__parts().ask(|question| !question.answer(&Late)).__if_slice().__is_slice()
        }};
    }
    assert!(is_slice!([1, 2].iter()));
    assert!(is_slice!([1, 2].iter().rev()));
    assert!(!is_slice!(0..2));
    assert!(!late!(v = [1, 2].iter(); is_slice!(v)));
}

#[test]
fn what_is_flattened_may_turn_out_to_be_no_array() {
    fn filled<C: FromIterator<u8>>(count: u8) -> C {
        (0..count).collect()
    }
    let (rows, total): (Vec<Vec<u8>>, u8) = flow! {
        let rows = series([2, 3]).map(filled);
        (rows.collect(), rows.flatten().sum())
    };
    assert_eq!((rows, total), (vec![vec![0, 1], vec![0, 1, 2]], 4));
    assert_eq!(late!(v = vec![vec![1u8], vec![2, 3]]; flow! { series(v).flatten().collect() }), [1, 2, 3]);
    assert_eq!(late!(v = vec![[1u8, 2]]; flow! { series(v).flatten().collect() }), [1, 2]);
    assert_eq!(late!(v = vec![7u8]; flow! { series(0..2).flat_map(|_| Clone::clone(&v)).collect() }), [7, 7]);
}

#[test]
fn elements_may_turn_out_to_be_neither_copy_nor_clone() {
    let neighbours = late!(v = vec![String::from("a"), String::from("b")]; flow! {
        let s = series(v).enumerate();
        s.zip_shortest(s.skip(1)).collect()
    });
    assert_eq!(neighbours, [((0, "a".into()), (1, "b".into()))]);

    struct Unique;
    let seen = Cell::new(0);
    #[expect(deprecated, reason = "the borrower has to run first")]
    let counts = late!(v = vec![Unique, Unique]; flow! {
        let s = series(v).enumerate();
        (s.map(|_| seen.set(seen.get() + 1)).count(), s.map_ref(|_| seen.get()).count())
    });
    assert_eq!((counts, seen.get()), ((2, 2), 2));
}

#[test]
fn what_two_workers_share_may_turn_out_to_be_no_cell() {
    assert_eq!(
        late!(v = 1u16; flow! { series(0..3).filter(|x| size(&v, x) > 0).map(|x| size(&v, x)).sum() }),
        6
    );
    let (mut list, mut table) = (Vec::new(), HashMap::new());
    let borrowed = &list;
    let count = flow! {
        series(0..3)
            .filter(|x| size(borrowed, x) < size(&table, x))
            .map(|x| size(borrowed, x) + size(&table, x))
            .count()
    };
    list.push(1u8);
    table.insert(1u8, Rc::new(1));
    assert_eq!(count, 3);
}

#[test]
fn what_they_share_keeps_their_order_if_it_turns_out_to_be_one() {
    fn is_new(last: &Cell<i32>, x: i32) -> bool {
        last.get() != x
    }
    fn note(last: &Cell<i32>, x: i32) -> i32 {
        last.replace(x)
    }
    let xs = Vec::from_iter((0..2000).map(|x| x / 2));
    let count = late!(last = Cell::new(-1); flow! {
        series(&xs).filter(|&x| is_new(&last, x)).map(|x| note(&last, x)).count()
    });
    assert_eq!(count, 1000);
}

#[test]
fn workers_name_generic_items() {
    fn same<T>(x: T) -> T {
        x
    }
    fn apply(f: fn(u8) -> u8, x: u8, other: Option<u8>) -> u8 {
        other.unwrap_or(f(x))
    }
    assert_eq!(flow! { series(0..3).map(|x| apply(same, x, None)).map(|x| apply(same, x, None)).sum() }, 3);
    assert_eq!(
        flow! { series(0..3).map(|x| apply(identity, x, None)).map(|x| apply(identity, x, None)).sum() },
        3
    );

    #[derive(Clone, Copy, PartialEq)]
    enum Slot<T> {
        Empty,
        Full(T),
    }
    use Slot::{Empty, Full};
    assert_eq!(flow! { series([Full(1), Empty]).position(|x| x == Empty) }, Some(1));
}

#[test]
fn workers_share_what_has_no_reference() {
    #[repr(C, packed)]
    struct Packed(u8, u32);
    static mut STEP: u32 = 100;
    fn add(x: u32, y: u32) -> u32 {
        x + y
    }
    let packed = Packed(0, 10);
    assert_eq!(
        flow! { series(0..2).map(|x| add(x, packed.1)).map(|x| add(x, packed.1)).collect() },
        [20, 21]
    );
    let pointer = &raw const packed;
    // SAFETY: the pointer is to a live local, and nothing writes to the static.
    let sums = flow! {
        let once = series(0..2).map(|x| unsafe { add(add(x, (*pointer).1), STEP) });
        once.map(|x| unsafe { add(add(x, (*pointer).1), STEP) }).collect()
    };
    assert_eq!(sums, [220, 221]);
}

#[test]
fn types_may_be_generic_or_unsized() {
    fn rest<T: ?Sized>(all: &T) -> usize
    where
        for<'a> &'a T: IntoIterator,
    {
        flow! { stream(all).skip(1).filter(|x| size(all, x) > 0).map(|x| size(all, x)).sum() }
    }
    fn flat<T: IntoIterator>(rows: Vec<T>) -> Vec<T::Item> {
        flow! { series(rows).flatten().collect() }
    }
    assert_eq!(rest::<[u8]>(&[1, 2, 3]), 6);
    assert_eq!(flat(vec![[1, 2], [3, 4]]), [1, 2, 3, 4]);
    let numbers: &mut dyn Iterator<Item = u8> = &mut (1..4);
    assert_eq!(flow! { stream(numbers).step_by(2).collect() }, [1, 3]);
}

#[test]
fn an_unknown_type_may_be_inside_one_of_the_users() {
    #[derive(Clone, Copy)]
    struct Wrapper<T>(T);
    struct Unique;
    let pairs = late!(v = vec![String::from("a"), String::from("b")]; flow! {
        let s = series(v).map(Wrapper);
        s.zip_shortest(s.skip(1)).collect()
    });
    assert!(matches!(&pairs[..], [(Wrapper(a), Wrapper(b))] if a == "a" && b == "b"));

    let seen = Cell::new(0);
    let counts = late!(v = vec![Unique, Unique]; flow! {
        let s = series(v).map(Wrapper);
        (s.map(|_| seen.set(seen.get() + 1)).count(), s.map_ref(|_| seen.get()).count())
    });
    assert_eq!((counts, seen.get()), ((2, 2), 2));
}

#[test]
fn the_type_of_a_closure_decides_where_an_exit_leads() {
    let leaves = |xs: &[u8]| Some(flow! { each![x.checked_add(1)?; x in series(xs)].collect() });
    assert_eq!((leaves(&[1]), leaves(&[1, 255])), (Some(vec![2]), None));
    let stays = |xs: &[u8]| flow! { each![x.checked_add(1)?; x in series(xs), if x > 0].collect() };
    assert_eq!(stays(&[0, 255, 1]), [2]);
}

#[test]
fn a_collection_decides_the_size_of_windows() {
    let next =
        flowfuse::flow! { series([1, 2, 3]).tuple_windows().collect::<std::collections::BTreeMap<_, _>>() };
    assert_eq!(Vec::from_iter(next), [(1, 2), (2, 3)]);

    let attempted = flowfuse::flow! {
        series([1, 2, 3]).tuple_windows().map(Some).collect::<Option<std::collections::BTreeMap<_, _>>>()
    };
    assert_eq!(attempted.map(Vec::from_iter), Some(vec![(1, 2), (2, 3)]));
}

#[test]
fn code_after_the_flow_decides_the_size_of_windows() {
    let last = flowfuse::flow! { series([1, 2, 3]).tuple_windows().last() };
    let last: Option<(i32, i32)> = last;
    assert_eq!(last, Some((2, 3)));
}

#[flowfuse::pipeline]
fn firsts(pairs: Series<[i32; 2]>) -> Series<i32> {
    pairs.map(|pair| pair[0])
}

#[flowfuse::pipeline]
fn triples(s: Series<i32>) -> Series<[i32; 3]> {
    s.array_windows()
}

#[test]
fn any_one_use_decides_the_size_of_arrays() {
    const ONE_TWO: [i32; 2] = [1, 2];
    let (xs, rise) = ([1, 2, 4, 8], |[a, b]: [i32; 2]| b - a);

    let by_a_sibling = flow! {
        let windows = series(xs).array_windows();
        (windows.map(|w| w[0]).sum(), windows.map(|[_, b]| b).sum())
    };
    assert_eq!(by_a_sibling, (7, 14));
    assert_eq!(flow! { series(xs).array_windows().map(|w| w[0] + rise(w)).sum() }, 14);
    assert_eq!(flow! { series(xs).array_windows().map(|w: [_; 3]| w[0]).sum() }, 3);
    assert_eq!(flow! { series(xs).array_windows().filter(|w| w[0] > 1).map(rise).sum() }, 6);
    assert_eq!(flow! { series(xs).array_windows().inspect(|w| assert!(w[0] > 0)).map(rise).sum() }, 7);
    assert_eq!(flow! { series(xs).array_windows().filter(|&w| matches!(w, ONE_TWO)).count() }, 1);
    flow! { series(xs).array_chunks().skip(1).for_each(|c| assert_eq!(rise(c), c[0])) };
    assert_eq!(flow! { series(xs).array_chunks().flat_map(|c| series(0..rise(c))).count() }, 5);

    let by_signatures = flow! {
        #![operators(firsts, triples)]
        let s = series(xs);
        (s.array_chunks().firsts().sum(), s.triples().count())
    };
    assert_eq!(by_signatures, (5, 2));

    let annotated = flow! {
        let chunks: Series<_, [i32; 2]> = series(xs).array_chunks();
        chunks.count()
    };
    assert_eq!(annotated, 2);

    let found: Option<[i32; 2]> = flow! { series(xs).array_windows().find(|w| w[0] == 2) };
    let best: Option<[i32; 3]> = flow! { series(xs).array_windows().max_by_key(|w| w[0]) };
    assert_eq!((found, best), (Some([2, 4]), Some([2, 4, 8])));
}
