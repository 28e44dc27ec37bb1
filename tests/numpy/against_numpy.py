"""Checks a `sinter` binary against NumPy on seeded cases, or writes some as test scripts."""

import argparse
import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import indexing_cases
import item_cases
import model
import numpy as np
import reduction_cases
import tensor_cases
from drawing import PRELUDE, THRESHOLDS, Case, Draw
from notation import are_near, printed, without_kinds

TOPICS: dict[str, Sequence[Callable[[Draw], Case]]] = {
    "indexing": indexing_cases.FAMILIES,
    "items": item_cases.FAMILIES,
    "reductions": reduction_cases.FAMILIES,
    "tensors": tensor_cases.FAMILIES,
}
# The JIT mode and `SINTER_SIMD` of each run. No processor's level is above 4.
RUNS = [("off", "4"), ("eager", "4"), ("off", "1"), ("eager", "3")]
BATCH = 250

CHECK = """\
# The second call is the one that `--jit eager` compiles.
fn check(f) {
    try { f() } catch _ {}
    print(try { f() } catch e { f"error: {e.message}" })
}
"""

CASES_PER_SCRIPT, LONGEST_CASE, LONGEST_ANSWER = 150, 280, 70
COMPACT_CHECK = f"""\
# A long answer is printed as a hash of its text.
fn t(f) {{
    let text = try {{ str(f()) }} catch _ {{ "error" }}
    var hash = 0
    for c in text {{ hash = (hash * 31 + ord(c)) % 1000000007 }}
    print(if len(text) > {LONGEST_ANSWER} {{ f"hash {{hash}}" }} else {{ text }})
}}
fn near(x) {{ round(x, 5) + 0.0 }}
"""


def generate(topic: str, seed: int, number: int, most: int) -> Case:
    draw = Draw(f"{topic} {seed} {number}", most)
    return draw.pick(TOPICS[topic])(draw)


def expected(case: Case) -> str:
    return "error" if case.answer is None else printed(case.answer)


def agrees(case: Case, line: str) -> bool:
    wanted = expected(case)
    if case.answer is None:
        return line.startswith("error: ")
    if line == wanted or (case.has_kindless and without_kinds(line) == without_kinds(wanted)):
        return True
    return case.near is not None and are_near(wanted, line, case.near.tolerance, case.near.scale)


def script_of(cases: Sequence[Case]) -> str:
    return PRELUDE + CHECK + "".join(f"check(fn() {{ {it.source} }})\n" for it in cases)


def run(sinter: str, cases: Sequence[Case], jit: str, simd: str) -> list[str]:
    """A line for each case. A batch that crashes or warns is halved until the culprit is alone."""
    done = subprocess.run(
        [sinter, "--jit", jit, "--timeout", "60", "-"],
        input=script_of(cases),
        env=os.environ | {"SINTER_SIMD": simd},
        capture_output=True,
        text=True,
    )
    lines = done.stdout.splitlines()
    if done.returncode == 0 and not done.stderr and len(lines) == len(cases):
        return lines
    if len(cases) == 1:
        return [f"status {done.returncode}: {' '.join(done.stderr.split())}"]
    half = len(cases) // 2
    return run(sinter, cases[:half], jit, simd) + run(sinter, cases[half:], jit, simd)


def report(label: str, case: Case, lines: Sequence[str]) -> str:
    texts = {"NumPy": expected(case), "Sinter": lines[0]}
    for (jit, simd), line in zip(RUNS, lines, strict=True):
        if line != lines[0]:
            texts[f"--jit {jit}, SINTER_SIMD={simd}"] = line
    same = 0
    for wanted, given in zip(*(it.split(" ") for it in list(texts.values())[-2:]), strict=False):
        near = case.near if len(texts) == 2 else None
        if wanted != given and not (near and are_near(wanted, given, near.tolerance, near.scale)):
            break
        same += 1
    start = 0 if same < 10 else same - 1
    notes = [
        f"# {who}: {'… ' * (start > 0)}{' '.join(text.split(' ')[start:])[:200]}"
        for who, text in texts.items()
    ]
    return "\n".join([f"# {label}", f"check(fn() {{ {case.source} }})", *notes, ""])


def compare(sinter: str, topics: Sequence[str], seed: int, count: int) -> bool:
    """Prints the mismatches as one script."""
    reports, errors = [], 0
    for topic in topics:
        for first in range(0, count, BATCH):
            numbers = range(first, min(first + BATCH, count))
            # Only a few reach the last threshold, because they are slow.
            cases = [generate(topic, seed, it, THRESHOLDS[-2 + (it % 60 == 59)]) for it in numbers]
            errors += sum(it.answer is None for it in cases)
            outputs = [run(sinter, cases, jit, simd) for jit, simd in RUNS]
            for number, case, *lines in zip(numbers, cases, *outputs, strict=True):
                if len(set(lines)) > 1 or not agrees(case, lines[0]):
                    reports.append(report(f"{topic} {number}", case, lines))
    if reports:
        print(PRELUDE + CHECK, *sorted(reports, key=len), sep="\n")
    total = count * len(topics)
    print(f"# {total - len(reports)} of {total} cases agree. {errors} must be errors.")
    return not reports


def compact(case: Case) -> str | None:
    """The case as a line with its answer, unless that is long or could depend on the machine."""
    source, text = case.source, expected(case)
    if case.near is not None:
        value = np.asarray(case.answer)
        if value.size > 40 or (np.abs(np.nan_to_num(model.even(value), posinf=0)) > 1e4).any():
            return None
        nudged = (model.even(model.rounded(model.even(value) + it, 5)) for it in (-1e-8j, 1e-8j))
        shifted = (model.rounded(model.even(value) + it, 5) for it in (-1e-8, 1e-8))
        if not all(np.array_equal(a, b, equal_nan=True) for a, b in (nudged, shifted)):
            return None
        source, text = f"near({source})", printed(model.rounded(value, 5) + 0.0)
    if len(text) > LONGEST_ANSWER:
        digest = 0
        for character in text:
            digest = (digest * 31 + ord(character)) % 1000000007
        text = f"hash {digest}" if len(text) < 6000 else ""
    line = f"t(fn() {{ {source} }})\n# expect: {text}\n"
    return line if text and len(line) <= LONGEST_CASE and not case.has_kindless else None


def write(folder: Path, topics: Sequence[str], seed: int) -> None:
    folder.mkdir(exist_ok=True)
    for topic in topics:
        lines: dict[str, None] = {}
        number = 0
        while len(lines) < CASES_PER_SCRIPT:
            if line := compact(generate(topic, seed, number, 1024)):
                lines[line] = None
            number += 1
        header = "# Generated by tests/numpy/against_numpy.py, with NumPy's answers.\n"
        (folder / f"{topic}.sin").write_text(f"{header}{PRELUDE}{COMPACT_CHECK}\n{''.join(lines)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    mode = parser.add_mutually_exclusive_group(required=True)
    mode.add_argument("sinter", nargs="?", help="the binary to check")
    mode.add_argument("--write", type=Path, metavar="FOLDER", help="write the compact set there")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cases", type=int, default=1000, help="how many of each topic")
    parser.add_argument("--topic", action="append", choices=TOPICS, help="only this one")
    options = parser.parse_args()
    topics = options.topic or list(TOPICS)
    warnings.simplefilter("ignore")
    if options.write:
        write(options.write, topics, options.seed)
    elif not compare(options.sinter, topics, options.seed, options.cases):
        sys.exit(1)


if __name__ == "__main__":
    main()
