//! Memory that the system refuses, and `--max-memory` beyond the program's own data.

use std::io::{Cursor, Write};

use image::{ImageFormat, RgbImage};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::command::TestDir;

fn blank_png(side: u32) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    RgbImage::new(side, side).write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_the_system_refuses_is_a_limit_wherever_it_was_wanted() {
    let dir = TestDir::new();
    dir.write("numbers.asic", "print 1\nx = 2^10000000000\ng(#a) = #a + g(#a + 1)\nprint g(x)");
    dir.write("streams.asic", "print 1\ng(#a) = g(#a + 1)\ng(11^(1÷2))");
    dir.write("power.asic", "print 1\nprint 2^(10^24)");
    dir.write(
        "trees.auph",
        "^PRINT <1<; t = :<0<; @<1<; t = t[<0<, t[<0<] + <1<] >++ <3< >++ t; _<1<;",
    );
    dir.write("picture.auph", "^PRINT <1<; t = $$;");
    dir.write("large.ppm", [&b"P6 9000 9000 255 "[..], &[0; 64]].concat());
    dir.write("compiler.b", "+[>]".repeat(2 << 20));
    dir.write("nesting.asic", format!("print {}1{}", "(".repeat(9_000), ")".repeat(9_000)));
    for (program, output) in [
        ("numbers.asic", "1\n"),
        ("streams.asic", "1\n"),
        ("power.asic", "1\n"),
        ("trees.auph", "1\n"),
        ("picture.auph --image large.ppm", "1\n"),
        ("compiler.b", ""),
        ("nesting.asic", ""),
    ] {
        let outcome = dir.shell(&format!("ulimit -v 200000; auph run {program}"));
        outcome.assert_fails(4, "the system has no more memory");
        assert_eq!(outcome.stdout, output.as_bytes(), "{program}");
    }
}

#[test]
fn the_limit_covers_compiling_unpacking_pictures_and_assets() {
    let dir = TestDir::with_upl("[1:+1]", "[<:1n]");
    dir.write("main/Arrows/000.png", blank_png(4096));
    dir.write("long.b", "+[-]".repeat(1 << 18));
    dir.write("main.auph", "t = $$;");
    dir.write("large.png", blank_png(3000));
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in [("Head", 0), ("Quiver", 20 << 20)] {
        archive.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(&vec![b' '; bytes]).unwrap();
    }
    dir.write("large.upl", archive.finish().unwrap().into_inner());
    for line in [
        "run long.b",
        "profile long.b",
        "run large.upl",
        "run main.auph --image large.png",
        "play main --record a.gif",
    ] {
        dir.auph(&format!("{line} --max-memory 1M")).assert_fails(4, "--max-memory");
    }
    dir.auph("run long.b --max-memory 1G").printed();
}

#[test]
fn the_limit_covers_the_space_for_printing_a_number() {
    let dir = TestDir::with_asic("x = 2^(10^14)\nprint x % 3\nprint x");
    let outcome = dir.auph("run main.asic --max-memory 2M");
    outcome.assert_fails(4, "main.asic:3:1");
    assert_eq!(outcome.stdout, b"2\n");
}
