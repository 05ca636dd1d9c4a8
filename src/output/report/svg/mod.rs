//! Draws a chart as SVG, with the kuva library.

mod axes;
mod layout;
mod marks;
mod render;
