"""Tesseract's names for languages, their scripts, and the BCP 47 tags that PDF and HTML use."""

import re

# A language that has a two-letter code must be named by it. The others keep their three letters.
_CODES = """
    afr=af amh=am ara=ar asm=as aze=az bel=be ben=bn bod=bo bos=bs bre=br bul=bg cat=ca ces=cs chi=zh cos=co cym=cy
    dan=da deu=de div=dv dzo=dz ell=el eng=en epo=eo est=et eus=eu fao=fo fas=fa fin=fi fra=fr frk=de fry=fy gla=gd
    gle=ga glg=gl guj=gu hat=ht heb=he hin=hi hrv=hr hun=hu hye=hy iku=iu ind=id isl=is ita=it jav=jv jpn=ja kan=kn
    kat=ka kaz=kk khm=km kir=ky kor=ko lao=lo lat=la lav=lv lit=lt ltz=lb mal=ml mar=mr mkd=mk mlt=mt mon=mn mri=mi
    msa=ms mya=my nep=ne nld=nl nor=no oci=oc ori=or pan=pa pol=pl por=pt pus=ps que=qu ron=ro rus=ru san=sa sin=si
    slk=sk slv=sl snd=sd spa=es sqi=sq srp=sr sun=su swa=sw swe=sv tam=ta tat=tt tel=te tgk=tg tgl=tl tha=th tir=ti
    ton=to tur=tr uig=ug ukr=uk urd=ur uzb=uz vie=vi yid=yi yor=yo
"""
SHORT_CODES = dict(pair.split("=") for pair in _CODES.split())
# As tesseract names them, each with its likeliest language first.
_SCRIPTS = """
    Latin eng fra deu spa ita por nld lat pol ces swe dan nor fin hun ron tur cat hrv slk slv afr aze bos bre cos cym
    epo est eus fao fry gla gle glg hat ind isl jav lav lit ltz mlt mri msa oci que sqi srp_latn sun swa tgl ton uzb vie
    yor; Fraktur frk deu_latf; Cyrillic rus ukr bul srp bel mkd kaz kir mon tat tgk; Greek ell grc; Han chi_sim chi_tra;
    Japanese jpn; Korean kor; Arabic ara fas urd pus snd uig; Hebrew heb yid; Devanagari hin san mar nep; Bengali ben
    asm; Thai tha; Tamil tam; Telugu tel; Kannada kan; Malayalam mal; Gujarati guj; Gurmukhi pan; Oriya ori; Sinhala
    sin; Tibetan bod dzo; Myanmar mya; Khmer khm; Lao lao; Georgian kat; Armenian hye; Ethiopic amh tir; Syriac syr;
    Thaana div
"""
SCRIPTS = {script: tuple(names) for script, *names in map(str.split, _SCRIPTS.split(";"))}
SQUARE = (*SCRIPTS["Han"], *SCRIPTS["Japanese"])
# Stands among a page's languages for print that none of them reads. Only the legible lines of such a page are kept.
UNKNOWN = "und"


def tesseract_name(tag: str) -> str | None:
    """None for a tag that names no language that we know."""
    code, *rest = re.split("[-_;, ]", tag.strip().lower())
    if code == "zh":
        return "chi_tra" if {"hant", "tw", "hk", "mo"}.intersection(rest) else "chi_sim"
    code = {"nb": "no", "nn": "no"}.get(code, code)
    if script_of(tag):
        return tag
    return next((name for name, short in SHORT_CODES.items() if code in (name, short) and name != "chi"), None)


def package_of(name: str) -> str:
    """Debian's."""
    return f"tesseract-ocr-{name.replace('_', '-')}"


def plain_name(name: str) -> str:
    """Without the mark of a model for vertical type."""
    return name.removesuffix("_vert")


def without_unknown(lang: str) -> str:
    return "+".join(name for name in lang.split("+") if name != UNKNOWN)


def script_of(name: str) -> str | None:
    return next((script for script, names in SCRIPTS.items() if plain_name(name) in names), None)


def is_square(name: str) -> bool:
    """Chinese or Japanese."""
    return plain_name(name) in SQUARE


def reads_leftwards(lang: str) -> bool:
    """By the first of such a list as "ara+eng"."""
    return script_of(lang.partition("+")[0]) in ("Arabic", "Hebrew", "Syriac", "Thaana")
