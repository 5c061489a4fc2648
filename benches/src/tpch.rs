//! The table and the queries of the TPC-H example.

#[path = "../../examples/tpch/lineitem.rs"]
pub mod lineitem;
#[path = "../../examples/tpch/queries.rs"]
#[allow(dead_code, reason = "each group of cases uses a part")]
pub mod queries;

/// The rows of `lineitem` at scale factor 1.
pub const ROWS: usize = 6_001_215;

/// Q1 as a flow with a filter for each group. The flow ends with `result`, given the rows and the totals.
macro_rules! unrolled {
    ($table:ident, |$rows:ident, $q1:ident| $($result:tt)*) => {
        $crate::tpch::unrolled!([a_f = 0, n_f = 1, n_o = 2, r_f = 3] $table, $rows, $q1, $($result)*)
    };
    ([$($group:ident = $index:literal),*] $table:ident, $rows:ident, $q1:ident, $($result:tt)*) => {
        flowfuse::flow! {
            let $rows = zip(
                series(&$table.ship_date),
                series(&$table.quantity),
                series(&$table.price),
                series(&$table.discount),
                series(&$table.tax),
                series(&$table.group),
            )
            .map(Row::from);
            $(let $group = $rows.filter(|row| row.in_q1() & (row.group == $index));)*
            let $q1 = [$($crate::tpch::queries::Totals {
                count: $group.count() as i64,
                quantity: $group.map(|row| i64::from(row.quantity)).sum(),
                price: $group.map(|row| row.price).sum(),
                discount: $group.map(|row| i64::from(row.discount)).sum(),
                discounted: $group.map(Row::discounted).sum(),
                charge: $group.map(Row::charge).sum(),
            }),*];
            $($result)*
        }
    };
}
pub(crate) use unrolled;
