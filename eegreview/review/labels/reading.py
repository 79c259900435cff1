"""Reading one label. It is a seizure only if every word beside the word for seizure is understood."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from enum import StrEnum
from functools import lru_cache

from eegreview.review.labels import words
from eegreview.review.vocabulary import SEIZURE_TYPES

TUSZ_CODES = {
    "seiz": "sz",
    "fnsz": "sz_foc",
    "gnsz": "sz_gen",
    "spsz": "sz_foc_a",
    "cpsz": "sz_foc_ia",
    "absz": "sz_gen_nm",
    "tnsz": "sz_gen_m_tonic",
    "cnsz": "sz_gen_m_clonic",
    "tcsz": "sz_gen_m_tonicClonic",
    "atsz": "sz_gen_m_atonic",
    "mysz": "sz_gen_nm_myoclonic",
}
CODES = {code.casefold(): code for code in SEIZURE_TYPES} | TUSZ_CODES
"""The SzCORE code for each code of SzCORE or TUSZ, in lower case."""
_NAMES = {name.casefold(): code for code, name in SEIZURE_TYPES.items()}
_CLAUSE = re.compile(r"[,;:=()\[\]]|\.\s| [-–/]+ ")
_STATED_KIND = re.compile(r"(?:finding|artifact|note): ")


class Meaning(StrEnum):
    SEIZURE = "seizure"
    UNSURE = "unsure"
    OTHER = "not-seizure"


@dataclass(frozen=True)
class LabelReading:
    meaning: Meaning
    code: str = "sz"
    """The SzCORE code of the seizure that it is, or may be."""
    button: bool = False
    """It tells of a press of the patient's button."""
    known: bool = True
    """False where none of its words is known, so that it is no seizure only for want of a sign."""


@lru_cache(maxsize=4096)
def read_label(text: str) -> LabelReading:
    """Whether a label or a note states a seizure, may do so, or states something else."""
    folded = text.strip().casefold()
    if code := CODES.get(folded) or _NAMES.get(folded):
        return LabelReading(Meaning.SEIZURE, code)
    if (head := text.partition(": ")[0]) in SEIZURE_TYPES and not words.DENIAL.fullmatch(
        folded[len(head) + 2 :]
    ):
        return LabelReading(Meaning.SEIZURE, head)  # as exports write a seizure and its comment
    if _STATED_KIND.match(text):
        return LabelReading(Meaning.OTHER)
    plain = re.sub(r"(?<=anfall)s(?=beginn|ende|muster)(?:muster)?", " ", words.plain(text))
    plain = re.sub(r"\bno\.? ?(?=\d+(?:$|[,:;]))", "", plain)  # "seizure no. 2"
    plain = re.sub(r"\([-−–]\)", "?", plain)  # as in "seizure (-)"
    button, rest = bool(words.BUTTON.search(plain)), words.ABOUT.sub(" ; ", plain)
    if words.SEIZURE.search(rest):
        meaning = _meaning(rest)
        meaning = Meaning.UNSURE if button and meaning is Meaning.OTHER else meaning
        return LabelReading(meaning, "sz" if meaning is Meaning.OTHER else seizure_type(text), button)
    other = rest != plain or bool(words.NOT_EPILEPTIC.search(plain) or words.OTHER.search(plain))
    vague = words.VAGUE.search(plain)
    if button or (vague and not other and not words.NEGATION.search(plain, 0, vague.start())):
        if words.BARE_END.fullmatch(plain):
            return LabelReading(Meaning.OTHER, button=button)
        return LabelReading(Meaning.UNSURE, seizure_type(text), button)
    if not other and get_close_matches("seizure", re.findall(r"[a-z]{5,9}", plain), 1, 0.8):  # mistyped
        return LabelReading(Meaning.UNSURE)
    return LabelReading(Meaning.OTHER, known=other or bool(vague or words.BARE_END.fullmatch(plain)))


def seizure_code(text: str) -> str | None:
    """The SzCORE code that a text asserts. A denied or doubted seizure, or a machine's mark, gives None."""
    reading = read_label(text)
    return reading.code if reading.meaning is Meaning.SEIZURE else None


