//! TPC-H Q6 alone, and Q1 with Q6, over rows of the `lineitem` table.

use arrow_arith::aggregate::sum;
use arrow_arith::boolean::and;
use arrow_arith::numeric::mul_wrapping;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Int32Array, Int64Array};
use arrow_ord::cmp::{gt_eq, lt, lt_eq};
use arrow_select::filter::FilterBuilder;
use flowfuse::flow;

use crate::data::CACHED;
use crate::tpch::ROWS;
use crate::tpch::lineitem::{self, LineItems};
use crate::tpch::queries::{self as program, Answers, Q6_DISCOUNT, Q6_QUANTITY, Q6_YEAR, Row, in_q6};
use crate::{Cell, Contest, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    let mut cells = Vec::from([8, 1 << 10, CACHED].map(|size| Cell::new("tpch_q6", size, q6)));
    cells.push(Cell::new("tpch_q6", ROWS, q6).headline("TPC-H Q6"));
    cells.push(Cell::new("tpch_q1_q6", ROWS, q1_and_q6));
    cells.push(Cell::new("tpch_q1_q6_indexed", ROWS, q1_and_q6_indexed));
    cells.into_iter().map(|cell| cell.input("lineitem")).collect()
}

/// Inputs that `convert` makes from consecutive batches of rows.
fn batches<I, A: PartialEq>(workload: Workload, convert: fn(LineItems) -> I) -> Contest<I, A> {
    let mut rows = lineitem::generate(1.0, 1, 1);
    workload.inputs(|_, size| convert(rows.by_ref().take(size).collect()))
}

fn q1_and_q6(workload: Workload) -> Contest<LineItems, Answers> {
    batches(workload, |table| table)
        .flow(q1_and_q6_unrolled_flow)
        .peer(Peer::Iterators, program::q1_and_q6_iterators)
        .peer(Peer::Hand, q1_and_q6_hand)
}

/// The flow written as the iterators are: each row is added to its group through an index.
fn q1_and_q6_indexed(workload: Workload) -> Contest<LineItems, Answers> {
    batches(workload, |table| table)
        .flow(q1_and_q6_indexed_flow)
        .peer(Peer::Iterators, program::q1_and_q6_iterators)
        .peer(Peer::Hand, q1_and_q6_hand)
}

/// The rows branch five ways, into Q6 and a filter for each group of Q1, and end in 25 sums.
#[inline(never)]
fn q1_and_q6_unrolled_flow(table: &LineItems) -> Answers {
    crate::tpch::unrolled!(table, |rows, q1| Answers {
        q1,
        q6: rows.filter(Row::in_q6).map(Row::revenue).sum()
    })
}

#[inline(never)]
fn q1_and_q6_indexed_flow(table: &LineItems) -> Answers {
    let LineItems { ship_date, quantity, price, discount, tax, group, .. } = table;
    let mut q1 = Answers::default().q1;
    let q6 = flow!({
        let rows = zip(
            series(ship_date),
            series(quantity),
            series(price),
            series(discount),
            series(tax),
            series(group),
        )
        .map(Row::from);
        rows.filter(Row::in_q1).for_each(|row| q1[usize::from(row.group)].add(row));
        rows.filter(Row::in_q6).map(Row::revenue).sum()
    });
    Answers { q1, q6 }
}

#[inline(never)]
fn q1_and_q6_hand(table: &LineItems) -> Answers {
    let mut answers = Answers::default();
    for row in program::rows(table) {
        if row.in_q1() {
            answers.q1[usize::from(row.group)].add(row);
        }
        answers.q6 += Row::revenue(row) * i64::from(row.in_q6());
    }
    answers
}

/// The columns that Q6 reads.
struct Columns {
    ship_date: Int32Array,
    quantity: Int32Array,
    discount: Int32Array,
    price: Int64Array,
}

impl Columns {
    fn slices(&self) -> (&[i32], &[i32], &[i32], &[i64]) {
        (self.ship_date.values(), self.quantity.values(), self.discount.values(), self.price.values())
    }
}

fn q6(workload: Workload) -> Contest<Columns, i64> {
    let columns = |table: LineItems| Columns {
        ship_date: table.ship_date.into(),
        quantity: table.quantity.into(),
        discount: table.discount.into(),
        price: table.price.into(),
    };
    batches(workload, columns)
        .flow(tpch_q6_flow)
        .peer(Peer::Iterators, q6_iterators)
        .peer(Peer::Hand, q6_hand)
        .peer(Peer::Arrow, q6_arrow)
}

#[inline(never)]
fn tpch_q6_flow(columns: &Columns) -> i64 {
    let (ship_date, quantity, discount, price) = columns.slices();
    flow!({
        zip(series(ship_date), series(quantity), series(discount), series(price))
            .filter(|&(ship_date, quantity, discount, _)| in_q6(ship_date, quantity, discount))
            .map(|(_, _, discount, price)| price * i64::from(discount))
            .sum()
    })
}

#[inline(never)]
fn q6_iterators(columns: &Columns) -> i64 {
    let (ship_date, quantity, discount, price) = columns.slices();
    itertools::izip!(ship_date, quantity, discount, price)
        .filter(|&(&ship_date, &quantity, &discount, _)| in_q6(ship_date, quantity, discount))
        .map(|(_, _, &discount, price)| price * i64::from(discount))
        .sum()
}

#[inline(never)]
fn q6_hand(columns: &Columns) -> i64 {
    let (ship_date, quantity, discount, price) = columns.slices();
    let length = price.len();
    let (ship_date, quantity, discount) = (&ship_date[..length], &quantity[..length], &discount[..length]);
    let mut revenue = 0;
    for row in 0..length {
        let mask = -i64::from(in_q6(ship_date[row], quantity[row], discount[row]));
        revenue += (price[row] * i64::from(discount[row])) & mask;
    }
    revenue
}

#[inline(never)]
fn q6_arrow(columns: &Columns) -> i64 {
    let scalar = Int32Array::new_scalar;
    let tests = [
        gt_eq(&columns.ship_date, &scalar(Q6_YEAR.start)),
        lt(&columns.ship_date, &scalar(Q6_YEAR.end)),
        gt_eq(&columns.discount, &scalar(*Q6_DISCOUNT.start())),
        lt_eq(&columns.discount, &scalar(*Q6_DISCOUNT.end())),
        lt(&columns.quantity, &scalar(Q6_QUANTITY)),
    ];
    let mask = tests.into_iter().map(Result::unwrap).reduce(|a, b| and(&a, &b).unwrap()).unwrap();
    let selection = FilterBuilder::new(&mask).optimize().build();
    let discount = selection.filter(&columns.discount).unwrap();
    let discount: Int64Array = discount.as_primitive::<arrow_array::types::Int32Type>().unary(i64::from);
    let revenue = mul_wrapping(&selection.filter(&columns.price).unwrap(), &discount).unwrap();
    sum(revenue.as_primitive::<Int64Type>()).unwrap_or(0)
}
