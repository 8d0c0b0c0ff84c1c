"""The record of what a reader decided and left out."""

from dataclasses import dataclass, field

import pandas as pd

from ..exceptions import FileReadWarning, warn


class DateError(ValueError):
    """Dates that cannot be read. Its arguments are the fault, and the remedy for a file."""

    def __str__(self) -> str:
        return " ".join(self.args)


@dataclass
class Notes:
    """Sentences for the summary. Warnings wait for the end, so that an error comes alone."""

    sentences: list[str] = field(default_factory=list)
    warnings: list[tuple[str, type[Warning]]] = field(default_factory=list)

    def add(self, sentence: str) -> None:
        """Record a decision."""
        if sentence not in self.sentences:
            self.sentences.append(sentence)

    def warn(self, sentence: str, category: type[Warning] = FileReadWarning) -> None:
        """Record a decision that the user should check."""
        self.add(sentence)
        self.warnings.append((sentence, category))

    def attach(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Give the warnings, and return ``frame`` with the sentences."""
        for sentence, category in self.warnings:
            warn(sentence, category)
        frame.attrs["notes"] = list(self.sentences)
        return frame
