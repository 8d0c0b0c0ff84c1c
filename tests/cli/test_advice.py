"""Type each error's advice as printed, on the input that raised it, and get the right data."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sm_vrtrends.cli import main
from sm_vrtrends.cli.flags import analysis_parser
from sm_vrtrends.cli.selection import load
from sm_vrtrends.exceptions import collected

RNG = np.random.default_rng(0)
N = 40
DAYS = pd.bdate_range("2021-01-04", periods=N, name="date")
DATA = pd.DataFrame(
    50 + RNG.normal(size=(N, 1)).cumsum(0) + RNG.normal(size=(N, 3)), DAYS, list("abc")
).round(2)
CSV = DATA.to_csv(lineterminator="\n")
YEARS = DATA.set_axis(range(1961, 1961 + N))
LONG = DATA.reset_index().melt("date", var_name="the name")
TWO_KEYS = pd.concat([LONG.assign(sex="f"), LONG.assign(sex="m", value=LONG.value**2)]).to_csv(
    index=False
)
WIDE = pd.DataFrame(RNG.normal(size=(30, N)), pd.Index(range(0, 60, 2), name="Age"))
FIELD = xr.DataArray(np.dstack([DATA, DATA**2]), {"time": DAYS.to_numpy()}, ("time", "y", "x"))
QUOTES = LONG.rename(columns={"value": "Close"}).assign(
    Volume=RNG.integers(10**5, 10**6, len(LONG)), UNIT_MULT=0
)
QUOTES.insert(1, "Open", QUOTES.Close + 1)
QUARTERS = DATA.set_axis(pd.period_range("2001Q1", periods=N, freq="Q").astype(str))
ANNUAL = QUARTERS.groupby(QUARTERS.index.str[:4]).sum().round(2)
STACKED = pd.concat([ANNUAL, QUARTERS]).rename_axis("date")
# Straight lines in the maturity, which any interpolation recovers.
ROLLING = pd.DataFrame(
    [
        (day, days, DATA.a[day] + DATA.b[day] * days / 100)
        for step, day in enumerate(DAYS)
        for days in np.arange(8) * 30 + 30 - step % 30
    ],
    columns=["date", "days", "price"],
)


def dated(labels, name="date"):
    return DATA.set_axis(list(labels)).rename_axis(name).to_csv()


def named(*labels):
    return DATA.set_axis(list(labels), axis=1).to_csv()


def changed(value, rows, columns="b", frame=DATA):
    frame = frame.astype(object)
    frame.loc[DAYS[rows], columns] = value
    return frame.to_csv()


def inserted(line, at):
    lines = CSV.splitlines()
    return "\n".join([*lines[:at], line, *lines[at:]])


# The content of a file, the flags of the first attempt, and values that only its owner can know.
CASES = {
    "ragged row": (inserted("2020-12-01,1.5", 9), ""),
    "doubtful first row": (inserted("20l9-12-01,3.5,2,4", 1), ""),
    "doubtful last row": (inserted("2021-04 (p),3.5,2,4", N + 1), ""),
    "open quote": (inserted('"revised', 5), ""),
    "short header": (CSV.replace("date,a,b,c", "date,a"), ""),
    "decimal commas in one column": (
        DATA.a.to_csv(index=False, sep=";", decimal=",", float_format="%.2f"),
        "",
    ),
    "header of numbers": (DATA.set_axis([1, 2, 5], axis=1).to_csv(index=False), ""),
    "titled header of numbers": (
        "Yields\n" + DATA.set_axis([1, 2, 5], axis=1).to_csv(index=False),
        "",
    ),
    "unordered header of numbers": (named(0.5, 0.25, 1.5).replace("date", "Term"), ""),
    "long, a key left out": (TWO_KEYS, "--pivot sex"),
    "no name": (named("a", "b", ""), "", {"--columns": "a b"}),
    "same name": (named("a", "b", "a"), "", {"--columns": "a b"}),
    "own dates": (
        DATA.assign(b=(DAYS + pd.Timedelta(days=7)).date).rename(columns={"b": "date"}).to_csv(),
        "",
    ),
    "day or month": (dated(f"01/02/{year}" for year in YEARS.index), ""),
    "wrong day first": (dated(DAYS.strftime("%m/%d/%Y")), "--dayfirst"),
    "year or day": (dated(f"Jan-{year % 100:02}" for year in YEARS.index), ""),
    "month or quarter": (dated(f"{year}:1" for year in YEARS.index), ""),
    "serial days": (dated(range(43831, 43831 + N)), ""),
    "seconds": (dated(range(10**9, 10**9 + 60 * N, 60)), ""),
    "dates or values": (dated([*range(1950, 1949 + N), 1999], "wave"), ""),
    "up and down": (dated(np.arange(80, 80 + N) % 100, "year"), ""),
    "only a clock": (
        dated(f"9:{minute:02}" for minute in range(N)),
        "",
        {"--date-format": "%H:%M"},
    ),
    "unknown dates": (dated(f"FY{year}" for year in YEARS.index), "", {"--date-format": "FY%Y"}),
    "no such day": (inserted("2021-02-30,1,2,3", 9), ""),
    "no date": (inserted(",1,2,3", 9), ""),
    "faulty date": (inserted("2021-01-x,1,2,3", 9), ""),
    "repeated date": (inserted("2021-01-04,50,51,49", 2), "--log --diff"),
    "long": (LONG.to_csv(index=False), ""),
    "long, two keys": (TWO_KEYS, ""),
    "long, prices and volumes": (QUOTES.to_csv(index=False), ""),
    "long, which values": (QUOTES.to_csv(index=False), "--pivot 'the name'"),
    "long, a row twice": (pd.concat([QUOTES[:1], QUOTES]).to_csv(index=False), ""),
    "long, row numbers": (LONG.rename_axis("id").to_csv(), ""),
    "long, rolling maturities": (ROLLING.to_csv(index=False), ""),
    "long, rolling maturities, pivoted": (ROLLING.to_csv(index=False), "--pivot days"),
    "long, two frequencies": (
        STACKED.reset_index().melt("date").to_csv(index=False),
        "--pivot variable",
    ),
    "years above quarters": (STACKED.to_csv(), ""),
    "long, two values": (LONG.assign(n=LONG.value**2).to_csv(index=False), "--pivot 'the name'"),
    "long, repeated": (
        pd.concat([LONG[:1], LONG]).to_csv(index=False),
        "--pivot 'the name'",
    ),
    "long, text": (
        LONG.astype(object).replace({DATA.a.iloc[9]: "x"}).to_csv(index=False),
        "--pivot 'the name'",
    ),
    "sideways": (WIDE.set_axis(YEARS.index, axis=1).to_csv(), ""),
    "sideways, titled": (
        "Source,Bank\n\n" + WIDE.set_axis(YEARS.index, axis=1).rename("r{}".format).to_csv(),
        "",
    ),
    "sideways, no dates": (
        DATA.set_axis(range(1, N + 1)).T.add_prefix("t").to_csv(),
        "",
        {"--date-format": "t%j"},
    ),
    "sideways, no names": (WIDE.set_axis(YEARS.index, axis=1).to_csv(index=False), ""),
    "decimal mark": ((DATA / 7).to_csv(sep=";", decimal=",", float_format="%.3f"), ""),
    "marker": (changed("-x-", [9]), ""),
    "marker in a name with a comma": (changed("see $1", [9]).replace(",b,", ',"Oil, north",'), ""),
    "hole": (changed(np.nan, [9, 10]), ""),
    "hole after trimming": (changed(np.nan, [0, 9]), "--missing trim"),
    "holidays": (changed(np.nan, [9, 20], list("abc")), ""),
    "holidays and an empty column": (
        changed(np.nan, [9, 20], list("abc"), DATA.assign(d=np.nan)),
        "",
    ),
    "zero": (changed(0, [9]), "--log"),
    "zero, dropping columns": (changed(0, [9]), "--log --missing drop-columns"),
    "zero in a curve": (changed(0, [9]), "--log --grid 1,2,5"),
    "zero in chosen logs": (changed(0, [9]), "--log-columns b c"),
    "negative": (DATA.assign(b=DATA.b - DATA.b.mean()).to_csv(), "--log"),
    "labels": (named("short", "middle", "long"), "--curve"),
    "units in doubt": (named("ZC025YR", "ZC100YR", "ZC3000YR"), "--curve"),
    "many labels": (
        WIDE.set_axis([f"{i}x{i}" for i in range(N)], axis=1).to_csv(),
        "--curve --date Age",
    ),
    "past midnight": (named("22:00", "23:00", "00:00"), "--curve"),
    "size without a basis": (CSV, "--grid 1,2,3 --n-basis 2"),
    "variables": (xr.Dataset({"u": FIELD, "v": -FIELD}), ""),
    "repeated step": (xr.Dataset({"u": FIELD[[0, *range(N)]]}), ""),
    "zero in a field": (xr.Dataset({"u": FIELD.where(FIELD.max() > FIELD, 0)}), "--log"),
    "hole in a field": (xr.Dataset({"u": FIELD.where(FIELD.max() > FIELD)}), ""),
}


def on_lines(grid):
    return DATA.a.to_numpy()[:, None] + np.outer(DATA.b, grid.astype(float)) / 100


# What each file holds, if that is not DATA.
TRUTH = {
    "decimal commas in one column": DATA[["a"]],
    "long, a key left out": np.hstack([DATA, DATA**2]),
    "long, two keys": np.hstack([DATA, DATA**2]),
    "long, rolling maturities": on_lines,
    "long, rolling maturities, pivoted": on_lines,
    "decimal mark": (DATA / 7).round(3),
    "negative": DATA.assign(b=DATA.b - DATA.b.mean()),
    "many labels": WIDE,
    **dict.fromkeys(["sideways", "sideways, titled", "sideways, no names"], WIDE.T),
    **dict.fromkeys(
        ["variables", "repeated step", "zero in a field", "hole in a field"],
        FIELD.to_numpy().reshape(N, -1),
    ),
}
# Here the file has two readings, and the error offers both: one of them must be right.
TWO_READINGS = {
    *("decimal commas in one column", "header of numbers", "titled header of numbers"),
    *("dates or values", "up and down", "repeated date", "decimal mark"),
    *("sideways", "sideways, titled", "sideways, no names"),
    *("long, two frequencies", "years above quarters"),
}


def is_right(words, truth):
    """Whether the command analyses the true series, each whole, and no others."""
    args = analysis_parser().parse_args(words)
    with collected():
        data = load(args)[0]
    truth = np.array(truth(data.columns) if callable(truth) else truth, dtype=float)
    found = np.asarray(data).reshape(len(data), -1)
    with np.errstate(invalid="ignore"):
        logs = np.log(truth)
    if args.log_columns:
        truth = np.where(DATA.columns.isin(args.log_columns), logs, truth)
    truth = np.diff(logs if args.log else truth, int(args.diff), axis=0)
    if len(found) != len(truth):
        return False
    found = found[:, ~np.isnan(found).all(axis=0)]
    close = np.isclose(found[:, :, None], truth[:, None, :], rtol=1e-6, atol=1e-9)
    pairs = (close | np.isnan(found)[:, :, None]).all(axis=0)
    complete = args.columns or args.exclude or pairs.any(axis=0).all()
    few_holes = np.isnan(found).sum(axis=0).max() <= 2  # as many as any input has
    return bool((pairs.sum(axis=1) == 1).all() and complete and few_holes)


_PROSE = "if|for|to|or|and|in|is|as|keeps?|with"
_VALUE = rf"""(?:"[^"]*"|'[^']*'|(?!(?:{_PROSE})\b|--|\()[^\s,;]*[^\s,;.](?:,\S*[^\s,;.])?)"""
_FLAG = rf"--[a-z][\w-]*(?:[= ]{_VALUE})*"
_REMEDY = re.compile(
    rf"(?:[Ll]eave out|pass no) (?P<drop>--[\w-]+)|(?P<add>{_FLAG}(?:(?: and)? {_FLAG})*)"
    r"(?: in place of (?P<replaced>--[\w-]+))?"
)


