//! The answers as text, and their comparison with the published ones.

use tpchgen::q_and_a::answers_sf1::{Q1_ANSWER, Q6_ANSWER};

use super::lineitem::GROUPS;
use super::queries::Answers;

/// The sums of Q1 overflow not far above this scale factor.
const LARGEST_SCALE: f64 = 50.0;
/// Below this scale factor the supplier table is empty, and no line item can be made.
const SMALLEST_SCALE: f64 = 0.0001;

/// Reads a scale factor from the command line.
pub fn parse_scale(text: &str) -> Result<f64, String> {
    let scale = text.parse().ok().filter(|scale| (SMALLEST_SCALE..=LARGEST_SCALE).contains(scale));
    scale.ok_or(format!("the scale factor must be from {SMALLEST_SCALE} to {LARGEST_SCALE}, not `{text}`"))
}

/// Both answers, under the column names of the published ones.
pub fn render(answers: &Answers) -> String {
    let mut text = String::new();
    for (published, rows) in [(Q1_ANSWER, q1_rows(answers)), (Q6_ANSWER, q6_rows(answers))] {
        let mut table = parse(published);
        table.truncate(1);
        table.extend(rows);
        for row in &table {
            for (column, cell) in row.iter().enumerate() {
                let width = table.iter().map(|row| row[column].len()).max().unwrap_or(0);
                text += &format!("{cell:>0$}", width + 2);
            }
            text.push('\n');
        }
        text.push('\n');
    }
    text
}

/// Whether every figure equals the one published for scale factor 1.
pub fn matches_published(answers: &Answers) -> bool {
    q1_rows(answers) == parse(Q1_ANSWER)[1..] && q6_rows(answers) == parse(Q6_ANSWER)[1..]
}

fn parse(table: &str) -> Vec<Vec<String>> {
    let cells = |line: &str| line.split('|').map(|cell| cell.trim().to_owned()).collect();
    table.trim().lines().map(cells).collect()
}

fn q1_rows(answers: &Answers) -> Vec<Vec<String>> {
    let groups = GROUPS.iter().zip(answers.q1).filter(|(_, totals)| totals.count > 0);
    groups
        .map(|(&(flag, status), totals)| {
            vec![
                flag.to_owned(),
                status.to_owned(),
                quotient(totals.quantity, 1),
                quotient(totals.price, 100),
                quotient(totals.discounted, 10_000),
                quotient(totals.charge, 1_000_000),
                quotient(totals.quantity, totals.count),
                quotient(totals.price, 100 * totals.count),
                quotient(totals.discount, 100 * totals.count),
                totals.count.to_string(),
            ]
        })
        .collect()
}

fn q6_rows(answers: &Answers) -> Vec<Vec<String>> {
    vec![vec![quotient(answers.q6, 10_000)]]
}

/// A quotient rounded to two decimals.
fn quotient(dividend: i64, divisor: i64) -> String {
    let (dividend, divisor) = (i128::from(dividend), i128::from(divisor));
    let hundredths = (200 * dividend + divisor) / (2 * divisor);
    format!("{}.{:02}", hundredths / 100, hundredths % 100)
}
