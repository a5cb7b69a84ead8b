#!/usr/bin/env python3
"""Has a speech recogniser choose, for each spoken letter and number, among all 37 of them.

    auph sounds --export DIR && recognise.py DIR

It needs: pip install torch transformers scipy soundfile
"""

import string
import sys
from pathlib import Path

import numpy as np
import soundfile
import torch
from scipy.signal import resample_poly
from transformers import WhisperForConditionalGeneration, WhisperProcessor

MODEL = "openai/whisper-small"
NEGLIGIBLE = 1e-4
NUMBERS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
# Each choice, as the ways in which the recogniser may write it.
CHOICES = [[letter] for letter in string.ascii_uppercase]
CHOICES += [[word.title(), word, str(value)] for value, word in enumerate(NUMBERS)]


@torch.no_grad()
def chances(
    audio: np.ndarray, rate: int, processor: WhisperProcessor, model: WhisperForConditionalGeneration
) -> list[float]:
    """For each choice, the chance that the recogniser writes it and then ends."""
    features = processor(resample_poly(audio, 16_000, rate), sampling_rate=16_000, return_tensors="pt").input_features
    tokens = processor.tokenizer
    prompt = tokens.convert_tokens_to_ids(["<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>"])
    endings = tokens.convert_tokens_to_ids([".", "!", "?", "<|endoftext|>"])
    start = model(input_features=features, decoder_input_ids=torch.tensor([prompt]), use_cache=True)
    heard, cache = (start.encoder_last_hidden_state,), start.past_key_values

    def chance(spelling: str) -> float:
        total, logits = 1.0, start.logits
        spelt = tokens.encode(" " + spelling, add_special_tokens=False)
        if logits[0, -1].softmax(-1)[spelt[0]] < NEGLIGIBLE:
            return 0.0
        for token in spelt:
            total *= float(logits[0, -1].softmax(-1)[token])
            step = torch.tensor([[token]])
            logits = model(encoder_outputs=heard, decoder_input_ids=step, past_key_values=cache).logits
        cache.crop(-len(spelt))
        return total * float(logits[0, -1].softmax(-1)[endings].sum())

    return [sum(map(chance, spellings)) for spellings in CHOICES]


def main() -> None:
    processor, model = WhisperProcessor.from_pretrained(MODEL), WhisperForConditionalGeneration.from_pretrained(MODEL)
    right = 0
    for index, spellings in enumerate(CHOICES):
        audio, rate = soundfile.read(Path(sys.argv[1]) / f"{21 + index}.wav")
        heard = int(np.argmax(chances(audio, rate, processor, model)))
        right += heard == index
        if heard != index:
            print(f"{spellings[0]} was heard as {CHOICES[heard][0]}", flush=True)
    print(f"{right} of {len(CHOICES)} right")


if __name__ == "__main__":
    main()
