//! What the fuzz targets share.

pub mod compiling;
pub mod running;
