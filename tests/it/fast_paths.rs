//! fast_paths
