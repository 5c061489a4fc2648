//! A bar chart of the headline ratios, as SVG.
//!
//! The background is transparent, and the colours keep their contrast on white and on black.

use flowfuse_benches::{Peer, size_label};

use crate::measure::Measurement;

const INK: &str = "#768390";
const BAR: &str = "#2f81f7";
const WIDTH: f64 = 720.0;
/// Where the bars start, and how long the longest is.
const LEFT: f64 = 270.0;
const LONGEST: f64 = 320.0;
const TOP: f64 = 40.0;
const ROW: f64 = 26.0;

struct Bar {
    label: String,
    peer: &'static str,
    ratio: f64,
}

/// The chart, if any headline cell was measured.
pub fn draw(measurements: &[Measurement<'_>]) -> Option<String> {
    let mut bars: Vec<Bar> = measurements.iter().flat_map(bars_of).collect();
    bars.sort_by(|a, b| b.ratio.total_cmp(&a.ratio));
    let scale = LONGEST / bars.first()?.ratio.max(1.0);
    let bottom = TOP + ROW * bars.len() as f64;
    let title = format!("Speed-up of flowfuse over each peer ({})", measurements[0].widest().name());

    let height = bottom + 26.0;
    let mut lines = vec![
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" font-family=\"system-ui, sans-serif\" \
             font-size=\"13\" fill=\"{INK}\">"
        ),
        format!("<title>{title}</title>"),
        format!(r#"<text x="{LEFT}" y="22" font-weight="600">{title}</text>"#),
    ];
    for (index, Bar { label, peer, ratio }) in bars.iter().enumerate() {
        let (top, length) = (TOP + ROW * index as f64, ratio * scale);
        let (baseline, before, after) = (top + 13.5, LEFT - 10.0, LEFT + length.max(scale) + 8.0);
        lines.extend([
            format!(r#"<text x="{before}" y="{baseline}" text-anchor="end">{label}</text>"#),
            format!(r#"<rect x="{LEFT}" y="{top}" width="{length:.1}" height="18" rx="2" fill="{BAR}"/>"#),
            format!(
                "<text x=\"{after:.1}\" y=\"{baseline}\"><tspan font-weight=\"600\">{ratio:.1}×</tspan> \
                 {peer}</text>"
            ),
        ]);
    }
    let (even, above, below) = (LEFT + scale, TOP - 5.0, bottom + 15.0);
    lines.extend([
        format!(r#"<path d="M{even:.1} {above}V{bottom}" stroke="{INK}" stroke-dasharray="3 3"/>"#),
        format!(r#"<text x="{even:.1}" y="{below}" text-anchor="middle">1×</text>"#),
        "</svg>\n".to_owned(),
    ]);
    Some(lines.join("\n"))
}

/// A flow that is given a liberty is also set against the peer that shows what the liberty is worth.
fn bars_of(measurement: &Measurement<'_>) -> Vec<Bar> {
    let Some(headline) = measurement.cell.headline else { return Vec::new() };
    let is_shown =
        |peer: &Peer| *peer == measurement.peers[0] || matches!(peer, Peer::Reassociated | Peer::Sequential);
    let bar = |peer: Peer| Bar {
        label: format!("{headline}, {}", size_label(measurement.cell.size)),
        peer: peer.name(),
        ratio: measurement.ratio(peer, measurement.widest()),
    };
    measurement.peers.iter().copied().filter(is_shown).map(bar).collect()
}
