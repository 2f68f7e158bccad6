"""What a published list says of itself: its date, and which of the lists of art. 1.11.1.2 it is."""

import re
from contextlib import suppress
from datetime import date

from dateutil import parser

_HEAD = 20_000
_DATE = r"(\d{4}-\d\d-\d\d|\d\d?[-/ ]\w{1,9}[-/ ]\d{2,4})"
_DATED = {
    "ofac_xml": re.compile(rf"Publish_Date>\s*{_DATE}"),
    "un_xml": re.compile(rf"dateGenerated=.{_DATE}"),
    "eu_xml": re.compile(rf"generationDate=.{_DATE}"),
    "uk_xml": re.compile(rf"DateGenerated>\s*{_DATE}"),
    "uk_csv": re.compile(rf"^\W*(?:Report Date|Last Updated)\W+{_DATE}", re.IGNORECASE | re.MULTILINE),
    "eu_csv": re.compile(rf'fileGenerationDate.*\s+"?{_DATE}', re.IGNORECASE),
}
_PUBLISHERS = {"un": ("un",), "uk": ("uk",), "eu": ("eu_groups", "eu_persons")}
# OFAC's other, non-SDN, list has the same layout, but none of these programmes.
_SDN_PROGRAMME = re.compile(r'["\[>,;\t](?:SDNTK?|SDGT|FTO|ILLICIT-DRUGS[\w-]*)["\]<,;\t]')
_FTO_PROGRAMME = re.compile(r'["\[>,;\t]FTO["\]<,;\t]')


def published_on(list_format: str, text: str) -> date | None:
    """OFAC's CSV carries no date."""
    found = _DATED[list_format].search(text[:_HEAD]) if list_format in _DATED else None
    if found:
        day_first = list_format != "ofac_xml" and not found[1][:4].isdigit()
        with suppress(ValueError):
            return parser.parse(found[1], dayfirst=day_first).date()
    return None


def covered_by(list_format: str, text: str) -> tuple[str, ...]:
    """The SDN list repeats the State Department's terrorist organisations, under the programme FTO."""
    publisher = list_format.partition("_")[0]
    if publisher != "ofac":
        return _PUBLISHERS[publisher]
    return tuple(code for code, sign in (("ofac", _SDN_PROGRAMME), ("us_fto", _FTO_PROGRAMME)) if sign.search(text))
