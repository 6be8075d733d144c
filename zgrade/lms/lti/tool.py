"""The folder `lti`: the tool's key, the registered platforms, and invitations to register."""

import hashlib
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from cryptography.hazmat.primitives import serialization
from pydantic import TypeAdapter
from pylti1p3.dynamic_registration import generate_key_pair
from pylti1p3.registration import Registration

from zgrade.errors import InputError
from zgrade.exams.versioned_json import load_versioned
from zgrade.files import cannot_write, replacing, write_atomically
from zgrade.lms.lti.platforms import Platform

FOLDER = "lti"
FORMAT_VERSION = 1
INVITATION_DAYS = 7

_KEY_BITS = 2048
_OWNER_ONLY = 0o600


@dataclass(frozen=True)
class _Stored:
    platforms: tuple[Platform, ...] = ()


class Tool:
    """It sees what another process registers, so a running server needs no restart."""

    def __init__(self, served: Path) -> None:
        self.folder = served / FOLDER
        self._platforms_file = self.folder / "platforms.json"
        self._read: tuple[bytes | None, _Stored] = None, _Stored()
        self._lock = threading.Lock()
        # A lock of its own, as a platform may ask for our key while it registers.
        self._inviting = threading.Lock()

    @property
    def platforms(self) -> tuple[Platform, ...]:
        try:
            content = self._platforms_file.read_bytes()
        except FileNotFoundError:
            return ()
        except OSError as error:
            raise InputError(f"{self._platforms_file}: cannot read it: {error.strerror}") from None
        if content != self._read[0]:
            self._read = content, load_versioned(self._platforms_file, _Stored, FORMAT_VERSION)
        return self._read[1].platforms

    def platform(self, issuer: str, client_id: str) -> Platform | None:
        return next((each for each in self.platforms if each.key == (issuer, client_id)), None)

    def save(self, platform: Platform) -> None:
        """It takes the place of any with the same issuer and client id."""
        with self._lock:
            self._write(*(each for each in self.platforms if each.key != platform.key), platform)

    def remove(self, platform: Platform) -> None:
        with self._lock:
            self._write(*(each for each in self.platforms if each != platform))

    def _write(self, *platforms: Platform) -> None:
        fields = TypeAdapter(_Stored).dump_json(_Stored(platforms), indent=1)
        self._make_folder()
        write_atomically(
            self._platforms_file, b'{\n "format": %d,%b\n' % (FORMAT_VERSION, fields[1:])
        )

    @cached_property
    def private_key(self) -> Any:
        """It is made when it is first needed, and read once, since checking it is slow."""
        path = self.folder / "private-key.pem"
        with self._lock:
            if not path.exists():
                self._make_folder()
                with replacing(path, _OWNER_ONLY) as stream:
                    stream.write(generate_key_pair(_KEY_BITS)[0].encode())
        with suppress(OSError):  # a copy from a backup may have lost its mode
            path.chmod(_OWNER_ONLY)
        try:
            return serialization.load_pem_private_key(path.read_bytes(), None)
        except (OSError, ValueError, TypeError) as error:
            cause = getattr(error, "strerror", "it is no private key; put back a copy")
            raise InputError(f"{path}: cannot read it: {cause}") from None

    @cached_property
    def public_key(self) -> str:
        forms = serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
        return str(self.private_key.public_key().public_bytes(*forms), "ascii")

    @cached_property
    def public_jwk(self) -> dict[str, object]:
        return dict(Registration.get_jwk(self.public_key))

    @cached_property
    def secret(self) -> bytes:
        """For signing what a browser holds for us. Unlike an exam's secret, nobody chose it."""
        return hashlib.sha256(
            f"sessions {self.private_key.private_numbers().d:x}".encode()
        ).digest()

    def registration(self, platform: Platform) -> Registration:
        return (
            Registration()
            .set_issuer(platform.issuer)
            .set_client_id(platform.client_id)
            .set_auth_token_url(platform.token_url)
            .set_auth_audience(platform.token_audience)
            .set_tool_private_key(self.private_key)
            .set_tool_public_key(self.public_key)
        )

    def invite(self) -> str:
        """A secret that lets one platform register itself."""
        secret = secrets.token_urlsafe(24)
        self._make_folder()
        write_atomically(self._invitation(secret), "")
        return secret

    def is_invited(self, secret: str) -> bool:
        try:
            return time.time() - self._invitation(secret).stat().st_mtime < INVITATION_DAYS * 86_400
        except OSError:
            return False

    @contextmanager
    def invited(self, secret: str) -> Iterator[None]:
        """The invitation is used up if the block ends well."""
        with self._inviting:
            if not self.is_invited(secret):
                raise InputError(
                    "This registration address is wrong, used or out of date. "
                    "“zgrade lti invite” makes a new one."
                )
            yield
            self._invitation(secret).unlink()

    def _invitation(self, secret: str) -> Path:
        digest = hashlib.sha256(secret.encode(errors="replace")).hexdigest()
        return self.folder / f"invitation-{digest[:32]}"

    def _make_folder(self) -> None:
        try:
            self.folder.mkdir(0o700, exist_ok=True)
        except OSError as error:
            raise cannot_write(self.folder, error) from error
