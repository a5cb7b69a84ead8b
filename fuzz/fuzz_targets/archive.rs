//! Any archive is refused, or holds a program that survives being packed again.

#![no_main]

use auph_runtime::bundle::{Assets, pack, read_zip};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(bundle) = read_zip(bytes, Assets::Read) {
        let again = read_zip(&pack(&bundle).unwrap(), Assets::Read).unwrap();
        assert_eq!(
            (again.head, again.quiver, again.assets),
            (bundle.head, bundle.quiver, bundle.assets)
        );
    }
});
