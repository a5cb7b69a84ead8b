//! `--sound-dir`

use std::f32::consts::TAU;
use std::fs;
use std::io::Cursor;

use hound::{SampleFormat, WavSpec, WavWriter};

use crate::support::audio::{LIBRARY, RATE, correlation, dot, magnitude, samples};
use crate::support::command::TestDir;
use crate::support::project;

/// 1 kHz at half of full scale, in the last channel only.
fn tone(channels: u16, sample_rate: u32, bits_per_sample: u16, seconds: f32) -> Vec<u8> {
    let sample_format = if bits_per_sample == 32 { SampleFormat::Float } else { SampleFormat::Int };
    let mut file = Cursor::new(Vec::new());
    let spec = WavSpec { channels, sample_rate, bits_per_sample, sample_format };
    let mut writer = WavWriter::new(&mut file, spec).unwrap();
    for frame in 0..(seconds * sample_rate as f32) as u32 {
        let wave = 0.5 * (TAU * (frame * 1000 % sample_rate) as f32 / sample_rate as f32).sin();
        for value in (1..=channels).map(|channel| if channel == channels { wave } else { 0.0 }) {
            match sample_format {
                SampleFormat::Float => writer.write_sample(value).unwrap(),
                SampleFormat::Int => writer
                    .write_sample((value * (1 << (bits_per_sample - 1)) as f32) as i32)
                    .unwrap(),
            }
        }
    }
    writer.finalize().unwrap();
    file.into_inner()
}

fn with_replacement(name: &str, bytes: &[u8]) -> TestDir {
    let dir = TestDir::with_auphics("!<2<; !<1<;");
    dir.write(&format!("mine/{name}"), bytes);
    dir
}

fn heard_with(name: &str, bytes: &[u8]) -> Vec<i16> {
    let dir = with_replacement(name, bytes);
    dir.auph("run main.auph --sound-dir mine --audio out.wav").printed();
    let mut heard = samples(&dir.read("out.wav"));
    assert!(heard.split_off(RATE) == LIBRARY[1]);
    heard
}

#[test]
fn a_wav_in_any_format_is_cut_or_padded_to_a_second() {
    for (channels, rate, bits, seconds) in
        [(1, 8_000, 8, 0.5), (2, 44_100, 16, 3.0), (6, 96_000, 24, 0.5), (1, 48_000, 32, 3.0)]
    {
        let heard = heard_with("02.WAV", &tone(channels, rate, bits, seconds));
        let level = magnitude(&heard[..RATE / 4], 1000.0) / (RATE / 8) as f64 / 32768.0;
        assert!((level * f64::from(channels) - 0.5).abs() < 0.03, "{rate}: {level}");
        let late = &heard[RATE * 6 / 10..];
        assert_eq!(dot(late, late) > 0.0, seconds > 1.0);
        assert_eq!(heard[RATE - 1], 0);
    }
}

/// The chunks are each a name, the size to state, and the content.
fn riff(chunks: &[(&[u8; 4], u32, &[u8])]) -> Vec<u8> {
    let chunk = |(name, size, content): &(&[u8; 4], u32, &[u8])| {
        [*name, &size.to_le_bytes(), *content].concat()
    };
    [b"RIFF\xFF\xFF\xFF\xFFWAVE".to_vec(), chunks.iter().flat_map(chunk).collect()].concat()
}

/// A format chunk for one channel at 48 kHz.
fn format(code: u16, sample_bytes: u16, bits: u16, extension: &[u16]) -> Vec<u8> {
    let fields = [code, 1, 48_000, 0, 0, 0, sample_bytes, bits];
    fields.iter().chain(extension).flat_map(|field| field.to_le_bytes()).collect()
}

