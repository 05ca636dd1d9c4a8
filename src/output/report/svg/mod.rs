//! Draws a chart as SVG, with the kuva library.

mod axes;
mod clouds;
mod layout;
mod marks;
mod render;
mod rows;