def commands(message, words, known):
    """The command after each remedy. A message's first clause gives the cause."""
    message, further, rest = message.partition("even then: add")
    if further:
        for first in commands(message, words, known):
            yield from commands(f". {rest}", first, known)
        return
    for found in _REMEDY.finditer(re.split("[.;] ", message, maxsplit=1)[1]):
        text = re.sub(" and --", " --", found["add"] or "")
        added = shlex.split(f"{text} {known[text]}" if text in known else text)
        kept = list(words)
        if gone := found["drop"] or found["replaced"]:
            at = kept.index(gone)
            del kept[at]
            while kept[at:] and not kept[at].startswith("--"):
                del kept[at]
        yield kept + added


@pytest.mark.parametrize("name", CASES)
def test_advice_gives_the_right_result(name, tmp_path, monkeypatch, capsys):
    content, first, *known = CASES[name]
    monkeypatch.chdir(tmp_path)
    if isinstance(content, str):
        (tmp_path / "data").write_text(content, newline="")
    else:
        content.to_netcdf("data", engine="scipy")

    def run(words):
        status = main([*words, "--no-second-opinion"])
        out, err = capsys.readouterr()
        assert bool(status) != bool(out)
        return status and err

    def follow(words, error):
        remedies = list(commands(error, words, known[0] if known else {}))
        assert remedies, error
        for remedy in remedies:
            if further := run(remedy):
                # These uncover a question of their own: what to do about the gaps that a marker
                # leaves, or whether labels such as t1 are dates.
                typed = {word.partition("=")[0] for word in remedy} - {*words}
                assert typed & {"--na-values", "--transpose"}, (error, remedy, further)
                assert "--transpose" not in typed or "'t1' is not a date" in further
                yield from follow(remedy, further)
            else:
                yield shlex.join(remedy), is_right(remedy, TRUTH.get(name, DATA))

    words = ["data", *shlex.split(first)]
    error = run(words)
    assert error
    assert not re.search(r"\b[a-z_]{2,}=|vrt\.", re.sub(r"--[\w-]+=", "", error))  # no Python
    right = dict(follow(words, error))
    assert (any if name in TWO_READINGS else all)(right.values()), (error, right)
