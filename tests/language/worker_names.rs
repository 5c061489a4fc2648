//! A flow asks about the types of the names in its workers. Some cannot be written anywhere else.

use flowfuse::flow;

use library::prelude::*;

mod imported;

mod library {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub enum Side<T> {
        L,
        R(T),
        #[allow(non_camel_case_types)]
        NO_SIDE,
    }

    pub mod prelude {
        pub use super::Side::{self, *};

        pub const MOST_SIDES: u8 = 2;

        pub fn same<T>(x: T) -> T {
            x
        }

        pub fn apply<R>(f: fn(u8) -> R, x: u8) -> u8 {
            f(x);
            x + 1
        }

        pub fn pick(side: Side<u8>, x: u8) -> u8 {
            if let R(own) = side { own } else { x }
        }
    }
}

#[test]
fn a_generic_variant_that_is_spelt_as_a_constant() {
    let sides = [(0, R(1)), (1, L)];
    assert_eq!(flow! { series(sides).position(|(_, side)| side == L) }, Some(1));
    assert_eq!(flow! { series(sides).find(|pair| L != pair.1) }, Some((0, R(1))));
    assert_eq!(flow! { refs(&[R(1), L]).position(|side| side == &L) }, Some(1));
    assert_eq!(flow! { series(0..3).map(|x| pick(L, x)).map(|x| pick(L, x)).sum() }, 3);
    let left: Vec<Side<u8>> = flow! { series(0..3).filter(|&x| x > 1).map(|_| L).collect() };
    assert_eq!(left, [L]);
}

#[test]
fn a_generic_variant_that_comes_from_another_file() {
    assert_eq!(imported::searches(), (Some(1), Some(2), Some(0), vec![NO_SIDE], Some(2)));
}

#[test]
fn a_generic_function_that_the_file_never_declares() {
    assert_eq!(flow! { series(0..3).map(|x| apply(drop, x)).map(|x| apply(drop, x)).sum() }, 9);
    assert_eq!(flow! { series(0..3).map(|x| apply(same, x)).map(|x| apply(same, x)).sum() }, 9);
}

#[test]
fn a_name_that_exists_only_in_the_worker() {
    macro_rules! plus_one {
        ($x:expr, $name:ident) => {{
            let $name = 1;
            $x + $name
        }};
    }
    assert_eq!(flow! { series(0..3).map(|x| plus_one!(x, one)).map(|x| plus_one!(x, one)).sum() }, 9);
    let imported = flow! { series([0.0, 4.0]).position(|x| { use std::f64::consts::PI; x > PI }) };
    let removed = flow! { series(0..3).position(|x| { #[cfg(false)] let _ = missing; x == 2 }) };
    assert_eq!((imported, removed), (Some(1), Some(2)));
}

#[test]
fn an_item_to_which_there_may_be_no_reference() {
    #[repr(C, packed)]
    struct Packed(u8, u32);
    const PACKED: Packed = Packed(0, 1);
    static mut WANTED: u32 = 2;
    assert_eq!(flow! { series(0..3).position(|x| x > { PACKED.1 }) }, Some(2));
    // SAFETY: nothing writes to the static.
    assert_eq!(
        unsafe {
            flow! { series(0..3).position(|x| x == WANTED) }
        },
        Some(2)
    );
}

#[test]
fn a_method_that_is_named_as_one_of_bool() {
    struct Twice;
    impl Twice {
        fn then_some(self, x: u8) -> [u8; 2] {
            [x, x]
        }
    }
    assert_eq!(flow! { series(0..2).flat_map(|x| Twice.then_some(x)).collect() }, [0, 0, 1, 1]);
}

#[test]
fn an_imported_constant_keeps_a_search_on_vectors() {
    use std::f64::consts::{E, PI};
    let plan = flowfuse::explain! { series(xs).position(|x| x > PI || x * E < 0.0) };
    assert!(plan.contains("growing strips"), "{plan}");
    assert_eq!(flow! { series([1.0, 4.0]).position(|x| x > PI || x * E < 0.0) }, Some(1));
}
