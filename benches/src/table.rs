//! Tables of text, aligned for a terminal or written as Markdown.

/// Lays out `rows`, the first of which is the header.
pub fn render(rows: &[Vec<String>], markdown: bool) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let mut text = String::new();
    for (index, row) in rows.iter().enumerate() {
        if markdown {
            text += &format!("| {} |\n", row.join(" | "));
            if index == 0 {
                text += &format!("|{}\n", " --- |".repeat(row.len()));
            }
        } else {
            let padded = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  "));
            text += padded.collect::<String>().trim_end();
            text.push('\n');
        }
    }
    text
}

/// A figure to about three significant digits.
pub fn figure(value: f64) -> String {
    match value {
        ..9.995 => format!("{value:.2}"),
        ..99.95 => format!("{value:.1}"),
        _ => format!("{value:.0}"),
    }
}

/// The word for a goal that is met or missed.
pub fn verdict(met: bool) -> String {
    if met { "ok" } else { "MISS" }.to_owned()
}
