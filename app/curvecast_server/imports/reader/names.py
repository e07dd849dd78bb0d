"""What the name of a column says about its role."""

import re
import unicodedata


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
    "yyyymmdd yyyymm datum zeit zeitstempel zeitpunkt fecha data tijd dato"
)
AXIS = Vocabulary(
    "time t ds x grid age hour hours hr minute minutes second seconds day days doy week month year "
    "step timestep slot position point depth distance wavelength frequency zeit"
)
YEAR = Vocabulary("year yr yy yyyy jahr année annee año ano anno jaar")
MONTH = Vocabulary("month mo mon mm mnth monat mois mes mês mese maand")
DAY = Vocabulary("day dy dd dayofmonth tag jour día dia giorno dag")
DAY_OF_YEAR = Vocabulary("doy yday dayofyear julianday")
HOUR = Vocabulary(
    "hour hr hh h he hours hourofday hourending hourbeginning hourstarting time timeofday hhmm "
    "period settlementperiod interval stunde uhrzeit zeit heure hora ora uur"
)
MINUTE = Vocabulary("minute minutes min mi mn mm minuto")
CALENDAR = Vocabulary("year quarter month week day weekday dayofweek dow hour minute wochentag")
CLOCK_NAME = Vocabulary("utc gmt local")
END = Vocabulary("end ending to until stop bis ende fin hasta tot")
VALUE = Vocabulary("value values val wert valeur valor valore waarde")
CURVE = Vocabulary("id uniqueid curve curveid subject subjectid sample sampleid itemid name")
SENSOR = Vocabulary(
    "id uniqueid itemid sensor sensorid sensorname station stationid stationsid stationname site "
    "siteid sitename detector detectorid device deviceid meter meterid location locationid "
    "entityid series seriesid lane direction channel variable parameter element metric"
)
TOTAL = Vocabulary(
    "total totals annual grandtotal sum average avg mean "
    "summe gesamt mittelwert totale totaal moyenne"
)
GROUP = Vocabulary("group class label")
ROW_NUMBER = Vocabulary("index idx row no nr record instant unnamed0 indexlevel0 rownames")
PLACE = Vocabulary("lat latitude lon lng longitude elevation altitude")

COVARIATE_PREFIX = "covariate:"
