//! The benchmark's table, with the columns and distributions of its `G1_1e7_1e2_0_0`.

use fastrand::Rng;

/// The number of values of a column of few, and the number of rows for each value of a column of many.
const FEW: usize = 100;

/// The texts that the string columns refer to.
pub struct Names {
    few: Vec<String>,
    many: Vec<String>,
}

impl Names {
    pub fn new(rows: usize) -> Self {
        Self {
            few: (1..=FEW).map(|id| format!("id{id:03}")).collect(),
            many: (1..=rows.div_ceil(FEW)).map(|id| format!("id{id:010}")).collect(),
        }
    }
}

/// The columns that the first five queries read.
pub struct Table<'a> {
    pub id1: Vec<&'a str>,
    pub id2: Vec<&'a str>,
    pub id3: Vec<&'a str>,
    pub id4: Vec<i32>,
    pub id6: Vec<i32>,
    pub v1: Vec<i32>,
    pub v2: Vec<i32>,
    pub v3: Vec<f64>,
}

impl<'a> Table<'a> {
    pub fn generate(rows: usize, names: &'a Names) -> Self {
        let mut rng = Rng::with_seed(108);
        let mut texts = |all: &'a [String]| (0..rows).map(|_| &*all[rng.usize(..all.len())]).collect();
        let (id1, id2, id3) = (texts(&names.few), texts(&names.few), texts(&names.many));
        let [id4, id6, v1, v2] =
            [FEW, names.many.len(), 5, 15].map(|most| (0..rows).map(|_| rng.i32(1..=most as i32)).collect());
        let v3 = (0..rows).map(|_| f64::from(rng.u32(..100_000_000)) / 1e6).collect();
        Self { id1, id2, id3, id4, id6, v1, v2, v3 }
    }
}
