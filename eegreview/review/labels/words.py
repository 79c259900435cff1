"""The words by which labels are read, as patterns for ``plain`` text. A dot stands for a space or hyphen."""

import re
import unicodedata
from typing import Any, cast


def plain(text: str) -> str:
    """Lower case, without accents, with the words of ``SeizureOnset`` and ``sz_end`` apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text[:500])
    letters = unicodedata.normalize("NFKD", spaced.casefold().replace("ł", "l").replace("ø", "o"))
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


class _LatePattern:
    """A pattern that is compiled on first use: all of them together would delay the first page by a tenth."""

    def __init__(self, source: str) -> None:
        self._source = source

    def __getattr__(self, method: str) -> Any:
        found = self.__dict__[method] = getattr(re.compile(self._source), method)
        return found


def _words(listing: str, unspaced: str = "") -> re.Pattern[str]:
    """``unspaced`` are words of scripts that put no space between words."""
    whole = rf"(?<![a-zа-я])(?:{'|'.join(listing.split())})(?![a-zа-я])"
    return cast(re.Pattern[str], _LatePattern("|".join([whole, *unspaced.split()])))


SEIZURE = _words(
    r"seizures? siezures? seizuers? seizrues? seiz sz[sre]? ictal iktal\w* g?tcs[sz]? gtc f?btcs? fbtc "
    r"status.epilepticus tonic.?clonic [a-z]*anfall anfalle crises? crisi crisis convulsions? convulsao "
    r"convulsione? aanval insult napad anfald kohtaus nobet zachvat roham absences? absenzen ausencias? "
    r"(?:epileptic|infantile).spasms? grand.mal petit.mal ncse ncsz?s? esz ecsz fias fas fics "
    r"приступ припадок",
    "发作 発作 發作",
)
VAGUE = _words(
    r"events? episodes? spells? attacks? auras? fits? spasms? jerks? jerking myoclon\w+ convuls\w+ shaking "
    r"twitch\w* staring unresponsive stiffening automatisms? clonic tonic atonic evolving evolution b?irds "
    r"^(?:fo[ck]al|generali[sz]ed)(?=$|\W+(?:not\W|un)?(?:aware|impaired|(?:non.?)?motor|onset|to.bilat)) "
    r"ictus xlseizure ereignis zuckung\w* evenement episodio evento eec ueo cps sps se epc "
    r"(?:eeg|clinical|electrographic|electrical).onset ^onset$"
)
"""What may be a seizure, though the word does not say so."""
BUTTON = _words(
    r"(?:push.?)?buttons? (?:patient|pt|pat).(?:event|alarm|mark|marker) event.marker pb "
    r"(?:patienten|ereignis|anfalls?)?(?:taste|taster|knopf) bouton pulsante boton pulsador drukknop"
)
NOT_EPILEPTIC = _words(
    r"(?:non|not|nicht|no|nao|niet|ikke|icke).?epile[pt]\w+ pnes pnea nead nes ps[yi]ch?ogen\w* "
    r"dis+o[cz]iat\w+ "
    r"disociativ\w+ functional funktionell\w* fonctionnel\w* funzional\w* funcional\w* pseudo\w* syncop\w+ "
    r"synkop\w+ mimics? hyster\w+ conversion panic panik\w* angoisse ansiedad asthma\w* husten\w* "
    r"schlaganfall migrain\w+ hypertensi\w+ ruled.out excluded ausgeschlossen exclue? esclus[ao] "
    r"descartad[ao] false(?!.negative) rejected",
    "心因性 非てんかん",
)
ABOUT = _words(
    r"(?:pre|post|inter|peri|prae?).?(?:i[ck]tal\w*|seizure|sz|crise|critique) (?:seizure|sz).?free "
    r"(?:seizures?|sz|ictal).?(?:spect|precautions?|medications?|meds|history|diary|log|protocol|pads|"
    r"processed|probability|testing|test|exam|assessment|burden|threshold|risk|disorder|monitoring|"
    r"action|count|frequency|detection.(?:on|off|started|stopped|enabled|disabled)) "
    r"(?:history|hx|h/o|risk).(?:of.)?(?:seizures?|sz) absence.(?:of|de|d)(?:.\w+)? "
    r"(?:after|before|since|between|nach|vor|apres|avant|dopo|tras).(?:\w+.)?(?:seizures?|sz|anfall|cris\w+)"
)
"""Phrases that hold a word for seizure and mark something else."""
RULE_OUT = _words(
    r"r/o r\.o ro rule.out v\.?.?a dd vs versus or oder ou "
    r"(?:cannot|can.t|not).(?:be.)?(?:exclu\w+|rule\w*)"
)
DOUBT = re.compile(
    r"\?|"
    + _words(
        r"poss possib\w+ posible prob probabl[ey] probabile maybe perhaps query susp suspect\w* suspicio\w+ "
        r"sospe\w+ questionable doubtful unlikely likely unsure uncertain unclear unconfirmed equivocal "
        r"borderline candidate verdacht fraglich\w* moglich\w* unklar\w* unsicher douteu\w+ mogelijk\w*",
        "疑",
    ).pattern
)
NO_CORRELATE = _words(
    r"(?:no|without|w/o|ohne|keine?|sans).(?:\w+.)?(?:eeg|ictal|electrographic).?"
    r"(?:correlat\w*|korrelat|change\w*) "
    r"no.correlate eeg.(?:normal|unchanged|negative) normal.eeg not.confirmed"
)
NEGATION = _words(
    r"no not non without w/o never denies nicht ohne keine?[nr]? pas sans sin senza nessuna geen нет", "无"
)
DENIAL = _words(r"no not none nil 0 negative absent nein non keine?r? нет", "なし")
ARTIFACT = _words(r"art[ie]fa[ck]t\w*")
OTHER = _words(
    r"art[ie]fa[ck]t\w* noise normal background bckg baseline spikes? polyspikes? sharps? slow\w* "
    r"sleep\w* asleep "
    r"awake wake drowsy arousal eyes? blink\w* chew\w* eating movement muscle emg ecg ekg electrodes? "
    r"impedance\w* calibration photic hv hyperventilation montage recording video augen schlaf spindles? "
    r"[lg]pds? [lg]rda pleds? ieds? hypnic apno?ea hypopno?ea respiratory desaturation cardiac test "
    r"similar.waveforms?"
)
"""What is known to be something else."""

END = _words(
    r"ends? ended ending stops? stopped offset ceased ceases terminat\w+ resolve[ds] finish\w* (?:off|"
    r"over)\W*$ "
    r"ende anfallsende fin fine\W*$ fine.crisi einde slut koniec конец",
    "終了 结束 ^/(?=[a-z])",
)
BARE_END = re.compile(
    r"(?:(?:eeg|clinical|electrographic|electrical|event|episode) )?(?:ends?|offset|ende|fin|stop)"
    r"(?: of (?:event|episode))?\W*\d*"
)
GOES_ON = _words(
    r"spread\w* continu\w+ cont ongoing still evolv\w+ propagat\w+ generali[sz](?:es|ing|ation) phase"
)
ONE_SIDE = _words(r"eeg clinical\w* clin electrographic electrical klinisch\w* clinique")
"""Of two marks of one onset or end, one is the EEG's and the other the patient's."""
BEGINS = _words(r"starts? started begins? on paused resumed recording photic hv hyperventilation")
STATUS = _words(r"status ncse se epc")

JOINS = _words(
    r"with without w/o after before during following followed then from while and but in at on to by "
    r"w/ lasting arising mit ohne nach aus bei und im avec sans apres pendant con sin senza dopo durante"
)
DESCRIBES = _words(
    r"[a-z] the an of de du la le di des der el type typ tipo no nr number is was has had having another new "
    r"patient pt first second third last \d+(?:st|nd|rd|th)? s sec min [a-z]{1,2}\d+ [fcp]z "
    r"onset starts? started starting begins? began beginn debut inizio inicio seen noted observed witnessed "
    r"recorded captured confirmed definite clear typical atypical habitual usual brief short long prolonged "
    r"small big major minor mild subtle cluster activity pattern discharges? rhythm event episode status "
    r"epile[pt]\w+ electro\w+ electric\w* eeg (?:sub)?[ck]lini\w+ nocturnal sleep febrile neonatal reflex "
    r"left right lt rt links rechts gauche droite? bilateral\w* hemispher\w+ "
    r"(?:fronto|temporo|centro|parieto|bi|hemi)?(?:front|tempor|pariet|occipit|okzipit|centr|"
    r"zentr)(?:al\w*|o) "
    r"mesial lobe insular (?:multi)?fo[ck]al\w* partial\w* partiel\w* parcial parziale general\w+ gen "
    r"secondar\w+ sekundar simple complex\w* komplex\w* (?:un)?aware\w* impaired preserved retained "
    r"consciousness unknown (?:hyper|hypo|auto|non)?motor\w* non (?:non)?convulsiv\w* a?toni[cksq]\w* "
    r"(?:myo)?[ck]loni\w+ hyperkinetic gelastic sensory autonomic cognitive emotional versive dialeptic drop"
)
"""What may stand beside a word for seizure and leave it one."""

BILATERAL = _words(
    r"f?btcs? fbtc to.bilateral (?:secondar\w+|sekundar\w*|sec|2nd).generali\w+ generali\w+.second\w+"
)
FOCAL = _words(r"fo[ck]al\w* partial\w* partiel\w* parcial parziale fias fas fics")
IMPAIRED = _words(
    r"impair\w+ unaware\w* [ck]omplex\w* fias fics (?:loss|lost|altered|reduced).(?:of.)?(?:aware|"
    r"conscious)\w*"
)
AWARE = _words(r"aware awareness simple einfach\w* fas (?:preserved|retained).consciousness")
ABSENCE = _words(r"absences? absenzen ausencias? petit.mal")
GENERALISED = _words(r"generali[sz]\w*")
TONIC_CLONIC = _words(r"gtc[sz]* generali[sz]ed.tonic.?clonic")
