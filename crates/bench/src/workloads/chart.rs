//! A dot for each runner and workload, on a logarithmic scale.

use std::path::Path;

use anyhow::{Context, Result};
use plotters::prelude::*;

use super::report::Results;

/// Okabe and Ito's colours, which people with colour blindness can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
    RGBColor(0, 158, 115),
    RGBColor(86, 180, 233),
    RGBColor(204, 121, 167),
];

pub fn draw(results: &Results, path: &Path) -> Result<()> {
    let Results { runners, rows, .. } = results;
    let base =
        *runners.iter().find(|runner| !runner.is_tenter()).context("a chart needs a peer")?;
    let ratios =
        || runners.iter().flat_map(|&it| rows.iter().filter_map(move |row| row.ratio(it, base)));
    // The legend stands to the right of the dots.
    let span = ratios().fold(1.0, f64::min) / 1.3..ratios().fold(1.0, f64::max) * 3.0;
    let area = SVGBackend::new(path, (800, 80 + 26 * rows.len() as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(110)
        .build_cartesian_2d(span.log_scale().base(2.0), (0..rows.len() - 1).into_segmented())?;
    let name = |line: &SegmentValue<usize>| match *line {
        SegmentValue::CenterOf(line) => rows[rows.len() - 1 - line].workload.clone(),
        _ => String::new(),
    };
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 16))
        .y_labels(rows.len())
        .y_label_formatter(&name)
        .x_label_formatter(&|&ratio| {
            if ratio < 1.0 { format!("1/{:.0}", 1.0 / ratio) } else { format!("{ratio:.0}") }
        })
        .x_desc(format!("time relative to {}; further left is faster", base.name()))
        .draw()?;
    for (&runner, colour) in runners.iter().zip(COLOURS.into_iter().cycle()) {
        let style = if runner.is_tenter() { colour.filled() } else { colour.stroke_width(2) };
        let dots = rows.iter().rev().enumerate().filter_map(|(line, row)| {
            Some(Circle::new((row.ratio(runner, base)?, SegmentValue::CenterOf(line)), 5, style))
        });
        chart
            .draw_series(dots)?
            .label(runner.name())
            .legend(move |(x, y)| Circle::new((x + 10, y), 5, style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font(("sans-serif", 16))
        .background_style(WHITE)
        .border_style(BLACK)
        .draw()?;
    Ok(area.present()?)
}
