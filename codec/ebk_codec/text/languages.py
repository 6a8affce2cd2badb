"""Tesseract's names for languages, and the BCP 47 tags that PDF and HTML use."""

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


def tesseract_name(tag: str) -> str | None:
    """None for a tag that names no language that we know."""
    code, *rest = re.split("[-_;, ]", tag.strip().lower())
    if code == "zh":
        return "chi_tra" if {"hant", "tw", "hk", "mo"}.intersection(rest) else "chi_sim"
    code = {"nb": "no", "nn": "no"}.get(code, code)
    return next((name for name, short in SHORT_CODES.items() if code in (name, short)), None)
