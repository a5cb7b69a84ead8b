//! Converts between `file:` URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// What no URI's path may hold.
const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// What identifies a document. Clients escape URIs in different ways, so a file goes by its path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum DocumentKey {
    File(PathBuf),
    /// Such as a new buffer that has never been saved.
    Other(String),
}

impl DocumentKey {
    pub(crate) fn of(uri: &Uri) -> Self {
        path_of(uri).map_or_else(|| Self::Other(uri.as_str().to_owned()), Self::File)
    }
}

/// Escapes what some clients leave bare in a URI, as Helix does `[`, and `lsp_types` would refuse.
pub(crate) fn mend_uris(params: &mut Value) {
    match params {
        Value::Array(items) => items.iter_mut().for_each(mend_uris),
        Value::Object(fields) => fields.iter_mut().for_each(|(name, field)| match field {
            Value::String(uri) if name == "uri" => {
                *uri = percent_encode(uri.as_bytes(), FORBIDDEN).to_string()
            }
            _ => mend_uris(field),
        }),
        _ => {}
    }
}

pub(crate) fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let host = uri.authority().map_or("", |authority| authority.as_str());
    let host = if host == "localhost" { "" } else { host };
    let path = native_path(host, percent_decode_str(uri.path().as_str()).collect())?;
    path.is_absolute().then_some(path)
}

/// `path` must be absolute.
pub(crate) fn uri_of(path: &Path) -> Option<Uri> {
    format!("file://{}", percent_encode(&host_and_path(path)?, ESCAPED)).parse().ok()
}

#[cfg(unix)]
fn native_path(host: &str, path: Vec<u8>) -> Option<PathBuf> {
    use std::os::unix::ffi::OsStringExt;
    host.is_empty().then(|| std::ffi::OsString::from_vec(path).into())
}

#[cfg(unix)]
fn host_and_path(path: &Path) -> Option<Vec<u8>> {
    Some(path.as_os_str().as_encoded_bytes().to_vec())
}

#[cfg(not(unix))]
fn native_path(host: &str, path: Vec<u8>) -> Option<PathBuf> {
    let path = String::from_utf8(path).ok()?.replace('/', "\\");
    Some(match host {
        "" => path.strip_prefix('\\')?.into(),
        _ => format!("\\\\{host}{path}").into(),
    })
}

#[cfg(not(unix))]
fn host_and_path(path: &Path) -> Option<Vec<u8>> {
    let path = path.to_str()?.replace('\\', "/");
    Some(path.strip_prefix("//").map_or_else(|| format!("/{path}"), str::to_owned).into_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(uri: &str) -> DocumentKey {
        DocumentKey::of(&uri.parse().unwrap())
    }

    #[test]
    fn a_path_survives_the_round_trip() {
        let path = std::env::temp_dir().join("a b#c%20[é]?").join("Head");
        assert_eq!(path_of(&uri_of(&path).unwrap()), Some(path));
    }

    #[test]
    fn escapes_do_not_change_which_file_is_meant() {
        assert_eq!(key("file:///c%3A/a%2bb.asic"), key("FILE://localhost/c:/a+b.asic"));
        assert_eq!(
            key("untitled:Untitled-1"),
            DocumentKey::Other("untitled:Untitled-1".to_owned())
        );
    }
}
