"""Tell Western text from the bytes of another code page, once both have been decoded as Windows-1252.

Other scripts come out as heaps of accents and signs: 温度 as "ÎÂ¶È", and Uвх as "Uâõ". So each sign must stand where
it has a use, and each word must be spelled like a Western one.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

_ACCENTED = "À-ÖØ-öø-ÿŒœŠšŽžŸ"
_LETTER = f"A-Za-z{_ACCENTED}"
# In Shift JIS, GBK and Big5, any of these may be the second byte of a character. "]" is left out for units: [€].
_NO_SECOND_BYTE = r"(?![@-\\^-~]|\xa0?[¡-\uffff])"
_CLOSING_QUOTE = f"[“”‘’«»‹›]{_NO_SECOND_BYTE}"
_OPERAND = r"(?:[A-Za-z0-9(.Øß]|µ|[°º][CFK])"
_USES_OF_SIGNS = (
    "\u00a0",
    rf"(?<![¡-ÿ])[°-·º-¿]{_NO_SECOND_BYTE}",  # Q·. Alone, these bytes are no letters in any Eastern code page.
    r"(?<![¡-ÿ])[°º€½](?=[A-Za-z]{2})",  # °dH, ½mv²
    r"(?<=[A-Za-z0-9)\]µØøéß¯-])(?:[²³](?![aeiouy¡-¯À-ÖØ-ÿ])|¯(?=[¹²³])|¹(?![A-Za-z¸-ÿ]))",  # m/s², s¯¹
    r"(?<![¡-¶¸-ÖØ-ÿ])(?:µ|[°º](?=[CFKRNESWc]|[^A-Za-z¡-¶¸-ÿ]|$))|(?<=±)µ(?=[A-Za-z])",  # µm, °C
    rf"(?<=[{_LETTER}0-9)\]²³µ°½’´])[·×÷](?={_OPERAND})",  # N·m
    r"(?<= )[·×÷](?= )|(?<=[ (\[])×(?=[0-9])",  # 2 × 2, (×1000)
    rf"(?:(?<![¡-¿])±|(?<![¡-±¶-¿])[–—])(?={_OPERAND}|[\s,;\])\"]|$)|—{{2,}}",  # ±5, x – y
    rf"(?:(?<![{_LETTER}¡-¿])[€£¥§©‰•…]|(?<=[kMT])€){_NO_SECOND_BYTE}|½(?=·)",  # € 5, k€
    rf"(?:(?<=[a-zé]{{2}})[®™…]|(?<=[0-9])[ª”“]|(?<=[a-z])¨){_NO_SECOND_BYTE}",  # etc…, 1ª, x¨
    rf"(?<=[{_LETTER}0-9])[’´]+(?=[{_LETTER}]{{2}}|[stà]\b|[_^]\w|[·²]|{_NO_SECOND_BYTE})",  # l’axe, x´
    rf"(?<![{_LETTER}¡-¿])[¿¡](?=[A-Za-z]{{2}})",
)
_SIGN_IN_ITS_PLACE = re.compile(f"(?=[^\\x00-\\x7f])(?:{'|'.join(_USES_OF_SIGNS)})")
_QUOTATION = re.compile(f"(?<![{_LETTER}¡-¿])[„“”‚‘«»‹›]([^\n„“”«»]{{1,200}}?){_CLOSING_QUOTE}")

# A word beyond ASCII, with any signs in it that have no use there.
_WORD = re.compile(r"(?<![A-Za-z])[A-Za-z]*+[^\x00-\x7f][A-Za-z\x80-\U0010ffff]*+")
_LETTERS_ONLY = re.compile(f"[{_LETTER}]+")
_TWO_BEYOND_ASCII = re.compile(r"(?=([^\x00-\x7f]{2}))")
# The accented letters that meet in a word: größe, ação, créée, pää, compañía, þýði.
_NEIGHBOURS = re.compile(
    "[äöü]ß|ç[ãõáàâéêíóôúû]|[íú]ç|é[éâçè]|[äö][äö]|õõ|üü|óó|ü[êéèí]|í[áóú]|åø|ñ[áéíó]|[áéíú]ñ"
    "|[áéíóúýæö][ðþ]|[ðþ][áéíóúýæö]"
)
_MISSPELT = re.compile("ÿ|^[ðìñòõ]|(?<![an])ç(?![aouãõáàâéêíóôúû])|ñ(?![aeiouáéíó])|œ(?![uil])")
# A Cyrillic or Greek letter has the byte of an accented one, and makes short symbols: Uя is "Uÿ", and dω is "dù".
# These stand for no letter that is used in that way.
_WESTERN_ONLY = re.compile("[éÉüÜßØ]|Ö[lL]")
# The others must stand inside a word, as in Höhe, Área, Hæð, MÅL. After a capital they are subscripts, as in dUâ.
_INSIDE_A_WORD = re.compile("[ß-ÿœšž][a-z]|[a-z][ß-ÿœšž]|(?<![À-Þ])[À-ÞŒŠŽ][a-z]{2}|ää|[æö]ð|[A-Z][ÄÅÆÖ][A-Z]")
# Any other word of one or two letters must be a known one.
_SHORT_WORD = re.compile(
    "[åäöüßéøæÅÄÖÜÉØÆ]|öl|[åÅ][rsl]|ø[kly]|är|[ÁáÍí]s|[áú][rst]|às|að|[çÇ]a|[A-Za-z]å|[SsBb]ø|[Pps]ó|[Oo]ù|dû"
    "|[ld]à|[sl]ì|sí|[hjl]á"
)
_WORD_IN_A_PHRASE = re.compile("[àèáíÀÈÁÍ] [a-z]{2}")  # à vide


@dataclass(frozen=True)
class Spelling:
    """The words of a text beyond ASCII, as matches that give their places. The short Western ones are in no list."""

    western: list[re.Match[str]]  # Such as Höhe.
    doubtful: list[re.Match[str]]  # One accent or sign in an unusual place, as in Uÿ.
    foreign: list[re.Match[str]]  # Accents or signs that never meet, as in ÎÂ.

    @property
    def has_western_words(self) -> bool:
        """Foreign text gives one by chance now and then, but far more foreign ones."""
        return len(self.western) >= max(len(self.foreign), 1)


def spelling_of(text: str) -> Spelling:
    spelling = Spelling([], [], [])
    for word in _WORD.finditer(_without_usual_signs(text)):
        letters = word[0].lower()
        if not all(_NEIGHBOURS.fullmatch(pair) for pair in _TWO_BEYOND_ASCII.findall(letters)):
            spelling.foreign.append(word)
        elif _is_western(word[0]):
            spelling.western.append(word)
        elif not _is_short_word(word, text):
            spelling.doubtful.append(word)
    return spelling


def has_only_usual_signs(text: str) -> bool:
    """As in "T [°C]", which has the same bytes in Cyrillic and Greek code pages."""
    return text.isascii() or _without_usual_signs(text).isascii()


def _without_usual_signs(text: str) -> str:
    """Put a space for each sign that stands in its place, so that the words keep theirs."""
    text = _QUOTATION.sub(r" \1 ", text)
    return _SIGN_IN_ITS_PLACE.sub(lambda sign: " " * len(sign[0]), text)


def _is_western(word: str) -> bool:
    if len(word) == 1 or not _LETTERS_ONLY.fullmatch(word) or _MISSPELT.search(word.lower()):
        return False
    nplain = sum(map(str.isascii, word))
    if nplain and _WESTERN_ONLY.search(word):
        return True
    if word.isupper() and len(word) >= 4 and nplain >= 2:
        return True
    return len(word) >= 3 and nplain >= 1 and _INSIDE_A_WORD.search(word) is not None


def _is_short_word(word: re.Match[str], text: str) -> bool:
    start, end = word.span()
    if len(word[0]) == 1 and word[0] not in "Øøß" and re.search("[¡-¿]", text[max(start - 1, 0) : end + 1]):
        return False  # With the sign beside it, it makes one character of two bytes.
    return bool(_SHORT_WORD.fullmatch(word[0]) or _WORD_IN_A_PHRASE.match(text, start))