#[test]
fn every_way_of_writing_a_wav_gives_the_same_sound() {
    const LEVELS: [i16; 4] = [0, 12_345, -32_768, -1];
    let data = |sample: fn(i16) -> Vec<u8>| Vec::from_iter(LEVELS.into_iter().flat_map(sample));
    let plain = data(|it| it.to_le_bytes().into());
    let high = data(|it| (i32::from(it) << 16).to_le_bytes().into());
    let low = data(|it| (i32::from(it) << 8 & 0xFF_FFFF).to_le_bytes().into());
    let double = data(|it| (f64::from(it) / 32768.0).to_le_bytes().into());
    let whole = |format: &[u8], data: &[u8]| {
        riff(&[(b"fmt ", format.len() as u32, format), (b"data", data.len() as u32, data)])
    };
    let short = format(1, 2, 16, &[]);
    let (fmt, samples) = ((b"fmt ", 16, &short[..]), (b"data", 8, &plain[..]));
    for (what, file) in [
        (
            "24 bits in 32",
            whole(&format(0xFFFE, 4, 32, &[22, 24, 4, 0, 1, 0, 0, 0, 0, 0, 0, 0]), &high),
        ),
        ("24 bits in 32, by ALSA", whole(&format(1, 4, 24, &[]), &low)),
        ("a header of 18 bytes", whole(&format(1, 4, 32, &[0]), &high)),
        ("doubles", whole(&format(3, 8, 64, &[0]), &double)),
        ("an odd chunk", riff(&[fmt, (b"note", 3, b"abc\0"), samples])),
        ("an odd chunk with no padding", riff(&[fmt, (b"note", 3, b"abc"), samples])),
        ("the format last", riff(&[samples, fmt])),
        ("a pipe from FFmpeg", riff(&[fmt, (b"data", u32::MAX, &plain)])),
        ("a pipe from SoX", riff(&[fmt, (b"data", 0x7FFF_F000, &plain)])),
        ("sizes never filled in", riff(&[fmt, (b"data", 0, &plain)])),
    ] {
        assert_eq!(heard_with("02.wav", &file)[..5], [0, 12_345, -32_768, -1, 0], "{what}");
    }
    let heard = |code, bytes| heard_with("02.wav", &whole(&format(code, 1, 8, &[]), bytes));
    assert_eq!(heard(6, &[0xD5, 0x55, 0xAA, 0xE0])[..4], [8, -8, 32_256, 1_376]);
    assert_eq!(heard(7, &[0xFF, 0x80, 0x00, 0x70])[..4], [0, 32_124, -32_124, -120]);
}

#[test]
fn a_tone_above_the_range_of_the_output_is_not_heard() {
    let cycle = [0, 10_392, 10_392, 0, -10_392, -10_392].map(i16::to_le_bytes).concat();
    let mut format = format(1, 2, 16, &[]);
    format[4..8].copy_from_slice(&192_000_u32.to_le_bytes());
    let heard =
        heard_with("02.wav", &riff(&[(b"fmt ", 16, &format), (b"data", 0, &cycle.repeat(8_000))]));
    assert!(heard[RATE / 10..RATE / 5].iter().all(|sample| sample.abs() < 5));
}

#[test]
fn an_ogg_or_an_exported_sound_can_be_a_replacement() {
    let ogg = fs::read(project("runtime/speech/30.ogg")).unwrap();
    assert!(correlation(&heard_with("2.ogg", &ogg), &LIBRARY[30]) > 0.98);

    let dir = TestDir::new();
    dir.auph("sounds 19 --export .").printed();
    assert!(heard_with("02.wav", &dir.read("19.wav")) == LIBRARY[19]);
}

#[test]
fn unusable_files_are_reported() {
    let whole = tone(1, 8_000, 16, 0.5);
    let run = |name, bytes| {
        with_replacement(name, bytes).auph("run main.auph --sound-dir mine --audio none")
    };
    run("02.wav", b"words").assert_fails(2, "02.wav: it is neither");
    run("02.wav", &whole[..1001]).assert_fails(2, "02.wav: it is damaged");
    run("02.ogg", b"OggS and no more").assert_fails(2, "02.ogg: it is damaged");
    let adpcm = riff(&[(b"fmt ", 16, &format(0x11, 256, 4, &[]))]);
    run("02.wav", &adpcm).assert_fails(2, "auph does not support WAV in ADPCM");
    run("02.wav", b"fLaC").assert_fails(2, "auph does not support FLAC");
    run("58.wav", &whole).assert_fails(0, "there is no sound 58");
    run("02.mp3", &whole).assert_fails(0, "02.mp3 is ignored");
    TestDir::new().auph("sounds --sound-dir absent").assert_fails(2, "cannot read absent");
}

#[test]
fn a_replacement_is_never_written_over() {
    let dir = with_replacement("02.wav", &tone(1, 8_000, 16, 2.0));
    dir.auph("sounds --sound-dir mine --export mine").assert_fails(2, "overwrite");
    dir.auph("run main.auph --sound-dir mine --audio mine/02.wav").assert_fails(2, "overwrite");
}
