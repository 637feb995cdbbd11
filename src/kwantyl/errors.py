"""The one error a user is meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(Exception):
    """Bad input or use: where it is, what is wrong and what to do about it."""

    def __init__(self, cause: str, remedy: str = "", place: str = "") -> None:
        super().__init__(cause, remedy, place)
        self.cause = cause
        self.remedy = remedy
        self.place = place

    def __str__(self) -> str:
        first = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{first}\n  {self.remedy}" if self.remedy else first

    def within(self, place: str) -> "InputError":
        """The same error, with `place` in front of its own."""
        return InputError(self.cause, self.remedy, ": ".join(filter(None, (place, self.place))))


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of the place of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    by_case = [name for name in names if name.lower() == word.lower()]
    near = by_case or get_close_matches(word, names, n=1)
    if near:
        return f"Did you mean '{near[0]}'?"
    return f"Use one of: {', '.join(names)}." if names else "Leave it out."
