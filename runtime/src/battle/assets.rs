//! The textures and sounds of a battle: the program's own, with built-in defaults.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::time::Duration;

use auph_vm::arrows::{self, ArrowId, Launch, Side};
use auph_vm::bytecode::{Asset, AssetKind};
use image::codecs::png::PngDecoder;
use image::imageops::{self, FilterType};
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageResult, Limits, RgbaImage};

use super::art;
use crate::audio::SoundEffect;
use crate::bundle::asset_name;

/// A larger texture is scaled down to fit a square of this side.
const MAX_DRAWN_SIDE: u32 = 64;
const MAX_DECODED_SIDE: u32 = 4096;
/// An animation is truncated after this many frames, or this many pixels in all.
const MAX_FRAMES: usize = 240;
const MAX_PIXELS: u64 = 1 << 26;
/// For all textures and sounds together, once decoded.
const MAX_BYTES: usize = 512 << 20;

/// The frames of an animation. Each has a picture for each side, and its end time.
pub(super) struct Texture(Vec<([RgbaImage; 4], Duration)>);

impl Texture {
    fn new(frames: impl IntoIterator<Item = (RgbaImage, Duration)>) -> Self {
        let mut end = Duration::ZERO;
        let frames = frames.into_iter().map(|(picture, time)| {
            end += time;
            (Side::ALL.map(|side| facing(&picture, side.opposite())), end)
        });
        Self(frames.collect())
    }

    fn still(picture: RgbaImage) -> Self {
        Self::new([(picture, Duration::from_secs(1))])
    }

    /// The picture of an arrow that comes from `side`. Animations loop.
    pub(super) fn picture(&self, side: Side, time: Duration) -> &RgbaImage {
        let time = time.as_nanos() % self.0[self.0.len() - 1].1.as_nanos();
        &self.0[self.0.partition_point(|(_, end)| end.as_nanos() <= time)].0[side as usize]
    }

    fn bytes(&self) -> usize {
        self.0.iter().flat_map(|(pictures, _)| pictures).map(|picture| picture.len()).sum()
    }
}

/// Rotates a picture that faces east. To face west it is mirrored, so that it stays upright.
pub(super) fn facing(picture: &RgbaImage, side: Side) -> RgbaImage {
    match side {
        Side::North => imageops::rotate270(picture),
        Side::East => picture.clone(),
        Side::South => imageops::rotate90(picture),
        Side::West => imageops::flip_horizontal(picture),
    }
}

fn read_texture(bytes: &[u8]) -> ImageResult<Texture> {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) =
        (Some(MAX_DECODED_SIDE), Some(MAX_DECODED_SIDE));
    let decoder = || PngDecoder::with_limits(Cursor::new(bytes), limits.clone());
    let fitted = |picture: DynamicImage| match picture.width().max(picture.height())
        > MAX_DRAWN_SIDE
    {
        true => picture.resize(MAX_DRAWN_SIDE, MAX_DRAWN_SIDE, FilterType::Triangle).into_rgba8(),
        false => picture.into_rgba8(),
    };

    let mut frames = Vec::new();
    let animation = decoder()?;
    if animation.is_apng()? {
        let (width, height) = animation.dimensions();
        let max_frames = MAX_FRAMES.min((MAX_PIXELS / u64::from(width * height).max(1)) as usize);
        for frame in animation.apng()?.into_frames().take(max_frames) {
            let frame = frame?;
            // A delay of zero means the shortest that can be shown.
            let time = Duration::from(frame.delay()).max(Duration::from_millis(10));
            frames.push((fitted(frame.into_buffer().into()), time));
        }
    }
    match frames.is_empty() {
        true => Ok(Texture::still(fitted(DynamicImage::from_decoder(decoder()?)?))),
        false => Ok(Texture::new(frames)),
    }
}

/// The decoded files of one of the three asset folders.
struct AssetFolder<T> {
    files: BTreeMap<ArrowId, T>,
    has_warned: bool,
}

