"""The races: each is a program with its input, the digest of its output, and the commands of its peers."""

import hashlib
import shlex
import subprocess
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

TOOLS = Path(__file__).resolve().parent
WORKLOADS = TOOLS.parent / "workloads"
JITS = {"luajit", "tritium-jit", "hpbf-jit"}
SECONDS = 120


@dataclass
class Race:
    name: str
    folder: Path
    arguments: list[str]
    stdin: bytes
    digest: str
    peers: dict[str, list[str]]


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def workload(folder: Path) -> Race:
    program = next((path.name for path in folder.glob("main.*")), ".")
    arguments = shlex.split((folder / "args").read_text()) if (folder / "args").exists() else []
    expected = folder / "expected"
    digest = sha256(expected.read_bytes()) if expected.exists() else (folder / "expected.sha256").read_text().split()[0]
    peers = {}
    if (folder / "twin.lua").exists():
        peers["luajit"] = ["luajit", "twin.lua"]
        peers["luajit-joff"] = ["luajit", "-joff", "twin.lua"]
        peers["lua5.4"] = ["lua5.4", "twin.lua"]
    if (folder / "twin.gp").exists():
        peers["gp"] = ["gp", "-q", "-s", "1G", "twin.gp"]
    return Race(folder.name, folder, [program, *arguments], (folder / "input").read_bytes(), digest, peers)


def brainfuck(corpus: Path, name: str, entry: dict, scratch: Path) -> Race:
    """One entry of brainfuck.toml. auph gets it as UPL, unless the entry says `direct`."""
    bits, source = entry.get("bits", 8), corpus / entry.get("file", f"{name}.b")
    if entry.get("direct"):
        arguments = [str(source), "--lang", "brainfuck", "--cell-bits", str(bits), "--eof", "zero"]
    else:
        subprocess.run([TOOLS / "bf2upl", source, scratch / name, "--bits", str(bits)], check=True)
        arguments = [str(scratch / name)]
    peers = {
        "tritium-jit": ["tritium", f"-b{bits}", "-z", "-q", str(source)],
        "hpbf-jit": ["hpbf", f"-i{bits}", "--base-jit", "--static", "-f", str(source)],
        "tritium": ["tritium", f"-b{bits}", "-z", "-r", str(source)],
        "hpbf": ["hpbf", f"-i{bits}", "--bc-int", "--static", "-f", str(source)],
    }
    if bits == 8:
        peers["bffsree"] = ["bffsree", str(source)]
    given = corpus / entry["input_file"] if "input_file" in entry else source.with_suffix(".in")
    stdin = entry["input"].encode() if "input" in entry else given.read_bytes() if given.exists() else b""
    digest = entry.get("sha256") or sha256(source.with_suffix(".out").read_bytes())
    return Race(f"brainfuck-{entry['group']}-{name}", corpus, arguments, stdin, digest, peers)


def all_races(workloads: Path, corpus: Path | None, scratch: Path) -> list[Race]:
    races = [workload(folder) for folder in sorted(workloads.resolve().iterdir()) if folder.is_dir()]
    if corpus:
        listed = tomllib.loads((workloads / "brainfuck.toml").read_text())
        races += [brainfuck(corpus.resolve(), *entry, scratch) for entry in listed.items()]
    return races


def timed(race: Race, command: list[str]) -> float | None:
    """Seconds for one run, or None if it failed, ran too long or printed something else."""
    start = time.perf_counter()
    try:
        done = subprocess.run(
            command, cwd=race.folder, input=race.stdin, capture_output=True, timeout=SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return None
    seconds = time.perf_counter() - start
    return seconds if done.returncode == 0 and sha256(done.stdout) == race.digest else None
