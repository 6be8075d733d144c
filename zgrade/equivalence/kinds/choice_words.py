"""Which option a sentence picks, as "No, its rank is 1" picks no. Doubt picks nothing."""

import re
from collections.abc import Iterator, Sequence

_STABILITY = ("stable", "marginally stable", "unstable")
_SYNONYMS = {
    "stable": "asymptotically stable|asymp stable|asymptotic stability|bibo stable|strictly stable"
    "|exponentially stable|schur stable|absolutely stable|internally stable",
    "marginally stable": "marginal|marginally|marginal stability|marginal stable|critically stable"
    "|neutrally stable|borderline stable|critical stability|limit of stability|stability boundary",
    "unstable": "instable|instability",
    "controllable": "reachable|state controllable",
    "causal": "realizable|realisable|implementable",
    "aliased": "aliasing|aliases|alias",
    "too long": "too large|too big|too slow|long",
    "too short": "too small|too fast|short",
    "suitable": "ok|okay|fine|good|appropriate|acceptable|adequate|in range|within range"
    "|in the range|within the range",
}
_OPPOSITE_PREFIXES = ("un", "non", "in", "non ", "anti", "anti ", "a")
_NEGATIONS = frozenset({"not", "no", "never", "neither", "nor", "without"})
# May stand between "not" and what it denies.
_BETWEEN = re.compile("an?|be|fully|completely|physically|quite|at|all|any")
# May stand just before a claim. Any other word could change it, as "barely" would.
_BEFORE = re.compile(
    f"{_BETWEEN.pattern}|is|are|was|its?|they|system|loop|plant|model|controller|filter|pair"
    "|inverse|period|poles?|answer|option|remains|stays|becomes|both|also|still|clearly|indeed"
    "|definitely|yes|there|causes|get|t|sampling|too|far|much|way|bibo|internally"
)
_DOUBT = re.compile(
    r"\b(?:maybe|perhaps|probabl[ye]|possibly|likely|unsure|sure|guess|think|believe|depends"
    r"|unless|almost|nearly|partly|partially|sometimes|otherwise|seems?)\b|\?"
)
# Doubt in the verdict, but not in a reason such as "since a pole may cancel".
_CONDITION = re.compile(r"\b(?:might|may|could|either|if|when|whether|except)\b")
_REASON = re.compile(r"\b(?:because|since)\b[^,.;]*")
_BREAK = re.compile(
    r"[;:()\n!→⇒]|=>|->| [-–—] |(?<!\d)[,./]|[,./](?!\d)"
    r"|\b(?:because|since|as|so|thus|hence|therefore|but|and|though|although|due to|which|or)\b"
)
_YES = re.compile(r"(?:y|true|(?:it|they) (?:is|are|does|do))$|(?:yes|yeah|yep)\b")
_NO = re.compile(
    r"(?:n|no|not|false|(?:it|they) (?:is|are|does|do) not)$|nope\b"
    r"|no (?:it|its|they|the|this|there|not|we|rank|det)\b"
)


