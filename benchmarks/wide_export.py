"""Write a synthetic twin of a haematology laboratory's year: python benchmarks/wide_export.py FOLDER

Seven files in the layout of a Sysmex XN export, with 520 columns, of which 58 are tests. Three analysers run
three levels of one lot in each, which gives some 3,300 short series. The controls age, a few runs fail,
a few recalibrations shift the results, and each file repeats the end of the one before. As in the real files,
every test's column has some cells of spaces, which make it a column of text for pandas.
"""

import argparse
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

FILES, SYSTEMS, LEVELS = 7, 3, 3
TESTS, RESEARCH, COLUMNS = 58, 65, 520
RUNS, REPEATED = 1_700, 200  # of a file
START, DAYS = datetime(2020, 1, 1), 52  # of a file
# What an analyser says of each run, and never of a control.
_DETAILS = {
    "Analyzer ID": "XN-10^00000",
    "Rack": " " * 6,
    "Sample Inf.": "B",
    "Order Type": "Manual",
    "Measurement Mode": "WB",
    "Discrete": "CBC+DIFF+RET",
    "Patient ID": " " * 16,
    "Analysis Info.": "Normal",
    "WBC Info.": "WBC-N",
    "PLT Info.": "PLT-I",
    "Validate": "1",
    "Validator": "(Auto Validate)",
    **{f"Action Message ({kind})": " " for kind in ("Check", "Review", "Retest")},
    **{f"Q-Flag(Flag {number}?)": "0" for number in range(11)},
}
_REAGENTS = ["CELLPACK DCL", "SULFOLYSER", "CELLPACK DFL", "Fluorocell RET", "Fluorocell PLT"]
_REAGENTS += [
    f"{kind} {channel}" for channel in ("WNR", "WDF", "WPC") for kind in ("Lysercell", "Fluorocell")
]
_RUN = ["Nickname", "Date", "Time", "Sample No.", *_DETAILS, *_REAGENTS]


def _header() -> list[str]:
    names = [*_RUN]
    for test in range(TESTS):
        name = ("WBC", "RBC", "HGB")[test] if test < 3 else f"P{test}"
        names += [f"{name}(10^9/L)", f"{name}/M"]
    for test in range(RESEARCH):
        names += [f"[R{test}(ch)]", f"[R{test}/M]"]
    return names + [""] * (COLUMNS - len(names))


def _runs(number: int, means: np.ndarray, cvs: np.ndarray, random: np.random.Generator) -> list[str]:
    ageing = random.normal(0, 1.5, len(means))
    steps = random.normal(0, 2.5, (SYSTEMS, len(means))) * (random.random((SYSTEMS, len(means))) < 0.1)
    lines = []
    for run in range(RUNS):
        system, level = run % SYSTEMS, run // SYSTEMS % LEVELS
        age = run / RUNS
        sds = random.standard_normal(len(means)) + ageing * age + steps[system] * (age > 0.6)
        values = means * (1 + level) * (1 + cvs * sds) * (0.7 if random.random() < 0.0006 else 1)
        cells = [f"{value:.2f}," for value in values.tolist()]
        if system == 0:  # this one lacks a channel
            cells[TESTS - 16 : TESTS] = ["    ,"] * 16
        if run % 200 < 2:  # a run in another mode, which pads what it does not measure
            cells[run % 2 :: 2] = ["    ,"] * len(cells[run % 2 :: 2])
        time = START + timedelta(seconds=int((number + age) * DAYS * 86_400))
        sample = f"QC-{100 + number:04}110{level + 1}"
        reagents = [f"D{number}{run // (90 * lasting):03}" for lasting in range(1, len(_REAGENTS) + 1)]
        when = f"{time:%d/%m/%Y,%H:%M:%S}"
        start = ",".join([f"XN-{system + 1}", when, f"{sample:>22}", *_DETAILS.values(), *reagents])
        lines.append(f"{start},{','.join(cells)}{',' * (COLUMNS - len(_RUN) - 2 * len(means))}\n")
    return lines


def write_exports(folder: Path, seed: int = 15189) -> None:
    random = np.random.default_rng(seed)
    means, cvs = (
        10 ** random.uniform(0.3, 2.3, TESTS + RESEARCH),
        random.uniform(0.01, 0.05, TESTS + RESEARCH),
    )
    earlier: list[str] = []
    for number in range(FILES):
        lines = _runs(number, means, cvs, random)
        with (folder / f"synthetic-{number + 1}.csv").open("w", encoding="ascii", newline="\r\n") as file:
            file.writelines(["Synthetic\n", ",".join(_header()) + "\n", *reversed(earlier + lines)])
        earlier = lines[-REPEATED:]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    write_exports(parser.parse_args().folder)
