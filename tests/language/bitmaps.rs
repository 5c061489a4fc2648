//! `collect_bits`, and bitmaps as sources.

use crate::support::sweep;
use flowfuse::{Bits, flow, try_flow};
use itertools::Itertools;

fn packed(flags: &[bool]) -> Vec<u8> {
    flags.chunks(8).map(|byte| byte.iter().rev().fold(0, |bits, &flag| bits << 1 | u8::from(flag))).collect()
}

#[track_caller]
fn assert_holds(bits: &Bits, flags: &[bool]) {
    assert_eq!((bits.len(), bits.as_bytes()), (flags.len(), &packed(flags)[..]));
    assert_eq!(bits.count_ones(), flags.iter().filter(|&&flag| flag).count());
    assert_eq!((bits.get(0), bits.get(flags.len())), (flags.first().copied(), None));
    assert_eq!(bits.iter().collect_vec(), flags);
}

#[test]
fn flags_are_packed_as_arrow_packs_them() {
    sweep(|xs| {
        let flags = xs.iter().map(|&x| x > 0).collect_vec();
        assert_holds(&fused! { series(xs).map(|x| x > 0).collect_bits() }, &flags);
        assert_holds(&fused! { series(&flags).collect_bits() }, &flags);
        let odd = xs.iter().filter(|&x| x % 2 != 0).map(|&x| x > 0).collect_vec();
        assert_holds(&fused! { series(xs).filter(|x| x % 2 != 0).map(|x| x > 0).collect_bits() }, &odd);
        let shared = flow! {
            #![parallel]
            #![grain = 1]
            series(xs).filter(|x| x % 2 != 0).map(|x| x > 0).collect_bits()
        };
        assert_holds(&shared, &odd);
        let rows = fused! { series(&flags).chunks(70).collect_bits().collect() };
        rows.iter().zip_eq(flags.chunks(70)).for_each(|(bits, row)| assert_holds(bits, row));
    });
}

#[test]
fn a_bitmap_is_read_from_any_bit() {
    sweep(|xs| {
        let all = xs.iter().map(|&x| x > 0).collect_vec();
        let bytes = packed(&all);
        for offset in [0, 1, 7, 8, 67].into_iter().filter(|&offset| offset <= all.len()) {
            let len = (all.len() - offset).saturating_sub(offset % 3);
            let (bits, flags, xs) = (flowfuse::bits(&bytes, offset, len), &all[offset..][..len], &xs[..len]);
            assert_eq!(fused! { series(bits).collect() }, flags);
            assert_eq!(fused! { series(bits).rev().collect() }, flags.iter().rev().copied().collect_vec());
            let side =
                |keep| xs.iter().zip(flags).filter(|pair| *pair.1 == keep).map(|pair| *pair.0).collect_vec();
            let sides = fused! {
                let (s, chosen) = (series(xs), mk_sel(series(bits)));
                (s.pack(chosen).collect(), s.pack(!chosen).collect())
            };
            assert_eq!(sides, (side(true), side(false)));
            let shared = flow! { #![parallel] #![grain = 1] series(xs).pack(mk_sel(series(bits))).collect() };
            assert_eq!(shared, side(true));
            let (front, set) = fused! {
                let flags = series(bits);
                (series(xs).pack(mk_sel(flags)).take(40).collect(), flags.filter(|&flag| flag).count())
            };
            assert_eq!((&front[..], set), (&shared[..shared.len().min(40)], shared.len()));
        }
    });
}

#[test]
fn a_later_pass_reads_what_an_earlier_one_packed() {
    let xs = [4, -3, 7];
    let positive = flow! {
        #![passes = 2]
        let bits = series(&xs).map(|x| x > 0).collect_bits();
        series(&xs).pack(mk_sel(series(&bits))).collect()
    };
    assert_eq!(positive, [4, 7]);
    assert!(try_flow! { series(&xs).pack(mk_sel(series(flowfuse::bits(&[1], 0, 2)))).count() }.is_err());
}

#[test]
fn bits_is_no_word_of_the_language() {
    let bits = |count: u8| 0..count;
    assert_eq!(fused! { series(bits(3)).collect() }, [0, 1, 2]);
}

#[test]
#[should_panic = "a bitmap of 2 bytes has no 14 bits from bit 3 on"]
fn too_few_bytes_are_refused() {
    flowfuse::bits(&[0; 2], 3, 14);
}
