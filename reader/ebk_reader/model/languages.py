"""The names of tesseract's languages. One that is not known here is shown by its code."""

import re
from collections.abc import Iterable

_LISTED = """
afr Afrikaans; amh Amharic; ara Arabic; asm Assamese; aze Azerbaijani; aze_cyrl Azerbaijani, Cyrillic; bel Belarusian;
ben Bengali; bod Tibetan; bos Bosnian; bre Breton; bul Bulgarian; cat Catalan; ceb Cebuano; ces Czech;
chi_sim Chinese, simplified; chi_tra Chinese, traditional; chr Cherokee; cos Corsican; cym Welsh; dan Danish;
deu German; deu_latf German, Fraktur (new); div Dhivehi; dzo Dzongkha; ell Greek; eng English; enm English, Middle;
epo Esperanto; est Estonian; eus Basque; fao Faroese; fas Persian; fil Filipino; fin Finnish; fra French;
frk German, Fraktur; frm French, Middle; fry Frisian; gla Scottish Gaelic; gle Irish; glg Galician; grc Greek, ancient;
guj Gujarati; hat Haitian; heb Hebrew; hin Hindi; hrv Croatian; hun Hungarian; hye Armenian; iku Inuktitut;
ind Indonesian; isl Icelandic; ita Italian; ita_old Italian, old; jav Javanese; jpn Japanese; kan Kannada; kat Georgian;
kat_old Georgian, old; kaz Kazakh; khm Khmer; kir Kyrgyz; kmr Kurdish; kor Korean; lao Lao; lat Latin; lav Latvian;
lit Lithuanian; ltz Luxembourgish; mal Malayalam; mar Marathi; mkd Macedonian; mlt Maltese; mon Mongolian; mri Maori;
msa Malay; mya Burmese; nep Nepali; nld Dutch; nor Norwegian; oci Occitan; ori Odia; pan Punjabi; pol Polish;
por Portuguese; pus Pashto; que Quechua; ron Romanian; rus Russian; san Sanskrit; sin Sinhala; slk Slovak;
slv Slovenian; snd Sindhi; spa Spanish; spa_old Spanish, old; sqi Albanian; srp Serbian; srp_latn Serbian, Latin;
sun Sundanese; swa Swahili; swe Swedish; syr Syriac; tam Tamil; tat Tatar; tel Telugu; tgk Tajik; tha Thai;
tir Tigrinya; ton Tongan; tur Turkish; uig Uyghur; ukr Ukrainian; urd Urdu; uzb Uzbek; uzb_cyrl Uzbek, Cyrillic;
vie Vietnamese; yid Yiddish; yor Yoruba
"""
_NAMES = dict(item.strip().split(" ", 1) for item in _LISTED.split(";"))
AUTOMATIC = _NAMES["auto"] = "Automatic"
_NAMES |= {f"{code}_vert": f"{_NAMES[code]}, vertical" for code in ("chi_sim", "chi_tra", "jpn", "kor")}
# Tesseract lists its data for finding which way is up, and for formulas, among them.
_NO_LANGUAGES = ("osd", "equ", "snum")
_CODES = {name.casefold(): code for code, name in _NAMES.items()}


def language_name(code: str) -> str:
    """Several are joined by plus signs, as in the code."""
    return " + ".join(_NAMES.get(part, part) for part in code.split("+"))


def language_code(typed: str) -> str:
    """From names or codes, joined by plus signs."""
    return "+".join(_CODES.get(part.casefold(), part) for part in re.split(r"\s*\+\s*", typed.strip()))


def language_names(codes: Iterable[str]) -> list[str]:
    return sorted(language_name(code) for code in codes if code not in _NO_LANGUAGES)
