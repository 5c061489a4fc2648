//! Parts of columns that are overread, and arrays that would not fit their buffer.

use crate::support::{filled, mirror, panics, storages};
use flowfuse_runtime::private::methods::*;
use flowfuse_runtime::private::{Calls, Mirror, Series, Sieving, dispatch, refs, series};

/// What a sieve's output holds.
macro_rules! sieved {
    ($state:ident, $elements:expr, $room:expr) => {
        dispatch($elements, |cpu, elements| {
            let mut output =
                $state.__sieve(&mut (), Sieving { cpu, calls: Calls::Exact, room: $room }, elements);
            let count = output.__remaining();
            Vec::from_iter((0..count).map(output.__read(count)))
        })
    };
}

#[test]
fn a_span_gives_each_unique_borrow_once() {
    let (mut numbers, [storage]) = ([1, 2, 3], &mut storages());
    let mut span = filled(storage, &mut numbers).__whole();
    {
        let mut next = span.__read(2);
        (*next(0), *next(0)) = (10, 20);
        assert!(panics(|| next(0)));
    }
    assert!(panics(|| span.__read(1)(0)));
    assert_eq!(numbers, [10, 20, 3]);
}

#[test]
fn strides_and_arrays_go_on_from_strip_to_strip() {
    let numbers = Vec::from_iter(0..200u32);
    for strip in [1, 2, 7, 64] {
        let (_, (), mut stride) = Series::<u32>::NEW.step_by(9);
        let (_, (), mut windows) = Series::<u32>::NEW.array_windows::<4>();
        let (_, (), mut chunks) = Series::<u32>::NEW.array_chunks::<3>();
        let (mut found, [storage, room]) = ((Vec::new(), Vec::new(), Vec::new()), &mut storages());
        for part in numbers.chunks(strip) {
            found.0.extend(sieved!(stride, mirror(storage, part), room));
            found.1.extend(sieved!(windows, mirror(storage, part), room));
            found.2.extend(sieved!(chunks, filled(storage, part.iter().copied()), room));
        }
        assert_eq!(found.0, Vec::from_iter((0..200).step_by(9)));
        assert_eq!(found.1, Vec::from_iter((0..197).map(|at| [at, at + 1, at + 2, at + 3])));
        assert_eq!(found.2, numbers.as_chunks::<3>().0);
    }
}

#[test]
fn neighbours_that_do_not_fit_are_refused() {
    let (numbers, [storage, room]) = ([0u64; 600], &mut storages());
    let (_, (), mut windows) = Series::<u64>::NEW.array_windows::<2>();
    // With nothing carried over, they need no buffer.
    assert_eq!(sieved!(windows, mirror(storage, &numbers), room).len(), 599);
    assert!(panics(|| sieved!(windows, mirror(storage, &numbers), room)));
    let (_, (), mut chunks) = Series::<String>::NEW.array_chunks::<2>();
    assert!(panics(|| sieved!(chunks, filled::<String>(storage, []), room)));
}

/// These strips fit no buffer, so they are read in place or not at all.
#[test]
fn neighbours_are_found_again_only_in_their_own_slice() {
    let (numbers, [storage, room]) = (Vec::from_iter(0..1200u64), &mut storages());
    let (other, (first, later)) = (numbers.clone(), numbers.split_at(600));
    let [own, foreign] = [&numbers, &other].map(|slice| series("numbers", slice).1.__origin());
    let (_, (), mut windows) = Series::<u64>::NEW.array_windows::<2>();
    let mut found = sieved!(windows, mirror(storage, first), room);
    assert!(panics(|| sieved!(windows, mirror(storage, later).following(foreign), room)));
    found.extend(sieved!(windows, mirror(storage, later).following(own), room));
    assert_eq!(found, Vec::from_iter((0..1199).map(|at| [at, at + 1])));
}

#[test]
fn derived_readers_refuse_an_index_or_a_count_beyond_their_end() {
    let numbers = [1u8; 10];
    let stride = || series("numbers", &numbers).1.step_by(Series::<u8>::NEW.step_by(usize::MAX / 2).2);
    assert!(panics(|| stride().__read(1)(1)) && panics(|| stride().__read(4)(3)));
    let chunks = || series("numbers", &numbers).1.array_chunks(Series::<u8>::NEW.array_chunks::<4>().2);
    assert!(panics(|| chunks().__read(2)(2)) && panics(|| chunks().__read(usize::MAX / 2)(9)));
    let rows = || series("numbers", numbers.chunks(4)).1;
    assert!(panics(|| rows().__read(3)(3)) && panics(|| rows().__read(4)(3)));
}

#[test]
fn references_and_zips_are_not_read_beyond_their_source() {
    let (numbers, [first, second, room]) = (vec![1u64, 2, 3, 4, 5], &mut storages());
    let origin = refs("numbers", &numbers).1.__origin();
    assert!(panics(|| Mirror::new(Series::NEW, first, origin, 6).__whole().__remaining()));
    assert!(panics(|| Mirror::new(Series::NEW, first, origin, 5).pick(5)));
    let (_, (), mut stride) = Series::<u64>::NEW.step_by(2);
    let uneven = (Mirror::new(Series::NEW, first, origin, 5), filled(second, ['a', 'b', 'c']));
    assert_eq!(sieved!(stride, uneven, room), [(&1, 'a'), (&3, 'c')]);
}
