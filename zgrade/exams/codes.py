"""The codes printed on papers and questions. Without the exam's secret they cannot be guessed."""

import hashlib
import hmac
import secrets

_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # no 0 and O, nor 1, I and L


def paper_code(secret: str, student_id: str) -> str:
    letters = _letters(secret, f"paper {student_id}", 10)
    return f"{letters[:5]}-{letters[5:]}"


def question_code(secret: str, problem_number: int, identity: str) -> str:
    return f"ZG{problem_number}-{_letters(secret, f'question {problem_number} {identity}', 6)}"


def receipt_code() -> str:
    letters = "".join(secrets.choice(_ALPHABET) for _ in range(8))
    return f"R-{letters[:4]}-{letters[4:]}"


def _letters(secret: str, subject: str, count: int) -> str:
    number = int.from_bytes(hmac.digest(secret.encode(), subject.encode(), hashlib.sha256))
    letters = []
    for _ in range(count):
        number, position = divmod(number, len(_ALPHABET))
        letters.append(_ALPHABET[position])
    return "".join(letters)
