//! TPC-H Q1 (pricing summary) and Q6 (forecast revenue), in exact integer arithmetic.

use std::ops::{Range, RangeInclusive};

use flowfuse::fuse;
use foldhash::HashMap;
use itertools::izip;

use super::lineitem::{GROUPS, LineItems};

/// 90 days before 1998-12-01.
pub const Q1_LAST_DAY: i32 = 10_471;
/// The days of 1994.
pub const Q6_YEAR: Range<i32> = 8_766..9_131;
pub const Q6_DISCOUNT: RangeInclusive<i32> = 5..=7;
pub const Q6_QUANTITY: i32 = 24;

/// Both queries in one pass over the table.
#[fuse(plan = PLAN)]
#[inline(never)]
pub fn q1_and_q6_flow(table: &LineItems) -> Answers {
    let LineItems { ship_date, quantity, price, discount, tax, return_flag, line_status, .. } = table;
    let flags = zip(series(return_flag), series(line_status));
    let rows = zip(series(ship_date), series(quantity), series(price), series(discount), series(tax), flags)
        .map(Row::from);
    let q1 = rows.filter(Row::in_q1).group_by(|row| row.group);
    let totals = zip(
        q1.count(),
        q1.map(|row| i64::from(row.quantity)).sum(),
        q1.map(|row| row.price).sum(),
        q1.map(|row| i64::from(row.discount)).sum(),
        q1.map(Row::discounted).sum(),
        q1.map(Row::charge).sum(),
    );
    let groups = q1.keys().zip(totals.map(Totals::from)).collect();
    Answers { q1: in_order(groups), q6: rows.filter(Row::in_q6).map(Row::revenue).sum() }
}

/// The same queries as iterator chains, which take a pass each. Q1 finds its groups in a hash map.
#[inline(never)]
pub fn q1_and_q6_hashed(table: &LineItems) -> Answers {
    Answers { q1: q1_hashed(table), q6: q6_iterators(table) }
}

#[inline(never)]
pub fn q1_hashed(table: &LineItems) -> [Totals; GROUPS.len()] {
    let mut q1 = HashMap::<_, Totals>::default();
    let rows = izip!(rows(table), &table.return_flag, &table.line_status).filter(|(row, ..)| row.in_q1());
    rows.for_each(|(row, &flag, &status)| q1.entry((flag, status)).or_default().add(row));
    in_order(q1.into_iter().collect())
}

/// The same, but told the index of each row's group.
#[inline(never)]
pub fn q1_and_q6_iterators(table: &LineItems) -> Answers {
    Answers { q1: q1_iterators(table), q6: q6_iterators(table) }
}

fn q6_iterators(table: &LineItems) -> i64 {
    rows(table).filter(Row::in_q6).map(Row::revenue).sum()
}

#[inline(never)]
pub fn q1_iterators(table: &LineItems) -> [Totals; GROUPS.len()] {
    let mut q1 = [Totals::default(); GROUPS.len()];
    rows(table).filter(Row::in_q1).for_each(|row| q1[usize::from(row.group)].add(row));
    q1
}

/// The totals of each return flag and line status, in the order of [`GROUPS`].
pub fn in_order(groups: Vec<((u8, u8), Totals)>) -> [Totals; GROUPS.len()] {
    GROUPS.map(|(flag, status)| {
        let key = (flag.as_bytes()[0], status.as_bytes()[0]);
        groups.iter().find(|group| group.0 == key).map_or_else(Totals::default, |group| group.1)
    })
}

pub fn rows(table: &LineItems) -> impl Iterator<Item = Row> {
    izip!(&table.ship_date, &table.quantity, &table.price, &table.discount, &table.tax, &table.group)
        .map(|(&a, &b, &c, &d, &e, &f)| Row::from((a, b, c, d, e, f)))
}

/// Q6's `where` clause.
pub fn in_q6(ship_date: i32, quantity: i32, discount: i32) -> bool {
    Q6_YEAR.contains(&ship_date) & Q6_DISCOUNT.contains(&discount) & (quantity < Q6_QUANTITY)
}

/// A row whose group is known by its index, or by its two flags.
#[derive(Clone, Copy)]
pub struct Row<Group = u8> {
    ship_date: i32,
    pub quantity: i32,
    pub price: i64,
    pub discount: i32,
    tax: i32,
    pub group: Group,
}

impl<Group> From<(i32, i32, i64, i32, i32, Group)> for Row<Group> {
    fn from((ship_date, quantity, price, discount, tax, group): (i32, i32, i64, i32, i32, Group)) -> Self {
        Self { ship_date, quantity, price, discount, tax, group }
    }
}

impl<Group: Copy> Row<Group> {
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
    pub fn discounted(self) -> i64 {
        self.price * i64::from(100 - self.discount)
    }

    /// With six decimals.
    pub fn charge(self) -> i64 {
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

impl From<(usize, i64, i64, i64, i64, i64)> for Totals {
    fn from(
        (count, quantity, price, discount, discounted, charge): (usize, i64, i64, i64, i64, i64),
    ) -> Self {
        Self { count: count as i64, quantity, price, discount, discounted, charge }
    }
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
