"""Other ways to spell a word, which a query tries as well as the way that was typed.

A variant that is no word finds nothing, so the rules may be generous. They must only keep from
making one real word of another, as "four" would be of "for".
"""

import re

from keadaemon._language.function_words import function_words
from keadaemon._language.letters import fold

# Parts of words, the American spelling first. ^ and $ are the ends of a word.
_AMERICAN_AND_BRITISH = """
    arbor:arbour ardor:ardour armor:armour avior:aviour candor:candour clamor:clamour color:colour
    deavor:deavour favor:favour fervor:fervour flavor:flavour honor:honour humor:humour labor:labour
    ghbor:ghbour ^odor:^odour rigor:rigour rumor:rumour savor:savour splendor:splendour tumor:tumour
    valor:valour vapor:vapour vigor:vigour center:centre centered:centred centering:centring
    fiber:fibre liter:litre ^meter:^metre timeter:timetre limeter:limetre lometer:lometre
    nanometer:nanometre theater:theatre caliber:calibre specter:spectre ^titer:^titre
    maneuver:manoeuvre pedi:paedi emia:aemia emic:aemic ^hem:^haem esthe:aesthe ^etio:^aetio
    gynec:gynaec archeo:archaeo paleo:palaeo cesar:caesar ^fec:^faec ^edem:^oedem ^esoph:^oesoph
    ^estr:^oestr ^fet:^foet rrhea:rrhoea pnea:pnoea celiac:coeliac homeo:homoeo alog$:alogue$
    alogs$:alogues$ defense:defence offense:offence license:licence aluminum:aluminium sulf:sulph
    ^gray:^grey ^mold:^mould plow:plough skeptic:sceptic artifact:artefact judgment:judgement
    ^aging:^ageing jewelry:jewellery fulfill:fulfil enroll:enrol ^program$:^programme$
    ^programs$:^programmes$ airplane:aeroplane airfoil:aerofoil practice:practise skillful:skilful
    counselor:counsellor willful:wilful installment:instalment
"""
# Words that are written both with and without a hyphen begin like this.
_PREFIXES = """
    anti auto bio co counter cross cyber data eco geo health hyper inter intra macro meta micro
    mid multi nano neo neuro non off on over post pre pseudo quasi re semi socio sub super trans
    ultra un under web
"""
_GREEK_NAMES = ("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "theta", "kappa", "lambda")
_PAIRS = [pair.split(":") for pair in _AMERICAN_AND_BRITISH.split()]
_EACH_PREFIX = tuple(_PREFIXES.split())
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "ð": "th"})


def _across_the_atlantic(word: str) -> list[str]:
    found = []
    if ending := re.search(r"(?<=...[iy])[sz](?=e[sdr]?$|ers$|ing$|ation|ab[il])", word):
        found.append(word[: ending.start()] + "sz"[ending[0] == "s"] + word[ending.end() :])
    marked = f"^{word}$"
    for american, british in _PAIRS:
        if british in marked or american in marked:
            one, other = (british, american) if british in marked else (american, british)
            found += [f"^{each}$".replace(one, other).strip("^$") for each in (word, *found)]
    return found


def variants(word: str, language: str) -> list[str]:
    """Other spellings of a lower-case `word`. One that has a space was written with a hyphen."""
    plain = fold(word)
    if not (plain.isascii() and plain.isalpha()):
        return []
    found = [word.translate(_UMLAUTS)]
    if len(plain) > 5:
        found.append(re.sub(r"(?<=[^aeiouq][aou])e(?=[^aeiou]..)", "", plain))
    if language == "english":
        found += _across_the_atlantic(plain)
        # The stemmer leaves the s on PDEs.
        if re.fullmatch("[^aeiouy]{2,}es?", plain) and plain not in function_words(language):
            found.append(plain[:-1] if plain.endswith("s") else f"{plain}s")
    for prefix in filter(plain.startswith, _EACH_PREFIX):
        if len(plain) >= len(prefix) + 4:
            found.append(f"{prefix} {plain.removeprefix(prefix)}")
    for name in _GREEK_NAMES:  # the kappaB of NF-kappaB, and TNFalpha
        before, is_there, after = plain.partition(name)
        if is_there and len(before + after) <= 4:
            found.append(f"{before} {name} {after}".strip())
    if plain.startswith(("email", "ebook", "elearning", "ecommerce")):
        found.append(f"e {plain[1:]}")
    return [each for each in dict.fromkeys(found) if each not in (word, plain)]
