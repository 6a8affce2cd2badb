"""A book's languages, from the vote of a few of its pages; and what to tell its owner of them."""

from collections import Counter
from collections.abc import Collection, Sequence, Set
from dataclasses import dataclass

from ebk_codec.container.entries import Word
from ebk_codec.text.identification import language_shares, main_languages
from ebk_codec.text.languages import SCRIPTS, UNKNOWN, is_square, package_of, script_of, without_unknown
from ebk_codec.text.ocr.choice import goes_to_ppocr
from ebk_codec.text.ocr.trial import Trial, first_language

EXTRA = "pip install 'ebk-codec[ocr]'"
_FAMILIES = {"Fraktur": "Latin", "Japanese": "Han"}


@dataclass(frozen=True)
class Vote:
    # How much of the page's text is in each language.
    shares: Counter[str]
    # What each of those is best read in here.
    read_in: dict[str, str]
    trial: Trial | None

    @property
    def says_something(self) -> bool:
        return bool(self.shares) or (self.trial is not None and UNKNOWN in self.trial.names)

    def stands(self, lang: str) -> bool:
        """Whether reading it again in the book's `lang` would gain nothing."""
        if self.trial is None or set(self.trial.names) in ({UNKNOWN}, set(lang.split("+"))):
            return True
        wanted = {self.read_in.get(name) for name in main_languages(self.shares)}
        return bool(wanted) and UNKNOWN not in self.trial.names and wanted == set(self.trial.names)


@dataclass(frozen=True)
class BookLanguage:
    # Those that are believed, the commonest first.
    names: tuple[str, ...]
    # As `read_words` takes it.
    lang: str
    # Scripts that nothing here reads.
    unread_scripts: tuple[str, ...] = ()


def vote_of(words: Sequence[Word], stated: str | None, trial: Trial | None, readable: Set[str]) -> Vote:
    """`stated` is what the page's source says."""
    tried = [name for name in (trial.names if trial else ()) if name != UNKNOWN]
    length = sum(len(word.text.encode(errors="replace")) for word in words)
    shares = language_shares(words)
    if stated and length and _may_be(stated, shares):
        shares = Counter({stated: length})
    if not shares and length and trial and tried == [*trial.names] and script_of(tried[0]) != "Latin":
        # A few words cannot tell their language, but their script can.
        shares[tried[0]] = length
    fraktur = next((name for name in tried if script_of(name) == "Fraktur"), None)
    if fraktur and "deu" in shares:
        shares[fraktur] += shares.pop("deu")
    read_in = {}
    for name in shares:
        alike = [each for each in tried if script_of(each) == script_of(name)]
        if fraktur and tried == [fraktur]:
            read_in[name] = fraktur
        elif name in readable or alike:
            read_in[name] = name if name in readable else alike[0]
    return Vote(shares, read_in, trial)


def elected(votes: Sequence[Vote], readable: Set[str], stated: str = "") -> BookLanguage:
    """What the book's source has `stated` wins, unless the pages are in another script."""
    # Each page has one vote, and less if it has little text, so that a dense index does not outvote the rest.
    usual = sorted(vote.shares.total() for vote in votes)[len(votes) // 2] if votes else 0
    shares = Counter[str]()
    for vote in votes:
        weight = min(1.0, usual / vote.shares.total()) if usual and vote.shares else 1.0
        shares.update({name: round(share * weight) for name, share in vote.shares.items()})
    names = main_languages(+shares)
    reading = list(dict.fromkeys(vote.read_in[name] for name in names for vote in votes if name in vote.read_in))
    trials = [vote.trial for vote in votes if vote.trial]
    scripts = tuple(dict.fromkeys(trial.unread_script for trial in trials if trial.unread_script))
    if stated and _may_be(stated, [*names, *(SCRIPTS[script][0] for script in scripts)]):
        names = stated.split("+")
        if readable >= set(names) and "Fraktur" not in (*scripts, *map(script_of, reading)):
            reading = names
    doubts = [trial for trial in trials if UNKNOWN in trial.names]
    is_doubtful = bool(scripts or (doubts and not reading))
    # A book in a script that cannot be read is not read at all.
    if not reading and readable and 2 * sum(trial.names == (UNKNOWN,) for trial in doubts) < max(1, len(doubts)):
        reading = [first_language(readable)]
    return BookLanguage(tuple(names), "+".join(reading + [UNKNOWN] * is_doubtful), scripts)


def _may_be(stated: str, found: Collection[str]) -> bool:
    """Programs often write their own language into a file, whatever the text's is."""

    def family(name: str) -> str | None:
        script = script_of(name)
        return _FAMILIES.get(script or "", script)

    families = set(map(family, stated.split("+")))
    return not found or None in families or any(family(name) in families for name in found)


def found_note(book: BookLanguage) -> str | None:
    if book.names:
        verb = "languages were" if book.names[1:] else "language was"
        return f"the {verb} found to be {'+'.join(book.names)}; --lang overrules this"
    if UNKNOWN in book.lang.split("+") and not book.unread_scripts:
        return "no language fits the print, so only its legible lines were kept; --lang overrules this"
    return None


def lack_note(book: BookLanguage, readable: Set[str]) -> str | None:
    """One warning, with all that is to be installed."""
    missing = [name for name in book.names if name not in readable]
    wanted = dict.fromkeys([*missing, *(SCRIPTS[script][0] for script in book.unread_scripts)])
    if "chi_sim" in wanted and "chi_sim" not in missing:
        wanted["chi_tra"] = None
    if not wanted:
        return None
    remedy = f"install {' or '.join(map(package_of, wanted))}" + f", or {EXTRA}" * any(map(is_square, wanted))
    if book.unread_scripts:
        loss = f"print in {' and '.join(book.unread_scripts)} script cannot be read here, and cannot be searched"
    else:
        read_as = without_unknown(book.lang)
        loss = f"the language {'+'.join(missing)} is not installed, so it was read as {read_as}, with more mistakes"
    return f"{loss}; {remedy}, then run `ebk edit --lang auto` on the book"


def extra_note(lang: str) -> str | None:
    if any(map(is_square, lang.split("+"))) and not goes_to_ppocr(without_unknown(lang)):
        return (
            f"Chinese and Japanese are read far better by PP-OCR; {EXTRA}, then run `ebk edit --lang auto` on the book"
        )
    return None
