"""What a column's heading says about it, in the main languages of data providers.

A heading is only ever a hint. A file whose headings are all unknown is read from the
pattern of its cells.
"""

from __future__ import annotations

import re


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"<?(?:{pattern})>?", re.IGNORECASE)


# These match a whole heading.
YEAR = _words(r"year|yr|jahr|ann[ée]e|a[ñn]n?o|jaar|år|rok|vuosi|év|yıl|год")  # noqa: RUF001
QUARTER = _words(r"quarter|qtr|quartal|trimestre|kwartaal|kvartal|kwartał|квартал")
MONTH = _words(r"month|monat|mois|m[eê]s|mese|maand|månad|måned|miesiąc|месяц")
HALF = _words(r"half(?:[-_ ]?year)?|semest(?:er|re)|halbjahr")
WEEK = _words(r"week|woche|semaine|semana|settimana")
PERIOD = _words(r"period|q|m")
DAY = _words(r"day|tag|jour|d[ií]a|giorno|dag|dzień|день")
HOUR = _words(r"hour|hr|stunde|heure|hora|ora|uur")
# A column under one of these is the dates, whatever it holds.
DATE = _words(
    r"(?:(?:obs|observation|time|sas|ref)[ _]?)?dates?|datetime"
    r"|d[aá]tum|fecha|tarih|дата"
)
TIME = _words(
    rf"{DATE.pattern}|{YEAR.pattern}|(?:(?:obs|observation|time|sas)[ _]?)?period|time"
    r"|obs|quarter|month|day|data|p[eé]r[ií]od[eo]n?|zeit(?:raum)?|tid|日期"
)
VALUE = _words(
    r"obs[ _]?value|observation[ _]value|value|valeur|wert|valor|valore|waarde|värde"
    r"|verdi|wartość|hodnota|значение"
)
TOTAL = _words(r"(?:grand )?(?:totals?|sum|summe|average|mean):?")
# Rows of these, above or below the names, describe the series.
METADATA = _words(
    r"(?:unit|einheit|unidad|source|quelle|fuente|fonte|freq|note|comment|kommentar"
    r"|decimal|dezimal|last|updated|release|scale).*|.*:"
)

# These are searched for within a heading.
CLOCK = _words(r"time|date|unix|epoch|^ts$|^t$|zeit")
CODE = _words(
    r"code|c[oó]digo|(?<![a-z])(?:id|iso\d?|key)$|^id(?:_|hod$)"
    r"|vector|ticker|symbol"
)
PUBLICATION = _words(
    r"updat|releas|publi|parution|vintage|realtime|revis|mise à jour|actualiza|^stand"
)
ATTRIBUTE = _words(
    r"flag|(?<![a-z])(?:obs|conf)_(?!value)|^(?:status|statut|stato|situa[cç]\w+)$"
    r"|footnote|^notes?$|comment|kommentar|remark|bemerkung|anmerkung|_q$|qualit[yéä]t?$"
    r"|^decimals$|^terminated$|unit_mult|^scalar_|^powercode|^time_format$"
    r"|^base[ _](?:year|per)"
)
