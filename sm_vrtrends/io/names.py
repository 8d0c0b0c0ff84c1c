"""Find columns by name, by a range such as ``1Y:10Y``, or by a pattern such as ``gdp_*``."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from .._checks import hint, listing


def select(words: Sequence[str], names: Sequence[str], argument: str) -> dict[int, bool]:
    """The positions that ``words`` name, in their order; True where a name is spelt out.

    Commas separate names unless they are part of one: the longest reading that fits is taken.
    """
    known = {name.removesuffix(".0"): i for i, name in enumerate(names)}
    known |= {name: i for i, name in enumerate(names)}
    most = 2 * max((name.count(",") for name in names), default=0) + 1
    chosen: dict[int, bool] = {}
    for word in words:
        parts = word.split(",")
        while parts:
            for count in range(min(len(parts), most), 0, -1):
                text = " ".join(",".join(parts[:count]).split())
                if found := _matches(text, names, known):
                    break
            if text and not found:
                stems = [(f"{text}*", f"{text} *"), (f"*{text}", f"* {text}")]
                stem = next((s for s, word in stems if _matches(word, names, known)[1:]), None)
                guess = f" Did you mean {stem!r}?" if stem else hint(text, names)
                raise ValueError(
                    f"{argument} names {text!r}, which is not among "
                    f"{listing([repr(name) for name in names], 8)}.{guess}"
                )
            if text in known and chosen.get(found[0]):
                raise ValueError(f"{argument} names {text!r} twice.")
            chosen |= {i: text in known or chosen.get(i, False) for i in found}
            del parts[:count]
    if words and not chosen:
        raise ValueError(f"{argument} must name at least one column; got {list(words)!r}.")
    return chosen


def _matches(text: str, names: Sequence[str], known: dict[str, int]) -> list[int]:
    if text in known:
        return [known[text]]
    for at in (i for i, sign in enumerate(text) if sign == ":"):
        first, last = known.get(text[:at].strip()), known.get(text[at + 1 :].strip())
        if first is not None and last is not None:
            step = 1 if first <= last else -1
            return list(range(first, last + step, step))
    # Brackets are common in names, so only * and ? are wild.
    pattern = text.replace("[", "[[]")
    wild = "*" in text or "?" in text
    return [i for i, name in enumerate(names) if fnmatchcase(name, pattern)] if wild else []
