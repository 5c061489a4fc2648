//! TPC-H Q1 (pricing summary) and Q6 (forecast revenue), in exact integer arithmetic.

use std::ops::{Range, RangeInclusive};

use flowfuse::{explain, flow};
use itertools::izip;

use super::lineitem::{GROUPS, LineItems};

/// 90 days before 1998-12-01.
const Q1_LAST_DAY: i32 = 10_471;
/// The days of 1994.
pub const Q6_YEAR: Range<i32> = 8_766..9_131;
pub const Q6_DISCOUNT: RangeInclusive<i32> = 5..=7;
pub const Q6_QUANTITY: i32 = 24;

/// Both queries as one flow, handed to `flow` to run it or to `explain` to describe it.
///
/// The rows branch five ways, into Q6 and the four groups of Q1, and end in 25 sums.
macro_rules! q1_and_q6 {
    ($entry:ident, $table:ident) => {
        q1_and_q6!($entry, $table, a_f = 0, n_f = 1, n_o = 2, r_f = 3)
    };
    ($entry:ident, $table:ident, $($group:ident = $index:literal),*) => {
        $entry! {
            let rows = zip(
                series(&$table.ship_date),
                series(&$table.quantity),
                series(&$table.price),
                series(&$table.discount),
                series(&$table.tax),
                series(&$table.group),
            )
            .map(Row::from);
            $(let $group = rows.filter(|row| row.in_q1() & (row.group == $index));)*
            Answers {
                q1: [$(Totals {
                    count: $group.count() as i64,
                    quantity: $group.map(|row| i64::from(row.quantity)).sum(),
                    price: $group.map(|row| row.price).sum(),
                    discount: $group.map(|row| i64::from(row.discount)).sum(),
                    discounted: $group.map(Row::discounted).sum(),
                    charge: $group.map(Row::charge).sum(),
                }),*],
                q6: rows.filter(Row::in_q6).map(Row::revenue).sum(),
            }
        }
    };
}

/// How the flow is scheduled.
pub const PLAN: &str = q1_and_q6!(explain, table);

/// Both queries in one pass over the table.
#[inline(never)]
pub fn q1_and_q6_flow(table: &LineItems) -> Answers {
    q1_and_q6!(flow, table)
}

/// The same queries as iterator chains, which take a pass each. Q1 adds each row to its group.
#[inline(never)]
pub fn q1_and_q6_iterators(table: &LineItems) -> Answers {
    let mut q1 = [Totals::default(); GROUPS.len()];
    rows(table).filter(Row::in_q1).for_each(|row| q1[usize::from(row.group)].add(row));
    let q6 = rows(table).filter(Row::in_q6).map(Row::revenue).sum();
    Answers { q1, q6 }
}

pub fn rows(table: &LineItems) -> impl Iterator<Item = Row> {
    izip!(&table.ship_date, &table.quantity, &table.price, &table.discount, &table.tax, &table.group)
        .map(|(&a, &b, &c, &d, &e, &f)| Row::from((a, b, c, d, e, f)))
}

/// Q6's `where` clause.
pub fn in_q6(ship_date: i32, quantity: i32, discount: i32) -> bool {
    Q6_YEAR.contains(&ship_date) & Q6_DISCOUNT.contains(&discount) & (quantity < Q6_QUANTITY)
}

#[derive(Clone, Copy)]
pub struct Row {
    ship_date: i32,
    quantity: i32,
    price: i64,
    discount: i32,
    tax: i32,
    pub group: u8,
}

impl From<(i32, i32, i64, i32, i32, u8)> for Row {
    fn from((ship_date, quantity, price, discount, tax, group): (i32, i32, i64, i32, i32, u8)) -> Self {
        Self { ship_date, quantity, price, discount, tax, group }
    }
}

impl Row {
    pub fn in_q1(&self) -> bool {
        self.ship_date <= Q1_LAST_DAY
    }

    pub fn in_q6(&self) -> bool {
        in_q6(self.ship_date, self.quantity, self.discount)
    }

    /// With four decimals.
    pub fn revenue(self) -> i64 {
        self.price * i64::from(self.discount)
    }

    /// With four decimals.
    fn discounted(self) -> i64 {
        self.price * i64::from(100 - self.discount)
    }

    /// With six decimals.
    fn charge(self) -> i64 {
        self.discounted() * i64::from(100 + self.tax)
    }
}

/// The sums of one group of Q1. They fit `i64` up to a scale factor of about 80.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub count: i64,
    pub quantity: i64,
    /// With two decimals.
    pub price: i64,
    /// With two decimals.
    pub discount: i64,
    /// With four decimals.
    pub discounted: i64,
    /// With six decimals.
    pub charge: i64,
}

impl Totals {
    pub fn add(&mut self, row: Row) {
        self.count += 1;
        self.quantity += i64::from(row.quantity);
        self.price += row.price;
        self.discount += i64::from(row.discount);
        self.discounted += row.discounted();
        self.charge += row.charge();
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Answers {
    /// The totals of each of [`GROUPS`].
    pub q1: [Totals; GROUPS.len()],
    /// The revenue, with four decimals.
    pub q6: i64,
}
