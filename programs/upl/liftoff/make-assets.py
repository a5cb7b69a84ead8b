#!/usr/bin/env python3
"""Draws this program's textures and synthesises its sounds. It needs: pip install numpy pillow soundfile"""

from pathlib import Path

import numpy as np
import soundfile
from PIL import Image, ImageDraw

HERE = Path(__file__).parent
SCALE = 8
RATE = 24_000
Colour = tuple[int, int, int]


def rocket(trim: Colour, flame: float) -> Image.Image:
    """It faces east, as every texture must."""
    picture = Image.new("RGBA", (52 * SCALE, 24 * SCALE))
    pen = ImageDraw.Draw(picture)

    def scaled(*points: tuple[float, float]) -> list[tuple[float, float]]:
        return [(x * SCALE, (12 + y) * SCALE) for x, y in points]

    pen.polygon(scaled((19, -4.5), (19 - flame, 0), (19, 4.5)), fill=(255, 140, 60))
    pen.polygon(scaled((19, -2.5), (19 - flame / 2, 0), (19, 2.5)), fill=(255, 232, 140))
    pen.polygon(scaled((15, -11), (31, -3), (31, 3), (15, 11), (19, 0)), fill=trim)
    pen.ellipse(scaled((18, -6), (52, 6)), fill=(232, 236, 246))
    pen.chord(scaled((18, -6), (52, 6)), -48, 48, fill=trim)
    pen.ellipse(scaled((33, -3), (39, 3)), fill=(50, 70, 140))
    return picture.resize((52, 24), Image.Resampling.BOX)


def comet() -> Image.Image:
    y, x = np.mgrid[-12:12, 0:52] + 0.5
    head = np.clip(8.5 - np.hypot(x - 43, y), 0, 1)
    tail = np.clip(x / 43, 0, 1) ** 1.5 * np.clip((x / 5 - abs(y)) / 3, 0, 0.85) * (x < 43)
    channels = [150 + 85 * head, 200 + 45 * head, 255 + 0 * head, 255 * np.maximum(head, tail)]
    return Image.fromarray(np.dstack(channels).astype(np.uint8))


def blip(start: float, end: float) -> np.ndarray:
    time = np.arange(RATE // 4) / RATE
    phase = np.cumsum(start + (end - start) * time * 4) / RATE
    return 0.25 * np.sin(2 * np.pi * phase) * np.minimum(time / 0.004, 1) * np.exp(-time / 0.04)


def place(name: str) -> Path:
    (HERE / name).parent.mkdir(exist_ok=True)
    return HERE / name


def main() -> None:
    for name, trim in [("000", (255, 99, 117)), ("003", (94, 234, 212)), ("004", (94, 234, 212))]:
        first, *rest = [rocket(trim, flame) for flame in (18, 12, 16, 9)]
        first.save(place(f"Arrows/{name}.png"), save_all=True, append_images=rest, duration=50, loop=0)
    comet().save(place("Dashs/000.png"))
    for name, start, end in [("000", 440, 330), ("003", 880, 1320), ("004", 660, 990)]:
        soundfile.write(place(f"Sounds/{name}.ogg"), blip(start, end), RATE, format="OGG", subtype="VORBIS")


if __name__ == "__main__":
    main()
