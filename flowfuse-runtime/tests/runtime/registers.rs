//! A compress in registers, with every mask, and with what does not belong in one.

use crate::support::{at_each_level, column, panics, storages, strip};
use flowfuse_runtime::private::methods::*;
use flowfuse_runtime::private::{Chosen, LaneFlags, Lanes, Packing, Progress, Register, Series, dispatch};

fn every_mask_keeps_its_lanes<T: Copy + PartialEq + std::fmt::Debug>(number: fn(u16) -> T) {
    let lanes = dispatch((), |cpu, ()| Lanes::of(cpu).holding(Series::<T>::NEW));
    let count = lanes.or(0);
    for mask in (0..1u32 << count).step_by(if count > 8 { 37 } else { 1 }).filter(|_| lanes.are_used()) {
        let (mut register, mut flags) = (Register::new(Series::NEW), LaneFlags::default());
        for lane in 0..count {
            register.__set(lane, number(lane as u16 + 1));
            flags.__set(lane, mask >> lane & 1 == 1);
        }
        for keep in [true, false] {
            let ([storage], mut vec) = (&mut storages(), Vec::with_capacity(count));
            let mut packing = Packing::new(Series::NEW, storage, Some(&mut vec), count);
            packing.__append(lanes, &register, &flags, keep);
            assert!(
                packing.__remaining() == 0 || panics(|| packing.__append(lanes, &register, &flags, keep))
            );
            let kept = packing.__choose().__remaining();
            let wanted = (0..count).filter(|lane| (mask >> lane & 1 == 1) == keep);
            assert_eq!(vec, Vec::from_iter(wanted.map(|lane| number(lane as u16 + 1))));
            assert_eq!(kept, vec.len());
        }
    }
}

#[test]
fn masks_keep_their_lanes() {
    at_each_level(|| {
        every_mask_keeps_its_lanes(u32::from);
        every_mask_keeps_its_lanes(f64::from);
    });
}

#[test]
fn only_numbers_get_into_a_register() {
    assert!(panics(|| Register::new(Series::NEW).__set(0, &1u8)));
    assert!(panics(|| Register::new(Series::NEW).__set(0, (1u8, 1u16))));
    assert!(panics(|| Register::new(Series::NEW).__set(16, 1u64)));
    at_each_level(|| {
        let (lanes, [storage]) = (dispatch((), |cpu, ()| Lanes::of(cpu)), &mut storages());
        let (register, flags) = (Register::<&u8>::new(Series::NEW), LaneFlags::default());
        assert!(panics(
            || Packing::new(Series::NEW, storage, None, 64).__append(lanes, &register, &flags, false)
        ));
        assert!(panics(|| Packing::new(Series::NEW, storage, None, 64).__append_all(lanes, &register)));
        let mut short = Packing::new(Series::NEW, storage, None, 7);
        assert_eq!(
            panics(|| short.__append_all(lanes, &Register::<u64>::new(Series::NEW))),
            lanes.are_used()
        );
    });
}

#[test]
fn a_vector_cannot_give_back_more_than_it_has() {
    let ([storage], (_, (), mut collect)) = (&mut storages(), Series::<u64>::NEW.collect());
    let (strip, column) = (strip(2, Progress { done: 0, total: 0 }), column(storage, []));
    assert!(panics(|| collect.__open_for(strip, Chosen::Compressed { appended: 2, column }).0.__close()));
}

#[test]
fn a_vector_gives_back_only_copies() {
    let ([storage], (_, (), mut collect)) = (&mut storages(), Series::<String>::NEW.collect());
    collect.__push(&mut (), "owned".to_owned());
    let (strip, column) = (strip(1, Progress { done: 0, total: 0 }), column(storage, []));
    assert!(panics(|| collect.__open_for(strip, Chosen::Compressed { appended: 1, column }).0.__close()));
}
