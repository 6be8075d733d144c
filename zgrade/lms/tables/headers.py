"""Recognising column headers, whatever their case, spacing, accents and language."""

import re
import unicodedata
from collections.abc import Sequence

# Within a role, the earlier spelling is the better identifier.
_SPELLINGS = {
    "id": """studentid studentnumber studentno studentnr studentnum studentidnumber sisuserid sisid
        idnumber orgdefinedid sid matriculationnumber matricnumber matricno matrikelnummer
        matrikelnr matrikel matricula matricule matricola registrationnumber regno rollnumber rollno
        candidate candidatenumber universityid studentcode idnummer numerodidentification numerodeid
        numeroetudiant studentnummer idno id userid""",
    "student": "student students learner",
    "login": """sisloginid loginid login username loginname netid user anmeldename benutzername
        nomdutilisateur nombredeusuario""",
    "email": """email emails emailaddress emailaddresses mail studentemail emailid emailadresse
        mailaddress adressedecourriel courriel adresseemail direcciondecorreo correo
        correoelectronico enderecodeemail indirizzoemail emailadres epost""",
    "name": """name names fullname studentname studentfullname displayname sortablename
        lastnamefirstname vollstandigername nomcomplet nombrecompleto naam""",
    "first": """firstname first firstnames givenname givennames given forename forenames fname
        studentfirstname vorname prenom nombre nome voornaam""",
    "last": """lastname last surname familyname family lname studentlastname nachname nom
        nomdefamille apellido apellidos sobrenome cognome achternaam""",
    "code": "code papercode examcode variantcode",
}
ROLES = {role: tuple(spellings.split()) for role, spellings in _SPELLINGS.items()}
_KNOWN = {"part", "answer", "timestamp", "attempt", "section", "status", "mark"}.union(
    *ROLES.values()
)
EMAIL = re.compile(r"(mailto:)?[^\s@,;]{1,64}@[\w-]+(\.[\w-]+)+")
_PADDING = re.compile(
    r"(?<=student)\s*#|(?<=student)['’]s|^\s*(please )?(what is |what's |enter |type )?your\s",
    re.IGNORECASE,
)


def squash(text: str) -> str:
    """Lower-case letters and digits only, without accents: "E-mail Address" is "emailaddress"."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def header_key(header: str) -> str:
    """A header as the tables of spellings have it."""
    return squash(_PADDING.sub("", header[:200]))


def count_known(cells: Sequence[str]) -> int:
    """How much a row looks like a header."""
    return len(_KNOWN.intersection(header_key(cell) for cell in cells if len(cell) < 60))
