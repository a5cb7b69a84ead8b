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
