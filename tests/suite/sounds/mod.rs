//! The built-in sounds, and each audio destination.

mod library;
mod replacements;
#[cfg(all(target_os = "linux", not(feature = "alsa")))]
mod speakers;
mod wav_files;
