//! The names of variables that the language gives a meaning.

/// Assigning to it writes a bit of text.
pub(super) const TEXT_OUTPUT: &str = "auphipr";
/// `#t#x` in a call binds `libcomix`.
pub(super) const INPUT_PREFIX: &str = "libcomi";
/// `.r` after a call reads `libcomor`.
pub(super) const OUTPUT_PREFIX: &str = "libcomo";

/// Whether all files share the variable.
pub(super) fn is_shared(name: &str) -> bool {
    name.starts_with("libcom")
}

pub(super) fn is_reserved(name: &str) -> bool {
    name.starts_with("auph") && !name.starts_with("auphc")
}
