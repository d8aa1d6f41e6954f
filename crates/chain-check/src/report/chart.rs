//! Execution gas by depth, as an SVG line chart.

use std::fmt;

use crate::findings::gas::{Curve, MAX_DEPTH, Point, Verifier};
use crate::report::table::thousands;

const WIDTH: u32 = 800;
const HEIGHT: u32 = 460;

/// The plot's edges.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 550.0;
const TOP: f64 = 60.0;
const BOTTOM: f64 = 405.0;

const GAS_STEP: u64 = 2000;
const LABEL_HEIGHT: f64 = 17.0;

pub(super) struct Chart<'a> {
    pub(super) curves: &'a [Curve],
}

impl Chart<'_> {
    fn top_gas(&self) -> u64 {
        let gas = self.curves.iter().flat_map(|curve| &curve.depths).map(|point| point.cost.execution);
        gas.max().unwrap_or(0).clamp(1, 100 * GAS_STEP).next_multiple_of(GAS_STEP)
    }

    fn y(&self, gas: u64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * gas as f64 / self.top_gas() as f64
    }

    fn axes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for gas in (0..=self.top_gas()).step_by(GAS_STEP as usize) {
            let y = self.y(gas);
            writeln!(f, r##"<line x1="{LEFT}" y1="{y:.1}" x2="{RIGHT}" y2="{y:.1}" stroke="#e2e2e2"/>"##)?;
            writeln!(f, r#"<text x="{}" y="{:.1}" text-anchor="end">{}</text>"#, LEFT - 8.0, y + 4.0, thousands(gas))?;
        }
        for depth in (0..=MAX_DEPTH).step_by(4) {
            writeln!(f, r#"<text x="{:.1}" y="{}" text-anchor="middle">{depth}</text>"#, x(depth), BOTTOM + 20.0)?;
        }
        writeln!(f, r#"<text x="{:.1}" y="{}" text-anchor="middle">depth</text>"#, x(MAX_DEPTH / 2), BOTTOM + 42.0)
    }

    fn curves(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut curves: Vec<&Curve> = self.curves.iter().collect();
        curves.sort_by_key(|curve| std::cmp::Reverse(curve.at(MAX_DEPTH).execution));
        let mut label_y = 0.0;
        for curve in curves {
            let (colour, dashes, owner) = style(curve.verifier);
            let point = |point: &Point| format!("{:.1},{:.1}", x(point.depth), self.y(point.cost.execution));
            let points = curve.depths.iter().map(point).collect::<Vec<_>>().join(" ");
            writeln!(f, r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"{dashes}/>"#)?;

            // A label stands at its line's end, or just below the label above it.
            label_y = f64::max(self.y(curve.at(MAX_DEPTH).execution) - 4.0, label_y + LABEL_HEIGHT);
            let (name, slope) = (curve.verifier.label(), curve.per_level(|cost| Some(cost.execution)).unwrap_or(0.0));
            let label = format!("{owner}{name}: {slope:.0} a level");
            writeln!(f, r#"<text x="{}" y="{label_y:.1}" fill="{colour}">{label}</text>"#, RIGHT + 10.0)?;
        }
        Ok(())
    }
}

impl fmt::Display for Chart<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const TITLE: &str = "Execution gas to verify one proof";
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" "#)?;
        writeln!(f, r##"viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13" fill="#333">"##)?;
        writeln!(f, "<title>{TITLE}</title>")?;
        // A background of its own keeps it legible on a dark page.
        writeln!(f, r#"<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>"#)?;
        writeln!(f, r#"<text x="{LEFT}" y="34" font-size="17" font-weight="bold">{TITLE}</text>"#)?;
        self.axes(f)?;
        self.curves(f)?;
        writeln!(f, "</svg>")
    }
}

fn x(depth: u32) -> f64 {
    LEFT + (RIGHT - LEFT) * f64::from(depth) / f64::from(MAX_DEPTH)
}

/// The colour, dashes and label prefix. The colours stay distinct for colour-blind readers.
fn style(verifier: Verifier) -> (&'static str, &'static str, &'static str) {
    const DASHED: &str = r#" stroke-dasharray="6 4""#;
    match verifier {
        Verifier::Positional => ("#0072b2", "", "our "),
        Verifier::Sorted => ("#009e73", "", "our "),
        Verifier::Solady => ("#d55e00", DASHED, ""),
        Verifier::OpenZeppelin => ("#aa4499", DASHED, ""),
        Verifier::Paper => ("#666666", DASHED, ""),
    }
}
