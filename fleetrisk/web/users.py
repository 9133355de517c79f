"""The file of people who may sign in: a line each, with a name, a password's hash and any role."""

import hmac
import os
import re
import secrets
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from werkzeug.security import check_password_hash, generate_password_hash

from fleetrisk.errors import FleetRiskError
from fleetrisk.web.sign_ins import Failures, TooManyFailures

SHORTEST_PASSWORD = 12
_NAME = r"[\w.@-]{1,64}"
_LINE = re.compile(rf"({_NAME}):(scrypt:\d+:\d+:\d+\$\w+\$[0-9a-f]+)(?::(reader|writer))?")


class User(NamedTuple):
    digest: str
    role: str = "writer"

    def line(self, name: str) -> str:
        """A writer's line has no role, so that a release without roles can still read it."""
        return f"{name}:{self.digest}{':reader' * (self.role == 'reader')}\n"


def read_users(path: Path) -> dict[str, User]:
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise FleetRiskError(
            f"{path} cannot be read ({error.strerror}). To make it, give --add-user NAME."
        ) from None
    users = {}
    for number, line in enumerate(map(str.strip, lines), 1):
        if found := _LINE.fullmatch(line):
            users[found[1]] = User(found[2], found[3] or "writer")
        elif line:
            raise FleetRiskError(
                f"{path}, line {number}: it is not a name, a password's hash and any role. Delete"
                " the line, and add the user with --add-user NAME."
            )
    return users


def add_user(path: Path, name: str, password: str, role: str | None = None) -> None:
    """One who is there already gets the new password, and keeps their role unless it is given."""
    if not re.fullmatch(_NAME, name):
        raise FleetRiskError(f"{name!r} cannot be a user's name. Use letters, digits and . @ _ -")
    if len(password) < SHORTEST_PASSWORD:
        raise FleetRiskError(f"A password needs at least {SHORTEST_PASSWORD} characters.")
    users = read_users(path) if path.exists() else {}
    users[name] = User(generate_password_hash(password), role or users.get(name, User("")).role)
    try:
        # Written in place, to keep the owner and mode that the server reads it by.
        with open(path, "w", encoding="utf-8", opener=_for_owner_only) as file:
            file.writelines(user.line(each) for each, user in users.items())
    except OSError as error:
        raise FleetRiskError(f"{path} cannot be written ({error.strerror}).") from None


def _for_owner_only(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


class Users:
    """The file is read at each request, so deleting a line takes effect at once."""

    def __init__(self, path: Path) -> None:
        if not read_users(path):
            raise FleetRiskError(f"{path} has no users. Add one with --add-user NAME.")
        self._path = path
        self._key = secrets.token_bytes(32)
        # An unknown name is checked against this, so that it takes as long to refuse as any other.
        self._nobody = User(generate_password_hash(secrets.token_hex()), "reader")
        # The hash is slow on purpose, and a browser sends the password with every request.
        self._proven: set[bytes] = set()
        # The proof with which each name last signed in from each place.
        self._signed_in: dict[tuple[str, str], bytes] = {}
        self._failures, self._checking = Failures(), Lock()

    def _proof(self, name: str, password: str) -> tuple[User, bytes]:
        user = read_users(self._path).get(name, self._nobody)
        return user, hmac.digest(self._key, f"{user.digest}:{password}".encode(), "sha256")

    def role_of(self, name: str, password: str, place: str) -> str | None:
        """None for a wrong name or password. Raises `TooManyFailures` while either is barred."""
        (user, proof), name = self._proof(name, password), name[:100]
        self._failures.require_few(name, place, is_signed_in=True)
        if self._signed_in.get((name, place)) == proof:
            return user.role
        # One at a time, so that guesses sent together cannot pass the limit.
        with self._checking:
            try:
                self._failures.require_few(name, place, is_signed_in=False)
            except TooManyFailures:
                # From here the right password would have got in, so this too was a guess.
                if (name, place) in self._signed_in:
                    self._failures.add(name, place)
                raise
            if proof in self._proven or check_password_hash(user.digest, password):
                self._proven.add(proof)
                self._signed_in[name, place] = proof
                return user.role
            self._failures.add(name, place)
        return None

    def is_proven_writer(self, name: str, password: str) -> bool:
        try:
            user, proof = self._proof(name, password)
        except FleetRiskError:
            return False
        return user.role == "writer" and proof in self._proven
