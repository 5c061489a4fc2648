//! The columns of TPC-H's `lineitem` table that Q1 and Q6 read.

use std::sync::LazyLock;

use tpchgen::distribution::Distributions;
use tpchgen::generators::{LineItem, LineItemGenerator};
use tpchgen::text::TextPool;

/// Q1's groups, as return flag and line status, in the order of its answer.
pub const GROUPS: [(&str, &str); 4] = [("A", "F"), ("N", "F"), ("N", "O"), ("R", "F")];

/// Rows of `lineitem`, stored by column.
#[derive(Default)]
pub struct LineItems {
    /// Days since 1970-01-01.
    pub ship_date: Vec<i32>,
    pub quantity: Vec<i32>,
    /// The extended price, in cents.
    pub price: Vec<i64>,
    /// In percent.
    pub discount: Vec<i32>,
    /// In percent.
    pub tax: Vec<i32>,
    pub return_flag: Vec<u8>,
    pub line_status: Vec<u8>,
    /// Those two as an index into [`GROUPS`], for code that must know its groups beforehand.
    pub group: Vec<u8>,
}

/// Generates part `part` of `parts` of the table at a scale factor. Parts count from 1.
pub fn generate(scale: f64, part: i32, parts: i32) -> impl Iterator<Item = LineItem<'static>> {
    // Only the comment column draws on the text pool, whose standard size is 300 MiB.
    static TEXT: LazyLock<TextPool> =
        LazyLock::new(|| TextPool::new(1 << 16, Distributions::static_default()));
    let distributions = Distributions::static_default();
    LineItemGenerator::new_with_distributions_and_text_pool(scale, part, parts, distributions, &TEXT).iter()
}

impl<'a> FromIterator<LineItem<'a>> for LineItems {
    fn from_iter<I: IntoIterator<Item = LineItem<'a>>>(rows: I) -> Self {
        let mut table = Self::default();
        for row in rows {
            let key = (row.l_returnflag, row.l_linestatus);
            let group = GROUPS.iter().position(|&group| group == key);
            table.ship_date.push(row.l_shipdate.to_unix_epoch());
            table.quantity.push(row.l_quantity as i32);
            table.price.push(row.l_extendedprice.into_inner());
            table.discount.push(row.l_discount.into_inner() as i32);
            table.tax.push(row.l_tax.into_inner() as i32);
            table.return_flag.push(row.l_returnflag.as_bytes()[0]);
            table.line_status.push(row.l_linestatus.as_bytes()[0]);
            table.group.push(group.expect("an open line is never returned or accepted") as u8);
        }
        table
    }
}
