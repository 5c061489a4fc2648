//! Any element type works: every size, padded, zero-sized and owned.

use std::cell::Cell;
use std::fmt::Debug;
use std::num::NonZeroU32;

use itertools::Itertools;

use crate::support::sweep;

/// Sends elements made by `make` through a plain copy, both sides of a guard, and `dedup`.
fn check<T: Clone + PartialEq + Debug>(make: fn(i64) -> T) {
    sweep(|xs| {
        let elements = xs.iter().map(|&x| make(x)).collect_vec();
        let (all, yes, no, distinct) = fused! {
            let s = series(elements.clone());
            let sel = mk_sel(series(xs).map(|x| x > 0));
            (s.collect(), s.pack(sel).collect(), s.pack(!sel).collect(), s.dedup().collect())
        };
        let side = |positive| xs.iter().filter(|&&x| (x > 0) == positive).map(|&x| make(x)).collect_vec();
        assert_eq!(all, elements);
        assert_eq!(yes, side(true));
        assert_eq!(no, side(false));
        assert_eq!(distinct, elements.into_iter().dedup().collect_vec());
    });
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(128))]
struct Aligned(i64);

macro_rules! element_types {
    ($($name:ident: $make:expr;)*) => {$(
        #[test]
        fn $name() {
            check($make);
        }
    )*};
}

element_types! {
    one_byte: |x| x as u8;
    two_bytes: |x| x as i16 * 300;
    four_bytes: |x| x as f32 / 3.0;
    eight_bytes: |x| x * 0x0101_0101_0101_0101;
    sixteen_bytes: |x| i128::from(x) << 70 | 5;
    three_bytes: |x| [x as u8, 1, !x as u8];
    twelve_bytes: |x| [x as i32, 1, -x as i32];
    sixty_four_bytes: |x| [x; 8];
    over_aligned: Aligned;
    padded: |x| (x as u8, x as u32);
    partly_uninitialised: |x| (x % 2 == 0).then_some(x);
    with_a_niche: |x| NonZeroU32::new(x as u32 % 3);
    borrowed: |x| &"abcdefgh"[x as usize % 8..];
    zero_sized: |_| ();
    owned: Box::new;
}

#[test]
fn zero_sized_elements_reach_every_kind_of_sink() {
    sweep(|xs| {
        let units = vec![(); xs.len()];
        let mut out = units.clone();
        let got = fused! {
            let s = series(&units);
            (s.count(), s.max(), s.write_to(&mut out), s.array_chunks::<2>().collect().len())
        };
        assert_eq!(got, (xs.len(), units.first().copied(), xs.len(), xs.len() / 2));
    });
}

#[test]
fn a_change_through_a_shared_reference_stays_with_the_element() {
    sweep(|xs| {
        let cells = xs.iter().copied().map(Cell::new).collect_vec();
        let got = fused! {
            series(cells)
                .inspect(|c| c.update(|x| x + 1))
                .filter(|c| c.replace(c.get() * 2) > 0)
                .map(Cell::into_inner)
                .collect()
        };
        assert_eq!(got, xs.iter().filter(|&&x| x >= 0).map(|x| (x + 1) * 2).collect_vec());
    });
}
