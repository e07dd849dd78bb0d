"""What the name of a column says about its role."""

import re
import unicodedata

from curvecast.series.spec import StampPosition


def comparable(name: str) -> str:
    """Return a name without the differences of case, spacing and accent encoding.

    >>> comparable(" Total  FLOW ")
    'total flow'
    """
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def words(name: str) -> list[str]:
    """Split a name into its words, leaving out a unit in brackets.

    >>> words("startTime_UTC (s)")
    ['start', 'time', 'utc']
    """
    bare = re.sub(r"[(\[].*", "", name[:200])
    return re.findall(r"[^\W_]+", comparable(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)))


class Vocabulary:
    """Words that mark one role, in the languages that exports most often come in."""

    def __init__(self, text: str) -> None:
        self._words = frozenset(text.split())

    def names(self, name: str) -> bool:
        """Whether the name is one of the words."""
        return "".join(words(name)) in self._words

    def occurs_in(self, name: str) -> bool:
        """Whether the name holds one of the words."""
        return self.names(name) or not self._words.isdisjoint(words(name))

    def found_in(self, name: str) -> frozenset[str]:
        """Return those of the words that the name holds, in brackets too."""
        return self._words.intersection(words(re.sub(r"[(\[]", " ", name)))


TIME = Vocabulary(
    "time date datetime timestamp ts ds dt t epoch unix unixtime utc day month period when "
    "yyyymmdd yyyymm yymmdd ddmmyy ddmmyyyy datum zeit zeitstempel zeitpunkt fecha data tijd dato"
)
AXIS = Vocabulary(
    "time t ds x grid age hour hours hr minute minutes second seconds day days doy week month year "
    "step timestep slot position point depth distance wavelength frequency zeit"
)
YEAR = Vocabulary("year y yr yy yyyy jjjj aaaa jahr année annee año ano anno jaar år rok")
MONTH = Vocabulary("month m mo mon mm mth mnth monat mois mes mês mese maand månad måned")
DAY = Vocabulary("day d dy dd tt jj dayofmonth tag jour día dia giorno dag")
DAY_OF_YEAR = Vocabulary("doy yday dayofyear julianday")
HOUR = Vocabulary(
    "hour hr hh h he hours hourofday hourending hourbeginning hourstarting time timeofday hhmm "
    "period settlementperiod interval stunde uhrzeit zeit heure hora ora uur "
    "hournumber hourno hourend hourended hrending std tradingperiod periodo período"
)
MINUTE = Vocabulary("minute minutes m min mins mi mn mm minuto minuten minuut")
CALENDAR = Vocabulary(
    "year yr quarter season month mnth week day weekday dayofweek dow doy hour hournumber minute "
    "jahr monat woche kw wochentag wotag"
)
WEEKDAY = Vocabulary(
    "monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun "
    "weekday weekend workday montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "mo di mi do fr sa so"
)
CLOCK_NAME = Vocabulary("utc gmt local")
# Words, alone or run together with those for a time: HOURENDING, Periodenende, starttime.
_SIDE = (
    "(hour|hr|interval+|period(en)?|time|date|zeit|slot|mess)?({})(time|date|zeit|datum|tijd|tid)?"
)
_END = re.compile(_SIDE.format("end(e|ed|ing)?|stop|fin(al|e)?|fim|einde?|slut"))
_START = re.compile(_SIDE.format("start(ing)?|beginn?(ing)?|anfang|d[ée]but|in[ií][cz]io"))
_UNTIL = Vocabulary("to until till bis hasta tot até")
_FROM = Vocabulary("from von desde van")
VALUE = Vocabulary("value values val wert valeur valor valore waarde")
CURVE = Vocabulary("id uniqueid curve curveid subject subjectid sample sampleid itemid name")
SENSOR = Vocabulary(
    "id uniqueid itemid sensor sensorid sensorname station stationid stationsid stationname site "
    "siteid sitename detector detectorid device deviceid meter meterid location locationid "
    "entityid series seriesid lane direction channel variable parameter element metric nmi mpan "
    "countpoint countsite countstation meteringpoint meterpoint zst zählstelle zaehlstelle "
    "zählpunkt zaehlpunkt messstelle messpunkt standort kanal richtung fahrstreifen capteur "
    "estación estacion estação stazione sensore sito meetpunt telpunt locatie poste mprn"
)
DIRECTION = Vocabulary("direction richtung")
_COUNTER = Vocabulary(
    "point counter segment loop junction logger zähler zaehler compteur comptage contador punto "
    "medidor contatore stations"
)
_IDENTIFIER = Vocabulary("id no nr num number nummer numero numéro code codigo código ref name nom")
STATUS = Vocabulary(
    "status state quality qualität qn flag flags valid validated estimated revision version "
    "note notes comment remark"
)
CIRCUMSTANCE = Vocabulary(
    "firmware type file filename source batch request invoice bill tariff rate price holiday "
    "weather unit dst tz timezone offset"
)
TOTAL = Vocabulary(
    "total totals annual grandtotal sum average avg mean "
    "summe gesamt mittelwert totale totaal moyenne"
)
GROUP = Vocabulary("group class label")
ROW_NUMBER = Vocabulary("index idx row no nr record instant unnamed0 indexlevel0 rownames")
PLACE = Vocabulary("lat latitude lon lng longitude elevation altitude")

COVARIATE_PREFIX = "covariate:"


def is_identifier(name: str) -> bool:
    """Whether a name has a word such as id or code."""
    return _IDENTIFIER.occurs_in(name)


def is_sensor(name: str) -> bool:
    """Whether a name is that of a sensor, or of a sensor's id.

    >>> [is_sensor(name) for name in ("Lane", "count_point_id", "station_pressure", "Day Type ID")]
    [True, True, False, False]
    """
    stem = [word for word in words(name) if not _IDENTIFIER.names(word)]
    if SENSOR.names(name) or not stem or not is_identifier(name):
        return SENSOR.names(name)
    return SENSOR.names(stem[-1]) or _COUNTER.names(stem[-1])


def could_label_sensors(name: str) -> bool:
    """Whether a name is a sensor's, or may be if the file is known to hold several.

    "Station (North)" is itself a label.
    """
    return (is_sensor(name) or _COUNTER.names(name)) and not re.search(r"[(\[]", name)


def side_of_interval(name: str) -> StampPosition | None:
    """Return the end of an interval that a column of times is named for, if it is just one.

    >>> [side_of_interval(name) for name in ("Time (hour ending)", "Datum von", "from - to", "HE")]
    ['end', 'start', None, 'end']
    """
    every = words(re.sub(r"[(\[]", " ", name))
    # In "time converted to UTC" the word means nothing.
    outer = " ".join(every[:1] + every[-1:])
    is_end = any(map(_END.fullmatch, every)) or _UNTIL.found_in(outer) or words(name) == ["he"]
    is_start = any(map(_START.fullmatch, every)) or _FROM.found_in(outer)
    return None if bool(is_end) == bool(is_start) else "end" if is_end else "start"
