//! The two kernels that each worker runs: one over its rows, and one over the results that it is sent.

use flowfuse::{Columns, Kernel, explain, kernel};

use crate::queries::Row;

/// Q1's return flag and line status, or `None` for Q6, which has no groups.
pub type Key = Option<(u8, u8)>;
/// A group's count and its five sums. Q6 uses only the first sum.
pub type Figures = (usize, i64, i64, i64, i64, i64);
pub type Record = (Key, Figures);

/// The columns of `lineitem`: ship date, quantity, price, discount, tax, return flag and line status.
pub type Table = Columns<(i32, i32, i64, i32, i32, u8, u8)>;

/// Both queries, handed to `kernel` to run them or to `explain` to describe them.
macro_rules! q1_and_q6 {
    ($entry:ident) => {
        $entry!(|date: Series<i32>,
                 quantity: Series<i32>,
                 price: Series<i64>,
                 discount: Series<i32>,
                 tax: Series<i32>,
                 flag: Series<u8>,
                 status: Series<u8>| {
            let rows = zip(date, quantity, price, discount, tax, flag.zip(status)).map(Row::from);
            let revenue = rows.filter(Row::in_q6).map(Row::revenue).sum();
            let group = rows.filter(Row::in_q1).group_by(|row| row.group);
            let figures = zip(
                group.count(),
                group.map(|row| i64::from(row.quantity)).sum(),
                group.map(|row| row.price).sum(),
                group.map(|row| i64::from(row.discount)).sum(),
                group.map(Row::discounted).sum(),
                group.map(Row::charge).sum(),
            );
            let mut records = group.keys().map(Some).zip(figures).collect();
            records.push((None, (0, revenue, 0, 0, 0, 0)));
            records
        })
    };
}

/// How the first kernel is scheduled.
pub const PLAN: &str = q1_and_q6!(explain);

/// A record for each group that has rows among those that it is fed, and one for Q6.
pub fn over_rows() -> impl Kernel<Table, Output = Vec<Record>> {
    q1_and_q6!(kernel)
}

/// One record for each key. Every figure is an exact sum, so records may come in any order.
pub fn over_records() -> impl Kernel<Record, Output = Vec<Record>> {
    kernel!(|records: Series<Record>| {
        let by_key = records.group_by(|record| record.0);
        let figures = by_key.map(|record| record.1);
        let totals = zip(
            figures.map(|each| each.0).sum(),
            figures.map(|each| each.1).sum(),
            figures.map(|each| each.2).sum(),
            figures.map(|each| each.3).sum(),
            figures.map(|each| each.4).sum(),
            figures.map(|each| each.5).sum(),
        );
        by_key.keys().zip(totals).collect()
    })
}

pub fn describe(key: Key) -> String {
    key.map_or("Q6".to_owned(), |(flag, status)| format!("{}/{}", char::from(flag), char::from(status)))
}
