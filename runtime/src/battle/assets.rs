//! The pictures and sounds of a battle: the program's own, and what stands in for them.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::time::Duration;

use auph_vm::arrows::{self, ArrowId, Launch, Side};
use auph_vm::bytecode::{Asset, AssetKind};
use image::codecs::png::PngDecoder;
use image::imageops::{self, FilterType};
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageResult, Limits, RgbaImage};

use super::art;
use crate::audio::Effect;
use crate::bundle::asset_name;

/// A larger texture is scaled down to fit a square of this side.
const LARGEST_SHOWN: u32 = 64;
const LARGEST_READ: u32 = 4096;
/// An animation is cut after this many frames, or pixels.
const MOST_FRAMES: usize = 240;
const MOST_PIXELS: u64 = 1 << 26;
/// For all textures and sounds together, once decoded.
const MOST_BYTES: usize = 512 << 20;

/// Each frame has a picture for each side, and the time at which it ends.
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

    /// As it flies from `side`. An animation goes round and round.
    pub(super) fn picture(&self, side: Side, time: Duration) -> &RgbaImage {
        let time = time.as_nanos() % self.0[self.0.len() - 1].1.as_nanos();
        &self.0[self.0.partition_point(|(_, end)| end.as_nanos() <= time)].0[side as usize]
    }

    fn bytes(&self) -> usize {
        self.0.iter().flat_map(|(pictures, _)| pictures).map(|picture| picture.len()).sum()
    }
}

/// Turns a picture that faces east. It is mirrored to face west, so that it stays upright.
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
    (limits.max_image_width, limits.max_image_height) = (Some(LARGEST_READ), Some(LARGEST_READ));
    let decoder = || PngDecoder::with_limits(Cursor::new(bytes), limits.clone());
    let fitted = |picture: DynamicImage| match picture.width().max(picture.height()) > LARGEST_SHOWN
    {
        true => picture.resize(LARGEST_SHOWN, LARGEST_SHOWN, FilterType::Triangle).into_rgba8(),
        false => picture.into_rgba8(),
    };

    let mut frames = Vec::new();
    let animation = decoder()?;
    if animation.is_apng()? {
        let (width, height) = animation.dimensions();
        let most = MOST_FRAMES.min((MOST_PIXELS / u64::from(width * height).max(1)) as usize);
        for frame in animation.apng()?.into_frames().take(most) {
            let frame = frame?;
            // A delay of zero asks for the least that can be shown.
            let time = Duration::from(frame.delay()).max(Duration::from_millis(10));
            frames.push((fitted(frame.into_buffer().into()), time));
        }
    }
    match frames.is_empty() {
        true => Ok(Texture::still(fitted(DynamicImage::from_decoder(decoder()?)?))),
        false => Ok(Texture::new(frames)),
    }
}

/// What one of the three folders holds.
struct Folder<T> {
    files: BTreeMap<ArrowId, T>,
    has_warned: bool,
}

impl<T> Folder<T> {
    /// The built-in file is used only if there is no other.
    fn new(mut files: BTreeMap<ArrowId, T>, built_in: impl FnOnce() -> T) -> Self {
        if files.is_empty() {
            files.insert(ArrowId::DEFAULT, built_in());
        }
        Self { files, has_warned: false }
    }

    fn get(&self, arrow: ArrowId) -> Option<&T> {
        self.files.get(&arrow).or_else(|| self.files.get(&ArrowId::DEFAULT))
    }

    /// Says so the first time that an arrow has no file.
    fn warning_for(&mut self, arrow: ArrowId, kind: AssetKind, result: &str) -> Option<String> {
        let is_news = self.get(arrow).is_none() && !std::mem::replace(&mut self.has_warned, true);
        let [own, default] = [arrow, ArrowId::DEFAULT].map(|id| move || asset_name(kind, id));
        is_news.then(|| {
            format!("there is no {} and no {}, so such arrows are {result}", own(), default())
        })
    }
}

pub struct Props {
    arrows: Folder<Texture>,
    dashes: Folder<Texture>,
    sounds: Folder<Effect>,
    pub(super) shatter: Effect,
    pub(super) hit: Effect,
    pub(super) victory: Effect,
}

impl Props {
    /// An asset that cannot be used earns a warning, and counts as missing.
    pub fn new(assets: &[Asset], warnings: &mut Vec<String>) -> Self {
        let (mut arrows, mut dashes, mut sounds) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let mut bytes = 0;
        for Asset { kind, arrow, bytes: file } in assets {
            let name = asset_name(*kind, *arrow);
            let textures = if *kind == AssetKind::ArrowTexture { &mut arrows } else { &mut dashes };
            let size = match kind {
                _ if bytes > MOST_BYTES => {
                    Err(format!("those before it take over {} MiB", MOST_BYTES >> 20))
                }
                AssetKind::Sound => {
                    Effect::read(&name, file).map(|it| sounds.entry(*arrow).or_insert(it).bytes())
                }
                _ => read_texture(file)
                    .map(|it| textures.entry(*arrow).or_insert(it).bytes())
                    .map_err(|it| it.to_string()),
            };
            match size {
                Ok(size) => bytes += size,
                Err(cause) => warnings.push(format!("{name} cannot be used: {cause}")),
            }
        }
        Self {
            arrows: Folder::new(arrows, || Texture::still(art::arrow())),
            dashes: Folder::new(dashes, || Texture::still(art::dash())),
            sounds: Folder::new(sounds, Effect::block),
            shatter: Effect::shatter(),
            hit: Effect::hit(),
            victory: Effect::victory(),
        }
    }

    pub(super) fn texture(&self, launch: Launch) -> Option<&Texture> {
        if launch.effect == arrows::Effect::Dash { &self.dashes } else { &self.arrows }
            .get(launch.arrow)
    }

    pub(super) fn sound(&self, arrow: ArrowId) -> Option<&Effect> {
        self.sounds.get(arrow)
    }

    /// One for each folder at most.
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
