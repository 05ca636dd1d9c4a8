//! From a chart to the text of its file.

use super::axes::Zoom;
use super::layout::{layout, literal};
use super::marks::Marks;
use crate::output::report::chart::{Chart, MAX_SERIES};
use crate::output::sheet::TextFile;
use kuva::backend::svg::SvgBackend;
use kuva::render::render::{Primitive, Scene, render_multiple};

const MAX_SERIES_LABEL_CHARS: usize = 60;

impl Chart {
    /// `figures/NAME.svg`, or `None` if there is nothing to draw.
    pub fn svg_file(&self) -> Option<TextFile> {
        Some(TextFile::figure(&self.name, self.svg()?))
    }

    /// `None` if there is nothing to draw.
    pub fn svg(&self) -> Option<String> {
        let shown = &self.series[..self.series.len().min(MAX_SERIES)];
        let all_marks: Vec<_> =
            (0..shown.len()).map(|index| Marks::new(self, shown, index)).collect();
        let true_extremes: Vec<_> = all_marks.iter().flat_map(Marks::extremes).collect();
        let zoom = Zoom::new(self, &true_extremes);

        let mut extremes = Vec::new();
        let mut legend = Vec::new();
        let mut plots = Vec::new();
        for (mut marks, series) in all_marks.into_iter().zip(shown) {
            marks.enlarge(zoom);
            extremes.extend(marks.extremes());
            legend.extend(marks.legend_entry(literal(&series.label, MAX_SERIES_LABEL_CHARS)));
            plots.extend(marks.plots());
        }

        Some(scene_text(render_multiple(plots, layout(self, &extremes, legend, zoom)?)))
    }
}

/// kuva numbers its clip paths across the whole process, so they would make the bytes depend on
/// what was drawn before. None is needed, since the axes hold every mark.
fn remove_clips(scene: &mut Scene) {
    scene.elements.retain(|part| !matches!(part, Primitive::ClipStart { .. } | Primitive::ClipEnd));
    scene.defs.retain(|definition| !definition.starts_with("<clipPath"));
}

pub(super) fn scene_text(mut scene: Scene) -> String {
    remove_clips(&mut scene);
    let width = scene.width.round();
    let height = scene.height.round();
    // A view box lets the figure shrink with the page.
    let root = format!(r#"<svg role="img" viewBox="0 0 {width} {height}" "#);
    SvgBackend::new().render_scene(&scene).replacen("<svg ", &root, 1) + "\n"
}
