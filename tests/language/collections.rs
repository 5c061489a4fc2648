//! `collect::<C>()` gives what `FromIterator` gives, or failing that, `Extend`.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet};
use std::hash::{Hash, Hasher};

use itertools::Itertools;

/// Only its number takes part in comparisons.
#[derive(Clone, Copy, Debug)]
struct Key(i32, char);

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        self.0 == other.0
    }
}

impl Eq for Key {}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Key) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Key {
    fn cmp(&self, other: &Key) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

const KEYS: [Key; 7] =
    [Key(1, 'a'), Key(2, 'b'), Key(1, 'c'), Key(3, 'd'), Key(2, 'e'), Key(4, 'f'), Key(5, 'g')];

/// Both ways of collecting print the same, once `$view` has put them in order.
macro_rules! agree {
    ($items:expr, $collection:ty, $view:expr) => {{
        let (got, expected) =
            (fused! { series($items).collect::<$collection>() }, $items.into_iter().collect::<$collection>());
        assert_eq!(format!("{:?}", $view(got)), format!("{:?}", $view(expected)));
    }};
}

#[test]
fn the_same_one_of_equal_keys_is_kept() {
    let pairs = KEYS.map(|key| (key, key.1));
    agree!(KEYS, BTreeSet<_>, Vec::from_iter);
    agree!(KEYS, HashSet<_>, itertools::sorted);
    agree!(pairs, BTreeMap<_, _>, Vec::from_iter);
    agree!(pairs, HashMap<_, _>, itertools::sorted);
    agree!(pairs, (BTreeSet<_>, String), Some);
}

#[test]
fn a_heap_has_the_same_layout() {
    agree!(KEYS, BinaryHeap<_>, BinaryHeap::into_vec);
}

#[test]
fn an_alias_or_a_type_parameter_hides_nothing() {
    type Keys = BTreeSet<Key>;
    fn generic<C: Default + Extend<Key> + FromIterator<Key>>() -> C {
        fused! { series(KEYS).collect::<C>() }
    }
    agree!(KEYS, Keys, Vec::from_iter);
    assert_eq!(generic::<Keys>().first().unwrap().1, 'c');
}

/// Notes how many elements came in each call.
#[derive(Default)]
struct Batches(Vec<usize>);

impl Extend<i32> for Batches {
    fn extend<I: IntoIterator<Item = i32>>(&mut self, elements: I) {
        self.0.push(elements.into_iter().count());
    }
}

impl FromIterator<i32> for Batches {
    fn from_iter<I: IntoIterator<Item = i32>>(elements: I) -> Self {
        Batches(vec![elements.into_iter().count()])
    }
}

#[test]
fn a_collection_of_the_users_is_built_by_its_from_iterator() {
    assert_eq!(fused! { series(0..600).collect::<Batches>() }.0, [600]);
    let per_segment =
        fused! { series(0..5).per(offsets(&[0, 2, 5])).collect::<Batches>().map(|b| b.0).collect() };
    assert_eq!(per_segment, [[2], [3]]);
    assert_eq!(*fused! { series(0..3).collect::<Box<[_]>>() }, [0, 1, 2]);
}

#[test]
fn a_collection_with_only_extend_takes_each_element_as_it_comes() {
    thread_local!(static LOG: RefCell<Vec<i32>> = const { RefCell::new(Vec::new()) });
    #[derive(Default)]
    struct Logger;
    impl Extend<i32> for Logger {
        fn extend<I: IntoIterator<Item = i32>>(&mut self, elements: I) {
            LOG.with_borrow_mut(|log| log.extend(elements));
        }
    }
    fn generic<C: Default + Extend<i32>>() -> C {
        fused! { series(3..4).collect::<C>() }
    }
    fused! {
        #![scalar]
        series(1..3).inspect(|x| LOG.with_borrow_mut(|log| log.push(-x))).collect::<Logger>()
    };
    let _: Logger = generic();
    let _: Logger = fused! { series(4..5).collect::<_>() };
    assert_eq!(LOG.take(), [-1, 1, -2, 2, 3, 4]);
}

#[test]
fn references_are_copied_into_a_collection_of_values() {
    let numbers = [2, 1, 2];
    let named = fused! { refs(&numbers).collect::<BTreeSet<i32>>() };
    let inferred: BTreeSet<i32> = fused! { refs(&numbers).collect::<BTreeSet<_>>() };
    let heap = fused! { refs(&numbers).collect::<BinaryHeap<i32>>() };
    let inferred_heap: BinaryHeap<i32> = fused! { refs(&numbers).collect::<BinaryHeap<_>>() };
    assert_eq!(named.into_iter().chain(inferred).collect_vec(), [1, 2, 1, 2]);
    assert_eq!([heap.into_sorted_vec(), inferred_heap.into_sorted_vec()], [[1, 2, 2]; 2]);
}

#[test]
fn collections_take_whole_strips() {
    use std::collections::VecDeque;
    crate::support::sweep(|xs| {
        let letter = |x: i64| ['a', 'é', '∑'][x.rem_euclid(3) as usize];
        let got = fused! {
            let s = series(xs);
            let odd = s.filter(|x| x & 1 == 1);
            (s.collect::<VecDeque<i64>>(), odd.collect::<Box<[i64]>>(), odd.map(letter).collect::<String>())
        };
        let odd = || xs.iter().copied().filter(|x| x & 1 == 1);
        assert_eq!(got, (xs.iter().copied().collect(), odd().collect(), odd().map(letter).collect()));
    });
}

#[test]
fn a_string_takes_strips_that_are_ascii_and_strips_that_are_not() {
    crate::support::at_each_level(|| {
        for other in [0, 31, 511, 512, 1500, 2000] {
            let text = Vec::from_iter(
                (0..2000).map(|at| if at == other { '\u{80}' } else { char::from(at as u8 & 0x7f) }),
            );
            assert_eq!(flowfuse::flow! { series(&text).collect::<String>() }, String::from_iter(&text));
        }
    });
}

#[test]
fn references_are_copied_into_a_collection_of_the_users() {
    #[derive(Debug, PartialEq)]
    struct Bag<T>(Vec<T>);
    impl<T> Default for Bag<T> {
        fn default() -> Self {
            Bag(Vec::new())
        }
    }
    impl<T: Ord> FromIterator<T> for Bag<T> {
        fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
            Bag(elements.into_iter().sorted().collect())
        }
    }
    impl<T> Extend<T> for Bag<T> {
        fn extend<I: IntoIterator<Item = T>>(&mut self, elements: I) {
            self.0.extend(elements);
        }
    }
    impl<'a, T: Copy> Extend<&'a T> for Bag<T> {
        fn extend<I: IntoIterator<Item = &'a T>>(&mut self, elements: I) {
            self.0.extend(elements);
        }
    }
    let numbers = [2, 1];
    let values: Bag<i32> = fused! { refs(&numbers).collect::<Bag<_>>() };
    let in_parallel: Bag<i32> =
        flowfuse::flow! { #![parallel] #![grain = 1] refs(&numbers).collect::<Bag<_>>() };
    assert_eq!([values.0, in_parallel.0], [numbers; 2]);
    assert_eq!(fused! { refs(&numbers).collect::<Bag<&i32>>() }, Bag(vec![&1, &2]));
    assert_eq!(fused! { series(numbers).collect::<Bag<_>>() }, Bag(vec![1, 2]));
    assert_eq!(fused! { series(["b", "a"]).collect::<Bag<_>>() }, Bag(vec!["a", "b"]));
    assert_eq!(fused! { refs(&numbers).collect::<Bag<_>>() }, Bag(vec![&1, &2]));

    // The elements' type, and so the trait that takes them, is known only below the flow.
    let (mut references, mut values, mut bags) = (Vec::new(), Vec::new(), None);
    for _ in 0..2 {
        bags = Some(flowfuse::flow! {
            (series(references).collect::<Bag<i32>>(), series(values).collect::<Bag<i32>>())
        });
        (references, values) = (Vec::from_iter(&numbers), numbers.to_vec());
    }
    assert_eq!(bags, Some((Bag(vec![2, 1]), Bag(vec![1, 2]))));
}
