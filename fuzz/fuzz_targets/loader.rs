//! Any `.auphc` file is rejected, or can be listed, saved, and run identically on both engines.

#![no_main]

use auph_vm::bytecode::{Listing, load, save};

const LENGTH_FIELD: std::ops::Range<usize> = 12..20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Repair the length and the checksum, or almost no input would get past them.
    let mut file = bytes.to_vec();
    if let Some(field) = file.get_mut(LENGTH_FIELD) {
        field.copy_from_slice(&(bytes.len() as u64).to_le_bytes());
        let (body, checksum) = file.split_last_chunk_mut().unwrap();
        *checksum = crc32fast::hash(body).to_le_bytes();
    }
    if let Ok(module) = load(&file) {
        Listing(&module).to_string();
        assert!(load(&save(&module)).is_ok_and(|again| again == module));
        auph_fuzz::running::on_every_engine(&module);
    }
});
