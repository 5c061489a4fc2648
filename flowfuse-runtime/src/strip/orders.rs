//! Tables from a few bits of a mask to the lanes that they choose.

/// For each mask of `log2(MASKS)` lanes, the units that make up its chosen lanes, in order.
pub const fn table<const MASKS: usize, const UNITS: usize>() -> [[u8; UNITS]; MASKS] {
    let units_a_lane = UNITS / MASKS.ilog2() as usize;
    let mut table = [[0; UNITS]; MASKS];
    let mut mask = 0;
    while mask < MASKS {
        let (mut unit, mut kept) = (0, 0);
        while unit < UNITS {
            if mask >> (unit / units_a_lane) & 1 == 1 {
                table[mask][kept] = unit as u8;
                kept += 1;
            }
            unit += 1;
        }
        mask += 1;
    }
    table
}

pub static EIGHT_LANES: [[u8; 8]; 256] = table();

/// How many lanes each mask of eight chooses.
pub static ONES: [u8; 256] = {
    let (mut counts, mut bits) = ([0; 256], 0usize);
    while bits < 256 {
        counts[bits] = bits.count_ones() as u8;
        bits += 1;
    }
    counts
};
