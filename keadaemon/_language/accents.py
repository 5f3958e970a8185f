"""Puts back the accents that a stemmer needs in order to know an ending.

A word must have the same term with its accents and without them, so it loses them before it is
stemmed. Each likely way to accent its ending is then tried, and the shortest stem is kept.
"""

import re
from collections.abc import Callable
from functools import partial

from keadaemon._language.letters import fold

_ENDINGS = {
    "catalan": "ació ció ització ició itació ança",
    "czech": """ých ého ím ým ích ího ými ému ám ům ími ách ímu ěte ěti ěmi ěme ěm ěho ěmu ém íte
        íme íš ách ové ová ový ovém ovými ových ového ovému ovým""",
    "french": """é ée ées és ité ités èrent ière ières ièrement èrement ivité ivités abilité
        abilités icité icités ère ères""",
    "hungarian": """ból ből ról ről tól től nál nél höz ként képp képpen ért vá vé án én át ét ának
        ének ában ében ába ébe ára ére ával ével ából éből áról éről ától étől ánál énél ához éhez
        áért éért ák ék ákat éket ök öt ön öket ük jük""",
    "irish": "áil íocht íochta aíocht aíochta úil úla",
    "italian": "erà irà erò irò ità ività abilità",
    "lithuanian": """ėje ėti ėmis ėms ėjo ėse ėjas ėjai ėjus ėjų ėta ėtas ėto ėtos ėtų ėlis ėlio ėlė
        ėlės ėlių ės čių čio čiai čius čiui čiu čia čios čias čiame ančių ančio ančius ančios ančia
        iančio iančių iančios iančia iškas iškai iška iškos iškais ųjų iųjų į""",
    "nepali": "सँग सँगै एँ यौँ छौँ थेँ",
    "polish": """ów ać ić ieć ąć ał ała ało ały ił iła iło iły iał iała iało iały ają ąc ący ąca ące
        ącego ących ącej ącym ącymi ącemu ając ający ająca ające ającego ających ającej ającym
        ającymi ającemu""",
    "portuguese": "ação ável ível ância ência arão erão irão ará erá irá",
    "romanian": """ează ând ește ească eți ați iți ație ația ații ației ațiile ațiilor iție iția
        iții iției ițiile ițiilor ări ării ările ărilor ăm ități ității itățile ităților""",
    "spanish": "ió ía ías ían aría arían ería erían iría irían ará arán erá erán irá irán",
}


def _with_endings(endings: dict[str, list[str]], word: str) -> list[str]:
    cuts = range(max(len(word) - 8, 1), len(word))
    return [word[:cut] + ending for cut in cuts for ending in endings.get(word[cut:], ())]


def _with_harmony(word: str) -> list[str]:
    """A Turkish ending has either front or back vowels, as the syllable before it does."""
    word = re.sub("(?<=[aeiou])g(?=[aeiou])", "ğ", re.sub("(?<=m[iu])s(?![aeiou])", "ş", word))
    back, front = word.rfind("e") + 1, word.rfind("a") + 1
    return [
        word,
        word[:back] + word[back:].replace("i", "ı"),
        word[:front] + word[front:].replace("u", "ü").replace("o", "ö"),
    ]


def accented_forms(language: str) -> Callable[[str], list[str]] | None:
    """What gives a folded word's other spellings, or None if the stemmer does without them."""
    if language == "turkish":
        return _with_harmony
    if language not in _ENDINGS:
        return None
    endings: dict[str, list[str]] = {}
    for ending in _ENDINGS[language].split():
        endings.setdefault(fold(ending), []).append(ending)
    return partial(_with_endings, endings)