impl<T> AssetFolder<T> {
    /// The built-in asset is used only if the folder is empty.
    fn new(mut files: BTreeMap<ArrowId, T>, built_in: impl FnOnce() -> T) -> Self {
        if files.is_empty() {
            files.insert(ArrowId::DEFAULT, built_in());
        }
        Self { files, has_warned: false }
    }

    fn get(&self, arrow: ArrowId) -> Option<&T> {
        self.files.get(&arrow).or_else(|| self.files.get(&ArrowId::DEFAULT))
    }

    /// A warning for the first arrow that has no file here. `result` describes the consequence.
    fn warning_for(&mut self, arrow: ArrowId, kind: AssetKind, result: &str) -> Option<String> {
        let should_warn =
            self.get(arrow).is_none() && !std::mem::replace(&mut self.has_warned, true);
        let [own, default] = [arrow, ArrowId::DEFAULT].map(|id| move || asset_name(kind, id));
        should_warn.then(|| {
            format!("there is no {} and no {}, so such arrows are {result}", own(), default())
        })
    }
}

/// A program's textures and sounds, decoded.
pub struct BattleAssets {
    arrows: AssetFolder<Texture>,
    dashes: AssetFolder<Texture>,
    sounds: AssetFolder<SoundEffect>,
    pub(super) shatter: SoundEffect,
    pub(super) hit: SoundEffect,
    pub(super) victory: SoundEffect,
}

impl BattleAssets {
    /// Decodes the assets. One that cannot be used adds a warning, and counts as missing.
    pub fn new(assets: &[Asset], warnings: &mut Vec<String>) -> Self {
        let (mut arrows, mut dashes, mut sounds) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let mut bytes = 0;
        for Asset { kind, arrow, bytes: file } in assets {
            let name = asset_name(*kind, *arrow);
            let textures = if *kind == AssetKind::ArrowTexture { &mut arrows } else { &mut dashes };
            let size = match kind {
                _ if bytes > MAX_BYTES => {
                    Err(format!("those before it take over {} MiB", MAX_BYTES >> 20))
                }
                AssetKind::Sound => SoundEffect::read(&name, file)
                    .map(|asset| sounds.entry(*arrow).or_insert(asset).bytes()),
                _ => read_texture(file)
                    .map(|asset| textures.entry(*arrow).or_insert(asset).bytes())
                    .map_err(|error| error.to_string()),
            };
            match size {
                Ok(size) => bytes += size,
                Err(cause) => warnings.push(format!("{name} cannot be used: {cause}")),
            }
        }
        Self {
            arrows: AssetFolder::new(arrows, || Texture::still(art::arrow())),
            dashes: AssetFolder::new(dashes, || Texture::still(art::dash())),
            sounds: AssetFolder::new(sounds, SoundEffect::block),
            shatter: SoundEffect::shatter(),
            hit: SoundEffect::hit(),
            victory: SoundEffect::victory(),
        }
    }

    pub(super) fn texture(&self, launch: Launch) -> Option<&Texture> {
        if launch.effect == arrows::Effect::Dash { &self.dashes } else { &self.arrows }
            .get(launch.arrow)
    }

    pub(super) fn sound(&self, arrow: ArrowId) -> Option<&SoundEffect> {
        self.sounds.get(arrow)
    }

    /// Warnings about the assets that this launch lacks. Each folder warns only once.
    pub(super) fn warnings_for(
        &mut self,
        Launch { arrow, effect, .. }: Launch,
    ) -> impl Iterator<Item = String> + use<> {
        let invisible = match effect {
            arrows::Effect::Plain => {
                self.arrows.warning_for(arrow, AssetKind::ArrowTexture, "invisible")
            }
            arrows::Effect::Dash => {
                self.dashes.warning_for(arrow, AssetKind::DashTexture, "invisible")
            }
        };
        invisible.into_iter().chain(self.sounds.warning_for(arrow, AssetKind::Sound, "silent"))
    }
}
