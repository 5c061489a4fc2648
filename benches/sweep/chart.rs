//! The sweep's ratios on its longest input, in ascending order, as SVG.
//!
//! The background is transparent, and the colours keep their contrast on white and on black.

use crate::report::{Cell, ratios};
use flowfuse::__private::Level;

const INK: &str = "#768390";
const LEFT: f64 = 60.0;
const WIDTH: f64 = 560.0;
const TOP: f64 = 40.0;
/// The height of a doubling, and the powers of two at the bottom and the top.
const OCTAVE: f64 = 28.0;
const OCTAVES: (i32, i32) = (-3, 6);

fn height(ratio: f64) -> f64 {
    TOP + OCTAVE * (f64::from(OCTAVES.1) - ratio.log2().clamp(OCTAVES.0.into(), OCTAVES.1.into()))
}

pub fn draw(cells: &[Cell]) -> String {
    let size = cells.iter().map(|cell| cell.size).max().unwrap_or(0);
    let curves = Vec::from_iter(ratios(cells).into_iter().filter(|((own, _), _)| *own == size));
    let count = curves.first().map_or(0, |(_, ratios)| ratios.len());
    let title =
        format!("Speed-up over iterators of {count} random pipelines on {size} elements, slowest first");
    let (bottom, right) = (height(0.0), LEFT + WIDTH);
    let mut lines = vec![
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"720\" height=\"{0}\" viewBox=\"0 0 720 \
             {0}\" role=\"img\" font-family=\"system-ui, sans-serif\" font-size=\"13\" fill=\"{INK}\">",
            bottom + 30.0
        ),
        format!(r#"<title>{title}</title><text x="{LEFT}" y="22" font-weight="600">{title}</text>"#),
    ];
    for ratio in (OCTAVES.0..=OCTAVES.1).map(|octave| 2f64.powi(octave)) {
        let (y, opacity) = (height(ratio), if ratio == 1.0 { 1.0 } else { 0.25 });
        lines.push(format!(r#"<path d="M{LEFT} {y}H{right}" stroke="{INK}" opacity="{opacity}"/>"#));
        lines.push(format!(r#"<text x="{}" y="{}" text-anchor="end">{ratio}×</text>"#, LEFT - 8.0, y + 4.0));
    }
    for share in [0, 25, 50, 75, 100] {
        let x = LEFT + WIDTH * f64::from(share) / 100.0;
        lines.push(format!(r#"<text x="{x}" y="{}" text-anchor="middle">{share}%</text>"#, bottom + 20.0));
    }
    for ((_, level), ratios) in &curves {
        let (colour, row) = match level {
            Level::Avx512 => ("#2f81f7", 0.0),
            Level::Avx2 => ("#2ea043", 1.0),
            Level::Base => ("#d18616", 2.0),
        };
        let point = |(at, &ratio): (usize, &f64)| {
            format!("{:.1},{:.1} ", LEFT + WIDTH * (at as f64 + 0.5) / count as f64, height(ratio))
        };
        let points = String::from_iter(ratios.iter().enumerate().map(point));
        lines
            .push(format!(r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>"#));
        lines.push(format!(
            r#"<text x="{}" y="{}" fill="{colour}">{}</text>"#,
            right + 12.0,
            TOP + 18.0 * row + 4.0,
            level.name()
        ));
    }
    lines.join("\n") + "\n</svg>\n"
}
