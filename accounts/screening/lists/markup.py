"""The XML lists of OFAC, the UN, the UK and the EU. Namespaces change by edition, so any is taken."""

import re
from collections.abc import Callable, Iterator

from lxml import etree

from accounts.screening.lists.entry import Listed, ListError, build_entry, fullest_name, surnames_first
from accounts.screening.lists.numbers import is_document_label, keys_in_field, keys_in_remarks

_PROLOGUE = re.compile(r"\s*(?:<\?.*?\?>|<!--.*?-->)", re.DOTALL)
_FIRST_TAG = re.compile(r"\s*<(?P<doctype>!DOCTYPE\s+)?(?:[\w.-]+:)?(?P<name>[\w.-]+)")
_UK_GIVEN_NAMES = tuple(f"Name{part}" for part in range(1, 6))
_UK_DOCUMENTS = ("{*}PassportNumber", "{*}NationalIdentifierNumber", "{*}BusinessRegistrationNumber")


def read_xml(file_name: str, text: str) -> tuple[str, list[Listed]]:
    position = 0
    while skipped := _PROLOGUE.match(text, position):
        position = skipped.end()
    tag = _FIRST_TAG.match(text, position)
    if not tag or tag["name"] not in _READERS:
        raise ListError("unknown_format", file_name)
    if tag["doctype"]:  # no publisher uses one, and it is where entities are declared
        raise ListError("malformed", file_name)
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True
    )
    try:
        root = etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        raise ListError("malformed", f"{file_name}:{error.lineno}") from error
    list_format, reader = _READERS[tag["name"]]
    return list_format, list(reader(root, file_name))


def _text(element: etree._Element, *children: str) -> str:
    return " ".join(element.findtext(f"{{*}}{child}") or "" for child in children).strip()


def _ofac_entries(root: etree._Element, file_name: str) -> Iterator[Listed]:
    for entry in root.iter("{*}sdnEntry"):
        kind = _text(entry, "sdnType").lower()
        if kind in ("vessel", "aircraft"):
            continue
        named = [entry, *entry.iter("{*}aka")]
        remarks = _text(entry, "remarks")
        keys = keys_in_remarks(remarks)
        for document in entry.iter("{*}id"):
            label = _text(document, "idType")  # also used for gender, websites and legal notes
            if is_document_label(label):
                keys |= keys_in_field(_text(document, "idNumber"), label=label, country=_text(document, "idCountry"))
        yield build_entry(
            _text(entry, "uid"),
            (surnames_first(_text(name, "lastName"), _text(name, "firstName")) for name in named),
            keys,
            is_person=kind == "individual",
            remarks=remarks,
            place=f"{file_name}:{entry.sourceline}",
        )


def _un_entries(root: etree._Element, file_name: str) -> Iterator[Listed]:
    for entry in root.iter("{*}INDIVIDUAL", "{*}ENTITY"):
        names = [_text(entry, "FIRST_NAME", "SECOND_NAME", "THIRD_NAME", "FOURTH_NAME")]
        for alias in entry.iter("{*}ALIAS_NAME", "{*}NAME_ORIGINAL_SCRIPT"):
            names += (alias.text or "").split(";")
        keys: set[str] = set()
        for document in entry.iter("{*}INDIVIDUAL_DOCUMENT"):
            country = _text(document, "ISSUING_COUNTRY", "COUNTRY_OF_ISSUE")
            keys |= keys_in_field(_text(document, "NUMBER"), country=country)
        yield build_entry(
            _text(entry, "REFERENCE_NUMBER") or _text(entry, "DATAID"),
            names,
            keys,
            is_person=etree.QName(entry).localname == "INDIVIDUAL",
            remarks=_text(entry, "COMMENTS1"),
            place=f"{file_name}:{entry.sourceline}",
        )


def _eu_entries(root: etree._Element, file_name: str) -> Iterator[Listed]:
    for entry in root.iter("{*}sanctionEntity"):
        subject = entry.find("{*}subjectType")
        kind = "" if subject is None else subject.get("code", "")
        if kind in ("vessel", "ship", "aircraft"):
            continue
        keys: set[str] = set()
        for document in entry.iter("{*}identification"):
            if document.get("identificationTypeCode") not in ("imo", "swiftbic"):
                numbers = f"{document.get('number', '')}; {document.get('latinNumber', '')}"
                keys |= keys_in_field(numbers, country=document.get("countryDescription", ""))
        yield build_entry(
            entry.get("euReferenceNumber") or entry.get("logicalId", ""),
            map(_eu_name, entry.iter("{*}nameAlias")),
            keys,
            is_person=kind == "person" if kind else None,
            remarks=" ".join(remark.text or "" for remark in entry.findall("{*}remark")),
            place=f"{file_name}:{entry.sourceline}",
        )


def _eu_name(alias: etree._Element) -> str:
    given = f"{alias.get('firstName', '')} {alias.get('middleName', '')}"
    return fullest_name(alias.get("wholeName", ""), alias.get("lastName", ""), given)


def _uk_entries(root: etree._Element, file_name: str) -> Iterator[Listed]:
    for entry in root.iter("{*}Designation"):
        kind = _text(entry, "IndividualEntityShip").lower()
        if kind == "ship":
            continue
        named = sorted(entry.iter("{*}Name"), key=lambda name: _text(name, "NameType").lower() != "primary name")
        names = [surnames_first(_text(name, "Name6"), _text(name, *_UK_GIVEN_NAMES)) for name in named]
        names += [name.text or "" for name in entry.iter("{*}NameNonLatinScript")]
        yield build_entry(
            _text(entry, "UniqueID"),
            names,
            (key for number in entry.iter(*_UK_DOCUMENTS) for key in keys_in_field(number.text or "")),
            is_person=kind == "individual" if kind else None,
            remarks=_text(entry, "OtherInformation"),
            place=f"{file_name}:{entry.sourceline}",
        )


_READERS: dict[str, tuple[str, Callable[[etree._Element, str], Iterator[Listed]]]] = {
    "sdnList": ("ofac_xml", _ofac_entries),
    "CONSOLIDATED_LIST": ("un_xml", _un_entries),
    "Designations": ("uk_xml", _uk_entries),
    "export": ("eu_xml", _eu_entries),
}