def options_meant(text: str, options: Sequence[str], subject: str) -> set[str]:
    """The options that agree with all that the text says. All are in lower case and plain words."""
    text = re.sub(r"n['’]t\b|(?<=can)not\b", " not", text)
    text = re.sub(r"['’]s\b", " is", re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", text))
    text = re.sub(r"\b(asymp)t?\.|\b(un) ", r"\1\2", text)
    if subject:  # "Controllable? No"
        text = re.sub(rf"^{re.escape(subject)} ?[?:=] ?(?=yes|no\b|true|false)", "", text)
    phrases = _phrases(options, subject)
    unquoted = re.sub("|".join(map(_whole, sorted(options, key=len, reverse=True))), "", text)
    claim = "|".join(map(_whole, (*phrases, *options)))
    is_doubted = _DOUBT.search(unquoted) or _CONDITION.search(_REASON.sub("", unquoted))
    if is_doubted or re.search(rf"(?:{claim})[ ,(]+or\b", text):
        return set()
    clauses = (" ".join(part.strip(" \"'“”‘’*").split()) for part in _BREAK.split(text))
    claims = [each for clause in clauses for each in _claims(clause, options, phrases)]
    return set.intersection(*claims) if claims else set()


def _whole(phrase: str) -> str:
    return rf"(?<!\w){re.escape(phrase)}(?!\w)"


def _phrases(options: Sequence[str], subject: str) -> dict[str, set[str]]:
    """Each phrase that makes a claim, and the options that agree with it."""
    everything = set(options)
    if everything == {"yes", "no"}:
        subject = _usual_word(subject)
        claims = {subject: {"yes"}} if subject else {}
        if subject in _STABILITY:
            claims |= {other: {"no"} for other in _STABILITY if other != subject}
        elif subject.startswith(("un", "non")):
            claims[re.sub("^(?:un|non) ?", "", subject)] = {"no"}
    else:
        worded = [option for option in options if len(option) > 2 and option[0].isalpha()]
        claims = {_usual_word(option): {option} for option in worded} | {o: {o} for o in worded}
    phrases, opposites = dict(claims), {}
    for word, agreeing in claims.items():
        for spelling in (word, *filter(None, _SYNONYMS.get(word, "").split("|"))):
            phrases.setdefault(spelling, agreeing)
            for prefix in _OPPOSITE_PREFIXES if len(spelling) > 5 else ():
                opposites[prefix + spelling] = everything - agreeing
    phrases = opposites | phrases
    if "stable" in claims:  # so that its last word is not taken for the whole
        for spelling in ("marginally stable", *_SYNONYMS["marginally stable"].split("|")):
            phrases.setdefault(spelling, set())
    return phrases


def _usual_word(phrase: str) -> str:
    return next((word for word, others in _SYNONYMS.items() if phrase in others.split("|")), phrase)


def _claims(
    clause: str, options: Sequence[str], phrases: dict[str, set[str]]
) -> Iterator[set[str]]:
    """For each claim, the options that agree with it: none, if it cannot be made out."""
    everything = set(options)
    if clause in everything:
        yield {clause}
        return
    if everything == {"yes", "no"}:
        opening = clause.removeprefix("no ")
        if _NO.match(clause) or (opening != clause and phrases.get(opening) == {"no"}):
            yield {"no"}
            clause = opening
        elif _YES.match(clause):
            yield {"yes"}
        if re.search(r". (?:yes|no)$", clause):
            yield {clause.rpartition(" ")[2]}
    elif clause == "not":
        yield set()
    if not phrases:
        return
    done = 0
    for found in re.finditer("|".join(map(_whole, sorted(phrases, key=len, reverse=True))), clause):
        before, done = clause[done : found.start()].split(), found.end()
        if re.match(r" (?:poles?|zeros?|roots?|modes?|eigenvalues?)\b", clause[done:]):
            continue  # "an unstable pole" is a reason, and no verdict
        yield _as_said(phrases[found[0]], before, clause[done:], everything)


def _as_said(agreeing: set[str], before: list[str], after: str, everything: set[str]) -> set[str]:
    """A claim, or its denial, by the words that stand before and after it."""
    lead = list(before)
    while lead and _BETWEEN.fullmatch(lead[-1]):
        lead.pop()
    is_denied = bool(lead) and lead[-1] in _NEGATIONS
    if _NEGATIONS & set(lead[:-1]) or re.search(r"\b(?:not|never|false|wrong)\b", after):
        return set()
    if "only" in before[:-2]:  # only two states are observable
        return everything - agreeing if agreeing == {"yes"} else set()
    if not is_denied:
        return agreeing if not before or _BEFORE.fullmatch(before[-1]) else set()
    if agreeing == {"no"}:  # "not unstable" leaves marginal stability open
        return set()
    return everything - agreeing
