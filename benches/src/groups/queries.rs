//! TPC-H Q1 by groups, against a hash map, iterators into an array, and a flow with a filter for each group.

use flowfuse::flow;

use crate::tpch::ROWS;
use crate::tpch::lineitem::{self, GROUPS, LineItems};
use crate::tpch::queries::{self, Row, Totals};
use crate::{Cell, Contest, Goal, Peer, Workload};

type Q1 = [Totals; GROUPS.len()];

pub fn cells() -> Vec<Cell> {
    let by_index = |workload| q1(workload).peer(Peer::Unrolled, q1_unrolled_flow).flow(q1_by_index_flow);
    let by_flags = |workload| q1(workload).flow(q1_by_flags_flow);
    let with_q6 = |workload| {
        tables(workload)
            .peer(Peer::Hand, queries::q1_and_q6_hashed)
            .peer(Peer::Iterators, queries::q1_and_q6_iterators)
            .flow(queries::q1_and_q6_flow)
    };
    vec![
        Cell::new("tpch_q1_q6_by_flags", ROWS, with_q6).input("lineitem"),
        Cell::new("tpch_q1_by_index", ROWS, by_index)
            .input("lineitem")
            .goal(Goal::times(0.9, Peer::Unrolled)),
        Cell::new("tpch_q1_by_flags", ROWS, by_flags)
            .input("lineitem")
            .goal(Goal::times(1.5, Peer::Iterators)),
    ]
}

fn q1(workload: Workload) -> Contest<LineItems, Q1> {
    tables(workload).peer(Peer::Hand, queries::q1_hashed).peer(Peer::Iterators, queries::q1_iterators)
}

fn tables<Answer: PartialEq>(workload: Workload) -> Contest<LineItems, Answer> {
    let mut rows = lineitem::generate(1.0, 1, 1);
    workload.inputs(|_, size| rows.by_ref().take(size).collect())
}

#[inline(never)]
fn q1_unrolled_flow(table: &LineItems) -> Q1 {
    crate::tpch::unrolled!(table, |rows, q1| q1)
}

#[inline(never)]
fn q1_by_index_flow(table: &LineItems) -> Q1 {
    let LineItems { ship_date, quantity, price, discount, tax, group, .. } = table;
    let totals = flow!({
        let rows = zip(
            series(ship_date),
            series(quantity),
            series(price),
            series(discount),
            series(tax),
            series(group),
        )
        .map(Row::from);
        let rows = rows.filter(Row::in_q1).group_by_index(GROUPS.len(), |row| row.group);
        zip(
            rows.count(),
            rows.map(|row| i64::from(row.quantity)).sum(),
            rows.map(|row| row.price).sum(),
            rows.map(|row| i64::from(row.discount)).sum(),
            rows.map(Row::discounted).sum(),
            rows.map(Row::charge).sum(),
        )
        .map(Totals::from)
        .collect()
    });
    std::array::from_fn(|group| totals[group])
}

#[inline(never)]
fn q1_by_flags_flow(table: &LineItems) -> Q1 {
    let LineItems { ship_date, quantity, price, discount, tax, return_flag, line_status, .. } = table;
    queries::in_order(flow!({
        let flags = zip(series(return_flag), series(line_status));
        let rows =
            zip(series(ship_date), series(quantity), series(price), series(discount), series(tax), flags);
        let rows = rows.map(Row::from).filter(Row::in_q1).group_by(|row| row.group);
        let totals = zip(
            rows.count(),
            rows.map(|row| i64::from(row.quantity)).sum(),
            rows.map(|row| row.price).sum(),
            rows.map(|row| i64::from(row.discount)).sum(),
            rows.map(Row::discounted).sum(),
            rows.map(Row::charge).sum(),
        );
        rows.keys().zip(totals.map(Totals::from)).collect()
    }))
}
