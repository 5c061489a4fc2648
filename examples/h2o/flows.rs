//! The queries as flows.

use flowfuse::fuse;

use crate::table::Table;

#[fuse]
pub fn q1<'a>(table: &Table<'a>) -> Vec<(&'a str, i64)> {
    let groups = zip(series(&table.id1), series(&table.v1)).group_by(|row| row.0);
    groups.keys().zip(groups.map(|row| i64::from(row.1)).sum()).collect()
}

#[fuse]
pub fn q2<'a>(table: &Table<'a>) -> Vec<((&'a str, &'a str), i64)> {
    let rows = zip(series(&table.id1), series(&table.id2), series(&table.v1));
    let groups = rows.group_by(|row| (row.0, row.1));
    groups.keys().zip(groups.map(|row| i64::from(row.2)).sum()).collect()
}

#[fuse]
pub fn q3<'a>(table: &Table<'a>) -> Vec<(&'a str, (i64, f64))> {
    let groups = zip(series(&table.id3), series(&table.v1), series(&table.v3)).group_by(|row| row.0);
    let sums = zip(groups.count(), groups.map(|row| i64::from(row.1)).sum(), groups.map(|row| row.2).sum());
    groups.keys().zip(sums.map(|(count, v1, v3)| (v1, v3 / count as f64))).collect()
}

#[fuse]
pub fn q4(table: &Table) -> Vec<(i32, [f64; 3])> {
    let rows = zip(series(&table.id4), series(&table.v1), series(&table.v2), series(&table.v3));
    let groups = rows.group_by(|row| row.0);
    let sums = zip(
        groups.count(),
        groups.map(|row| i64::from(row.1)).sum(),
        groups.map(|row| i64::from(row.2)).sum(),
        groups.map(|row| row.3).sum(),
    );
    let means = sums.map(|(count, v1, v2, v3)| [v1 as f64, v2 as f64, v3].map(|sum| sum / count as f64));
    groups.keys().zip(means).collect()
}

#[fuse]
pub fn q5(table: &Table) -> Vec<(i32, (i64, i64, f64))> {
    let rows = zip(series(&table.id6), series(&table.v1), series(&table.v2), series(&table.v3));
    let groups = rows.group_by(|row| row.0);
    let sums = zip(
        groups.map(|row| i64::from(row.1)).sum(),
        groups.map(|row| i64::from(row.2)).sum(),
        groups.map(|row| row.3).sum(),
    );
    groups.keys().zip(sums).collect()
}
