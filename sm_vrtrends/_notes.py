"""Notes that know how serious they are, so that a summary can order them and leave some out."""

from collections.abc import Iterable
from dataclasses import dataclass

from ._pickles import stored
from .exceptions import warn

# Most serious first. Pickles hold these numbers, so they never change.
WARNED = 10  # a warning was given
DOUBT = 20  # it could change the conclusion
DECIDED = 30  # a rule or cap decided the result, or the data were altered; also any plain string
DETAIL = 40  # it could not change the conclusion, and the summary leaves it out


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Note(str):
    """A string with a level. It compares as its text does."""

    text: str
    level: int

    def __new__(cls, text: str, level: int) -> "Note":
        """The string itself; the dataclass sets the fields."""
        return super().__new__(cls, text)


def level_of(note: str) -> int:
    """The declared level; a plain string is always shown."""
    return note.level if isinstance(note, Note) else DECIDED


def warned(text: str, category: type[Warning]) -> str:
    """Give a warning, and return it as a note."""
    warn(text, category)
    return Note(text, WARNED)


def doubt(text: str) -> str:
    """A note on something that could change the conclusion. It should end in a remedy."""
    return Note(text, DOUBT)


def detail(text: str) -> str:
    """A note for the record, which the summary leaves out."""
    return Note(text, DETAIL)


def by_seriousness(notes: Iterable[str]) -> list[str]:
    """Each text once, at its most serious; those of one level keep their order."""
    return list(dict.fromkeys(sorted(notes, key=level_of)))