def _meaning(plain: str) -> Meaning:
    """Of a text that holds a word for seizure."""
    clauses = [clause.strip() for clause in _CLAUSE.split(plain) if clause.strip()]
    named = [clause for clause in clauses if words.SEIZURE.search(clause)]
    others = [clause for clause in clauses if clause not in named]
    if denied := words.NOT_EPILEPTIC.search(plain):
        weighed = words.RULE_OUT.search(plain) or words.DOUBT.search(plain)
        return Meaning.UNSURE if weighed or words.NEGATION.search(plain, 0, denied.start()) else Meaning.OTHER
    if any(words.DENIAL.fullmatch(clause.strip(" .!")) for clause in others):
        return Meaning.OTHER
    meanings = {_clause_meaning(clause) for clause in named}
    if meanings == {Meaning.OTHER}:
        return Meaning.OTHER
    if meanings != {Meaning.SEIZURE} or words.NO_CORRELATE.search(plain) or any(map(_casts_doubt, others)):
        return Meaning.UNSURE
    return Meaning.SEIZURE


def _clause_meaning(clause: str) -> Meaning:
    word = words.SEIZURE.search(clause)
    assert word is not None
    before = re.sub(r"non.?(?:motor|convulsive)", "", clause[: word.start()])
    after, *remarks = words.JOINS.split(clause[word.end() :], maxsplit=1)
    if words.RULE_OUT.search(f"{before} {after}") or words.DOUBT.search(before + after):
        return Meaning.UNSURE
    before = re.sub(r"\bno\.? ?\d+|not.aware", "", before)
    if words.NEGATION.search(before):
        near = words.NEGATION.split(before)[-1]  # in "no response during seizure" it denies something else
        return Meaning.UNSURE if words.JOINS.search(near) or "clinical" in near else Meaning.OTHER
    if words.DENIAL.fullmatch(after.strip(" -.!")) and after.strip() != "0":
        return Meaning.OTHER
    if re.match(r"\W*(?:not|nicht)\b", after) and not re.search("general|aware|respon", after):
        return Meaning.UNSURE
    beside = f"{before} {words.NEGATION.split(after)[0]}"
    for understood in (words.SEIZURE, words.END, words.GOES_ON, words.DESCRIBES):
        beside = understood.sub(" ", beside)
    beside = re.sub(r"\b(?:to|with)\b", "", beside)
    doubted = any(remark.strip() == "?" for remark in remarks)
    return Meaning.UNSURE if doubted or any(map(str.isalpha, beside)) else Meaning.SEIZURE


def _casts_doubt(clause: str) -> bool:
    """``possible`` by itself doubts the seizure, and ``possible left onset`` only its side."""
    if words.RULE_OUT.match(clause) or words.ARTIFACT.fullmatch(words.DOUBT.sub("", clause).strip()):
        return True
    return bool(words.DOUBT.search(clause)) and not any(map(str.isalpha, words.DOUBT.sub("", clause)))


def seizure_type(text: str) -> str:
    """The SzCORE code of a seizure with these words. What they doubt or contradict is left out of it."""
    stated, denied = [], []
    for clause in _CLAUSE.split(words.plain(text)):
        if words.DOUBT.search(clause) and not words.SEIZURE.search(clause):
            continue
        first, *negated = words.NEGATION.split(re.sub(r"non.?(?:motor|convulsive)", "", clause))
        stated.append(first)
        denied += [words.JOINS.split(part)[0] for part in negated]
    said, unsaid = " ; ".join(stated), " ; ".join(denied)
    focal, generalised = words.FOCAL.search(said), words.GENERALISED.search(said)
    if words.BILATERAL.search(said):
        return "sz_foc_f2b"
    if focal and (generalised or words.TONIC_CLONIC.search(said)):
        return "sz"
    if focal:
        impaired = bool(words.IMPAIRED.search(said)) or bool(
            words.AWARE.search(words.IMPAIRED.split(unsaid)[0])
        )
        aware = bool(words.IMPAIRED.search(unsaid)) or bool(words.AWARE.search(said) and not impaired)
        if impaired == aware or re.search(
            "awareness (?:unknown|unclear|not)|unknown awareness", words.plain(text)
        ):
            return "sz_foc"
        return "sz_foc_ia" if impaired else "sz_foc_a"
    if words.TONIC_CLONIC.search(said):
        return "sz_gen_m_tonicClonic"
    if words.ABSENCE.search(words.ABOUT.sub("", said)):
        return "sz_gen_nm"
    return "sz_gen" if generalised else "sz"
