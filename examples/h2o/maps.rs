//! The same queries as loops over a `HashMap`, with the hasher that flowfuse uses.

use foldhash::HashMap;
use itertools::izip;

use crate::table::Table;

pub fn q1<'a>(table: &Table<'a>) -> Vec<(&'a str, i64)> {
    let mut sums = HashMap::default();
    for (&id1, &v1) in izip!(&table.id1, &table.v1) {
        *sums.entry(id1).or_default() += i64::from(v1);
    }
    sums.into_iter().collect()
}

pub fn q2<'a>(table: &Table<'a>) -> Vec<((&'a str, &'a str), i64)> {
    let mut sums = HashMap::default();
    for (&id1, &id2, &v1) in izip!(&table.id1, &table.id2, &table.v1) {
        *sums.entry((id1, id2)).or_default() += i64::from(v1);
    }
    sums.into_iter().collect()
}

pub fn q3<'a>(table: &Table<'a>) -> Vec<(&'a str, (i64, f64))> {
    let mut sums = HashMap::<&str, (usize, i64, f64)>::default();
    for (&id3, &v1, &v3) in izip!(&table.id3, &table.v1, &table.v3) {
        let sum = sums.entry(id3).or_default();
        *sum = (sum.0 + 1, sum.1 + i64::from(v1), sum.2 + v3);
    }
    sums.into_iter().map(|(id3, (count, v1, v3))| (id3, (v1, v3 / count as f64))).collect()
}

pub fn q4(table: &Table) -> Vec<(i32, [f64; 3])> {
    let mut sums = HashMap::<i32, (usize, i64, i64, f64)>::default();
    for (&id4, &v1, &v2, &v3) in izip!(&table.id4, &table.v1, &table.v2, &table.v3) {
        let sum = sums.entry(id4).or_default();
        *sum = (sum.0 + 1, sum.1 + i64::from(v1), sum.2 + i64::from(v2), sum.3 + v3);
    }
    let means = |(count, v1, v2, v3)| [v1 as f64, v2 as f64, v3].map(|sum| sum / count as f64);
    sums.into_iter().map(|(id4, sums)| (id4, means(sums))).collect()
}

pub fn q5(table: &Table) -> Vec<(i32, (i64, i64, f64))> {
    let mut sums = HashMap::<i32, (i64, i64, f64)>::default();
    for (&id6, &v1, &v2, &v3) in izip!(&table.id6, &table.v1, &table.v2, &table.v3) {
        let sum = sums.entry(id6).or_default();
        *sum = (sum.0 + i64::from(v1), sum.1 + i64::from(v2), sum.2 + v3);
    }
    sums.into_iter().collect()
}
