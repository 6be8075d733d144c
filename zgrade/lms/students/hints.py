"""What a header suggests of its column, in many languages. The cells have the last word."""

import re

from zgrade.lms.tables.headers import squash

# Each is a word of a header, or with * any piece of one. The first role that fits is taken.
_WORDS = {
    "other": """*phone* tel *telef* mobil* handy fax zip *postal* plz *birth* *geburt* *naissance*
        *nacimiento* dob date datum fecha age year semester term grade* note notes nota score points
        punkte total mark marks gpa credits units seat platz room raum section group* grupp* grupo
        class course kurs *program* *studiengang* major degree department faculty role
        status gender sex geschlecht title titel city country address *comment* remark* bemerkung*
        tutor* advis* instructor teacher supervisor parent guardian emergency ta team lab level
        preferred nick* pronoun* modified access attempt* *телефон* *групп* *отчество* *電話* *电话*
        *전화* *学部* *学科* *专业* *班级* *학과* *性別* *性别* *カナ* *フリガナ* *ふりがな*""",
    "login": """login* *username* user netid *benutzer* usuario utilisateur *логин* *ユーザ*
        *用户名*""",
    "particle": "tussenvoegsel* voorvoegsel*",
    "name": """full *vollstandig* complet completo *imieinazwisko* *nazwiskoiimie* *adsoyad*
        *adisoyadi* *nomeecognome* *cognomeenome* *nometprenom* *apellidosynombre*
        *nombreyapellido* фио піб *氏名* *名前* *姓名* *성명* *ονοματεπωνυμο*""",
    "second_last": "*apellido2* *2apellido* *segundoapellido* *apellidomaterno* *secondsurname*",
    "last": """last family *lastname* *familyname* surname* *familienname* nachname *apellido*
        cognom* sobrenome apelido* achternaam nazwisko prijmeni priezvisko efternamn efternavn
        etternavn sukunimi vezeteknev soyad* prezime фамилия прізвище επωνυμο 姓 姓氏 성
        *العائلة* *משפחה*""",
    "first": """first given *firstname* *givenname* forename* vorname* prenom* nombres voornaam
        roepnaam imie imiona jmeno meno fornamn fornavn etunimi keresztnev prenume ad adi ime имя
        ονομα 名 名字 이름 *פרטי*""",
    "middle": "middle",
    "id": """id uid uin pid nim nia niu dni ra no nr num number *nummer* numer* *matri* perm index
        indeks* album* neptun legajo *番号* *学号* *學號* *학번* *номер* *رقم* mssv""",
}
_ANY_NAME = "name naam namn navn nimi nev nombre nome nom nama ten *الاسم* *שם* *नाम*"


def _pattern(words: str) -> re.Pattern[str]:
    pieces = (
        ("" if word.startswith("*") else " ")
        + " ?".join(squash(word))
        + ("" if word.endswith("*") else " ")
        for word in words.split()
    )
    return re.compile("|".join(pieces))


_PATTERNS = [
    *((role, _pattern(words)) for role, words in _WORDS.items()),
    ("name", _pattern(_ANY_NAME)),
]


def hinted_role(header: str) -> str:
    """ "last" for FAMILY_NAME_OF_STUDENT, "other" for what names nobody, "" if it is not known."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200].replace("#", " no "))
    words = f" {' '.join(filter(None, map(squash, re.split(r'[-_ /.,:()]+', spaced))))} "
    roles = [role for role, pattern in _PATTERNS if pattern.search(words)]
    if roles[:2] == ["last", "first"]:
        return "name"
    return roles[0] if roles else ""
