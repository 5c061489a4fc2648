//! Nothing in this file shows which of the names that it imports is a variant.

use flowfuse::flow;

use super::library::prelude::*;

type Place = Option<usize>;

pub fn searches() -> (Place, Place, Place, Vec<Side<u8>>, Place) {
    let sides = [R(1u8), L, NO_SIDE];
    (
        flow! { series(sides).position(|side| side.min(NO_SIDE) == L) },
        flow! { series(sides).position(|side| if side == L { side } else { NO_SIDE } == side && side != L) },
        flow! { series(sides).position(|side| NO_SIDE.min(side) == side) },
        flow! { series(0..3).filter(|&x| x > 1).map(|_| NO_SIDE).collect() },
        flow! { series(0..5u8).position(|x| x.min(MOST_SIDES) == 2) },
    )
}
